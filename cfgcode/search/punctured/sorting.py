"""Batcher's bitonic sort, on whole vectors. It has no branch that depends on the keys."""

from typing import Any

import numpy as np

from cfgcode.kernels.compiling import inlined
from cfgcode.kernels.shuffles import swapped
from cfgcode.kernels.vectors import LANES, lane_numbers, load, store, where
from cfgcode.search.punctured.workspace import Int32s

_LEVELS = LANES.bit_length() - 1


@inlined
def _compared(keys: Any, change: int, upper: int) -> Any:
    """Order each lane with lane ^ `change`; the one that has the bit `upper` gets the greater."""
    others = swapped(keys, change)
    return where(lane_numbers(np.int32, LANES) & upper != 0, max(keys, others), min(keys, others))


@inlined
def _merged(keys: Any, levels: int) -> Any:
    for level in range(levels):
        half = 1 << levels - 1 - level
        keys = _compared(keys, half, half)
    return keys


@inlined
def sort(keys: Int32s, count: int) -> None:
    """`count` is a multiple of `LANES`."""
    for start in range(0, count, LANES):
        own = load(keys, start, LANES)
        for level in range(_LEVELS):
            own = _merged(_compared(own, (2 << level) - 1, 1 << level), level)
        store(keys, start, own)
    run = LANES  # so many keys in a row are in order
    while run < count:
        half, mirror, change = run, LANES - 1, 2 * run - LANES
        while half >= LANES:
            low = 0
            while low < count:
                if low ^ change < count:
                    a, b = load(keys, low, LANES), swapped(load(keys, low ^ change, LANES), mirror)
                    store(keys, low, min(a, b))
                    store(keys, low ^ change, swapped(max(a, b), mirror))
                low = (low | half) + LANES & ~half
            half, mirror, change = half >> 1, 0, half >> 1
        for start in range(0, count, LANES):
            store(keys, start, _merged(load(keys, start, LANES), _LEVELS))
        run *= 2
