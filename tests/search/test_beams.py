"""The search by beams, which serves bent and thinned codes."""

from math import comb

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode import limits
from cfgcode.method import Task
from cfgcode.search.beams.method import BeamSearch


def search(code, llrs):
    """By beams, even where another method would be faster."""
    return BeamSearch(code, limits.MEMORY).run(llrs, Task(len(llrs), limits.BUDGET, with_messages=True))


@pytest.mark.parametrize("twist", [None, "cyclic"])
@pytest.mark.parametrize(("r", "m"), [(r, m) for m in range(4, 8) for r in range(m)])
def test_every_member_of_the_family_reaches_the_cost_of_the_full_parse(r, m, twist):
    rng = np.random.default_rng([r, m])
    coset = int.from_bytes(rng.bytes(16)) % 2 ** sum(comb(m, k) for k in range(m - r))
    for options in [
        {},
        {"coset": coset},
        {"thin": 1},
        {"thin": 5},
        {"thin": 11, "coset": 0 if twist else coset},
    ]:
        code = cfgcode.reed_muller(r, m, twist=twist, **options)
        if code.operations > 2e7:
            continue
        llrs = oracle.awkward_llrs(code, 1)
        llrs = np.vstack([llrs, rng.normal(size=2**m), np.zeros(2**m), np.sign(llrs[2]) * np.inf])
        found = search(code, llrs)
        least = oracle.discrepancy(llrs, cfgcode.decode(code, llrs, method="cky").codeword)
        assert not found.gaps.any()
        assert_allclose([found.costs, oracle.discrepancy(llrs, found.leaves)], [least, least], rtol=1e-11)
        assert_array_equal(code.derivations.words(found.choices), found.leaves)


@pytest.mark.parametrize(
    ("name", "sigma"), [("rm:3,7", 1.1), ("rm:3,8", 0.9), ("rm:4,8", 0.6), ("rm:2,9", 1.7), ("rm:2,8", 1.6)]
)
def test_where_no_chart_exists_beams_and_blocks_find_the_same_words(name, sigma):
    code = cfgcode.load(name)
    llrs = oracle.noisy_llrs(code, sigma, 8)
    found, blocks = search(code, llrs), cfgcode.decode(code, llrs)
    assert blocks.exact.all()
    assert not found.gaps.any()
    assert_array_equal(found.leaves, blocks.codeword)


def test_a_noisy_bent_word_gets_the_answer_of_the_four_billion_operations():
    code = cfgcode.load("rm:3,7,twist=cyclic")
    llrs = oracle.noisy_llrs(code, 1.3, 1)
    result = cfgcode.decode(code, llrs)
    assert result.exact
    assert result.operations < code.operations / 50
    assert_array_equal(result.codeword, cfgcode.decode(code, llrs, method="cky").codeword)


@pytest.mark.parametrize(
    ("r", "m", "sigma"), [(2, 8, 1.2), (2, 9, 1.5), (4, 7, 0.5), (3, 8, 0.8), (4, 8, 0.55)]
)
def test_large_bent_codes_correct_many_errors(r, m, sigma):
    code, rng = cfgcode.reed_muller(r, m, twist="cyclic"), np.random.default_rng(0)
    messages = rng.integers(0, 2, (8, code.dimension))
    result = cfgcode.decode(code, 1 - 2.0 * code.encode(messages) + rng.normal(0, sigma, (8, code.length)))
    assert result.exact.all()
    assert_array_equal(result.message, messages)


def test_noise_silence_and_an_impossible_word_end_on_a_bent_code_with_no_chart():
    certain = np.full(256, np.inf)
    certain[5] = -np.inf
    llrs = np.stack([np.random.default_rng(0).normal(size=256), np.zeros(256), certain])
    result = cfgcode.decode("rm:3,8,twist=cyclic", llrs, memory=10**7)
    assert result.exact.tolist() == [False, True, False]
    assert result.impossible.tolist() == [False, False, True]
    assert 0 < result.gap[0] < oracle.discrepancy(llrs[0], result.codeword[0])


def test_a_bent_code_with_no_chart_is_simulated():
    (point,) = cfgcode.simulate("rm:3,8,twist=cyclic", [5], errors=None, frames=8, workers=1)
    assert (point.frames, point.fer) == (8, 0)
