"""A frame error rate estimated from the nearest neighbours alone."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Floats


def log_union_estimate(squared_distance: float, neighbours: float, rate: float, ebn0: ArrayLike) -> Floats:
    """The natural logarithm of N Q(√(d² R Eb / 2 N0)), which still orders codes where the estimate underflows.

    That is the first term of the union bound on the Gaussian channel. Points have a mean energy of 1, so with
    BPSK d² is four times the Hamming distance. R is in message bits a point, and `ebn0` in dB.

    >>> np.exp(log_union_estimate(4 * 8, 759, 1 / 2, [4, 6])).round(6)
    array([2.796e-03, 6.000e-06])
    """
    from scipy.special import log_ndtr

    ratio = 10 ** (np.asarray(ebn0, float) / 10)
    many = math.log(neighbours) if neighbours else -math.inf
    return np.asarray(many + log_ndtr(-np.sqrt(squared_distance * rate * ratio / 2)))
