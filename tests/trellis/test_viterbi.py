"""Viterbi's algorithm against the full parse, alone and in groups, on reals and on whole numbers."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode import limits
from cfgcode.method import Task
from cfgcode.trellis.method import Viterbi


@pytest.mark.parametrize("words", [1, 100])
@pytest.mark.parametrize(
    "name",
    [
        "conv:171,133,bits=300",
        "conv:171,133,bits=3",
        "conv:171,133,bits=61,end=truncate,puncture=101/110",
        "conv:135,147,bits=40,feedback=135",
        "conv:71,132,bits=40,constraint=7",
        "conv:557,663,711,bits=50",
        "conv:7,5,bits=50",
    ],
)
def test_it_finds_what_the_full_parse_does(name, words):
    code = cfgcode.load(name)
    soft = oracle.noisy_llrs(code, 1.2, 37)
    extreme = np.where(soft < 0, -128.0, 127.0)
    for llrs in (
        oracle.awkward_llrs(code, 4),
        np.sign(soft) * np.inf,
        soft.round(),
        extreme,
        np.sign(soft) * 0.3,
    ):
        found = Viterbi(code, limits.MEMORY).run(llrs, Task(words, 1))
        parsed = cfgcode.decode(code, llrs, method="cky")
        least = oracle.discrepancy(llrs, parsed.codeword)
        assert_allclose([found.costs, oracle.discrepancy(llrs, found.leaves)], [least, least], rtol=1e-11)
        assert_array_equal(code.encode(found.messages), found.leaves)
        if llrs is extreme and "feedback" not in name:
            assert_array_equal(found.messages, parsed.message, "ties fall as they do in the chart")


def test_a_long_frame_needs_no_chart():
    code = cfgcode.load("conv:171,133,bits=100000")
    llrs = 1 + 0.4 * np.random.default_rng(0).standard_normal(code.length)
    result = cfgcode.decode(code, llrs, memory=10**7)
    assert result.exact
    assert not result.message.any()
