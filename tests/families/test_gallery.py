"""Each shipped family against another description of its code."""

import math

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.loading.references import shipped


def generator(code):
    return code.encode(np.eye(code.dimension))


def words_of(code):
    return oracle.word_set(cfgcode.k_best(code, np.zeros(code.length), code.size).codeword)


@pytest.mark.parametrize("name", shipped())
def test_each_file_is_short_and_explained(name):
    lines = shipped()[name].read_text(encoding="utf-8").splitlines()
    assert sum(line.startswith("# ") for line in lines) >= 2
    assert sum(bool(line) and not line.startswith("#") for line in lines) < 25


@pytest.mark.parametrize(("r", "m"), [(0, 0), (0, 3), (1, 4), (2, 5), (3, 3), (3, 7), (2, 9)])
def test_reed_muller_is_the_polynomials_of_low_degree(r, m):
    code, points = cfgcode.load(f"reed-muller-family:r={r},m={m}"), np.arange(2**m)
    monomials = np.array([points & each == each for each in range(2**m) if each.bit_count() <= r])
    assert code.dimension == len(monomials)
    assert_array_equal(code.encode(code.message(monomials)), monomials)


@pytest.mark.parametrize("m", [2, 4, 6])
def test_the_bent_code_is_the_named_one(m):
    code, named = cfgcode.load(f"bent:m={m}"), cfgcode.load(f"rm:{m - 2},{m},twist=cyclic")
    messages = np.random.default_rng(0).integers(0, 2, (200, named.dimension))
    assert_array_equal(code.encode(messages), named.encode(messages))
    assert cfgcode.info(code).linear == (m < 4)


@pytest.mark.parametrize(
    ("family", "named"),
    [
        ("convolutional", "conv:7,5,bits=20"),
        ("convolutional:steps=300,memory=6,g=0o171,h=0o133", "conv:171,133,bits=300"),
    ],
)
def test_the_convolutional_code_is_the_named_one(family, named):
    assert_array_equal(generator(cfgcode.load(family)), generator(cfgcode.load(named)))


def test_the_product_code_is_a_kronecker_product():
    assert_array_equal(
        generator(cfgcode.load("product")), np.kron(*[generator(cfgcode.cyclic(7, 4, 0xB))] * 2)
    )


def test_constant_weight_and_varshamov_tenengolts_by_enumeration():
    every = oracle.all_messages(9)
    for value in (0, 2, 9):
        assert words_of(cfgcode.load(f"constant-weight:n=9,w={value}")) == oracle.word_set(
            every[every.sum(axis=1) == value]
        )
        chosen = every[every @ np.arange(1, 10) % 10 == value]
        assert words_of(cfgcode.load(f"varshamov-tenengolts.cfg:n=9,a={value}")) == oracle.word_set(chosen)
    assert cfgcode.load("constant-weight:n=100,w=30").size == math.comb(100, 30)
