"""What `auto` chooses, seen in the operations that it reports."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode


@pytest.mark.parametrize("scale", [1, 1e-3, 1e3])
@pytest.mark.parametrize(
    ("name", "clean", "noisy"), [("rm:2,7,twist=cyclic", 0.6, 5), ("bch:63,45", 0.4, 1.2)]
)
def test_clean_words_are_searched_and_noisy_ones_parsed_at_any_scale(name, clean, noisy, scale):
    code = cfgcode.load(name)
    easy, hard = (cfgcode.decode(code, scale * oracle.noisy_llrs(code, sigma, 8)) for sigma in (clean, noisy))
    assert easy.operations.max() < code.operations / 2
    assert set(hard.operations) == {code.operations}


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
