"""The total probability, with long convolutions done by the Walsh–Hadamard transform.

The transform subtracts, so its error is absolute: at most a few roundings of the product of its
two inputs' sums. That bound is carried up the tree beside the values.
"""

from typing import Any

from cfgcode.arrays import Floats, Ints
from cfgcode.chart import program as p
from cfgcode.chart.charts import Chart
from cfgcode.chart.lanes import cell, equal_lanes, larger, put_row, row, splat, width
from cfgcode.chart.program import Program
from cfgcode.chart.sweep import load, sweep, triple
from cfgcode.kernels.compiling import helper, inlined, kernel

_ROUNDING = 2.0**-53


@helper
def _transform(chart: Chart, start: int, size: int) -> None:
    """In place, two stages to a pass where two remain."""
    span = 1
    while 4 * span <= size:
        for block in range(start, start + size, 4 * span):
            for at in range(block, block + span):
                a, b = row(chart, at, 0), row(chart, at, span)
                c, d = row(chart, at, 2 * span), row(chart, at, 3 * span)
                put_row(chart, at, 0, (a + b) + (c + d))
                put_row(chart, at, span, (a - b) + (c - d))
                put_row(chart, at, 2 * span, (a + b) - (c + d))
                put_row(chart, at, 3 * span, (a - b) - (c - d))
        span *= 4
    if span < size:
        for at in range(start, start + span):
            a, b = row(chart, at, 0), row(chart, at, span)
            put_row(chart, at, 0, a + b)
            put_row(chart, at, span, a - b)


@helper
def _convolve(program: Program, chart: Chart, step: Ints, form: Ints, spare: int) -> None:
    pool, side, members = program.pool, form[p.SIDE], form[p.MEMBERS]
    out, left, right, share = step[p.OUT], step[p.LEFT], step[p.RIGHT], splat(chart, 1 / side)
    for tile in range(form[p.TILES]):
        state, a, b = triple(pool, form[p.CORNERS], tile)
        for k in range(side):
            _, left_k, right_k = triple(pool, members, k)
            put_row(chart, spare, k, row(chart, left, a ^ left_k))
            put_row(chart, spare + side, k, row(chart, right, b ^ right_k))
        _transform(chart, spare, side)
        _transform(chart, spare + side, side)
        for k in range(side):
            put_row(chart, spare, k, row(chart, spare, k) * row(chart, spare + side, k) * share)
        _transform(chart, spare, side)
        for k in range(side):
            put_row(
                chart, out, state ^ triple(pool, members, k)[0], larger(row(chart, spare, k), splat(chart, 0))
            )


@inlined
def _sum(chart: Chart, start: int, count: int) -> Any:
    total = splat(chart, 0)
    for index in range(count):
        total += row(chart, start, index)
    return total


@kernel
def transformed_totals(program: Program, chart: Chart, values: Floats, sizes: Ints, found: Floats) -> None:
    """For each word, the total and a bound on its error. `sizes` has the states of each site.

    After the program's own rows, the chart has one for the error of each site, then room to transform.
    """
    errors, last, nothing = program.rows, len(program.steps) - 1, splat(chart, 0)
    for first in range(0, len(values), width(chart)):
        count = min(width(chart), len(values) - first)
        load(program, chart, values, first, count)
        for site in range(len(sizes)):
            put_row(chart, errors, site, nothing)
        for index in range(last + 1):
            step = program.steps[index]
            form, roundings = program.forms[step[p.FORM]], 0
            if form[p.SIDE] > 1 << p.TILE_BITS:
                _convolve(program, chart, step, form, errors + len(sizes))
                while form[p.SIDE] >> roundings // 3:  # one for each stage of three transforms, and to spare
                    roundings += 3
            else:
                sweep(program, chart, index, index + 1, 0.0)
            a, b = row(chart, errors, step[p.LEFT_SITE]), row(chart, errors, step[p.RIGHT_SITE])
            if roundings or equal_lanes(a + b, nothing) != equal_lanes(nothing, nothing):
                left = _sum(chart, step[p.LEFT], sizes[step[p.LEFT_SITE]])
                right = _sum(chart, step[p.RIGHT], sizes[step[p.RIGHT_SITE]])
                carried = a * right + b * left + a * b * splat(chart, form[p.CHOICES])
                own = left * right * splat(chart, roundings * _ROUNDING)
                put_row(chart, errors, len(sizes) - 1 - last + index, carried + own)
        for lane in range(count):
            found[first + lane, 0] = cell(chart, program.steps[last, p.OUT], 0, lane)
            found[first + lane, 1] = cell(chart, errors, len(sizes) - 1, lane)
