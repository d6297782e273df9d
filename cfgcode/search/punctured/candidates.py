"""Real codewords: completing a pattern of free bits, costing it in float64, and keeping the best."""

import math

import numpy as np

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.vectors import bits_of, full, load, lowest_bit, move, total, where
from cfgcode.search.punctured.workspace import PLANE, Workspace

TIE = 1 - 2.0**-48  # a cost this near the best equals it, but for the order of its terms
_HALF = PLANE // 2
_OFFER = 200  # operations for each plane


@inlined
def pattern_cost(work: Workspace, count: int) -> float:
    """The cost of flipping the first `count` slots of `pattern`, and the pivots that must go with them."""
    rows, cost, sums = PLANE * work.planes, 0.0, full(0, np.float64, _HALF)
    for index in range(count):
        cost += work.flip_costs[rows + work.pattern[index]]
    for plane in range(work.planes):
        flipped = work.tableau[plane * work.slots + work.dimension]
        for index in range(count):
            flipped ^= work.tableau[plane * work.slots + work.pattern[index]]
        work.flipped[plane] = flipped
        for half in range(2):
            costs = load(work.flip_costs, PLANE * plane + _HALF * half, _HALF)
            sums = where(flipped >> _HALF * half, sums + costs, sums)
    return cost + float(total(sums))


@inlined
def _spell(work: Workspace, count: int, start: int) -> float:
    """Write the pattern's codeword, and return its cost summed in an order that no tableau affects."""
    words, rows, sums = work.words, PLANE * work.planes, full(0, np.float64, _HALF)
    move(words, start, work.hard, 0, work.padded)
    for index in range(count):
        words[start + work.order[work.ranks[rows + work.pattern[index]]]] ^= 1
    for plane in range(work.planes):
        flipped = work.flipped[plane] & 0xFFFFFFFF
        while flipped:
            words[start + work.order[work.ranks[PLANE * plane + lowest_bit(flipped)]]] ^= 1
            flipped &= flipped - 1
    for bit in range(0, work.padded, _HALF):
        differs = load(words, start + bit, _HALF) != load(work.hard, bit, _HALF)
        sums = where(differs, sums + load(work.reliabilities, bit, _HALF), sums)
    return float(total(sums))


@inlined
def _same(work: Workspace, shelf: int, other: int) -> bool:
    for bit in range(0, work.padded, PLANE):
        a, b = (
            load(work.words, shelf * work.padded + bit, PLANE),
            load(work.words, other * work.padded + bit, PLANE),
        )
        if bits_of(a != b):
            return False
    return True


@inlined
def set_goal(work: Workspace) -> None:
    worst = work.costs[work.wanted - 1]
    work.goal = worst - 0.999 * work.spacing if work.spacing else worst * TIE
    work.goal = min(work.goal, work.costs[0] + work.margin)


@helper
def keep(work: Workspace, count: int) -> None:
    """Put the pattern last costed in its place in the list, unless it is there or does not belong.

    An empty place holds NaN, and the shelf after the list's is spare.
    """
    costs, shelves, last = work.costs, work.shelves, work.wanted - 1
    spare = shelves[last + 1]
    cost = _spell(work, count, spare * work.padded)
    if cost >= costs[last]:
        return
    low, place = 0, last
    while low < place:
        middle = (low + place) // 2
        low, place = (middle + 1, place) if costs[middle] <= cost else (low, middle)
    for equal in range(place - 1, -1, -1):
        if costs[equal] < cost:
            break
        if _same(work, shelves[equal], spare):
            return
    shelves[last + 1] = shelves[last]
    if place < last:
        move(costs, place + 1, costs, place, last - place)
        move(shelves, place + 1, shelves, place, last - place)
    costs[place], shelves[place] = cost, spare
    work.operations += _OFFER * work.planes + 8 * (last - place)
    set_goal(work)


@inlined
def offer(work: Workspace, count: int) -> None:
    work.operations += _OFFER * work.planes
    if pattern_cost(work, count) < work.goal:
        keep(work, count)


@helper
def fill_list(work: Workspace) -> None:
    """Start the list with the patterns that count upward in binary over the lightest free bits."""
    for index in range(work.wanted):
        work.costs[index], work.shelves[index] = math.nan, index
    work.shelves[work.wanted], rows = work.wanted, PLANE * work.planes
    for number in range(work.wanted):
        count = rank = 0
        rest = number
        while rest:
            if work.places[rank] >= rows:
                work.pattern[count] = work.places[rank] - rows
                count, rest = count + (rest & 1), rest >> 1
            rank += 1
        pattern_cost(work, count)
        keep(work, count)


@inlined
def try_start(work: Workspace) -> None:
    """Offer the codeword that another method found."""
    rows, count = PLANE * work.planes, 0
    for rank in range(work.length):
        bit = work.order[rank]
        if work.places[rank] >= rows and work.start[bit] != work.hard[bit]:
            work.pattern[count], count = work.places[rank] - rows, count + 1
    offer(work, count)


@helper
def try_singles(work: Workspace) -> None:
    """Ordered-statistics decoding of order 1."""
    for index in range(work.frees):
        if work.free_weights[index] >= work.goal:
            break
        work.pattern[0] = work.free_slots[index]
        offer(work, 1)


@helper
def try_pairs(work: Workspace) -> None:
    """And of order 2."""
    for heavier in range(work.frees):
        for lighter in range(heavier):
            if work.free_weights[heavier] + work.free_weights[lighter] >= work.goal:
                break
            work.pattern[0], work.pattern[1] = work.free_slots[heavier], work.free_slots[lighter]
            offer(work, 2)


@helper
def distance_floor(work: Workspace) -> float:
    """The least that any codeword but the best can cost, from the code's minimum distance.

    It differs from the best in so many bits, and pays for all of those that the best has not flipped.
    """
    start, missing, cost = work.shelves[0] * work.padded, work.distance, 0.0
    for bit in range(0, work.padded, PLANE):
        missing -= total(load(work.words, start + bit, PLANE) ^ load(work.hard, bit, PLANE))
    for rank in range(work.length):
        if missing <= 0:
            break
        bit = work.order[rank]
        unflipped = work.words[start + bit] == work.hard[bit]
        cost += work.sorted_weights[rank] if unflipped else 0.0
        missing -= unflipped
    return cost
