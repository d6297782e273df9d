"""One round of the sieve: a walk over derivations, depth first, that keeps their syndromes as it goes."""

import math
from typing import NamedTuple

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.chart import program as p
from cfgcode.chart.charts import Chart
from cfgcode.chart.lanes import cell
from cfgcode.chart.productions import choice_count, production, reader
from cfgcode.chart.program import Program
from cfgcode.kernels.compiling import kernel


class Walk(NamedTuple):
    """A *fork* is a step of the current derivation at which another production is still to be tried."""

    checks: Ints  # what a 1 at each site adds to the syndrome, which is 0 but for leaves
    states: Ints  # of each site
    forks: Ints  # [fork]: its step, its next production, and the syndrome before it
    excesses: Floats  # [fork]: what the choices before it cost more than the best would


@kernel
def walk_round(
    program: Program, chart: Chart, lane: int, walk: Walk, syndrome: int, limit: float, steps: int, word: Bits
) -> tuple[float, float, int]:
    """Find the cheapest `word` whose syndrome is 0, among those that cost at most `limit` more than the best.

    Returns its excess, the least excess that was passed over, and how many of the `steps` are left.
    """
    checks, states, forks, excesses = walk
    first_branch, best, beyond = len(states) - len(program.steps), math.inf, math.inf
    index, start, excess, waiting = len(program.steps) - 1, 0, 0.0, 0
    while steps > 0:
        step, state, taken, spent = program.steps[index], states[first_branch + index], -1, excess
        rules, least = reader(program, step), cell(chart, step[p.OUT], state, lane)
        for choice in range(start, choice_count(rules, state)):
            a, b, _ = production(rules, state, choice)
            total = excess + (
                cell(chart, step[p.LEFT], a, lane) + cell(chart, step[p.RIGHT], b, lane) - least
            )
            steps -= 1
            if total > limit or total >= best:
                beyond = min(beyond, total)
            elif taken < 0:
                taken, spent = choice, total
            else:
                forks[waiting, 0], forks[waiting, 1], forks[waiting, 2] = index, choice, syndrome
                excesses[waiting], waiting = excess, waiting + 1
                break
        if taken >= 0:
            a, b, _ = production(rules, state, taken)
            states[step[p.LEFT_SITE]], states[step[p.RIGHT_SITE]] = a, b
            syndrome ^= checks[step[p.LEFT_SITE]] * a ^ checks[step[p.RIGHT_SITE]] * b
            index, start, excess = index - 1, 0, spent
            if index >= 0:
                continue
            if not syndrome:
                best = excess
                for bit in range(len(word)):
                    word[bit] = states[bit]
        if not waiting:
            return best, beyond, max(steps, 1)
        waiting -= 1
        index, start, syndrome, excess = (
            forks[waiting, 0],
            forks[waiting, 1],
            forks[waiting, 2],
            excesses[waiting],
        )
    return best, beyond, 0
