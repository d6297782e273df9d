"""An interval that is certain to hold a posterior, where the sum over all codewords is out of reach.

The descent meets every codeword whose coarse cost is under a threshold T. Their probabilities add up to a
lower bound on the total. Each of the others is no likelier than its coarse derivation, and the coarse
grammar's own total is one pass over its chain. That total, less the derivations met, bounds the rest.

With large LLRs the subtraction would lose every digit. So both sums are of e^(−θc) for a *tilt* θ ≤ 1 that
keeps θT moderate, and a cost c ≥ T has e^(−c) ≤ e^(−(1 − θ)T) e^(−θc).
"""

import math

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.shuffles import swapped
from cfgcode.kernels.target import VECTOR_BYTES
from cfgcode.kernels.vectors import load, store, viewed
from cfgcode.search.punctured.pivots import list_bits
from cfgcode.search.punctured.planning import affordable_span, bins_within, pass_cost, plan
from cfgcode.search.punctured.rounds import arrange, run
from cfgcode.search.punctured.words import read
from cfgcode.search.punctured.workspace import BINS, Workspace, workspace_at

_SUMS = VECTOR_BYTES // 8  # in a vector
_MOST_TILTED = 24.0  # of θT
_ROUNDING = 2.0**-53
_FIRST_ROUND, _GROWTH = 1e6, 4.0
_MARGIN = 20.0  # how far past the codeword's cost the first threshold may lie


@inlined
def _sums_at(work: Workspace, state: int) -> Floats:
    return viewed(load(work.chart, 8 * state, VECTOR_BYTES), np.float64)  # type: ignore[no-any-return]


@helper
def _coarse_total(work: Workspace, width: int) -> float:
    """The sum of e^(−θc) over every coarse derivation. The bytes of the chart hold one row of float64."""
    size, chart = 1 << width, work.chart
    for byte in range(8 * size):
        chart[byte] = 0
    chart[6], chart[7] = 0xF0, 0x3F  # state 0 has the sum 1.0
    for step in range(-min(width, work.checks), work.frees):
        weight = work.pivot_weights[-1 - step] if step < 0 else work.free_weights[step]
        move = 1 << -1 - step if step < 0 else work.moves[step] & size - 1
        chance, lane, jump = math.exp(-work.tilt * weight), move & _SUMS - 1, move & -_SUMS
        skipped, state = jump & -jump | _SUMS - 1, 0
        while state < size:
            a, b = _sums_at(work, state), _sums_at(work, state ^ jump)
            store(chart, 8 * state, viewed(a + swapped(b, lane) * chance, np.uint8))
            store(chart, 8 * (state ^ jump), viewed(b + swapped(a, lane) * chance, np.uint8))
            state = (state | skipped) + 1 & ~skipped
    work.operations += 4 * (work.frees + width) * pass_cost(width)
    start = work.moves[work.frees] & size - 1
    store(work.weights, 0, swapped(_sums_at(work, start & -_SUMS), start & _SUMS - 1))
    return float(work.weights[0])


@kernel
def bracket(address: int, llrs: Floats, word: int, cost: float, tolerance: float) -> tuple[float, float]:
    """Bounds on the posterior of a codeword of this cost, within `tolerance` if the budget allows."""
    work = workspace_at(address)
    read(work, llrs, word)
    work.tilt, work.goal, work.floor, work.costs[0] = 1.0, math.inf, 0.0, cost
    arrange(work, False)
    list_bits(work, math.inf)
    low, high, allowance, margin = 0.0, 1.0, _FIRST_ROUND, _MARGIN
    # Relative errors: of a term, from its cost's rounding; of the chain, from that and each step's.
    slack = 4 * _ROUNDING * (work.length + 64) * (cost + _MOST_TILTED)
    chain_slack = 4 * _ROUNDING * (work.frees + 32) * _MOST_TILTED
    while high - low > max(tolerance, 8 * slack) and work.operations < work.budget and margin < 1e4:
        allowance = min(allowance, work.budget - work.operations)
        plan(work, cost + margin, 0)
        span = affordable_span(work, cost + margin, work.floor, allowance)
        bins = bins_within(work, allowance)
        threshold = span * (bins / BINS)
        if threshold > work.floor:
            work.tilt = min(1.0, _MOST_TILTED / threshold)
            work.coarse_sum = work.coarse_lost = work.true_sum = 0.0
            before = work.operations
            if run(work, span, bins, 0, 0.0):
                whole = _coarse_total(work, work.widths[bins - 1])
                unmet = max(whole - work.coarse_sum, 0.0) + whole * chain_slack + 1e-300
                rest = math.exp(math.log(unmet) + cost - (1 - work.tilt) * threshold)
                error = slack + _ROUNDING * (work.operations - before) / 1000  # a rounding for each term
                low = max(low, 1 / ((work.true_sum + rest) * (1 + error)))
                high, work.floor = min(high, (1 + error) / work.true_sum), threshold
        elif allowance >= work.budget - work.operations:
            break
        if threshold == cost + margin:
            margin *= 2
        else:
            allowance *= _GROWTH
    return min(low, high), high
