"""Hard decisions and whole numbers make every cost a multiple of one *spacing*, so ties need no search."""

import math

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.kernels.compiling import helper, inlined

_LEAST = 1e-300  # float64 cannot hold a share of a much smaller one


@helper
def _divides_all(unit: float, values: Floats, start: int, stop: int) -> bool:
    for index in range(start, stop):
        size = abs(values[index])
        times = size / unit
        if size < math.inf and not (times < 2**20 and abs(times - np.rint(times)) <= times * 2**-51):
            return False
    return True


@inlined
def spacing_of(values: Floats, start: int, stop: int, least: float) -> float:
    """That of some values, given the least of their sizes that is not 0. It is 0 if none is found."""
    least = max(least, _LEAST)
    if _divides_all(least, values, start, stop):
        return least
    return 1.0 if _divides_all(1.0, values, start, stop) else 0.0
