"""From a grammar to a program: which step runs when, and which rows it owns."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Ints
from cfgcode.chart import program as p
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Computed, Rules
from cfgcode.grammar.transposing import transposed
from cfgcode.grammar.tree import BIT, FIRST_BRANCH

_UNSCALED_LEAVES = 64  # a product of this many probabilities stays well within float64
_RESCALED_LEAVES = 16  # what a rescaled node still counts for: the sum of its states is not 1


class Lowered(NamedTuple):
    program: p.Program
    results: Ints  # the rows that hold what the program computes
    rescaled: Ints  # the steps after which probabilities are rescaled


def _site_sizes(grammar: Grammar) -> Ints:
    return np.array([node.rules.states for node in grammar.nodes])[grammar.tree.site_nodes()]


def site_sizes(grammar: Grammar) -> Ints:
    """The number of states at each site."""
    return grammar.derived(_site_sizes)


def check(grammar: Grammar) -> None:
    """Kernels trust their indices, so a grammar put together by hand is checked first."""

    @cache
    def reach(rules: Rules) -> tuple[int, ...]:
        if isinstance(rules, Affine):
            sides = [[offset, *side] for side, offset in zip((rules.left, rules.right), rules.offsets)]
            sound = len(rules.left) == len(rules.right) >= rules.choices >= 0 and min(map(min, sides)) >= 0
            return tuple((1 << max(side).bit_length()) - 1 for side in sides) if sound else ()
        if isinstance(rules, Computed):
            return (0, 0)  # only the squaring compiler makes these
        table = rules.table
        counts = [
            len(table.right),
            table.first[-1],
            table.productions if table.costs is None else len(table.costs),
        ]
        sound = bool(table.states and table.first[0] == 0 and (np.diff(table.first) > 0).all())
        if not sound or set(counts) != {table.productions} or min(table.left.min(), table.right.min()) < 0:
            return ()
        return (
            (table.left.max(), table.right.max()) if table.costs is None or (table.costs >= 0).all() else ()
        )

    states = [node.rules.states for node in grammar.nodes]
    for index, (rules, left, right, _) in enumerate(grammar.nodes[FIRST_BRANCH:], FIRST_BRANCH):
        most = reach(rules)
        if not (
            most
            and 0 <= left < index
            and 0 <= right < index
            and most[0] < states[left]
            and most[1] < states[right]
        ):
            raise InputError(f"node {index} of {grammar.name} is malformed. Build grammars with from_text.")
    if grammar.positions is not None and not np.array_equal(
        np.sort(grammar.positions), np.arange(grammar.length)
    ):
        raise InputError(f"the positions of {grammar.name} are not a permutation.")


def _offsets(sizes: Ints, leaves: int) -> Ints:
    """The first row of each site, and then the number of rows."""
    padded = sizes.copy()
    padded[leaves] += p.LEAST
    return np.concatenate([[0], np.cumsum(padded)])


def _reusing_offsets(grammar: Grammar) -> Ints:
    """Like `_offsets`, but rows are used again once their parent is done, and so stay in the cache.

    Results wait on a stack. Each height has two places, taken in turn, as a step reads the one and
    writes the other.
    """
    tree, sizes = grammar.tree, site_sizes(grammar)
    first = tree.first_branch
    height = np.cumsum(1 - (tree.left >= first) - (tree.right >= first).astype(int))
    turn = np.empty_like(height)
    turn[np.argsort(height, kind="stable")] = np.arange(len(height)) % 2
    place, room = first + 2 * height + turn, np.zeros(first + 2 * height.max() + 2, int)
    room[:first] = sizes[:first]
    np.maximum.at(room, place, sizes[first:])
    offsets = _offsets(room, tree.length)
    return np.concatenate([offsets[:first], offsets[place], offsets[-1:]])


def _passed_on(leaves: int) -> int:
    return leaves if leaves < _UNSCALED_LEAVES else _RESCALED_LEAVES


def _unscaled(grammar: Grammar) -> Ints:
    """For each site, the leaves under it that no rescaling has covered before its own."""
    counts = [0, 1]
    for node in grammar.nodes[FIRST_BRANCH:]:
        counts.append(_passed_on(counts[node.left]) + _passed_on(counts[node.right]))
    return np.array(counts)[grammar.tree.site_nodes()]


def _inside_steps(grammar: Grammar, offsets: Ints) -> Ints:
    grammar.derived(check)
    tree, form = grammar.tree, {rules: index for index, rules in enumerate(grammar.distinct_rules)}
    steps = np.empty((len(tree.node), p.RESCALE + 1), np.int32)
    steps[:, p.FORM] = np.array([form.get(node.rules, -1) for node in grammar.nodes])[tree.node]
    steps[:, p.OUT] = offsets[tree.first_branch : tree.sites]
    steps[:, p.LEFT], steps[:, p.RIGHT] = offsets[tree.left], offsets[tree.right]
    steps[:, p.LEFT_SITE], steps[:, p.RIGHT_SITE] = tree.left, tree.right
    steps[:, p.COLUMN] = grammar.derivations.column
    steps[:, p.RESCALE] = p.COUNTED * (grammar.derived(_unscaled)[tree.first_branch :] >= _UNSCALED_LEAVES)
    return steps


def _lowered(
    grammar: Grammar, steps: Ints, rules: Sequence[Rules], rows: int, results: Ints, transform: bool
) -> Lowered:
    leaf_rows = grammar.length * grammar.nodes[BIT].rules.states
    program = p.Program(steps, *p.forms_of(rules, transform), leaf_rows, int(rows))
    return Lowered(program, results, np.flatnonzero(steps[:, p.RESCALE]))


def inside(grammar: Grammar, keep: bool, transform: bool = False) -> Lowered:
    """The program whose results are the root's states. With `keep`, every row lasts to the end."""
    offsets = _offsets(site_sizes(grammar), grammar.length) if keep else _reusing_offsets(grammar)
    results = offsets[-2] + np.arange(grammar.nodes[-1].rules.states)
    return _lowered(
        grammar, _inside_steps(grammar, offsets), grammar.distinct_rules, offsets[-1], results, transform
    )


