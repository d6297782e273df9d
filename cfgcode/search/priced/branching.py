"""Each lane's walk through its tree of splits, depth first.

These functions only say which holds are to change. `update_holds` and then `hold_last_split` change them.
"""

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.search.priced.bounding import NEVER
from cfgcode.search.priced.checks import FIRST_BLUR, blur_for
from cfgcode.search.priced.lanes import FAR_BELOW, free_lanes, lanes_of
from cfgcode.search.priced.workspace import HELD, IDLE, WIDTH, Int16s, Workspace

# The stage of a split: its bit is held at 1 with 0 still to come, at 1 with 0 given to another lane, or at 0.
_OPEN, _GIVEN, _LAST = range(3)

_PATIENCE = 1.5  # a node is split unless so many more steps like the last would close it


@inlined
def _enter(work: Workspace, lane: int, depth: int, row: int, stage: int) -> None:
    """Go to a child of the node at `depth`."""
    work.splits[lane * work.bits + depth], work.stages[lane * work.bits + depth] = row, stage
    work.depths[lane], work.kept_levels[lane], work.last_bounds[lane] = depth + 1, depth, FAR_BELOW
    if stage == _LAST:
        work.blurs[lane] = FIRST_BLUR


@inlined
def _back_up(work: Workspace, lane: int) -> None:
    """Go to the deepest branch that is left. If no lane has one, the word's search is complete."""
    stack = lane * work.bits
    for depth in range(work.depths[lane] - 1, -1, -1):
        if work.stages[stack + depth] == _OPEN:
            _enter(work, lane, depth, work.splits[stack + depth], _LAST)
            return
    word, work.words[lane] = work.words[lane], IDLE
    if not lanes_of(work, word):
        work.floors[word] = max(work.floors[word], min(work.ceilings[word], work.costs[word]))


@helper
def move_on(work: Workspace, lane: int) -> None:
    """Given a node's bound: close it, give up its word, sweep it further, or split it."""
    word, depth, bound = work.words[lane], work.depths[lane], work.bounds[lane]
    gap = work.targets[lane] - bound
    if gap <= 0 or work.undecided[lane] < 0:  # with all bits held, the one word left has been offered
        _back_up(work, lane)
        return
    if not depth and work.units[lane] > 1e-300:  # a smaller unit has lost digits
        work.floors[word] = max(work.floors[word], work.costs[word] + (bound - 1) * work.units[lane])
    if work.sweeps[word] >= work.deadlines[word]:
        free_lanes(work, lanes_of(work, word))
        return
    # To go against a reduced cost raises the bound by as much, so one that would close the gap is certain.
    work.kept_levels[lane], work.margins[lane] = depth, min(gap, NEVER)
    work.blurs[lane] = blur_for(work, gap)
    if (bound - work.last_bounds[lane]) * _PATIENCE >= gap:
        work.last_bounds[lane] = bound
    else:
        _enter(work, lane, depth, work.undecided[lane] * WIDTH, _OPEN)


@helper
def _copy_lane(rows: Int16s, count: int, source: int, target: int) -> None:
    for row in range(0, count * WIDTH, WIDTH):
        rows[row + target] = rows[row + source]


@helper
def take_over(work: Workspace, lane: int) -> bool:
    """An idle lane takes the shallowest branch that another has yet to visit, if there is one."""
    giver, depth = -1, work.bits
    for other in range(WIDTH):
        for level in range(min(work.depths[other], depth) if work.words[other] != IDLE else 0):
            if work.stages[other * work.bits + level] == _OPEN:
                giver, depth = other, level
                break
    if giver < 0:
        return False
    _copy_lane(work.prices, work.edges, giver, lane)
    for rows in (work.rounded, work.unheld, work.holds, work.levels):
        _copy_lane(rows, work.bits, giver, lane)
    work.words[lane], work.totals[lane] = work.words[giver], work.totals[giver]
    work.targets[lane], work.margins[lane] = work.targets[giver], NEVER
    for level in range(depth):
        work.stages[lane * work.bits + level] = _GIVEN
    work.stages[giver * work.bits + depth] = _GIVEN
    _enter(work, lane, depth, work.splits[giver * work.bits + depth], _LAST)
    return True


@inlined
def hold_last_split(work: Workspace, lane: int) -> None:
    """If the lane has just entered a node, hold the bit that made it."""
    depth = work.depths[lane]
    if work.kept_levels[lane] < depth:
        split = lane * work.bits + depth - 1
        at = work.splits[split] + lane
        work.reduced[at] = work.holds[at] = HELD if work.stages[split] == _LAST else -HELD
        work.levels[at] = depth
