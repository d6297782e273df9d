"""Intersections of small codes, against trying every value of every bit."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.codes.intersection import intersection
from cfgcode.grammar.parts import Part

NAMES = [
    "parity:3",
    "parity:4+invert:1000",
    "hamming",
    "repetition:2+invert:01",
    "conv:3,1,bits=2",
    "parity:5",
]


def words_of(code):
    return code.encode(oracle.all_messages(code.dimension))


@pytest.mark.parametrize("seed", range(100))
def test_random_parts_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    length, every = int(rng.integers(6, 11)), oracle.all_messages(10)
    codes = [cfgcode.load(name) for name in rng.choice(NAMES, rng.integers(1, 5))]
    parts = [Part(code, rng.permutation(10)[: code.length]) for code in codes]
    for code, positions in parts:
        every = every[(every[:, None, positions] == words_of(code)).all(axis=2).any(axis=1)]
    held = sorted({*range(length), *np.concatenate([part.positions for part in parts]).tolist()})
    solutions, words = np.unique(every[:, held], axis=0), np.unique(every[:, :length], axis=0)
    if len(solutions) != len(words) or not len(words):
        with pytest.raises(cfgcode.InputError, match="open" if len(words) else "no word in common"):
            intersection(length, parts)
        return
    code = intersection(length, parts)
    assert_array_equal(words_of(code), words)  # the first information set puts them in rising order
    assert len(code.parts.checks) + len(code.parts.codes) == len(parts)
    chosen = rng.permutation(len(held))[: code.dimension]
    if len(np.unique(solutions[:, chosen], axis=0)) < len(words):
        with pytest.raises(cfgcode.InputError, match="no information set"):
            intersection(length, parts, np.array(held)[chosen])
    else:
        code = intersection(length, parts, np.array(held)[chosen])
        assert_array_equal(code.encode(solutions[:, chosen]), solutions[:, :length])