def inside_outside(grammar: Grammar) -> Lowered:
    """The program whose results are the outside values of every leaf's states, and then the total.

    The outside of a child is the inside recurrence over its parent's outside and its sibling's inside.
    """
    tree, sizes, rules = grammar.tree, site_sizes(grammar), list(grammar.distinct_rules)
    inner = _offsets(sizes, tree.length)
    outer = inner[-1] + _reusing_offsets(grammar)  # outside values live as inside ones do, in reverse
    rows, outer[-2] = outer[-1], inner[tree.length]  # outside the root there is nothing

    @cache
    def form(own: Rules, side: int, states: int) -> int:
        rules.append(transposed(own, side, states))
        return len(rules) - 1

    forms = np.zeros((len(grammar.nodes), 2), np.int32)
    for index, (own, *children, _) in enumerate(grammar.nodes[FIRST_BRANCH:], FIRST_BRANCH):
        forms[index] = [
            form(own, side, grammar.nodes[child].rules.states) for side, child in enumerate(children)
        ]
    pairs = np.stack([tree.left, tree.right], axis=1)[::-1]
    child, sibling = pairs.ravel(), pairs[:, ::-1].ravel()
    parent = np.repeat(np.arange(tree.first_branch, tree.sites)[::-1], 2)
    steps = np.zeros((len(child), p.RESCALE + 1), np.int32)
    steps[:, p.FORM], steps[:, p.OUT] = forms[tree.node[::-1]].ravel(), outer[child]
    steps[:, p.LEFT], steps[:, p.RIGHT] = outer[parent], inner[sibling]
    steps[:, p.RESCALE] = _rescaled_outside(grammar, child, parent, sibling) * (child >= tree.first_branch)
    steps = np.concatenate([_inside_steps(grammar, inner), steps[child != tree.length]])
    results = np.append(np.arange(outer[0], outer[tree.length]), inner[-2])
    return _lowered(grammar, steps, rules, rows, results, False)


def _rescaled_outside(grammar: Grammar, child: Ints, parent: Ints, sibling: Ints) -> Ints:
    below = grammar.derived(_unscaled)
    above, flags = [0] * len(below), np.zeros(len(child), np.int32)
    added = np.where(below < _UNSCALED_LEAVES, below, _RESCALED_LEAVES)[sibling]
    for step, (own, source, more) in enumerate(zip(child.data, parent.data, added.data)):
        above[own] = above[source] + more
        if above[own] >= _UNSCALED_LEAVES:
            above[own], flags[step] = _RESCALED_LEAVES, p.UNCOUNTED
    return flags
