"""What `auto` chooses, seen in the operations that it reports."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode


def test_a_search_hands_over_the_words_that_it_finds_hard():
    code = cfgcode.load("rm:2,7,twist=cyclic")
    easy, hard = (
        cfgcode.decode(code, oracle.noisy_llrs(code, sigma, 8), method="search") for sigma in (0.6, 5)
    )
    assert easy.operations.max() < code.operations / 10
    assert hard.exact.all()
    assert hard.operations.max() > code.operations


def test_a_matrix_with_a_good_tree_is_proved_on_any_noise():
    """Eight interleaved Golay codes, and RM(3,7): the punctured search alone would give up."""
    golay, reed_muller = (cfgcode.load(name) for name in ("golay:24", "rm:3,7"))
    interleaved = np.kron(golay.encode(np.eye(12)), np.eye(8, dtype=int))
    for generator in interleaved, reed_muller.encode(np.eye(64)):
        code = cfgcode.from_generator(generator)
        assert cfgcode.decode(code, oracle.noisy_llrs(code, 4, 2), memory=10**8).exact.all()


@pytest.mark.parametrize("name", ["rm:2,7", "rm:2,7,twist=cyclic", "rm:4,8,thin=10", "bch:63,45"])
def test_ties_fall_alike_whatever_was_decoded_before_and_on_any_threads(name):
    used = cfgcode.load(name)
    llrs = oracle.noisy_llrs(used, 0.9, 64).round()
    cfgcode.decode(used, oracle.noisy_llrs(used, 2, 64))
    first, again = cfgcode.decode(name, llrs), cfgcode.decode(used, llrs, threads=2)
    assert_array_equal(first.codeword, again.codeword)


@pytest.mark.parametrize("value", [0, 1e-200, 1e200, np.inf])
def test_words_that_show_no_noise_are_decoded(value):
    result = cfgcode.decode("bch:63,45", np.full((8, 63), value, float))
    assert result.exact.all()
    assert not oracle.discrepancy(np.full(63, value), result.codeword).any()
