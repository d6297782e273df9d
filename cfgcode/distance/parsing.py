"""The distance by dynamic programming on the grammar.

For each pair of states of a node, find the least distance between their words, and how many pairs of words
have it. The first state of the pair picks a *row* and the second a *column*. The columns are the code's
grammar. So are the rows, unless one codeword may stand for all: then they are a grammar of that word alone.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.distance.effort import Effort, Way, capped
from cfgcode.distance.findings import TOLERANCE, Nearest
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Table
from cfgcode.grammar.tree import BIT, FIRST_BRANCH, Node, spans

_PAIR_COST, _NODE_COST = 20, 45_000
_PAIRS_AT_ONCE = 2**16
_FEW_NODES = 2**14
_EXACT = 2**53  # floats count exactly up to here
_NO_RULES = Table(np.zeros(1, np.intp), np.zeros(0, np.intp), np.zeros(0, np.intp))  # of a leaf


class _Least(NamedTuple):
    """For each row and column, a least distance and the pairs of words that have it."""

    distance: Floats
    pairs: Floats


class _Value(NamedTuple):
    any_two: _Least  # the two words may be the same
    different: _Least


def from_one_word(code: Grammar, apart: Floats, with_pair: bool) -> Way[Nearest]:
    """The words nearest to one codeword. `apart` has the distance between each two letters."""
    rows = cache(lambda: _first_word(code.nodes))
    cost = _cost(code.nodes, [1] * len(code.nodes))
    if cost < np.inf and len(code.nodes) <= _FEW_NODES:  # a node that is used again may have several rows
        cost = _cost(code.nodes, [table.productions for table in rows()])
    return Way("parsing", cost, lambda effort: _nearest(code, rows(), apart, with_pair, effort))


def between_all_words(code: Grammar, apart: Floats, with_pair: bool) -> Way[Nearest]:
    """The nearest of all pairs of codewords."""
    cost = _cost(code.nodes, [node.rules.productions for node in code.nodes])
    return Way("parsing pairs of words", cost, partial(_nearest, code, None, apart, with_pair))


def _cost(nodes: Sequence[Node], rows: list[int]) -> float:
    """Infinite where the memory would not do."""
    pairs = 0
    for node, count in zip(nodes[FIRST_BRANCH:], rows[FIRST_BRANCH:]):
        states, productions = node.rules.states, node.rules.productions
        held = max(min(count, states) * states, -(-count // states) * productions)
        if held > limits.LISTED_PRODUCTIONS:
            return np.inf
        pairs += count * productions
    return _PAIR_COST * capped(pairs) + _NODE_COST * len(nodes)


def _first_word(nodes: Sequence[Node]) -> list[Table]:
    """For each node, the rules of the word in which every choice is the first. Leaves keep their states."""
    numbers: list[dict[int, int]] = [{} for _ in nodes]
    numbers[BIT] = {letter: letter for letter in range(nodes[BIT].rules.states)}
    numbers[-1][0] = 0
    tables = []
    for node, states in zip(nodes[:BIT:-1], numbers[:BIT:-1]):
        children = [node.rules.child_pair(state, 0) for state in states]
        left, right = (
            np.array([own.setdefault(pair[side], len(own)) for pair in children], np.intp)
            for side, own in enumerate((numbers[node.left], numbers[node.right]))
        )
        tables.append(Table(np.arange(len(left) + 1), left, right))
    return [_NO_RULES] * FIRST_BRANCH + tables[::-1]


def _nearest(
    code: Grammar, one_word: list[Table] | None, apart: Floats, with_pair: bool, effort: Effort
) -> Nearest:
    nodes = code.nodes
    rows = one_word or [node.rules.table if at > BIT else _NO_RULES for at, node in enumerate(nodes)]
    # Whole numbers up to the longest code's length are exact in half the memory.
    apart = apart.astype(np.float32) if np.isin(apart, (0, 1)).all() else apart
    values = {0: _leaf(np.zeros((1, 1), apart.dtype)), BIT: _leaf(apart)}
    last_parent = {child: at for at, node in enumerate(nodes) for child in (node.left, node.right)}
    held = sum(row.states * node.rules.states for row, node in zip(rows, nodes))
    with_pair = with_pair and 32 * held <= limits.MEMORY
    scales = None if one_word else _scales(nodes)
    with np.errstate(over="ignore", invalid="ignore"):  # in counts that the root has no use for
        for at, node in enumerate(nodes[FIRST_BRANCH:], FIRST_BRANCH):
            scale = None if scales is None else next(scales)
            values[at] = _joined(
                rows[at], node.rules.table, values[node.left], values[node.right], scale, effort
            )
            for child in {node.left, node.right}:
                if last_parent[child] == at and not with_pair:
                    del values[child]
    distance, count = (each.item() for each in values[len(nodes) - 1].different)
    count = int(count) if one_word and count < _EXACT else float(f"{count:.11g}")
    return Nearest(distance, count, _traced(code, rows, values) if with_pair else None)


def _leaf(apart: Floats) -> _Value:
    ones = np.ones(apart.shape)
    return _Value(_Least(apart, ones), _Least(np.where(apart > 0, apart, np.inf), ones))


def _scales(nodes: Sequence[Node]) -> Iterator[Floats]:
    """For each production of each node in turn, the root of its share of its state's words.

    Scaled by these, a count of pairs is divided by the root of each state's number of words. So it stays
    within the range of floats, and at the start symbol it is the mean for a codeword.
    """
    logs = [np.zeros(1), np.zeros(nodes[BIT].rules.states)]
    for node in nodes[FIRST_BRANCH:]:
        table = node.rules.table
        each = logs[node.left][table.left] + logs[node.right][table.right]
        most = np.maximum.reduceat(each, table.first[:-1])
        shares = np.exp2(each - most[table.owner])
        totals = np.add.reduceat(shares, table.first[:-1])
        logs.append(most + np.log2(totals))
        yield np.sqrt(shares / totals[table.owner])


def _joined(
    rows: Table, columns: Table, left: _Value, right: _Value, scale: Floats | None, effort: Effort
) -> _Value:
    step = max(1, _PAIRS_AT_ONCE * rows.states // (rows.productions * columns.productions))
    blocks = []
    for start in range(0, rows.states, step):
        first = rows.first[start : start + step + 1]
        own = slice(first[0], first[-1])
        blocks.append(
            _block(
                first - first[0],
                (rows.left[own], rows.right[own]),
                columns,
                left,
                right,
                None if scale is None else scale[own, None] * scale,
            )
        )
        effort.spend(_PAIR_COST * int(first[-1] - first[0]) * columns.productions)
    effort.spend(_NODE_COST)
    if len(blocks) == 1:
        return blocks[0]
    return _Value(*(_Least(*map(np.concatenate, zip(*side))) for side in zip(*blocks)))


def _block(
    first: Ints,
    children: tuple[Ints, Ints],
    columns: Table,
    left: _Value,
    right: _Value,
    scale: Floats | None,
) -> _Value:
    """The rows of some states, whose productions start at `first` and have these `children`."""
    a, b = (
        _Least(*(each.take(row, 0).take(column, 1) for each in side.any_two))
        for side, row, column in zip((left, right), children, (columns.left, columns.right))
    )
    distance, count = a.distance + b.distance, a.pairs * b.pairs
    # Where both halves can be the same, two different words differ in just one of them.
    row, column = same = np.nonzero(distance == 0)
    copies = count[same] if scale is None else count[same] * scale[same]
    on_left, on_right = (children[0][row], columns.left[column]), (children[1][row], columns.right[column])
    x, y = left.different.distance[on_left], right.different.distance[on_right]
    distance[same] = np.minimum(x, y)
    count[same] = np.where(x <= y + TOLERANCE, left.different.pairs[on_left] * b.pairs[same], 0) + np.where(
        y <= x + TOLERANCE, a.pairs[same] * right.different.pairs[on_right], 0
    )
    different = _Least(distance, count if scale is None else count * scale)
    different = _least_of_groups(_least_of_groups(different, first, 0), columns.first, 1)
    any_two = _Least(different.distance.copy(), different.pairs.copy())
    states = first.searchsorted(row, "right") - 1, columns.first.searchsorted(column, "right") - 1
    any_two.distance[states] = any_two.pairs[states] = 0
    np.add.at(any_two.pairs, states, copies)
    return _Value(any_two, different)


def _least_of_groups(each: _Least, first: Ints, axis: int) -> _Least:
    if len(first) > each.distance.shape[axis]:  # every group has one member
        return each
    least = np.minimum.reduceat(each.distance, first[:-1], axis)
    ties = each.distance <= np.repeat(least + TOLERANCE, first[1:] - first[:-1], axis)
    return _Least(least, np.add.reduceat(np.where(ties, each.pairs, 0), first[:-1], axis))


def _traced(code: Grammar, rows: list[Table], values: dict[int, _Value]) -> Bits:
    """Two different words at the least distance, by following the best productions down the tree."""
    nodes, lengths = code.nodes, spans(code.nodes)
    pair, order = np.zeros((2, lengths[-1]), np.uint8), code.leaf_order
    pending = [(len(nodes) - 1, 0, 0, 0, True)]
    while pending:
        at, start, row, column, differ = pending.pop()
        if at == BIT:
            pair[:, order[start]] = row, column
        elif at > BIT:
            node, above, beside = nodes[at], rows[at], nodes[at].rules.table
            i, j = slice(*above.first[row : row + 2]), slice(*beside.first[column : column + 2])
            lefts, rights = (above.left[i], beside.left[j]), (above.right[i], beside.right[j])
            cases = [(True, False), (False, True)] if differ else [(False, False)]  # which half must differ
            totals = np.array(
                [
                    values[node.left][a].distance[np.ix_(*lefts)]
                    + values[node.right][b].distance[np.ix_(*rights)]
                    for a, b in cases
                ]
            )
            case, p, q = np.unravel_index(totals.argmin(), totals.shape)
            pending.append((node.left, start, lefts[0][p], lefts[1][q], cases[case][0]))
            pending.append(
                (node.right, start + lengths[node.left], rights[0][p], rights[1][q], cases[case][1])
            )
    return pair
