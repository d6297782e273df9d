"""Visiting every coarse derivation under the threshold.

A pattern grows by ever lighter free bits, and only where the chart says that some derivation under the
threshold lies that way. Patterns wait on a stack as their last bit and their parent. They are taken a batch
at a time, so that the processor can wait for many cache misses at once. A batch's children are a *frame*.
"""

import math

import numpy as np

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.shuffles import gathered, lanes_in
from cfgcode.kernels.vectors import (
    LANES,
    bit_count,
    bits_of,
    converted,
    full,
    lane_numbers,
    load,
    store,
    total,
    where,
)
from cfgcode.search.punctured.candidates import offer, pattern_cost
from cfgcode.search.punctured.filling import FRACTION, FULL_SCALE
from cfgcode.search.punctured.planning import VISIT, scan_cost
from cfgcode.search.punctured.workspace import PLANE, Workspace

_BATCH = 64
_FURTHEST_HOPE = 2.5  # times the threshold
_ROOT = 1  # on the stack; its parent is 0
_SUM = 3000  # operations to add a derivation to the sums


@inlined
def _add_to_sums(work: Workspace, count: int, state: int, coarse: float, threshold: float) -> None:
    """The coarse sum is later subtracted from a near equal, so it is compensated, after Kahan."""
    for pivot in range(work.checks):
        if not state >> pivot:
            break
        coarse += work.pivot_weights[pivot] if state >> pivot & 1 else 0.0
    if coarse < threshold:
        term = math.exp(-work.tilt * coarse) + work.coarse_lost
        before, work.coarse_sum = work.coarse_sum, work.coarse_sum + term
        work.coarse_lost = term - (work.coarse_sum - before)
        work.true_sum += math.exp(work.costs[0] - pattern_cost(work, count))
    work.operations += _SUM


@helper
def _meet(work: Workspace, item: int, width: int, threshold: float) -> None:
    """Deal with a pattern that may be a derivation under the threshold."""
    state, count, weight = work.stack_states[item] & (1 << width) - 1, 0, 0.0
    while item > _ROOT:
        bit, item = work.stack_bits[item], work.stack_parents[item]
        work.pattern[count], count, weight = work.free_slots[bit], count + 1, weight + work.free_weights[bit]
    if work.tilt:
        _add_to_sums(work, count, state, weight, threshold)
    else:
        offer(work, count)


@inlined
def _push_children(work: Workspace, hits: int, top: int) -> int:
    """A hit is a pattern, a vector's first free bit, and the lanes in which the pattern may go on."""
    for hit in range(0, hits, 3):
        parent, first, lanes = work.hits[hit], work.hits[hit + 1], work.hits[hit + 2]
        store(work.stack_bits, top, lanes_in(lanes) + first)
        store(work.stack_parents, top, full(parent, np.int32, LANES))
        top += bit_count(lanes)
    return top


@helper
def descend(
    work: Workspace, threshold: float, elsewhere: float, width: int, charted: int, until: float
) -> bool:
    """Returns false if the stack or the budget ran out first, or the operations reached `until`.

    Only codewords that cost less than the goal are wanted, and `elsewhere` of that is known to be paid
    outside these weights. So the threshold falls as better words are found.
    """
    bits, parents, states, costs = work.stack_bits, work.stack_parents, work.stack_states, work.stack_costs
    frames, hits, lanes, in_chart = work.frames, work.hits, lane_numbers(np.int32, LANES), (1 << width) - 1
    pivot_prices, scan = load(work.pivot_prices, 0, PLANE), scan_cost(width) * LANES / 16
    bits[_ROOT], parents[_ROOT], states[0], costs[0] = work.frees, 0, 0, 0
    frames[0], frames[1], frame = _ROOT, _ROOT + 1, 0
    while frame >= 0:
        start, top = frames[frame], frames[frame + 1]
        if start == top:
            frame -= 2
            continue
        stop, room = min(top, start + _BATCH), work.stack_size - top
        if room < 4 * _BATCH * (work.frees + LANES):
            stop = min(stop, start + max(1, room // (4 * (work.frees + LANES))))
        if room < work.frees + LANES or work.operations > min(until, work.budget):
            return False
        # A pattern that is visited anyway is worth costing if it may beat the goal, even past the threshold.
        hope = int(
            min((work.goal - elsewhere) / threshold, 1.0 if work.tilt else _FURTHEST_HOPE) * FULL_SCALE
        )
        ceiling = min(hope, FULL_SCALE - 1)
        frames[frame], found, scans = stop, 0, 0
        for item in range(start, stop):
            bit, parent = bits[item], parents[item]
            state, cost = states[parent] ^ work.moves[bit], costs[parent] + work.prices[bit]
            states[item], costs[item] = state, cost
            if total(converted(where(state, pivot_prices, 0), np.int32)) << FRACTION <= hope - cost:
                _meet(work, item, width, threshold)
            for first in range(0, bit, LANES):
                left = ceiling - cost - load(work.prices, first, LANES)
                live = (lanes < bit - first) & (left >= 0)
                # State 0 of the first row costs nothing, so it serves where there is no bound.
                cells = where(
                    live & (lanes < charted - first), load(work.lookups, first, LANES) ^ state & in_chart, 0
                )
                onward = bits_of(live & (gathered(work.chart, cells) << FRACTION <= left))
                hits[found], hits[found + 1], hits[found + 2] = item, first, onward
                found, scans = found + 3, scans + 1
        work.operations += VISIT * (stop - start) + scan * scans
        frame += 2
        frames[frame], frames[frame + 1] = top, _push_children(work, found, top)
    return True
