"""The lower bound in each lane, and the holds under which it is taken.

Write a bit as +1 for 0 and −1 for 1. A word's *correlation* with some costs is the sum of its bits times
those costs, and it costs half of what its correlation falls short of their total. The costs are the prices
plus the reduced costs. So no codeword's correlation is above the sum of the greatest that each part and bit
can have.
"""

from typing import Any

import numpy as np

from cfgcode.kernels.compiling import helper
from cfgcode.kernels.vectors import bits_of, converted, full, load, saturated_sum, store, where
from cfgcode.search.priced.checks import size_of
from cfgcode.search.priced.workspace import HELD, WIDTH, WORST_FLIP, Workspace

NEVER = 2**15 - 1  # as a level or a margin

# A price beyond these makes a bit no better to split on. A negative one asks for the bit to change.
_BUSY_PRICE, _NEEDY_PRICE = WORST_FLIP // 12, -WORST_FLIP // 8
_LOWEST_SCORE = -(2**15)


@helper
def take_bounds(work: Workspace, correlation: Any) -> int:
    """Add the bits' correlation to that of the parts. Returns the lanes whose signs are not the best word's.

    Sweeps may saturate, so the reduced costs are found anew, in 32 bits. The bit to split on is one that has
    a small reduced cost and is in many parts with a price.
    """
    highest, undecided = full(_LOWEST_SCORE, np.int16, WIDTH), full(-1, np.int16, WIDTH)
    signs = full(0, np.int16, WIDTH)
    for bit in range(work.bits):
        row, score = bit * WIDTH, full(0, np.int16, WIDTH)
        exact, holds = converted(load(work.rounded, row, WIDTH), np.int32), load(work.holds, row, WIDTH)
        for place in range(work.first_places[bit], work.first_places[bit + 1]):
            price = load(work.prices, work.bit_edges[place], WIDTH)
            exact -= converted(price, np.int32)
            score = saturated_sum(score, size_of(max(min(price, _BUSY_PRICE), _NEEDY_PRICE)))
        unheld = max(converted(max(min(exact, 2**15 - 1), -(2**15)), np.int16), 1 - 2**15)
        reduced = where(holds == 0, unheld, holds)
        store(work.unheld, row, unheld)
        store(work.reduced, row, reduced)
        correlation += exact * converted(reduced >> 15 | 1, np.int32)
        score = where(holds == 0, score - 2 * min(size_of(unheld), 2 * WORST_FLIP), _LOWEST_SCORE)
        undecided, highest, signs = (
            where(score > highest, bit, undecided),
            max(highest, score),
            signs | reduced,
        )
    store(work.bounds, 0, load(work.totals, 0, WIDTH) - correlation >> 1)
    store(work.undecided, 0, undecided)
    return int(bits_of(signs < 0))


@helper
def update_holds(work: Workspace) -> None:
    """Let go of the holds deeper than each lane's kept level, and hold the bits that are past its margin."""
    kept, margins = load(work.kept_levels, 0, WIDTH), load(work.margins, 0, WIDTH)
    for row in range(0, work.bits * WIDTH, WIDTH):
        holds, levels = load(work.holds, row, WIDTH), load(work.levels, row, WIDTH)
        unheld = load(work.unheld, row, WIDTH)
        certain = (holds == 0) & (size_of(unheld) > margins)
        holds = where(certain, (unheld >> 15 | 1) * HELD, where(levels > kept, 0, holds))
        store(work.levels, row, where(certain, kept, levels))
        store(work.holds, row, holds)
        store(work.reduced, row, where(holds == 0, unheld, holds))
