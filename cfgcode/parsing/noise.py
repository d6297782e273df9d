"""How noisy a batch looks, and words as noisy to rehearse a method on. These choose no answer, only a method.

Scaling LLRs changes no search, so the guess rests on their shape: mean size over root mean square.
"""

import math
from bisect import bisect
from itertools import pairwise

import numpy as np

from cfgcode.arrays import Floats, signs_of
from cfgcode.grammar.model import Grammar

_SIGMAS = (2.0, 1.3, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4)
_REHEARSED = 16
_DOUBT = 0.12  # over the root of a sample's size, about half the standard error of its shape


def _shape(sigma: float) -> float:
    """Of BPSK in Gaussian noise."""
    mean = sigma * math.sqrt(2 / math.pi) * math.exp(-0.5 / sigma**2) + math.erf(1 / sigma / math.sqrt(2))
    return mean / math.hypot(1, sigma)


_EDGES = [(_shape(a) + _shape(b)) / 2 for a, b in pairwise(_SIGMAS)]


def apparent_sigma(llrs: Floats) -> float:
    """One of a few values. Hard decisions and certain bits show no noise, and get the least."""
    sizes = np.abs(llrs.ravel())
    with np.errstate(all="ignore"):
        shape = sizes.sum() / np.sqrt(len(sizes) * np.square(sizes).sum())
    # A small sample is taken as cleaner than it looks: a needless search loses less than a needless parse.
    return _SIGMAS[bisect(_EDGES, shape + _DOUBT / math.sqrt(max(len(sizes), 1)))]


def rehearsal(grammar: Grammar, sigma: float) -> Floats:
    """The same few received words every time, so that a call always chooses alike."""
    noise = np.random.default_rng(0).normal(0, sigma, (_REHEARSED, grammar.length))
    return np.asarray(signs_of(grammar.derivations.first_word) + noise)
