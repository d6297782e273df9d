"""Bit LLRs, priors, lists and samples against enumeration, with and without channel memory."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

import cfgcode

CHANNELS = ["burst:enter=0.1,leave=0.4", "isi:sigma=0.8,echo=0.5", "ar1:sigma=0.9,rho=-0.6", "pairs"]


def observed(book, channel, count=3):
    """Received words, and the score of every codeword for each."""
    rng = np.random.default_rng(5)
    if channel is None:
        llrs = oracle.awkward_llrs(book.code, 1)
        return llrs, book.scores(llrs)
    channel = cfgcode.channel(channel)
    if isinstance(channel, cfgcode.Pairs):
        received = rng.normal(0, 2, (count, book.code.length, 2, 2))
    else:
        received = channel.transmit(rng.choice(book.words, count), rng)
    return received, book.priors + oracle.markov_scores(channel, received, book.words)


@pytest.mark.parametrize("channel", [None, *CHANNELS])
@pytest.mark.parametrize("name", oracle.BOOKS)
def test_every_output_equals_enumeration(name, channel):
    book = oracle.book(name)
    (received, scores), code = observed(book, channel), book.code
    for method in ["cky", "search"]:
        best = cfgcode.decode(code, received, channel, method, posterior=True)
        assert_allclose(best.posterior, oracle.posteriors(scores).max(axis=1), rtol=1e-7)
        assert_allclose(
            scores[np.arange(len(scores)), book.index(best.codeword)], scores.max(axis=1), rtol=1e-11
        )
    for options, combine in [({}, oracle.logsumexp), ({"max_log": True}, np.max)]:
        llrs = cfgcode.bit_llrs(code, received, channel, **options)
        assert_allclose(llrs, oracle.marginal_llrs(scores, book.words, combine), rtol=1e-9, atol=1e-7)
    listed = cfgcode.k_best(code, received, 20, channel)
    ranks = book.index(listed.codeword)
    assert ranks.shape[1] == min(20, code.size)
    assert all(len(set(row)) == len(row) for row in ranks)
    assert_allclose(np.take_along_axis(scores, ranks, 1), -np.sort(-scores)[:, :20], rtol=1e-11, atol=1e-15)
    assert_allclose(
        listed.posterior, np.take_along_axis(oracle.posteriors(scores), ranks, 1), rtol=1e-6, atol=1e-300
    )
    assert_array_equal(code.encode(listed.message)[listed.has_message], listed.codeword[listed.has_message])


@pytest.mark.parametrize("channel", [None, CHANNELS[1]])
@pytest.mark.parametrize(
    "name", [*oracle.NAMED, "sparse-source", "golay", *(f"matrix {seed}" for seed in range(12))]
)
def test_message_llrs_and_priors_equal_enumeration(name, channel):
    book = oracle.book(name)
    code, messages = book.code, oracle.all_messages(book.code.dimension)
    book = book._replace(priors=np.log(1 / 9) * messages.sum(axis=1)) if name == "sparse-source" else book
    received, scores = observed(book, channel)
    prior = np.random.default_rng(0).normal(0, 2, (len(received), code.dimension))
    scores = scores - prior @ messages.T
    expected = oracle.marginal_llrs(scores, messages)
    for extrinsic in (False, True):
        llrs = cfgcode.bit_llrs(code, received, channel, bits="message", prior=prior, extrinsic=extrinsic)
        assert_allclose(llrs + prior * extrinsic, expected, rtol=1e-9, atol=1e-7)
    coded = cfgcode.bit_llrs(code, received, channel, prior=prior)
    assert_allclose(coded, oracle.marginal_llrs(scores, book.words), rtol=1e-9, atol=1e-7)
    result = cfgcode.decode(code, received, channel, prior=prior, posterior=True)
    assert_allclose(result.posterior, oracle.posteriors(scores).max(axis=1), rtol=1e-7)
    assert_array_equal(code.encode(result.message), result.codeword)


def test_extrinsic_llrs_ignore_even_a_certain_input():
    llrs = np.array([np.inf, 1.0, -2.0, 0.5])
    others = [np.prod(np.tanh(np.delete(llrs, bit) / 2)) for bit in range(4)]
    assert_allclose(cfgcode.bit_llrs("parity:4", llrs, extrinsic=True), 2 * np.arctanh(others))


@pytest.mark.parametrize("sigma", [0.7, 0.15])
def test_llrs_along_a_long_chain_match_komm(sigma):
    import komm

    code = cfgcode.load("conv:15,17,bits=600")
    peer = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode([[0o13, 0o17]]), 600, "zero-termination")
    llrs = oracle.noisy_llrs(code, sigma, 1)[0]
    assert_allclose(
        cfgcode.bit_llrs(code, llrs, bits="message"), komm.BCJRDecoder(peer).decode(llrs), rtol=1e-7
    )


@pytest.mark.parametrize("channel", [None, CHANNELS[0]])
@pytest.mark.parametrize("name", ["hamming:7,4", "weighted 3", "conv:7,5,bits=4"])
def test_samples_follow_the_posterior_and_the_seed(name, channel):
    book = oracle.book(name)
    received, scores = observed(book, channel)
    drawn, expected = (
        cfgcode.sample(book.code, received[2], 20_000, channel, rng=1),
        oracle.posteriors(scores)[2],
    )
    index = book.index(drawn.codeword)
    assert_allclose(drawn.posterior, expected[index], rtol=1e-9)
    assert chisquare(np.bincount(index, minlength=len(expected)), expected * 20_000).pvalue > 1e-4
    assert_array_equal(
        cfgcode.sample(book.code, received[2], 20_000, channel, rng=1).codeword, drawn.codeword
    )


@pytest.mark.parametrize("name", ["rm:1,4", "conv:7,5,bits=5"])
def test_the_published_algorithm_takes_a_markov_channel(name):
    book = oracle.book(name)
    received, scores = observed(book, CHANNELS[1])
    result = cfgcode.decode(book.code, received, CHANNELS[1], "coarse-to-fine")
    assert_array_equal(book.index(result.codeword), scores.argmax(axis=1))


def test_what_has_no_meaning_is_refused():
    with pytest.raises(cfgcode.InputError, match="a message is a rank"):
        cfgcode.bit_llrs("constant-weight", np.ones(8), bits="message")
    with pytest.raises(cfgcode.InputError, match="no LLR of its own"):
        cfgcode.bit_llrs("parity:4", np.ones(4), CHANNELS[1], extrinsic=True)


def test_an_impossible_word_has_llrs_of_zero(caplog):
    llrs = cfgcode.bit_llrs("repetition:2", [[np.inf, -np.inf], [1, 2]])
    assert_allclose(llrs, [[0, 0], [3, 3]])
    assert "1 of the words" in caplog.text


def test_reordering_for_a_markov_channel_keeps_the_messages_and_never_drops_weights():
    plain, same = "awgn:sigma=1", "isi:sigma=1,echo=0"
    code = cfgcode.from_text("#% order 3 1 0 2\nS -> 0000 | 1111 | 0110 | 1001")
    llrs = (cfgcode.bit_llrs(code, [1.0, -2, 0.5, 1], channel, bits="message") for channel in (plain, same))
    assert_allclose(*llrs)
    for text, channel in [
        ("#% order 1 0 2\nS -> 111 | 001 | 000", same),
        ("#% order 1 0 2\nS -> 000 [9] | 111", same),
        ("#% generator 111\nS -> 000 [9] | 111", plain),
    ]:
        with pytest.raises(cfgcode.InputError, match=r"order line|generator lines"):
            cfgcode.decode(cfgcode.from_text(text), [1.0] * 3, channel, prior=[0.0])
