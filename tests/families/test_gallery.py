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


def test_a_family_of_a_hundred_thousand_instances_gives_the_preparata_code():
    """It is linear over Z4, so the zero word's neighbours give the distance."""
    code = cfgcode.from_text("""#% format 2
        S -> Z(x) P(31, x, 0, 0, 0, 0, 0) for x in 0..3
        P(0, 0, 0, 0, 0, 0, 0) -> ε
        P(i, e, a, b, c, d, f) -> Z(x) P(i - 1, (e + x) % 4, (x + f) % 4, (a + 2 * f) % 4, (b + f) % 4, c, d)
                                  if i > 0 for x in 0..3
        Z(v) -> bits((0, 1, 3, 2)[v], 2)""")
    assert (code.length, code.size) == (64, 2**52)
    assert cfgcode.k_best(code, np.ones(64), 2).codeword.sum(axis=1).tolist() == [0, 6]
