"""How far to trust an answer: max-log LLRs by search, ties, and the evidence for a frame."""

import json

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp

import cfgcode
from cfgcode.decoding import rivals, soft, ties
from cfgcode.decoding.settings import Settings

SETTINGS = Settings.of("auto", 1, None, 10**9, None)
CODES = ["bch:15,7", "golay:23+shorten:4+invert:011", "hamming:7,4+select:0-6,2,2,5", "rm:1,4+puncture:3"]


@pytest.fixture
def by_search(monkeypatch):
    monkeypatch.setattr(soft, "_by_search", lambda *_: True)
    monkeypatch.setattr("cfgcode.decoding.solving._CHEAP_LIST", 0)
    monkeypatch.setattr(cfgcode.Grammar, "has_tree", False)
    monkeypatch.setattr(rivals, "_LONGEST_LIST", 20)


def max_log(book, llrs, prior, bits, extrinsic):
    """By enumeration. An extrinsic LLR is found with the bit's own input erased."""
    messages, of_message = oracle.all_messages(book.code.dimension), bits == "message"
    columns = []
    for bit in range((prior if of_message else llrs).shape[1]):
        values, known = llrs.copy(), prior.copy()
        if extrinsic:
            (known if of_message else values)[:, bit] = 0
        scores = book.scores(values) - known @ messages.T
        columns.append(oracle.marginal_llrs(scores, (messages if of_message else book.words), np.max)[:, bit])
    return np.column_stack(columns)


@pytest.mark.usefixtures("by_search")
@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("clip", [None, 0.5, 6])
@pytest.mark.parametrize(("bits", "extrinsic"), [("code", False), ("code", True), ("message", True)])
def test_searched_llrs_are_exact_up_to_the_clip(caplog, name, clip, bits, extrinsic):
    book, rng = oracle.book(name), np.random.default_rng(0)
    llrs = oracle.noisy_llrs(book.code, 1.0, 6)
    llrs[0], llrs[1, :3], llrs[2, 1] = np.sign(llrs[0]), 0, np.inf
    prior = rng.normal(0, 1, (6, book.code.dimension)) * (bits == "message" or clip == 6)
    found = cfgcode.bit_llrs(
        book.code,
        llrs,
        bits=bits,
        prior=prior if prior.any() else None,
        extrinsic=extrinsic,
        max_log=True,
        clip=clip,
    )
    wanted = max_log(book, llrs, prior, bits, extrinsic)
    assert_allclose(found, wanted.clip(-clip, clip) if clip else wanted, atol=1e-9)
    assert "not proved" not in caplog.text


def test_a_code_with_no_chart_has_max_log_llrs(caplog):
    code = cfgcode.load("ebch:128,64")
    llrs = oracle.noisy_llrs(code, 0.85, 4)
    found, listed = cfgcode.bit_llrs(code, llrs, max_log=True, clip=4), cfgcode.k_best(code, llrs, 40)
    for row, values, words in zip(found, llrs, listed.codeword):
        scores = -(words @ values)[None]
        assert scores[0, 0] - scores[0, -1] > 4
        assert_allclose(row, oracle.marginal_llrs(scores, words, np.max)[0].clip(-4, 4), atol=1e-9)
    assert (np.abs(found) < 4).any()
    assert "not proved" not in caplog.text


def test_llrs_that_the_budget_leaves_unproved_are_told(caplog):
    code = cfgcode.load("ebch:128,64")
    found = cfgcode.bit_llrs(code, oracle.noisy_llrs(code, 1.2, 1), max_log=True, clip=20, budget=1000)
    assert "1 of 1 words were not proved" in caplog.text
    assert np.abs(found).max() <= 20


def test_a_clip_bounds_sums_too_and_must_be_positive():
    assert_array_equal(
        cfgcode.bit_llrs("repetition:2", [[1.0, 2], [-1, 0.5]], clip=2), [[2, 2], [-0.5, -0.5]]
    )
    with pytest.raises(cfgcode.InputError, match="clip is the largest"):
        cfgcode.bit_llrs("repetition:2", [1.0, 2], clip=0)


