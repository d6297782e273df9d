"""The shortened compiler: its stand-ins against Python's built-ins, and its neighbours left alone."""

import gc
import itertools
import math

import numba
import numpy as np

import cfgcode
from cfgcode.kernels.compiling import helper, kernel


@helper
def _extremes(a, b):
    return min(a, b), max(a, b), int(min(2, b))


def test_stand_ins_agree_with_python(monkeypatch):
    monkeypatch.setattr("cfgcode.kernels.caching._writable_home", lambda: None)
    cfgcode.decode(cfgcode.load("golay:24"), np.ones(24))  # so that every stand-in is registered
    compiled = kernel(lambda a, b: _extremes(a, b))
    for a, b in itertools.product([-1.5, -0.0, 0.0, 7.25, math.nan], repeat=2):
        assert repr(compiled(a, b)) == repr(_extremes.py_func(a, b))
    for a, b in itertools.product([-(2**62) - 1, -1, 3, 2**62 + 1], repeat=2):
        assert compiled(a, b) == _extremes.py_func(a, b)
    assert gc.isenabled()
    assert numba.njit(lambda: min(3, 1, 2) + (np.ones(3) + 1).sum())() == 7
