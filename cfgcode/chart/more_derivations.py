"""More derivations than the best from one lane of a filled chart: the next best, and random ones."""

import math

from cfgcode.arrays import Floats, Ints
from cfgcode.chart import program as p
from cfgcode.chart.charts import Chart
from cfgcode.chart.lanes import cell, zero
from cfgcode.chart.productions import Reader, choice_count, production, reader
from cfgcode.chart.program import Program
from cfgcode.chart.sweep import load, sweep
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.heaps import rise, sink


@kernel
def fill(program: Program, chart: Chart, values: Floats) -> None:
    """Parse as many words as the chart has lanes."""
    load(program, chart, values, 0, len(values))
    sweep(program, chart, 0, len(program.steps), zero(chart))


@inlined
def _cost(rules: Reader, chart: Chart, lane: int, step: Ints, state: int, choice: int) -> float:
    a, b, weight = production(rules, state, choice)
    return float(cell(chart, step[p.LEFT], a, lane) + cell(chart, step[p.RIGHT], b, lane) + weight)


@inlined
def _descend(rules: Reader, step: Ints, states: Ints, state: int, choice: int) -> None:
    states[step[p.LEFT_SITE]], states[step[p.RIGHT_SITE]], _ = production(rules, state, choice)


@helper
def _next_choice(
    rules: Reader, chart: Chart, lane: int, step: Ints, state: int, above: float, after: int
) -> tuple[float, int]:
    """The production that follows (`above`, `after`) in order of cost and then number; -1 if none does."""
    least, pick = math.inf, -1
    for choice in range(choice_count(rules, state)):
        cost = _cost(rules, chart, lane, step, state, choice)
        if (cost < least or pick < 0) and (cost > above or (cost == above and choice > after)):
            least, pick = cost, choice
    return least, pick


@kernel
def best_in_order(
    program: Program,
    chart: Chart,
    lane: int,
    states: Ints,
    choices: Ints,
    costs: Floats,
    queue: Ints,
    keys: Floats,
) -> None:
    """The best derivations in order, as rows of `states` and of `choices`, a column for each step.

    Each one found leaves a candidate for each step from where it departed: the same down to that
    step, the next best production there, and the best below. So nothing is found twice, and no more
    is computed than is asked for. The rows of `queue` are the heap, and each candidate's origin and step.
    """
    steps, heap, origins, departures = program.steps, queue[0], queue[1], queue[2]
    first_branch, size, made = states.shape[1] - len(steps), 0, 0
    origin, departure = 0, len(steps)
    costs[0] = cell(chart, steps[len(steps) - 1, p.OUT], 0, lane)
    for rank in range(len(costs)):
        for index in range(len(steps) - 1, -1, -1):
            step, state, choice = steps[index], states[rank, first_branch + index], choices[origin, index]
            rules = reader(program, step)
            if index <= departure and choice_count(rules, state) == 1:
                choice = 0
            elif index <= departure:
                above = _cost(rules, chart, lane, step, state, choice) if index == departure else -math.inf
                cost, choice = _next_choice(rules, chart, lane, step, state, above, choice)
                following, other = _next_choice(rules, chart, lane, step, state, cost, choice)
                if other >= 0:
                    keys[made] = costs[rank] + following - cost if following < math.inf else math.inf
                    heap[size], origins[made], departures[made] = made, rank, index
                    rise(heap, keys, size)
                    size, made = size + 1, made + 1
            choices[rank, index] = choice
            _descend(rules, step, states[rank], state, choice)
        if rank + 1 < len(costs):
            costs[rank + 1], origin, departure = keys[heap[0]], origins[heap[0]], departures[heap[0]]
            size -= 1
            heap[0] = heap[size]
            sink(heap, size, keys, 0)


@kernel
def draw(program: Program, chart: Chart, lane: int, states: Ints, uniforms: Floats, costs: Floats) -> None:
    """Random derivations from a `LogSum` chart, with a number in [0, 1) for each step of each."""
    first_branch = states.shape[1] - len(program.steps)
    for sample in range(len(states)):
        costs[sample] = 0.0
        for index in range(len(program.steps) - 1, -1, -1):
            step, state = program.steps[index], states[sample, first_branch + index]
            rules, total = reader(program, step), cell(chart, step[p.OUT], state, lane)
            rest, pick = uniforms[sample, index], 0
            for choice in range(choice_count(rules, state)):
                share = math.exp(total - _cost(rules, chart, lane, step, state, choice))
                if share > 0:
                    pick, rest = choice, rest - share
                    if rest < 0:
                        break
            costs[sample] += production(rules, state, pick)[2]
            _descend(rules, step, states[sample], state, pick)