@pytest.mark.parametrize("name", [*CODES, "nordstrom-robinson"])
@pytest.mark.parametrize(
    "channel", ["bsc:p=0.2", "bsc:p=0.5", "bsc:p=0.7", "bec:p=0.6", "bac:p01=0.1,p10=0.3", "llr"]
)
@pytest.mark.parametrize("searched", [False, True])
def test_ties_are_counted_as_by_enumeration(request, name, channel, searched):
    book, rng = oracle.book(name), np.random.default_rng(1)
    if searched and name in CODES:
        request.getfixturevalue("by_search")
    sent, channel = book.words[rng.integers(len(book.words), size=40)], cfgcode.channel(channel)
    if channel.discrete:
        received = channel.transmit(sent, rng)
    else:
        received = (1 - 2.0 * sent + rng.normal(size=sent.shape)) * (rng.random(sent.shape) < 0.4)
    scores = book.scores(channel.llrs(received))
    wanted = (scores > scores.max(axis=1, keepdims=True) - 1e-9).sum(axis=1)
    result = cfgcode.decode(book.code, received, channel)
    for most in (2, 4096):
        counter = ties.Ties(book.code, channel, SETTINGS, most)
        for _ in range(2):  # the second time from memory
            counts = counter.counts(received, result.codeword, result.exact, result.operations)
            assert_array_equal(counts, wanted.clip(max=most))


def test_the_command_tells_of_ties(cli):
    done = cli("decode", "golay:24", "--json", stdin=f"{7:024b}\n{15:024b}\n")
    assert [json.loads(line)["tie"] for line in done.stdout.splitlines()] == [False, True]
    assert "1 of 2 words are a tie" in done.stderr
    assert "word 2 has 6)" in done.stderr
    assert "clean" not in done.stderr


@pytest.mark.parametrize(
    ("name", "unchecked"),
    [
        ("hamming:7,4", None),
        ("conv:7,5,bits=7+crc:3,0x3,xorout=0x1+extend", "conv:7,5,bits=7+extend"),
        ("bch:15,11+crc:3,0x3+shorten:1", "bch:15,11+shorten:1"),
        ("hamming:7,4+select:0-6,2,2", None),
        ("conv:7,5,bits=8+crc:3,0x3,xorout=0x5", "conv:7,5,bits=8"),
        (
            "conv:7,5,bits=6+invert:001+crc:3,0x3+select:0-15,3,4",
            "conv:7,5,bits=6+invert:001+select:0-15,3,4",
        ),
    ],
)
def test_evidence_is_the_ratio_of_mean_likelihoods(name, unchecked):
    def mean(book):
        return logsumexp(book.scores(llrs), axis=1) - np.log(len(book.words))

    book = oracle.book(name)
    llrs = np.vstack(
        [oracle.noisy_llrs(book.code, 0.7, 5), np.random.default_rng(0).normal(0, 3, (5, book.code.length))]
    )
    rival = np.log((1 + np.exp(-np.abs(llrs))) / 2).sum(axis=1)
    rival = np.maximum(rival, mean(oracle.book(unchecked))) if unchecked else rival
    assert_allclose(cfgcode.decode(book.code, llrs, detect=True).evidence, mean(book) - rival, atol=1e-9)


@pytest.mark.parametrize("name", ["lte-downlink:144,27,mask={}", "nr-downlink:216,40,rnti={}"])
def test_frames_under_another_mask_are_told_from_our_own(name):
    own, other = (cfgcode.load(name.format(mask)) for mask in (0x4601, 0x4600))
    channel, rng = cfgcode.channel("awgn:ebn0=5", own), np.random.default_rng(0)
    messages = rng.integers(0, 2, (10, own.dimension))
    frames = [channel.transmit(code.encode(messages), rng) for code in (own, other)]
    found = cfgcode.decode(
        own, [*frames, rng.normal(0, channel.deviation, frames[0].shape)], channel, detect=True, budget=10**8
    )
    assert_array_equal(found.evidence > 0, np.repeat([[True], [False], [False]], 10, axis=1))


def test_a_prior_leaves_the_evidence_alone():
    found = (
        cfgcode.decode("bch:63,36", np.full(63, 3.0), detect=True, prior=prior)
        for prior in (None, np.full(36, -99))
    )
    assert next(found).evidence == next(found).evidence > 0


@pytest.mark.parametrize(
    ("name", "word", "channel", "tie"),
    [
        ("repetition:3", "1 -1 0", "llr", None),
        ("repetition:4", "0011", "symmetric:p=0.1", True),
        ("dna:length=2", "AC", "symmetric:p=0.75", True),
    ],
)
def test_a_tie_is_never_denied(cli, name, word, channel, tie):
    assert json.loads(cli("decode", name, "--channel", channel, "--json", stdin=word).stdout)["tie"] is tie


