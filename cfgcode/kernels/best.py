"""The best derivation. No pointers are stored: each choice is found again on the way down."""

import math

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.kernels.charts import Chart
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.lanes import at, cell, equal_lanes, larger, put_row, row, splat, width, zero
from cfgcode.kernels.program import (
    COLUMN,
    FORM,
    KIND,
    LEFT,
    LEFT_SITE,
    LEFTS,
    OUT,
    RIGHT,
    RIGHT_SITE,
    RIGHTS,
    SINGLE,
    Program,
)
from cfgcode.kernels.sweep import choice_count, load, production, sweep


@inlined
def _choose_at_root(program: Program, chart: Chart, chosen: Ints, margins: Floats) -> None:
    """Every lane is in the same state here, so one pass over the productions serves them all."""
    step = program.steps[len(program.steps) - 1]
    form, left, right = program.forms[step[FORM]], step[LEFT], step[RIGHT]
    best, open_lanes = row(chart, step[OUT], 0), -1
    least = second = splat(chart, zero(chart))
    for choice in range(choice_count(program.pool, form, 0)):
        a, b, weight = production(program, form, 0, choice)
        cost = row(chart, left, a) * row(chart, right, b) * splat(chart, weight)
        second += larger(least, cost)
        least += cost
        found = equal_lanes(cost, best) & open_lanes
        if found:
            open_lanes &= ~found
            for lane in range(len(margins)):
                chosen[lane] = choice if found >> lane & 1 else chosen[lane]
    put_row(chart, program.leaf_rows, 1, second)
    for lane in range(len(margins)):
        margins[lane] = float(cell(chart, program.leaf_rows, 1, lane)) - cell(chart, step[OUT], 0, lane)


@inlined
def _choose(program: Program, chart: Chart, step: Ints, states: Ints, chosen: Ints, margins: Floats) -> None:
    form, left, right = program.forms[step[FORM]], step[LEFT], step[RIGHT]
    for lane in range(len(margins)):
        state, least, second, pick = states[lane], math.inf, math.inf, 0
        for choice in range(choice_count(program.pool, form, state)):
            a, b, weight = production(program, form, state, choice)
            cost = weight + (cell(chart, left, a, lane) + cell(chart, right, b, lane))
            worse = cost if cost > least else least
            second = worse if worse < second else second
            pick = choice if cost < least else pick
            least = cost if cost < least else least
        chosen[lane] = pick
        margins[lane] = second - least if second - least < margins[lane] else margins[lane]


@helper
def _trace(program: Program, chart: Chart, states: Ints, choices: Ints, margins: Floats) -> None:
    """Fill `states`, a row for each site. Its last row is scratch."""
    last, pool, chosen = len(program.steps) - 1, program.pool, states[len(states) - 1]
    for index in range(last, -1, -1):
        step, own = program.steps[index], states[len(states) - 2 - last + index]
        form, lefts, rights = program.forms[step[FORM]], states[step[LEFT_SITE]], states[step[RIGHT_SITE]]
        if index == last:
            _choose_at_root(program, chart, chosen, margins)
        elif form[KIND] == SINGLE:
            a, b = form[LEFTS], form[RIGHTS]
            for lane in range(len(margins)):
                lefts[lane], rights[lane] = at(pool, a + own[lane]), at(pool, b + own[lane])
            continue
        else:
            _choose(program, chart, step, own, chosen, margins)
        for lane in range(len(margins)):
            lefts[lane], rights[lane], _ = production(program, form, own[lane], chosen[lane])
        if 0 <= step[COLUMN] < choices.shape[1]:
            for lane in range(len(margins)):
                choices[lane, step[COLUMN]] = chosen[lane]


@kernel
def best_parses(
    program: Program,
    chart: Chart,
    values: Ints,
    states: Ints,
    words: Bits,
    choices: Ints,
    costs: Floats,
    margins: Floats,
) -> None:
    """For each word: the leaves and choices of its best derivation, its cost, and its lead over the next.

    `states` is zeroed scratch. Of equal productions the first is taken.
    """
    for first in range(0, len(values), width(chart)):
        count = min(width(chart), len(values) - first)
        load(program, chart, values, first, count)
        sweep(program, chart, 0, len(program.steps), zero(chart))
        _trace(program, chart, states, choices[first : first + count], margins[first : first + count])
        for lane in range(count):
            costs[first + lane] = cell(chart, program.steps[len(program.steps) - 1, OUT], 0, lane)
            word = words[first + lane]
            for leaf in range(len(word)):
                word[leaf] = states[leaf, lane]
