"""How good the best code of a given length and dimension could be, on the Gaussian channel with BPSK."""

import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Floats


def normal_approximation(length: int, dimension: int, ebn0: ArrayLike) -> Floats:
    """Its frame error rate at each Eb/N0 in dB: Q((nC − k + ½ log₂ n) / √(nV)).

    C and V are the mean and the variance of the information in one received value (Polyanskiy, Poor and
    Verdú, 2010). It is an approximation and not a strict bound, and is rough for lengths under 64.

    >>> normal_approximation(128, 64, [1, 2]).round(3)
    array([0.103, 0.007])
    """
    from scipy.special import ndtr

    variance = (length / (2 * dimension) * 10 ** (-np.asarray(ebn0, float) / 10))[..., None]
    noise, weights = np.polynomial.hermite_e.hermegauss(120)
    information = 1 - np.logaddexp(0, -2 * (1 + np.sqrt(variance) * noise) / variance) / np.log(2)
    capacity = np.average(information, axis=-1, weights=weights)
    dispersion = np.average((information - capacity[..., None]) ** 2, axis=-1, weights=weights)
    with np.errstate(divide="ignore"):
        return np.asarray(
            ndtr((dimension - length * capacity - np.log2(length) / 2) / np.sqrt(length * dispersion))
        )
