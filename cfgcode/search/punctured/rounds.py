"""The search of one word: rounds of ever more work, until the proof is within reach.

Weights need not be the reliabilities: any that are no greater give lower bounds. Two uses are made of that.

A *split* divides each reliability between two sides. A codeword cheaper than s + t is cheaper than s on the
first or than t on the second. The second side keeps the bits that the first lets go, so the two searches
together are several times smaller than one.

Where no proof can be had, random weights try other pivots, in the hope that they hold the errors.
"""

import math

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.spacing import spacing_of
from cfgcode.search.punctured.candidates import (
    distance_floor,
    fill_list,
    set_goal,
    try_pairs,
    try_singles,
    try_start,
)
from cfgcode.search.punctured.descent import descend
from cfgcode.search.punctured.filling import fill
from cfgcode.search.punctured.pivots import choose_pivots, find_moves, list_bits
from cfgcode.search.punctured.planning import (
    affordable_span,
    arranging_cost,
    bins_within,
    plan,
    rows_to_fill,
)
from cfgcode.search.punctured.workspace import BINS, PLANE, Workspace

_FIRST_ROUND = 100_000.0  # operations; a round that is not the last is there to find a better word
_GROWTH = 5.0
_LEAP = 4.0  # a proof is worth this many times a round's allowance
_LEAST_SPLIT = 2e6
_SHARED = 0.25  # of the heaviest bits' reliability, what goes to the second side
_HOPELESS = 300.0  # times the budget; a word whose proof looks so dear goes to the next method at once
_OVERRUN = 5.0  # a search that takes so many times what was foreseen, and all before it, is given up
_LEAST_SHARE = 1 / 32  # of the budget, what a hopeless word gets


@helper
def arrange(work: Workspace, reweighted: bool) -> None:
    work.reweighted = reweighted
    work.operations += arranging_cost(work.length, work.dimension, work.checks)
    choose_pivots(work, work.weights if reweighted else work.reliabilities)


@helper
def run(work: Workspace, span: float, bins: int, side: int, elsewhere: float) -> float:
    """Search up to one of the thresholds just planned. Returns it, or 0 if the search was cut short."""
    threshold, width = span * (bins / BINS), work.widths[side * BINS + bins - 1]
    work.rounds += 1
    if not work.has_moves:
        find_moves(work)
    charted = fill(work, threshold, width, rows_to_fill(work, width, bins))
    until = work.operations + _OVERRUN * max(work.efforts[side * BINS + bins - 1], work.operations)
    if not descend(work, threshold, elsewhere, width, charted, until):
        return 0.0
    return min(threshold, work.goal - elsewhere)


@helper
def _advance(work: Workspace, allowance: float) -> None:
    """Raise the floor as far as `allowance` reaches. The goal has just been planned."""
    span = affordable_span(work, work.goal, work.floor, allowance)
    bins = bins_within(work, allowance)
    if span * (bins / BINS) > work.floor:
        work.floor = max(work.floor, run(work, span, bins, 0, 0.0))


@helper
def _divide(work: Workspace, width: int) -> None:
    """Set the second side's weights, from the arrangement by reliability.

    It has all of the pivots that the first lets go, and nothing of as many of the next lightest bits.
    """
    rows, let_go = PLANE * work.planes, max(work.checks - width, 0)
    pivots = others = let_go
    for rank in range(work.length):
        share = _SHARED
        if pivots and work.places[rank] < rows:
            share, pivots = 1.0, pivots - 1
        elif others:
            share, others = 0.0, others - 1
        work.weights[work.order[rank]] = _part(work.sorted_weights[rank], share)


@inlined
def _part(reliability: float, share: float) -> float:
    return reliability * share if reliability < math.inf else math.inf


@helper
def _take_other_side(work: Workspace, side: int, span: float) -> None:
    for bit in range(work.length):
        whole = work.reliabilities[bit]
        work.weights[bit] = whole - work.weights[bit] if whole < math.inf else whole
    _take_side(work, side, span)


@helper
def _take_side(work: Workspace, side: int, span: float) -> None:
    arrange(work, True)
    list_bits(work, span)
    plan(work, span, side)


@helper
def _try_split(work: Workspace, allowance: float) -> bool:
    """Plan a split, and run it if it is within `allowance` and beats the plain proof."""
    span, first = work.goal, 0
    _divide(work, work.widths[BINS - 1] - 2)
    _take_side(work, 1, span)
    _take_other_side(work, 0, span)
    for bins in range(1, BINS):
        effort = work.efforts[bins - 1] + work.efforts[2 * BINS - bins - 1]
        if effort < work.needed:
            first, work.needed = bins, effort
    if not first or work.needed > allowance:
        return False
    rest = span * ((BINS - first) / BINS)
    reached = run(work, span, first, 0, 0.0)
    work.floor = max(work.floor, reached)
    if reached and work.floor < work.goal:
        _take_other_side(work, 1, min(rest, work.goal - reached))
        if run(work, min(rest, work.goal - reached), BINS, 1, reached):
            work.floor = work.goal
    return True


