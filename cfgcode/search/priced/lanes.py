"""Between words and lanes. A lane sees its word from some codeword: a 1 is a bit that differs from that.

So a coset is searched as its linear code. A proof sees it from the best so far, which then costs nothing.
"""

import math

import numpy as np

from cfgcode.arrays import Bits
from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.scalars import either
from cfgcode.kernels.spacing import spacing_of
from cfgcode.kernels.vectors import bits_of, load, store, where
from cfgcode.search.priced.workspace import DEAREST, IDLE, WIDTH, WORST_FLIP, Int16s, Workspace

FAR_BELOW = -(2**30)


@inlined
def busy_lanes(work: Workspace) -> int:
    return int(bits_of(load(work.words, 0, WIDTH) != IDLE))


@inlined
def lanes_of(work: Workspace, word: int) -> int:
    return int(bits_of(load(work.words, 0, WIDTH) == word))


@inlined
def free_lanes(work: Workspace, lanes: int) -> None:
    store(work.words, 0, where(lanes, IDLE, load(work.words, 0, WIDTH)))


@helper
def clear(rows: Int16s, count: int, lanes: int) -> None:
    """Set some lanes of so many rows to 0."""
    for row in range(0, count * WIDTH if lanes else 0, WIDTH):
        store(rows, row, where(lanes, 0, load(rows, row, WIDTH)))


@inlined
def _cost_of_differing(work: Workspace, index: int) -> float:
    """Negative where the best codeword has flipped the bit. `index` counts the bits of all words."""
    return float(work.llrs[index] * (1.0 - 2.0 * work.best[index]))


@helper
def round_costs(work: Workspace, lane: int) -> None:
    """Round a lane's costs down, and set its target. The best cost must be finite, and above 0."""
    word = work.words[lane]
    start, dearest_flip, least = word * work.length, 0.0, math.inf
    for index in range(start, start + work.length):
        cost = _cost_of_differing(work, index)
        dearest_flip, least = max(dearest_flip, -cost), min(least, either(cost != 0, abs(cost), math.inf))
    # The dearest flip gets `scale` units, and a better codeword gains `step` units at least.
    scale, step, nudge = float(WORST_FLIP), 1.0, 0.0
    spacings = spacing_of(work.llrs, start, start + work.length, least) / dearest_flip
    if spacings * DEAREST >= 1:  # so every cost can be whole, and nothing is lost
        step = max(np.floor(spacings * WORST_FLIP), 1.0)
        scale, nudge = step * np.rint(1 / spacings), 0.5
    total = 0
    for bit in range(work.length):
        units = int(
            np.floor(min(_cost_of_differing(work, start + bit) / dearest_flip * scale + nudge, DEAREST))
        )
        work.rounded[bit * WIDTH + lane], total = units, total + units
    ceiling = max((work.ceilings[word] - work.costs[word]) / dearest_flip * scale, FAR_BELOW)
    work.totals[lane], work.units[lane] = total, dearest_flip / scale
    work.targets[lane] = int(np.ceil(min(ceiling, 1 - step)))


@helper
def offer(work: Workspace, lane: int, seen_from: Bits, first: int) -> bool:
    """Keep the codeword that the signs of a lane's reduced costs give, if it is the best yet.

    They are relative to the codeword in `seen_from` that starts at `first`.
    """
    word, cost = work.words[lane], 0.0
    start = word * work.length
    for bit in range(work.length):
        value = (work.reduced[bit * WIDTH + lane] < 0) ^ seen_from[first + bit]
        cost += max(0.0, work.llrs[start + bit] * (2.0 * value - 1.0))
    if not cost < work.costs[word]:
        return False
    work.costs[word] = cost
    for bit in range(work.length):
        work.best[start + bit] = (work.reduced[bit * WIDTH + lane] < 0) ^ seen_from[first + bit]
    return True
