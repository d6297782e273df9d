"""The chart of the coarse grammar, in bytes that are rounded down and saturate.

A state is a set of kept pivots that must flip. Row 0 has what flipping them costs. Each later row has the
least cost with a few more free bits to help, lightest first. Costs are scaled so that 255 is the threshold.
"""

from typing import Any

import numpy as np

from cfgcode.arrays import Bits
from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.shuffles import swapped
from cfgcode.kernels.target import VECTOR_BYTES
from cfgcode.kernels.vectors import LANES, converted, full, lane_numbers, load, saturated_sum, store, where
from cfgcode.search.punctured.planning import STEPS, pass_cost, steps_per_row
from cfgcode.search.punctured.workspace import PLANE, Workspace

FRACTION = 16  # binary places of a free bit's price
FULL_SCALE = 255 << FRACTION
_LANE = VECTOR_BYTES - 1  # the bits of a state that give its lane


@inlined
def _prices(weights: Any, threshold: float) -> Any:
    """Just short of full scale, so that rounding in the division cannot overstate a price."""
    return converted(min(weights / threshold, 2.0) * (FULL_SCALE - 1), np.int32)


@inlined
def _first_row(work: Workspace, width: int) -> None:
    chart, row, lanes = work.chart, full(0, np.uint8, VECTOR_BYTES), lane_numbers(np.uint8, VECTOR_BYTES)
    for pivot in range(width):
        price, size = work.pivot_prices[pivot], 1 << pivot
        if size < VECTOR_BYTES:
            row = where(lanes & size != 0, saturated_sum(row, price), row)
            store(chart, 0, row)
        else:
            for state in range(0, size, VECTOR_BYTES):
                store(chart, size + state, saturated_sum(load(chart, state, VECTOR_BYTES), price))


@inlined
def _step(a: Any, b: Any, price: int) -> tuple[Any, Any]:
    return min(a, saturated_sum(b, price)), min(b, saturated_sum(a, price))


@inlined
def _fetch(chart: Bits, row: int, state: int, move: int) -> Any:
    """A vector of states, each moved."""
    return swapped(load(chart, row + (state ^ move & ~_LANE), VECTOR_BYTES), move & _LANE)


@inlined
def _put(chart: Bits, row: int, state: int, move: int, costs: Any) -> None:
    store(chart, row + (state ^ move & ~_LANE), swapped(costs, move & _LANE))


@inlined
def _free_bit(work: Workspace, index: int, size: int) -> tuple[int, int]:
    """Its move and its price. Past the last, a bit that does nothing."""
    if index >= work.frees:
        return 0, 255
    return work.moves[index] & size - 1, min(work.prices[index] >> FRACTION, 255)


@inlined
def _leading_bits(a: int, b: int, c: int) -> int:
    """A bit for each independent move: the states without those bits hold one of each class."""
    b ^= a if b & a & -a else 0
    c ^= a if c & a & -a else 0
    c ^= b if c & b & -b else 0
    return a & -a | b & -b | c & -c


@helper
def _pass(work: Workspace, source: int, target: int, size: int, first: int) -> None:
    """Three free bits at once. They link eight vectors, lined up so that each step is lane by lane."""
    chart = work.chart
    (a, p), (b, q), (c, r) = (
        _free_bit(work, first, size),
        _free_bit(work, first + 1, size),
        _free_bit(work, first + 2, size),
    )
    skipped, state = _leading_bits(a & ~_LANE, b & ~_LANE, c & ~_LANE) | _LANE, 0
    while state < size:
        x0, x1 = _step(load(chart, source + state, VECTOR_BYTES), _fetch(chart, source, state, a), p)
        x2, x3 = _step(_fetch(chart, source, state, b), _fetch(chart, source, state, b ^ a), p)
        x4, x5 = _step(_fetch(chart, source, state, c), _fetch(chart, source, state, c ^ a), p)
        x6, x7 = _step(_fetch(chart, source, state, c ^ b), _fetch(chart, source, state, c ^ b ^ a), p)
        (x0, x2), (x1, x3), (x4, x6), (x5, x7) = (
            _step(x0, x2, q),
            _step(x1, x3, q),
            _step(x4, x6, q),
            _step(x5, x7, q),
        )
        (x0, x4), (x1, x5), (x2, x6), (x3, x7) = (
            _step(x0, x4, r),
            _step(x1, x5, r),
            _step(x2, x6, r),
            _step(x3, x7, r),
        )
        store(chart, target + state, x0)
        _put(chart, target, state, a, x1)
        _put(chart, target, state, b, x2)
        _put(chart, target, state, b ^ a, x3)
        _put(chart, target, state, c, x4)
        _put(chart, target, state, c ^ a, x5)
        _put(chart, target, state, c ^ b, x6)
        _put(chart, target, state, c ^ b ^ a, x7)
        state = (state | skipped) + 1 & ~skipped


@helper
def fill(work: Workspace, threshold: float, width: int, rows: int) -> int:
    """Price the bits and fill the rows. Returns how many free bits have a row over all lighter ones."""
    size, every = 1 << width, steps_per_row(width)
    for first in range(0, work.frees, LANES):
        store(work.prices, first, _prices(load(work.free_weights, first, LANES), threshold))
    work.prices[work.frees] = 0
    pivots = min(_prices(load(work.pivot_weights, 0, PLANE), threshold) >> FRACTION, 255)
    # Sums need every coarse derivation; otherwise more pivots than the chart has may rule one out.
    priced = min(work.checks, width if work.tilt else PLANE)
    store(work.pivot_prices, 0, converted(where(lane_numbers(np.int32, PLANE) < priced, pivots, 0), np.uint8))
    _first_row(work, width)
    work.lookups[0], row, steps = work.moves[0] & size - 1, 0, min(rows * every, work.frees - 1)
    for first in range(0, steps, STEPS):
        source = row
        row += size if first % every == 0 else 0
        _pass(work, source, row, size, first)
        for index in range(first + 1, first + STEPS + 1):
            work.lookups[index] = row | work.moves[index] & size - 1
    work.operations += (1 + steps // STEPS) * pass_cost(width)
    return steps + 1
