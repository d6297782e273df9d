"""Choosing the pivots: the lightest bits that can satisfy all checks, whatever the other bits are."""

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.scalars import either
from cfgcode.kernels.vectors import (
    LANES,
    bits_of,
    converted,
    full,
    greatest,
    lane_numbers,
    load,
    lowest_bit,
    move,
    store,
    viewed,
    where,
)
from cfgcode.search.punctured.sorting import sort
from cfgcode.search.punctured.workspace import PLANE, Workspace


@inlined
def _sort_bits(work: Workspace, weights: Floats) -> None:
    """A key is a weight's top bits over its bit's number. Insertion then mends the few near ties."""
    order, in_order, number = work.order, work.sorted_weights, 1
    while number < work.padded:
        number = 2 * number + 1
    for bit in range(0, work.padded, LANES):
        tops = converted(viewed(load(weights, bit, LANES), np.int64) >> 32, np.int32)
        store(order, bit, tops & ~number | lane_numbers(np.int32, LANES) + bit)
    sort(order, work.padded)
    heaviest = 0.0
    for rank in range(work.length):
        bit, at = order[rank] & number, rank
        weight = weights[bit]
        if weight < heaviest:
            while at and weight < in_order[at - 1]:
                order[at], in_order[at] = order[at - 1], in_order[at - 1]
                at -= 1
        else:
            heaviest = weight
        order[at], in_order[at] = bit, weight


@inlined
def _heaviest_pivot(work: Workspace, slot: int) -> int:
    """The greatest rank among the pivots that flip with a slot, or with -1 among all pivots."""
    ranks = full(0, np.int32, PLANE)
    for plane in range(work.planes):
        rows = work.tableau[plane * work.slots + slot] if slot >= 0 else -1
        ranks = max(ranks, where(rows, load(work.ranks, PLANE * plane, PLANE), 0))
    return int(greatest(ranks))


@inlined
def _eliminate(work: Workspace, plane: int, own: int, bit: int, slot: int, others: int) -> None:
    tableau, lanes = work.tableau, lane_numbers(np.int32, LANES)
    for first in range(0, work.slots, LANES):
        columns, tests = (
            load(tableau, plane * work.slots + first, LANES),
            load(tableau, own * work.slots + first, LANES),
        )
        changed = (tests & bit != 0) & (lanes != slot - first)
        store(tableau, plane * work.slots + first, where(changed, columns ^ others, columns))


@inlined
def _exchange(work: Workspace, row: int, place: int) -> None:
    """A free bit and a pivot change places, by a step of Gauss–Jordan elimination."""
    ranks, costs, slot, own, bit = (
        work.ranks,
        work.flip_costs,
        place - PLANE * work.planes,
        row >> 5,
        1 << (row & 31),
    )
    work.places[ranks[place]], work.places[ranks[row]] = row, place
    ranks[row], ranks[place], costs[row], costs[place] = ranks[place], ranks[row], costs[place], costs[row]
    plane = own
    for _ in range(work.planes - 1):
        plane = either(plane + 1 < work.planes, plane + 1, 0)
        _eliminate(work, plane, own, bit, slot, work.tableau[plane * work.slots + slot])
    _eliminate(
        work, own, own, bit, slot, work.tableau[own * work.slots + slot] ^ bit
    )  # last, as it tells what changes


@inlined
def _exchange_lightest(work: Workspace) -> int:
    """Most of the work, done quickly: free bits among the n − k lightest replace any pivots that are not.

    Returns a rank below which all bits are pivots.
    """
    rows, waiting, heavy, count, settled = PLANE * work.planes, work.free_slots, work.flipped, 0, work.checks
    for rank in range(work.checks):
        waiting[count] = work.places[rank]
        count += work.places[rank] >= rows
    for plane in range(work.planes):
        heavy[plane] = bits_of(load(work.ranks, PLANE * plane, PLANE) >= work.checks)
    for index in range(count):
        place, row = waiting[index], -1
        for plane in range(work.planes):
            rivals = work.tableau[plane * work.slots + place - rows] & heavy[plane]
            row = either(rivals != 0, PLANE * plane + lowest_bit(rivals), row)
        if row < 0:
            settled = min(settled, work.ranks[place])
        else:
            heavy[row >> 5] ^= 1 << (row & 31)
            _exchange(work, row, place)
    return settled


@helper
def choose_pivots(work: Workspace, weights: Floats) -> None:
    """Each free bit, lightest first, takes the place of the heaviest pivot that flips with it, if lighter.

    That is how a spanning tree is improved to the least one, and likewise one pass is enough.
    """
    _sort_bits(work, weights)
    rows = PLANE * work.planes
    for rank in range(work.length):
        bit = work.order[rank]
        place = work.first_places[bit]
        work.places[rank], work.ranks[place], work.flip_costs[place] = place, rank, work.reliabilities[bit]
    move(work.tableau, 0, work.first_tableau, 0, work.planes * work.slots)
    for plane in range(work.planes):
        work.tableau[plane * work.slots + work.dimension] = work.syndrome[plane]
    rank, heaviest = _exchange_lightest(work), _heaviest_pivot(work, -1)
    while rank < heaviest:
        place = work.places[rank]
        rival = _heaviest_pivot(work, place - rows) if place >= rows else 0
        if rival > rank:
            _exchange(work, work.places[rival], place)
            heaviest = _heaviest_pivot(work, -1)
        rank += 1


@helper
def list_bits(work: Workspace, limit: float) -> None:
    """List the pivots, and the free bits that weigh less than `limit`."""
    rows, frees, pivots, rank = PLANE * work.planes, 0, work.checks, 0
    # A free bit that costs nothing flips only pivots that cost nothing, so it cannot improve a word.
    least = 0.0 if work.wanted == 1 and not work.reweighted and not work.tilt else -1.0
    while rank < work.length and (pivots or work.sorted_weights[rank] < limit):
        place, weight = work.places[rank], work.sorted_weights[rank]
        work.free_slots[frees], work.free_weights[frees] = place - rows, weight
        at = either(pivots > 0, pivots - 1, work.checks + PLANE - 1)
        work.pivot_rows[at], work.pivot_weights[at] = place, weight
        frees += (place >= rows) & (weight > least) & (weight < limit)
        pivots -= place < rows
        rank += 1
    work.frees, work.has_moves = frees, 0


@helper
def find_moves(work: Workspace) -> None:
    """Bit i of a state says whether the i-th heaviest pivot must flip."""
    states = work.lookups  # by slot; the chart has no use for these yet
    for first in range(0, work.slots, LANES):
        found = full(0, np.int32, LANES)
        for index in range(min(work.checks, PLANE)):
            row = work.pivot_rows[index]
            columns = load(work.tableau, (row >> 5) * work.slots + first, LANES)
            found = where(columns & 1 << (row & 31) != 0, found | 1 << index, found)
        store(states, first, found)
    for index in range(work.frees):
        work.moves[index] = states[work.free_slots[index]]
    work.moves[work.frees], work.has_moves = states[work.dimension], 1
