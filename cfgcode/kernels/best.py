"""The best derivation. No pointers are stored: each choice is found again on the way down."""

import math

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.kernels import program as p
from cfgcode.kernels.charts import Chart
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.lanes import at, cell, either, equal_lanes, larger, put_row, row, splat, width, zero
from cfgcode.kernels.program import Program
from cfgcode.kernels.sweep import choice_count, load, production, sweep


@inlined
def _choose_at_root(
    program: Program, chart: Chart, step: Ints, count: int, chosen: Ints, leads: Floats
) -> None:
    """Every lane is in the same state here, so one pass over the productions serves them all."""
    form, left, right = program.forms[step[p.FORM]], step[p.LEFT], step[p.RIGHT]
    best, open_lanes = row(chart, step[p.OUT], 0), -1
    least = second = splat(chart, zero(chart))
    for choice in range(choice_count(program.pool, form, 0)):
        a, b, weight = production(program, form, 0, choice)
        cost = row(chart, left, a) * row(chart, right, b) * splat(chart, weight)
        second += larger(least, cost)
        least += cost
        found = equal_lanes(cost, best) & open_lanes
        if found:
            open_lanes &= ~found
            for lane in range(width(chart)):
                chosen[lane] = either(found >> lane & 1 != 0, choice, chosen[lane])
    put_row(chart, program.leaf_rows, p.SCRATCH, second)
    for lane in range(count):
        leads[lane] = float(cell(chart, program.leaf_rows, p.SCRATCH, lane)) - cell(
            chart, step[p.OUT], 0, lane
        )


@inlined
def _ranked(cost: float, choice: int, least: float, second: float, pick: int) -> tuple[float, float, int]:
    """The least cost, the second least and the best choice, once `choice` has been seen too."""
    worse = either(cost > least, cost, least)
    return (
        either(cost < least, cost, least),
        either(worse < second, worse, second),
        either(cost < least, choice, pick),
    )


@inlined
def _choose(
    program: Program, chart: Chart, step: Ints, count: int, states: Ints, chosen: Ints, leads: Floats
) -> None:
    pool, form, left, right = program.pool, program.forms[step[p.FORM]], step[p.LEFT], step[p.RIGHT]
    listed, choices, lefts, rights, rows = (
        form[p.KIND] == p.LISTED,
        form[p.CHOICES],
        form[p.LEFTS],
        form[p.RIGHTS],
        form[p.ROWS],
    )
    left_choices, right_choices = form[p.LEFT_CHOICES], form[p.RIGHT_CHOICES]
    for lane in range(count):
        state, least, second, pick = at(states, lane), math.inf, math.inf, 0
        if listed:
            for choice in range(choice_count(pool, form, state)):
                a, b, weight = production(program, form, state, choice)
                cost = weight + (cell(chart, left, a, lane) + cell(chart, right, b, lane))
                least, second, pick = _ranked(cost, choice, least, second, pick)
        else:
            a, b, own = (
                at(pool, lefts + state),
                at(pool, rights + state),
                left_choices + at(pool, rows + state),
            )
            for choice in range(choices):
                first = cell(chart, left, a ^ at(pool, own + choice), lane)
                cost = float(first + cell(chart, right, b ^ at(pool, right_choices + choice), lane))
                least, second, pick = _ranked(cost, choice, least, second, pick)
        chosen[lane], leads[lane] = pick, second - least


@helper
def _trace(program: Program, chart: Chart, count: int, states: Ints, choices: Ints, leads: Floats) -> None:
    """Fill `states`, by site, and `choices` and `leads`, by column; their last rows are spare."""
    last, pool = len(program.steps) - 1, program.pool
    for index in range(last, -1, -1):
        step, own = program.steps[index], states[len(states) - 1 - last + index]
        form, lefts, rights = (
            program.forms[step[p.FORM]],
            states[step[p.LEFT_SITE]],
            states[step[p.RIGHT_SITE]],
        )
        if form[p.KIND] == p.SINGLE:
            a, b = form[p.LEFTS], form[p.RIGHTS]
            for lane in range(count):
                state = at(own, lane)
                lefts[lane], rights[lane] = at(pool, a + state), at(pool, b + state)
            continue
        chosen = choices[step[p.COLUMN]]
        if index == last:
            _choose_at_root(program, chart, step, count, chosen, leads[step[p.COLUMN]])
        else:
            _choose(program, chart, step, count, own, chosen, leads[step[p.COLUMN]])
        for lane in range(count):
            lefts[lane], rights[lane], _ = production(program, form, at(own, lane), at(chosen, lane))


@kernel
def best_parses(
    program: Program,
    chart: Chart,
    values: Ints,
    states: Ints,
    words: Bits,
    costs: Floats,
    choices: Ints,
    leads: Floats,
) -> None:
    """The leaves and the cost of each word's best derivation. Of equal productions the first is taken.

    `states` is zeroed scratch. `choices` and `leads` are indexed by group of words, column and lane;
    a lead is what the next best production there would cost more. A single group is reused for all.
    """
    for first in range(0, len(values), width(chart)):
        count, group = min(width(chart), len(values) - first), first // width(chart)
        load(program, chart, values, first, count)
        sweep(program, chart, 0, len(program.steps), zero(chart))
        _trace(program, chart, count, states, choices[group % len(choices)], leads[group % len(leads)])
        for lane in range(count):
            costs[first + lane] = cell(chart, program.steps[len(program.steps) - 1, p.OUT], 0, lane)
            word = words[first + lane]
            for leaf in range(len(word)):
                word[leaf] = at(states, leaf * width(chart) + lane)
