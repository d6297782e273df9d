"""The best derivation. No pointers are stored: each choice is found again on the way down."""

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.chart import program as p
from cfgcode.chart.charts import Chart
from cfgcode.chart.lanes import cell, equal_lanes, larger, put_row, row, scalar, splat, width, zero
from cfgcode.chart.productions import Reader, choice_count, production, reader
from cfgcode.chart.program import Program
from cfgcode.chart.sweep import load, sweep
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.scalars import at, either


@inlined
def _choose_at_root(
    rules: Reader, chart: Chart, step: Ints, scratch: int, chosen: Ints, leads: Floats
) -> None:
    """Every lane is in the same state here, so one pass over the productions serves them all."""
    left, right, best, open_lanes = step[p.LEFT], step[p.RIGHT], row(chart, step[p.OUT], 0), -1
    least = second = splat(chart, zero(chart))
    for choice in range(choice_count(rules, 0)):
        a, b, weight = production(rules, 0, choice)
        cost = row(chart, left, a) * row(chart, right, b)
        if rules.weights >= 0:
            cost *= splat(chart, weight)
        second += larger(least, cost)
        least += cost
        found = equal_lanes(cost, best) & open_lanes
        if found:
            open_lanes &= ~found
            for lane in range(width(chart)):
                chosen[lane] = either(found >> lane & 1 != 0, choice, chosen[lane])
    put_row(chart, scratch, 0, second)
    for lane in range(width(chart)):
        leads[lane] = float(cell(chart, scratch, 0, lane)) - cell(chart, step[p.OUT], 0, lane)


@inlined
def _choose(rules: Reader, chart: Chart, step: Ints, state: int, lane: int) -> tuple[int, float]:
    """A state's best production, and its lead over the next."""
    worst = scalar(chart, zero(chart))
    left, right, least, second, pick = step[p.LEFT], step[p.RIGHT], worst, worst, 0
    for choice in range(choice_count(rules, state)):
        a, b, weight = production(rules, state, choice)
        cost = scalar(chart, cell(chart, left, a, lane) + cell(chart, right, b, lane))
        cost = cost + scalar(chart, weight) if rules.listed else cost
        worse = either(cost > least, cost, least)
        second, pick = either(worse < second, worse, second), either(cost < least, choice, pick)
        least = either(cost < least, cost, least)
    return pick, float(second - least)


@inlined
def _choose_of_two(
    rules: Reader, chart: Chart, step: Ints, state: int, lane: int
) -> tuple[int, float, int, int]:
    """`_choose` without its loop, and with the children: this is most of the way down a trellis."""
    (a, b, _), (c, d, _) = production(rules, state, 0), production(rules, state, 1)
    first = float(cell(chart, step[p.LEFT], a, lane) + cell(chart, step[p.RIGHT], b, lane))
    second = float(cell(chart, step[p.LEFT], c, lane) + cell(chart, step[p.RIGHT], d, lane))
    return (
        int(second < first),
        abs(second - first),
        either(second < first, c, a),
        either(second < first, d, b),
    )


@helper
def _trace(program: Program, chart: Chart, count: int, states: Ints, choices: Ints, leads: Floats) -> None:
    """Fill `states`, by site, and `choices` and `leads`, by column; their last rows are spare."""
    last = len(program.steps) - 1
    for index in range(last, -1, -1):
        step, own = program.steps[index], states[len(states) - 1 - last + index]
        rules, lefts, rights = reader(program, step), states[step[p.LEFT_SITE]], states[step[p.RIGHT_SITE]]
        if program.forms[step[p.FORM], p.KIND] == p.SINGLE:
            for lane in range(count):
                state = at(own, lane)
                lefts[lane], rights[lane] = (
                    at(rules.pool, rules.lefts + state),
                    at(rules.pool, rules.rights + state),
                )
            continue
        chosen, lead = choices[step[p.COLUMN]], leads[step[p.COLUMN]]
        if rules.choices == 2 and index < last:
            for lane in range(count):
                picked = _choose_of_two(rules, chart, step, at(own, lane), lane)
                chosen[lane], lead[lane], lefts[lane], rights[lane] = picked
            continue
        if index == last:
            _choose_at_root(rules, chart, step, program.leaf_rows + p.SCRATCH, chosen, lead)
        else:
            for lane in range(count):
                chosen[lane], lead[lane] = _choose(rules, chart, step, at(own, lane), lane)
        for lane in range(count):
            lefts[lane], rights[lane], _ = production(rules, at(own, lane), at(chosen, lane))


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
