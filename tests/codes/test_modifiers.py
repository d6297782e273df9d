"""Modified codes against the same change made to a list of words, and every question against enumeration."""

import binascii
import pickle

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode

BASES = [
    "bch:15,7",
    "rm:1,4,coset=300",
    "rm:2,4,twist=cyclic",
    "conv:15,17,bits=6",
    "conv:15,17,bits=7,end=tailbite",
    "crc:5,0x5,bits=6,init=0x1f",
    "hamming",
    "nordstrom-robinson",
]


def checked(messages):
    """Those whose last two bits are the remainder of the others by x² + x + 1, inverted."""
    remainders = [[1, 1], [0, 1], [1, 0]] * messages.shape[1]
    columns = np.array(remainders[: messages.shape[1] - 2][::-1])
    return (messages[:, -2:] == messages[:, :-2] @ columns % 2 ^ 1).all(axis=1)


def shortened(words):
    quarter = words[: len(words) // 4]
    return quarter[:, quarter.min(axis=0) < quarter.max(axis=0)]


CHANGES = {
    "extend": lambda words: np.column_stack([words, words.sum(axis=1) % 2]),
    "shorten:2": shortened,
    "puncture:1": lambda words: np.delete(words, 1, axis=1),
    "invert:011": lambda words: words ^ np.resize([0, 1, 1], words.shape[1]),
    "crc:2,0x3,xorout=0x3": lambda words: words[checked(oracle.all_messages(len(words).bit_length() - 1))],
}
PAIRS = [
    "invert:011+puncture:1",
    "puncture:1+invert:011",
    "invert:011+crc:2,0x3,xorout=0x3",
    "invert:011+extend",
]


@pytest.mark.parametrize("modifiers", [*CHANGES, *PAIRS])
@pytest.mark.parametrize("base", BASES)
def test_words_and_answers(base, modifiers):
    words = oracle.Book.of(base).words
    for modifier in modifiers.split("+"):
        words = CHANGES[modifier](words)
    book = oracle.Book.of(pickle.loads(pickle.dumps(cfgcode.load(f"{base}+{modifiers}"))))
    code, messages = book.code, oracle.all_messages(book.code.dimension)
    assert_array_equal(book.words, words)
    assert_array_equal(oracle.Book.of(cfgcode.from_text(cfgcode.to_text(code))).words, words)
    facts = cfgcode.info(code, weights=True)
    assert facts.weights == dict(zip(*np.unique(words.sum(axis=1), return_counts=True)))
    assert facts.linear == (
        oracle.word_set(words)
        == oracle.word_set(words ^ words[-1])
        == oracle.word_set(words ^ words[len(words) // 3])
    )

    llrs = oracle.noisy_llrs(code, 1.0, 6)
    scores = book.scores(llrs)
    for method in ("auto", "cky", "search", "coarse-to-fine"):
        result = cfgcode.decode(code, llrs, method=method, posterior=True)
        assert_array_equal(result.codeword, words[scores.argmax(axis=1)])
        assert_array_equal(result.message, messages[scores.argmax(axis=1)])
        assert_allclose(result.posterior, oracle.posteriors(scores).max(axis=1))
    assert_array_equal(cfgcode.decode(code, llrs[0]).codeword, result.codeword[0])
    assert_array_equal(cfgcode.k_best(code, llrs, 2).codeword, words[np.argsort(-scores)[:, :2]])
    assert_allclose(cfgcode.bit_llrs(code, llrs), oracle.marginal_llrs(scores, words))
    assert_allclose(cfgcode.bit_llrs(code, llrs, bits="message"), oracle.marginal_llrs(scores, messages))
    channel = cfgcode.ISI(0.8, 0.5)
    best = oracle.markov_scores(channel, llrs / 2, words).argmax(axis=1)
    assert_array_equal(cfgcode.decode(code, llrs / 2, channel).message, messages[best])


def test_weights_and_words_without_messages_are_kept():
    plain, changed = cfgcode.load("sparse-source"), cfgcode.load("sparse-source+puncture:0,4+invert:1")
    llrs = np.random.default_rng(0).normal(size=12) * (np.arange(12) % 4 > 0)
    llrs[8] = 1
    expected = cfgcode.decode(plain, llrs, posterior=True).posterior
    rewritten = cfgcode.from_text(cfgcode.to_text(changed))
    assert cfgcode.decode(rewritten, -np.delete(llrs, [0, 4]), posterior=True).posterior == pytest.approx(
        expected
    )
    assert cfgcode.info(cfgcode.load("constant-weight+extend"), weights=True).weights == {4: 70}


def test_a_long_frame_and_its_crc_are_decoded_as_one():
    code, inner = cfgcode.load("conv:171,133,bits=1000+crc:16,0x1021"), cfgcode.load("conv:171,133,bits=1000")
    data = np.random.default_rng(0).integers(0, 256, (60, 123), np.uint8)
    frames = np.array([[*row, *binascii.crc_hqx(row.tobytes(), 0).to_bytes(2)] for row in data], np.uint8)
    channel = cfgcode.AWGN(0.75)
    received = channel.transmit(inner.encode(np.unpackbits(frames, axis=1)), 0)
    result = cfgcode.decode(code, received, channel)
    assert result.exact.all()
    assert_array_equal(np.packbits(result.message, axis=1), data)
    assert (cfgcode.decode(inner, received, channel).codeword != result.codeword).any(axis=1).sum() > 5


def test_a_plus_sign_may_be_part_of_a_path(tmp_path):
    (tmp_path / "a+extend.cfg").write_text("S -> 00 | 01")
    assert cfgcode.load(tmp_path / "a+extend.cfg").length == 2
    assert cfgcode.load(f"{tmp_path}/a+extend.cfg+extend").length == 3


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("golay:24+extnd", "Did you mean 'extend'"),
        ("golay:24+shorten:12", "leave none"),
        ("golay:24+puncture:24", "no position 24"),
        ("golay:24+puncture:5-3", "rising range"),
        ("hamming:7,4+puncture:0-3", "same codeword"),
        ("constant-weight+puncture:0,7", "same codeword"),
        ("golay:24+invert:2", "pattern is bits"),
        ("sparse-source+extend", "weighted"),
        ("rm:2,6,twist=cyclic+extend", "must be listed"),
    ],
)
def test_what_makes_no_sense_is_explained(name, said):
    with pytest.raises(cfgcode.Error, match=said):
        cfgcode.load(name)
