"""Running a program for the values of some rows: totals, marginals and bounds."""

import math

from cfgcode.arrays import Floats, Ints
from cfgcode.chart import program as p
from cfgcode.chart.charts import Chart
from cfgcode.chart.lanes import cell, larger, put_cell, put_row, row, splat, width
from cfgcode.chart.program import Program
from cfgcode.chart.sweep import load, sweep
from cfgcode.kernels.compiling import helper, kernel

_SMALLEST_DIVISOR = 1e-290


@helper
def _rescale(program: Program, chart: Chart, step: Ints, log_scales: Floats) -> None:
    out, states, scratch = step[p.OUT], program.forms[step[p.FORM], p.STATES], program.leaf_rows + p.SCRATCH
    largest = splat(chart, _SMALLEST_DIVISOR)
    for state in range(states):
        largest = larger(largest, row(chart, out, state))
    put_row(chart, scratch, 0, largest)
    for lane in range(width(chart)):
        value = float(cell(chart, scratch, 0, lane))
        put_cell(chart, scratch, 0, lane, 1 / value)
        if step[p.RESCALE] == p.COUNTED and lane < len(log_scales):
            log_scales[lane] += math.log(value)
    for state in range(states):
        put_row(chart, out, state, row(chart, out, state) * row(chart, scratch, 0))


@kernel
def evaluate(
    program: Program,
    chart: Chart,
    values: Ints,
    floor: float,
    stops: Ints,
    wanted: Ints,
    found: Ints,
    log_scales: Floats,
) -> None:
    """Copy the rows `wanted` to `found` for each word, rescaling after each of the steps in `stops`."""
    for first in range(0, len(values), width(chart)):
        count, done = min(width(chart), len(values) - first), 0
        load(program, chart, values, first, count)
        for each in range(len(stops) + 1):
            stop = stops[each] + 1 if each < len(stops) else len(program.steps)
            sweep(program, chart, done, stop, floor)
            if each < len(stops):
                _rescale(program, chart, program.steps[stop - 1], log_scales[first : first + count])
            done = stop
        for index in range(len(wanted)):
            for lane in range(count):
                found[first + lane, index] = cell(chart, wanted[index], 0, lane)
