"""A binary code as a code of letters, each a group of its bits, so that a group can have any cost.

A group is *open* at a node that has some of its bits below it, but not all. A new state is an old one with
the bits of the open groups. The node at which a group closes gets a leaf for it. Where the tree is in the
order sent, only the groups at the two ends of a span can be open.
"""

from collections import Counter
from functools import cache
from typing import NamedTuple

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Rules, Table
from cfgcode.grammar.tree import BIT, EMPTY, Node, leaves, spans

_MOST_OPEN = 30  # bits
_REMEDY = "Use a smaller code."

_Plan = tuple[tuple[int, int], ...]  # for each open bit of two children: its target, and its shift there
_STAYS_OPEN = -1  # a target; any other numbers the groups that close


@attrs.frozen(eq=False)
class _States:
    """The new states of a site, in the order of the old."""

    old: Ints
    bits: Ints  # of the open groups, from the left, with the first lowest
    count: int  # of those bits
    costs: Floats | None = None  # a site with no leaf under it has no node, and hands its weights up


class _Site(NamedTuple):
    node: int
    states: _States
    open: tuple[int, ...]  # positions


class _Joined(NamedTuple):
    states: _States
    tables: list[Table]  # the first joins the last two children, and each other adds the child before


def grouped(code: Grammar, group: int, sent: int, most: int) -> Grammar:
    """The first `sent` bits in groups, top bit first, and each later bit as a letter of its own.

    Raises `TooLargeError` if that takes more than `most` different productions.
    """
    places = -(-sent // group)
    letter_of = [bit // group if bit < sent else places + bit - sent for bit in range(code.length)]
    sizes, nodes, tree, joiner = Counter(letter_of), leaves(1 << group), code.tree, _Joiner(most)
    either, nothing = (_States(np.arange(1 + bits), np.arange(1 + bits), bits) for bits in (1, 0))
    sites = [*(_Site(EMPTY, either, (bit,)) for bit in range(code.length)), _Site(EMPTY, nothing, ())]
    lengths, order = spans(code.nodes), list[tuple[int, int]]()
    for index, left_site, right_site, start in zip(*(each.data for each in tree[1:4]), tree.start.data):
        left, right = sites[left_site], sites[right_site]
        bits = left.open + right.open
        closed = [
            letter
            for letter, count in Counter(letter_of[bit] for bit in bits).items()
            if count == sizes[letter]
        ]
        still = tuple(bit for bit in bits if letter_of[bit] not in closed)
        limits.require(len(still), _MOST_OPEN, "a state would have to hold {} bits", _REMEDY)
        plan = tuple(
            (_STAYS_OPEN, still.index(bit))
            if bit in still
            else (closed.index(letter_of[bit]), group - 1 - bit % group if bit < sent else 0)
            for bit in bits
        )
        real = left.node != EMPTY, right.node != EMPTY
        states, tables = joiner.joined(code.nodes[index].rules, left.states, right.states, real, plan)
        children = [each.node for each in (left, right) if each.node != EMPTY] + [BIT] * len(closed)
        node = children.pop() if len(children) > 1 else EMPTY
        for table in tables:
            nodes.append(Node(table, children.pop(), node))
            node = len(nodes) - 1
        sites.append(_Site(node, states, still))
        order += [(start + lengths[index], letter) for letter in closed]
    positions = np.array([letter for _, letter in sorted(order, key=lambda pair: pair[0])])
    in_order = (np.diff(positions) == 1).all()
    return Grammar(nodes, f"{code.name} in groups of {group} bits", None if in_order else positions)


class _Joiner:
    """Equal sets of states are one object, so that the like steps of a chain are joined only once."""

    def __init__(self, most: int) -> None:
        self._most, self._made = most, 0
        self._known: dict[tuple[bytes, bytes, int], _States] = {}
        self.joined = cache(self._joined)

    def _require(self, productions: int) -> None:
        what = "taking the bits in groups needs over {} productions"
        limits.require(self._made + productions, self._most, what, _REMEDY)

    def _joined(
        self, rules: Rules, left: _States, right: _States, real: tuple[bool, bool], plan: _Plan
    ) -> _Joined:
        self._require(rules.productions)
        table = rules.table
        production, lefts, rights = self._pairs(table, left.old, right.old)
        bits, targets = left.bits[lefts] | right.bits[rights] << left.count, dict[int, Ints]()
        for at, (target, shift) in enumerate(plan):
            targets[target] = targets.get(target, 0) | (bits >> at & 1) << shift
        count = sum(target == _STAYS_OPEN for target, _ in plan)
        keys = table.owner[production] << count | targets.pop(_STAYS_OPEN, 0)
        keys, first, owner = np.unique(keys, return_index=True, return_inverse=True)
        parts = (table.costs, production), (left.costs, lefts), (right.costs, rights)
        weights = [own[at] for own, at in parts if own is not None]
        costs = np.sum(weights, axis=0) if weights else None
        states = _States(keys >> count, keys & (1 << count) - 1, count)
        children = [at for at, is_real in zip((lefts, rights), real) if is_real]
        children += [targets[target] for target in sorted(targets)]
        if not children and costs is not None:  # no word has two derivations, so each state has one
            return _Joined(attrs.evolve(states, costs=costs[first]), [])
        states = self._known.setdefault((states.old.tobytes(), states.bits.tobytes(), count), states)
        return _Joined(states, _tables(len(keys), owner, children, costs) if children else [])

    def _pairs(self, table: Table, left: Ints, right: Ints) -> tuple[Ints, Ints, Ints]:
        """Each old production with each new state of its left child and each of its right."""
        (left_first, left_counts), (right_first, right_counts) = (
            (first := np.searchsorted(old, child), np.searchsorted(old, child, "right") - first)
            for old, child in ((left, table.left), (right, table.right))
        )
        counts = left_counts * right_counts
        self._require(total := int(counts.sum()))
        self._made += total
        production = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(total) - (np.cumsum(counts) - counts)[production]
        lefts, rights = np.divmod(within, right_counts[production])
        return production, left_first[production] + lefts, right_first[production] + rights


def _tables(states: int, owner: Ints, children: list[Ints], costs: Floats | None) -> list[Table]:
    """Productions with any number of children, as productions with two."""
    tables, rest = [], children.pop() if len(children) > 1 else np.zeros_like(owner)
    while len(children) > 1:
        pairs, rest = np.unique(children.pop() << 32 | rest, return_inverse=True)
        tables.append(Table(np.arange(len(pairs) + 1), *np.divmod(pairs, 1 << 32)))
    return [*tables, Table.gathered(states, owner, children[0], rest, costs)]
