"""The cheapest tree for a linear code in a given coordinate order.

At a span of coordinates, the states are the cosets of the code shortened to the span within the
code punctured to it. With both the code and its dual in trellis-oriented form, either dimension is
a count of the rows that lie inside the span.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Floats, Ints

Cut: TypeAlias = Callable[[int, int], int]

_LONGEST_OPTIMISED = 512  # the search takes cubic time; longer codes get a chain or a balanced tree
_HOPELESS = 2.0**50
_MOST_BITS = 400  # keeps costs finite


class Layout(NamedTuple):
    operations: float
    order: Ints  # the coordinate at each leaf
    checks: list[int]  # over the leaves, trellis-oriented
    cut: Cut


def branch_spans(length: int, cut: Cut) -> Iterator[tuple[int, int, int]]:
    """The start, cut and stop of every branch, parents first."""
    pending = [(0, length)]
    while pending:
        start, stop = pending.pop()
        if stop - start > 1:
            middle = cut(start, stop)
            yield start, middle, stop
            pending += [(start, middle), (middle, stop)]


def cheapest_layout(generator: Bits, checks: Bits, order: Ints, thorough: bool = True) -> Layout:
    """The best tree whose leaves are the coordinates in `order`; unless `thorough`, the better of two."""
    length = len(order)
    rows, duals = (gf2.minimal_spans(gf2.pack(matrix[:, order])) for matrix in (generator, checks))
    shortened, dual_shortened = _rows_inside(rows, length), _rows_inside(duals, length)

    def cost(start: Ints, middle: Ints, stop: Ints) -> Floats:
        inside = shortened[start, stop]
        states = stop - start - dual_shortened[start, stop] - inside
        choices = inside - shortened[start, middle] - shortened[middle, stop]
        each = np.ldexp(2.0, np.minimum(choices, _MOST_BITS)) - 1
        return np.asarray(np.ldexp(each, np.minimum(states, _MOST_BITS)))

    if thorough and length <= _LONGEST_OPTIMISED:
        operations, cut = _best_of_all(shortened, dual_shortened)
    else:
        operations, cut = _chain_or_balanced(length, cost)
    return Layout(operations, order, duals, cut)


def _rows_inside(rows: list[int], length: int) -> Ints:
    counts = np.zeros((length + 1, length + 1), np.int16)
    for row in rows:
        counts[gf2.span_of(row)] = 1
    np.cumsum(counts, 1, out=counts)
    np.cumsum(counts[::-1], 0, out=counts[::-1])
    return counts


def _best_of_all(shortened: Ints, dual_shortened: Ints) -> tuple[float, Cut]:
    """Tables are kept by a span's width and its start, and again by its stop, so that cuts are slices."""
    size = len(shortened)
    best_from, best_to = np.zeros((2, size, size))
    inside_from, inside_to = np.zeros((2, size, size), np.intp)
    cuts = np.zeros((size, size), int)
    each = np.ldexp(2.0, np.minimum(np.arange(size), _MOST_BITS)) - 1  # by the bits of choice
    for width in range(1, size):
        count, inside = size - width, shortened.diagonal(width)
        inside_from[width, :count] = inside_to[width, width:] = inside
        if width == 1:
            continue
        lefts, rights = np.s_[1:width, :count], np.s_[width - 1 : 0 : -1, width:]
        states = np.ldexp(1.0, np.minimum(width - dual_shortened.diagonal(width) - inside, _MOST_BITS))
        totals = best_from[lefts] + best_to[rights]
        totals += each.take(inside - inside_from[lefts] - inside_to[rights]) * states
        # Among equal trees take the most balanced, which draws best.
        central = np.argsort(np.abs(2 * np.arange(1, width) - width), kind="stable")
        start, chosen = np.arange(count), central[totals[central].argmin(0)]
        cuts[start, start + width] = start + 1 + chosen
        best_from[width, :count] = best_to[width, width:] = totals[chosen, start]
    return float(best_from[size - 1, 0]), cuts.item


def _chain_or_balanced(length: int, cost: Callable[[Ints, Ints, Ints], Floats]) -> tuple[float, Cut]:
    cuts: list[Cut] = [lambda start, stop: (start + stop + 1) // 2, lambda start, _: start + 1]
    balanced, chain = (
        float(cost(*np.array(list(branch_spans(length, cut)), int).reshape(-1, 3).T).sum()) for cut in cuts
    )
    return (chain, cuts[1]) if chain < min(balanced, _HOPELESS) else (balanced, cuts[0])
