"""The plan of a beam search: which bits of its states each pass tells apart.

Fields come apart in the order i_0, i_1, …, each from its low bits up. The low bits of x + z, or of x ⊕ z,
depend on those of x and z alone, so a parent's known bits always follow from its children's.

Near the root z is fixed. Unless it can carry, the top bits of the next field then follow too, and they
bind all the nodes of a level together.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from math import comb
from typing import TypeAlias, TypeGuard

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.labels import Bent, Straight
from cfgcode.codes.twists import Cyclic
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Rules
from cfgcode.grammar.tree import BIT, FIRST_BRANCH, Node, spans
from cfgcode.search.beams.forests import BLOCK, STEP, Join, Passes

Squared: TypeAlias = Straight | Bent


def _known_below(rules: Squared, level: int, k: int, carry_free: bool) -> int:
    """The bits of the children's states that are told apart once field k is, as a mask."""
    varying = [field for field in rules.fields if field.child_at < rules.child_bits]
    if not varying:
        return 0
    if (top := varying[-1]).k <= k:
        unknown = next(field.child_at for field in varying if field.k <= k)
    elif carry_free and top.z_at >= rules.state_bits:
        # Field j at level l starts with field j − 1 at level l − 1, and so in the end with a field k.
        unknown = top.child_at + comb(level - 1, top.k) - comb(level - 1 - top.k + k, k)
    else:
        return 0
    return (1 << rules.child_bits) - 1 & -(1 << unknown)


def _lowest(mask: int) -> int:
    return gf2.span_of(mask)[0] if mask else 0


def _schedule(levels: Sequence[Squared]) -> Iterator[list[int]]:
    """Before the first pass and after each, the known bits of a state at every level from 0 up."""
    known, root = [0] * (len(levels) + 1), levels[-1]
    carry_free = isinstance(root, Straight) or not root.fixed
    yield known
    for k in range(root.fields[0].k + 1):
        done = [_known_below(rules, level, k, carry_free) for level, rules in enumerate(levels, 1)] + [0]
        new = [after ^ before for after, before in zip(done, known)]
        widest = max(mask.bit_count() for mask in new)
        parts = -(-widest // STEP)
        for part in range(1, parts + 1):
            bits = -(-widest * part // parts)
            yield [before | mask & (1 << _lowest(mask) + bits) - 1 for before, mask in zip(known, new)]
        known = done


def _join(rules: Squared, level: int, before: list[int], after: list[int]) -> Join:
    own, below = (after[each] ^ before[each] for each in (level, level - 1))
    if 1 << level == BLOCK:
        return Join(own.bit_count(), _lowest(own))
    join = Join(
        own.bit_count(), 0, bits=below.bit_count(), child_at=_lowest(below), adds=-isinstance(rules, Bent)
    )
    for field in rules.fields:
        if new := field.cut(below, field.child_at):
            join = join._replace(
                z_bits=field.cut(own, field.z_at).bit_count(),
                z_fixed=(rules.child_pair(0, 0)[0] & below) >> join.child_at,
                carries=int(field.cut(before[level - 1], field.child_at) & new >> 1 > 0),
            )
        if field.x_at is not None and (new := field.cut(own, field.x_at)):
            join = join._replace(x_at=field.child_at + _lowest(new))
    return join


def _states_of_words(nodes: Sequence[Node], index: int) -> Ints:
    """The state that derives each word, whose first bit is its lowest; -1 where none does."""
    if index == BIT:
        return np.arange(2)
    rules, left, right, _ = nodes[index]
    pairs = [each.ravel() for each in np.meshgrid(*(_states_of_words(nodes, side) for side in (left, right)))]
    states, choices = rules.parent(*(each.clip(0) for each in pairs))
    return np.where(np.equal(rules.children(states, choices), pairs).all(axis=0), states, -1).astype(np.int64)


def _branches(grammar: Grammar) -> Ints:
    """The branch of the tree that each site of a beam is."""
    tree = grammar.tree
    return np.lexsort((tree.start, -tree.level))[1 - 2 * grammar.length // BLOCK :]


def _divisible(rules: Rules) -> TypeGuard[Squared]:
    """Whether a kernel can take these states a few bits at a time. A user's twist has no such parts."""
    if isinstance(rules, Straight) or (isinstance(rules, Bent) and isinstance(rules.twists[0], Cyclic)):
        return rules.child_bits <= gf2.WORD_BITS
    return False


def plan_passes(grammar: Grammar) -> Passes | None:
    """None unless the grammar is of the Reed–Muller family."""
    nodes, lengths = grammar.nodes, spans(grammar.nodes)
    squared = {index: node.rules for index, node in enumerate(nodes) if _divisible(node.rules)}
    if len(squared) < len(nodes) - FIRST_BRANCH or grammar.length <= BLOCK or not grammar.dimension:
        return None
    level = {index: lengths[index].bit_length() - 1 for index in squared}
    # The nodes of a level differ only in their fixed bits.
    schedule = list(_schedule(list({level[index]: rules for index, rules in squared.items()}.values())))
    sites = grammar.tree.node[_branches(grammar)].tolist()
    joins = cache(lambda index: [_join(squared[index], level[index], *pair) for pair in pairwise(schedule)])
    states = list(map(cache(partial(_states_of_words, nodes)), sites[: grammar.length // BLOCK]))
    return Passes(np.stack(list(map(joins, sites)), axis=1), np.array(states))


class SiteReader:
    """Reads a beam's derivations: a word for each lowest site, and for the others a child's state.

    A choice is the last field of the right child. Under a lowest site, that child's word gives its state.
    """

    def __init__(self, grammar: Grammar) -> None:
        nodes, tree, derivations = grammar.nodes, grammar.tree, grammar.derivations
        self._lowest, self._masks = grammar.length // BLOCK, (1 << derivations.bits) - 1
        self.first = np.zeros((1, 2 * self._lowest - 1), np.int64)  # the derivation of no choices
        self.first[0, : self._lowest] = np.packbits(derivations.first_word, bitorder="little")
        sites, above = tree.start // BLOCK, _branches(grammar)[self._lowest :]
        sites[above] = self._lowest + np.arange(len(above))
        self._sites = sites[derivations.branches]  # that hold each choice
        self._under = np.flatnonzero(self._sites < self._lowest)
        branches = derivations.branches[self._under]
        rights = np.array([node.right for node in nodes])[tree.node[branches]]
        self._shifts = tree.start[branches] % BLOCK + np.array(spans(nodes))[rights]
        distinct, self._rights = np.unique(rights, return_inverse=True)
        # Each row repeats, so that the bits after the child's own do not matter.
        self._states = np.array([np.resize(_states_of_words(nodes, right), 1 << BLOCK) for right in distinct])

    def words(self, rows: Ints) -> Bits:
        return np.unpackbits(rows[:, : self._lowest].astype(np.uint8), 1, bitorder="little")

    def choices(self, rows: Ints) -> Ints:
        states = rows[:, self._sites]
        if len(self._under):
            states[:, self._under] = self._states[self._rights, states[:, self._under] >> self._shifts]
        return np.asarray(states & self._masks)
