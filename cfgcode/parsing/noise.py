"""How noisy a batch looks, and words as noisy to rehearse on. These choose a method, never an answer.

True LLRs give the noise away by their size. But scaling them changes no search, and users do scale them.
So size is believed only where it agrees with their shape, the mean size over the root mean square.
"""

import math

import numpy as np

from cfgcode.arrays import Floats, signs_of
from cfgcode.grammar.model import Grammar

_SIGMAS = (2.0, 1.5, 1.2, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4)
_REHEARSED = 16
_SCATTER = 0.5  # over the root of a sample's size, this is 2.5 standard errors of its shape


def _shape(sigma: float) -> float:
    """Of BPSK in Gaussian noise."""
    mean = sigma * math.sqrt(2 / math.pi) * math.exp(-0.5 / sigma**2) + math.erf(1 / sigma / math.sqrt(2))
    return mean / math.hypot(1, sigma)


_SHAPES = {sigma: _shape(sigma) for sigma in _SIGMAS}


def apparent_sigma(llrs: Floats) -> float:
    """One of a few values. Hard decisions and certain bits show no noise, and get the least."""
    with np.errstate(over="ignore"):
        total, squares = float(np.abs(llrs).sum()), float(np.square(llrs).sum())
    if not 0 < squares < math.inf:
        return _SIGMAS[-1]
    shape, size = total / math.sqrt(squares) / math.sqrt(llrs.size), math.sqrt(squares / llrs.size)
    by_size = min(_SIGMAS, key=lambda sigma: abs(2 * math.hypot(1, sigma) / sigma**2 - size))
    if abs(_SHAPES[by_size] - shape) < _SCATTER / math.sqrt(llrs.size):
        return by_size
    return min(_SIGMAS, key=lambda sigma: abs(_SHAPES[sigma] - shape))


def rehearsal(grammar: Grammar, sigma: float) -> Floats:
    """The same few received words every time, so that a call always chooses alike."""
    noise = np.random.default_rng(0).normal(0, sigma, (_REHEARSED, grammar.length))
    return np.asarray(signs_of(grammar.derivations.first_word) + noise)