@helper
def _shuffle(work: Workspace, allowance: float) -> None:
    """A small search with random weights, seeded by the operations so that a word always fares alike."""
    random = int(work.operations)
    for bit in range(work.length):
        random = random * 6364136223846793005 + 1442695040888963407
        work.weights[bit] = work.reliabilities[bit] * (0.5 + (random >> 40 & 0xFFFF) / 0x20000)
    _take_side(work, 0, work.goal)
    span = affordable_span(work, work.goal, 0.0, allowance)
    bins = bins_within(work, allowance)
    if bins:
        run(work, span, bins, 0, 0.0)


@inlined
def _find_spacing(work: Workspace) -> None:
    rank = 0
    while not work.sorted_weights[rank]:  # the goal is above 0, so some weight is
        rank += 1
    work.spacing = spacing_of(work.sorted_weights, 0, work.length, work.sorted_weights[rank])
    set_goal(work)


@inlined
def _restore(work: Workspace) -> None:
    if work.reweighted:
        arrange(work, False)
        list_bits(work, work.goal)
    while work.frees and work.free_weights[work.frees - 1] >= work.goal:
        work.frees, work.has_moves = work.frees - 1, 0


@helper
def _plan_proof(work: Workspace) -> None:
    _restore(work)
    work.needed = plan(work, work.goal, 0)


@inlined
def _is_proved(work: Workspace) -> bool:
    if (work.wanted == 1 or work.margin < math.inf) and work.distance > 1 and work.floor < work.goal:
        if work.reweighted:
            _restore(work)
        work.floor = max(work.floor, min(distance_floor(work), work.goal))
    return work.floor >= work.goal


@helper
def _try_other_pivots(work: Workspace, until: float) -> None:
    """Shuffle until a far better word turns up, or the operations reach `until`."""
    goal, each = work.goal, 4 * max(_FIRST_ROUND, arranging_cost(work.length, work.dimension, work.checks))
    while work.goal > 0.8 * goal and work.operations < until:
        _shuffle(work, each)


@helper
def _start(work: Workspace) -> None:
    """What needs no chart: the patterns of no free bit and of one."""
    work.floor = work.spacing = 0.0
    arrange(work, False)
    fill_list(work)
    if work.has_start:
        try_start(work)
    # Certain bits sort last, so if any codeword agrees with them all, the first does.
    work.floor = work.goal if work.goal == math.inf else 0.0
    if not _is_proved(work):
        list_bits(work, work.goal)
        try_singles(work)
        work.floor = work.free_weights[0] + work.free_weights[1] if work.frees > 1 else work.goal
        _find_spacing(work)


@helper
def search(work: Workspace, last_resort: bool) -> None:
    """Find the best codewords of the word read, and raise the floor to the goal if the budget allows.

    If no other method will follow, an unproved word is at least as good as order-2 statistics make it.
    """
    _start(work)
    allowance = max(_FIRST_ROUND, work.operations)
    while not _is_proved(work) and work.operations < work.budget:
        left = work.budget - work.operations
        affordable = min(_LEAP * allowance, left)
        _plan_proof(work)
        if work.guessed and work.needed > _HOPELESS**2 * work.budget:
            return
        trifling = allowance * _HOPELESS < work.budget  # and a better word may yet bring the proof near
        if not last_resort and not trifling and work.needed > _HOPELESS * work.budget:
            break
        if work.needed > _LEAST_SPLIT and affordable > _LEAST_SPLIT / 2 and _try_split(work, affordable):
            allowance *= _GROWTH
            continue
        # The further a proof is out of reach, the less of the budget a word is worth.
        needed = work.needed
        worth = work.budget * max(_LEAST_SHARE, min(math.sqrt(left / needed) / 4, 1.0))
        if needed <= affordable or work.operations + allowance <= worth:
            if work.reweighted:
                _plan_proof(work)
            _advance(work, affordable if needed <= affordable else allowance)
        elif needed > left and (not last_resort or work.operations >= worth):
            break
        if needed > left and last_resort and not _is_proved(work):
            _try_other_pivots(work, min(work.operations + 4 * allowance, worth))
        allowance = min(allowance * _GROWTH, left)
    if last_resort and work.floor < work.goal and work.budget > 0:
        _restore(work)
        try_pairs(work)
