"""Codes whose bits are moved, repeated and dropped, against the same change made to a list of words."""

import pickle

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode

BASES = [
    "bch:15,7",
    "rm:1,4,coset=300",
    "rm:3,3",
    "parity:7",
    "nordstrom-robinson",
    "conv:15,17,bits=7,end=tailbite+crc:2,0x3,xorout=0x1",
    "hamming:8,4+select:7,0-6,3,3+invert:011",
    *(f"{kind} {seed}" for kind in ("plain", "weighted", "matrix") for seed in (1, 2, 3)),
]


def changed(name, repeats):
    """Every bit at least once, in a random order, and then one bit less if the words stay distinct."""
    base = oracle.book(name) if " " in name else oracle.Book.of(name)
    rng, length = np.random.default_rng(len(name)), base.code.length
    sent = rng.permutation([*range(length), *rng.integers(0, length, repeats)])
    fewer = sent[sent != sent[0]]
    if repeats and not base.code.weighted and len(oracle.word_set(base.words[:, fewer])) == len(base.words):
        sent = fewer
    code = pickle.loads(pickle.dumps(cfgcode.select(base.code, sent)))
    messages = oracle.all_messages(code.dimension)
    assert_array_equal(code.encode(messages), base.code.encode(messages)[:, sent])
    assert_array_equal(code.message(code.encode(messages)), messages)
    return oracle.Book(code, base.words[:, sent], base.priors)


@pytest.mark.parametrize("repeats", [0, 9])
@pytest.mark.parametrize("name", BASES)
def test_answers(name, repeats):
    code, words, _ = book = changed(name, repeats)
    llrs = oracle.noisy_llrs(code, 1.2, 5)
    llrs[4, :3] = np.inf * (1 - 2.0 * words[0, :3])
    scores = book.scores(llrs)
    result = cfgcode.decode(code, llrs, posterior=True)
    assert_array_equal(result.codeword, words[scores.argmax(axis=1)])
    assert_allclose(result.posterior, oracle.posteriors(scores).max(axis=1))
    assert_array_equal([cfgcode.decode(code, row).codeword for row in llrs], result.codeword)
    assert_array_equal(cfgcode.k_best(code, llrs[:4], 2).codeword, words[np.argsort(-scores[:4])[:, :2]])
    assert_allclose(cfgcode.bit_llrs(code, llrs), oracle.marginal_llrs(scores, words), atol=1e-9)
    each_erased = np.where(np.eye(code.length, dtype=bool), 0, llrs[4])
    assert_allclose(
        cfgcode.bit_llrs(code, llrs, extrinsic=True)[4],
        oracle.marginal_llrs(book.scores(each_erased), words).diagonal(),
        atol=1e-9,
    )
    rewritten = cfgcode.from_text(cfgcode.to_text(code))  # has the tree, and no origin
    again = cfgcode.decode(rewritten, llrs, posterior=True)
    assert_array_equal(again.message, result.message)
    assert_allclose(again.posterior, result.posterior)
    assert cfgcode.info(code, weights=True).weights == dict(
        zip(*np.unique(words.sum(axis=1), return_counts=True))
    )


@pytest.mark.parametrize("name", ["bch:15,7", "rm:1,4,coset=300", "conv:15,17,bits=6"])
def test_priors_and_a_channel_with_memory(name):
    code, words, _ = book = changed(name, 9)
    llrs, messages = oracle.noisy_llrs(code, 1.5, 6), oracle.all_messages(code.dimension)
    prior = np.linspace(-2, 2, code.dimension)
    scores = book.scores(llrs) - messages @ prior
    assert_array_equal(cfgcode.decode(code, llrs, prior=prior).message, messages[scores.argmax(axis=1)])
    for bits, values in (("code", words), ("message", messages)):
        found = cfgcode.bit_llrs(code, llrs, bits=bits, prior=prior)
        assert_allclose(found, oracle.marginal_llrs(scores, values))
    channel = cfgcode.ISI(0.8, 0.5)
    best = oracle.markov_scores(channel, llrs, words).argmax(axis=1)
    assert_array_equal(cfgcode.decode(code, llrs, channel).codeword, words[best])


@pytest.mark.parametrize(
    "name", ["bch:15,7", "parity:7", "rm:3,3", "constant-weight", "conv:7,5,bits=9", "ebch:128,64"]
)
def test_certain_copies_that_disagree_are_impossible(name):
    length = cfgcode.load(name).length
    code = cfgcode.load(f"{name}+select:2,0-{length - 1}")
    llrs = oracle.noisy_llrs(code, 0.4, 3)
    llrs[1, [0, 3]] = np.inf, -np.inf
    for method in ("auto", "search"):
        result = cfgcode.decode(code, llrs, method=method)
        assert (result.impossible.tolist(), result.exact.tolist()) == ([0, 1, 0], [1, 0, 1])
    assert cfgcode.decode(code, llrs[1]).impossible
    assert cfgcode.k_best(code, llrs[1], 2).impossible.all()
    if length < 100:
        assert cfgcode.decode(code, llrs[1], posterior=True).posterior == 0
        assert not cfgcode.bit_llrs(code, llrs, extrinsic=True)[1].any()
    llrs[0, 3] = np.nan
    with pytest.raises(cfgcode.InputError, match=r"(?i)nan"):
        cfgcode.decode(code, llrs[0])


def test_moved_and_repeated_bits_cost_no_operations():
    plain, sent = cfgcode.load("rm:3,7"), np.random.default_rng(0).permutation(3 * 128) % 128
    code, llrs = cfgcode.select(plain, sent), oracle.noisy_llrs(plain, 0.7, 4)
    found, expected = cfgcode.decode(code, llrs[:, sent]), cfgcode.decode(plain, 3 * llrs)
    assert_array_equal(found.operations, expected.operations)
    assert_array_equal(found.message, expected.message)
    assert cfgcode.info(code).distance == 48


def test_a_name_says_the_positions_and_parts_follow_them():
    code = cfgcode.select(cfgcode.polar(8, 4), [7, 6, 0, 1, 2, 2, 3, 4])
    assert code.name == "polar:8,4+select:7,6,0-2,2-4"
    assert cfgcode.load(code.name).parts.sent.tolist() == [7, 6, 0, 1, 2, 2, 3, 4]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("golay:24+select:0-24", "no position 24"),
        ("golay:24+select", "one or more whole numbers"),
        ("golay:24+select:0-5,0-5,0-5", "same codeword"),
        ("constant-weight+select:5,0-4,5", "same codeword"),
        ("bch:255,247+select:" + "0-254," * 33, "8,415 bits"),
    ],
)
def test_what_makes_no_sense_is_explained(name, said):
    with pytest.raises(cfgcode.Error, match=said):
        cfgcode.load(name)
