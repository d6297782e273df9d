"""A frame error rate estimated from the nearest neighbours alone."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Floats, as_floats


def log_union_estimate(gain: float, neighbours: float, ebn0: ArrayLike) -> Floats:
    """The natural logarithm of N Q(√(d² R Eb / 2 N0)), which orders codes even where that underflows.

    It is the first term of the union bound on the Gaussian channel. The `gain` is d² R: the squared distance
    with points of unit mean energy, times the message bits in a point. `ebn0` is in dB.

    >>> np.exp(log_union_estimate(4, 1, [0, 4])).round(4)  # bare BPSK
    array([0.0786, 0.0125])
    """
    from scipy.special import log_ndtr

    ratio = 10 ** (as_floats(ebn0, "ebn0") / 10)
    many = math.log(neighbours) if neighbours else -math.inf
    return np.asarray(many + log_ndtr(-np.sqrt(gain * ratio / 2)))