def test_the_command_prints_evidence_and_clipped_llrs(cli):
    clean, noise = "9 " * 24, "1 -1 1 1 -2 1 1 1 " * 2 + "-9 9 9 9 " * 2
    lines = cli("decode", "golay:24", "--detect", stdin=f"{clean}\n{noise}\n").stdout.splitlines()
    assert [float(line.split()[1]) > 0 for line in lines] == [True, False]
    assert (
        cli("decode", "golay:24", "--soft", "--max-log", "--clip", 8, stdin=clean).stdout.split()
        == ["8.0"] * 24
    )
    assert "no error rate" in cli("decode", "golay:24", "--detect", stdin="0" * 24, status=2).stderr


@pytest.mark.parametrize("channel", ["hard:symbol=3", "symmetric:p=0.3,symbol=3", "psk:8,sigma=0.45"])
def test_symbols_are_never_decoded_worse_than_by_algebra(channel):
    book, rng = oracle.book("rs:7,3"), np.random.default_rng(0)
    sent, channel = book.words[rng.integers(512, size=200)], cfgcode.channel(channel, book.code)
    received = (cfgcode.Symmetric(0.3, symbol=3) if channel.discrete else channel).transmit(sent, rng)
    if channel.discrete:
        received = np.where(rng.random(sent.shape) < 0.05, 2, received)
    result = cfgcode.decode(book.code, received, channel, "search", budget=1)
    costs = channel.word_costs(channel.checked(received), np.broadcast_to(book.words, (200, 512, 21)))
    found = costs[np.arange(200), book.index(result.codeword)]
    assert (found - result.gap <= costs.min(axis=1) + 1e-9).all()
    llrs = channel.demapped(received, 21).reshape(-1, 7, 3)
    changed, erased = ((llrs < 0) != sent.reshape(-1, 7, 3)).any(axis=2), (llrs == 0).any(axis=2)
    within = 2 * (changed & ~erased).sum(axis=1) + erased.sum(axis=1) < 5
    assert within.sum() > 50
    assert (found <= costs[np.arange(200), book.index(sent)] + 1e-9)[within].all()
    assert result.exact[within & ~erased.any(axis=1)].all() or not channel.discrete


def test_bad_bytes_are_mended_and_too_many_erased_ones_are_a_tie(cli):
    name = "rs:13,9,field=0x11d"
    word = (
        np.packbits(cfgcode.load(name).encode(np.unpackbits(np.frombuffer(b"sensor 42", np.uint8))))
        .tobytes()
        .hex()
    )
    words = f"{word[:2]}ff{word[4:12]}00{word[14:]}\n{'?' * 10}{word[10:]}\n"
    options = "--format", "hex", "--output-format", "hex", "--channel", "hard:symbol=8", "--json"
    done = cli("decode", name, *options, stdin=words)
    mended, tied = map(json.loads, done.stdout.splitlines())
    assert (bytes.fromhex(mended["message"]), mended["exact"], mended["tie"]) == (b"sensor 42", True, False)
    assert tied["tie"]
    assert "word 2 has 256)" in done.stderr


def test_evidence_weighs_codewords_by_the_grammars_prior():
    book = oracle.book("weighted 4")
    llrs = np.random.default_rng(0).normal(0, 2, (5, book.code.length))
    own = logsumexp(book.scores(llrs), axis=1) - logsumexp(book.priors)
    wanted = own - np.log((1 + np.exp(-np.abs(llrs))) / 2).sum(axis=1)
    assert_allclose(cfgcode.decode(book.code, llrs, detect=True).evidence, wanted, atol=1e-9)


def test_symbols_that_a_search_leaves_go_to_a_large_chart(monkeypatch):
    monkeypatch.setattr("cfgcode.decoding.problem._FEW_GROUPED", 0)
    monkeypatch.setattr("cfgcode.decoding.groups._QUICK_BUDGET", 1)
    book, channel = oracle.book("conv:15,17,bits=9"), cfgcode.channel("qam:16,sigma=1")
    received = channel.transmit(book.words[:30], 0)
    result = cfgcode.decode(book.code, received, channel)
    costs = channel.word_costs(received, np.broadcast_to(book.words, (30, *book.words.shape)))
    assert result.exact.all()
    assert_array_equal(book.index(result.codeword), costs.argmin(axis=1))
