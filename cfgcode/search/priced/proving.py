"""The kernel that proves. A *step* is a few sweeps, a bound, and a move in each lane's tree."""

from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.vectors import load, store, where
from cfgcode.search.priced.bounding import NEVER, take_bounds, update_holds
from cfgcode.search.priced.branching import hold_last_split, move_on, take_over
from cfgcode.search.priced.checks import FIRST_BLUR, passing_lanes, reprice_checks
from cfgcode.search.priced.lanes import FAR_BELOW, busy_lanes, clear, free_lanes, lanes_of, offer, round_costs
from cfgcode.search.priced.trellises import sweep_trellises
from cfgcode.search.priced.workspace import IDLE, WIDTH, Workspace, workspace_at

SWEEPS_IN_STEP = 4


@helper
def _fill_lanes(work: Workspace) -> int:
    """Give the waiting words to idle lanes, and return those lanes."""
    fresh = 0
    for lane in range(WIDTH):
        if work.words[lane] == IDLE and work.waiting:
            work.waiting -= 1
            work.words[lane], fresh = work.queue[work.waiting], fresh | 1 << lane
            work.depths[lane], work.last_bounds[lane], work.blurs[lane] = 0, FAR_BELOW, FIRST_BLUR
            work.kept_levels[lane] = work.margins[lane] = NEVER
            round_costs(work, lane)
    clear(work.prices, work.edges, fresh)
    clear(work.holds, work.bits, fresh)
    for row in range(0, work.bits * WIDTH if fresh else 0, WIDTH):
        store(work.unheld, row, where(fresh, load(work.rounded, row, WIDTH), load(work.unheld, row, WIDTH)))
    return fresh


@inlined
def _take_codewords(work: Workspace, lanes: int) -> None:
    """A better codeword changes how all costs are rounded, so its word's search starts again."""
    for lane in range(WIDTH):
        word = work.words[lane]
        if lanes >> lane & 1 and word != IDLE and offer(work, lane, work.best, word * work.length):
            free_lanes(work, lanes_of(work, word))
            if work.costs[word] > 0:
                work.queue[work.waiting] = word
                work.waiting += 1


@kernel
def prove(address: int, steps: int) -> bool:
    """Search the words in the lanes and the queue for at most so many steps. Returns whether all are done."""
    work = workspace_at(address)
    for _ in range(steps):
        _fill_lanes(work)
        for lane in range(WIDTH):
            if work.words[lane] == IDLE and not take_over(work, lane):
                break
        busy = busy_lanes(work)
        if not busy:
            return True
        update_holds(work)
        for lane in range(WIDTH):
            if busy >> lane & 1:
                hold_last_split(work, lane)
                work.sweeps[work.words[lane]] += SWEEPS_IN_STEP
            work.kept_levels[lane] = work.margins[lane] = NEVER
        for _ in range(SWEEPS_IN_STEP):
            correlation = reprice_checks(work) + sweep_trellises(work, False)
        _take_codewords(work, passing_lanes(work, take_bounds(work, correlation) & busy))
        for lane in range(WIDTH):
            if work.words[lane] != IDLE:
                move_on(work, lane)
    return False
