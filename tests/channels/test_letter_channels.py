"""Codes of letters, bits in groups and the channel edit, against enumeration."""

import itertools
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp, softmax
from scipy.stats import norm

import cfgcode
from cfgcode.grammar.messages import all_words

WEIGHTED = """#% format 2
%alphabet - 0 +
S -> Pair(x) Pair(y) letter((x + y) % 3) [1 + x] for x in 0..2 for y in 0..2
Pair(x) -> letter(x) '+' [3] | letter(x) '0' [1]
"""
UNIFORM = """#% format 2
%alphabet 4
S -> letter(x) letter(y) letter((x + y) % 4) letter((x + 2 * y) % 4) for x in 0..3 for y in 0..3
"""
SPARSE = "%length 7\nS -> B S | B\nB -> '0' [0.8] | '1' [0.2]"


def every(letters, length):
    return np.array(list(itertools.product(range(letters), repeat=length)))


def book_of(name):
    """A code, its words and their log priors. The shipped codes' words come from their definitions."""
    if name == "ternary-golay":
        words = np.array([np.convolve(each, [2, 0, 1, 2, 1, 1]) % 3 for each in every(3, 6)])
        return cfgcode.load(name), words, np.zeros(729)
    if name == "dna:length=6":
        words = every(4, 6)
        words = words[(np.diff(words) != 0).all(axis=1) & (np.isin(words, (1, 2)).sum(axis=1) == 3)]
        return cfgcode.load(name), words, np.zeros(len(words))
    code = cfgcode.from_text(name) if "->" in name else cfgcode.load(name)
    words = all_words(code.messages, code.size).astype(int)
    if name == WEIGHTED:
        return code, words, np.log((1 + words[:, 0]) * (2 * words[:, 1] - 1) * (2 * words[:, 3] - 1))
    return code, words, -math.log(4) * words.sum(axis=1) * (name == SPARSE)


def symbols_of(words, group):
    filled = np.pad(words, ((0, 0), (0, -words.shape[1] % group)))
    return filled.reshape(len(words), -1, group) @ 2 ** np.arange(group)[::-1]


def qam16():
    """TS 38.211, 5.1.4."""
    a, b, c, d = 1 - 2 * every(2, 4).T
    return (a * (2 - c) + 1j * b * (2 - d)) / math.sqrt(10)


def circle(places):
    return np.exp(2j * np.pi * np.array(places) / len(places))


POINTS = {
    "psk:3": circle(range(3)),
    "psk:4": circle(range(4)),
    "psk:8": circle([0, 1, 3, 2, 7, 6, 4, 5]),
    "psk:8,labels=natural": circle(range(8)),
    "psk:2": circle(range(2)),
    "pam:3": np.array([-1, 0, 1]) * math.sqrt(1.5),
    "pam:4": np.array([-3, -1, 3, 1]) / math.sqrt(5),
    "qam:4": np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / math.sqrt(2),
    "qam:16": qam16(),
}


def trial(code, words, name, count, rng):
    """A channel's name, received words, and the log likelihood of every codeword for each."""
    letters, sent = len(code.alphabet), words[rng.integers(len(words), size=count)]
    if name in POINTS:
        points = POINTS[name]
        group = 1 if letters > 2 else len(points).bit_length() - 1
        noise = 0.45 * rng.standard_normal((count, -(-code.length // group), 2))
        received = points[symbols_of(sent, group)] + (noise[..., 0] if "pam" in name else noise @ [1, 1j])
        distances = np.abs(received[:, None] - points[symbols_of(words, group)]) ** 2
        return f"{name},sigma=0.45", received, -distances.sum(axis=2) / (2 * 0.45**2)
    group = int(name.partition("symbol=")[2] or 1)
    size, symbols = letters**group, symbols_of(words, group)
    if name.startswith("costs"):
        costs = rng.normal(0, 2, (count, symbols.shape[1], size))
        costs[..., 1:][rng.random(costs[..., 1:].shape) < 0.05] = np.inf
        return name, costs, -costs[:, np.arange(symbols.shape[1]), symbols].sum(axis=2)
    received = np.where(rng.random(sent.shape) < 0.2, rng.integers(letters + 1, size=sent.shape), sent)
    known = received[:, None] != letters
    differs = symbols_of(((received[:, None] != words) & known).reshape(-1, code.length), group) > 0
    differs = differs.reshape(count, len(words), -1)
    if name.startswith("hard"):
        return name, received, -differs.sum(axis=2)
    heard = np.add.reduceat(known, range(0, code.length, group), axis=2, dtype=int)
    ways = float(letters) ** (group - heard)
    return name, received, np.log(ways * 0.2 / (size - 1) + ~differs * (0.8 - 0.2 / (size - 1))).sum(axis=2)


def scores_of(found, words, scores):
    number = {word.tobytes(): at for at, word in enumerate(words.astype(np.uint8))}
    places = np.apply_along_axis(lambda word: number[word.tobytes()], -1, found)
    return np.take_along_axis(scores, places.reshape(len(scores), -1), 1).reshape(places.shape)


OF_LETTERS = [
    *itertools.product(["ternary-golay", WEIGHTED], ["hard", "symmetric:p=0.2", "costs", "psk:3", "pam:3"]),
    *itertools.product(["dna:length=6", UNIFORM], ["symmetric:p=0.2", "psk:4", "qam:4"]),
]
IN_GROUPS = [
    ("hamming:15,11", "psk:8"),
    ("hamming:15,11", "qam:16"),
    ("rm:1,4", "psk:8,labels=natural"),
    ("rm:2,4+invert:011+puncture:3", "pam:4"),
    ("conv:7,5,bits=6,end=tailbite", "qam:16"),
    ("conv:7,5,bits=6", "costs:symbol=3"),
    ("hamming:7,4+select:6,0,3,3,1,5,2,4,0", "psk:8"),
    ("hamming:7,4", "psk:2"),
    ("hamming:7,4", "costs"),
    ("rs:7,3", "hard:symbol=3"),
    ("rs:7,3", "symmetric:p=0.2,symbol=4"),
    ("constant-weight:n=9,w=4", "qam:16"),
    (SPARSE, "psk:8"),
]


def short(value):
    return {WEIGHTED: "weighted", UNIFORM: "uniform", SPARSE: "sparse"}.get(value, value)


@pytest.mark.parametrize(("name", "kind"), OF_LETTERS + IN_GROUPS, ids=short)
def test_every_question_agrees_with_enumeration(name, kind):
    code, words, priors = book_of(name)
    channel, received, scores = trial(code, words, kind, 12, np.random.default_rng(0))
    scores, decoder = scores + priors, cfgcode.Decoder(code, channel)
    assert code.size == len(words)
    best, listed = decoder.decode(received, "hard" not in kind), decoder.k_best(received, 5)
    assert best.exact.all()
    assert_allclose(scores_of(best.codeword, words, scores), scores.max(axis=1))
    assert_allclose(scores_of(listed.codeword, words, scores), -np.sort(-scores)[:, :5])
    assert_array_equal(code.encode(best.message[best.has_message]), best.codeword[best.has_message])
    if "hard" not in kind:
        posteriors = softmax(scores, axis=1)
        assert_allclose(best.posterior, posteriors.max(axis=1))
        assert_allclose(listed.posterior, -np.sort(-posteriors)[:, :5], atol=1e-12)
        chances = np.einsum("rw,wil->ril", posteriors, words[..., None] == np.arange(len(code.alphabet)))
        assert_allclose(decoder.letter_probabilities(received), chances, atol=1e-12)
        drawn = decoder.sample(received[0], 400, rng=0)
        assert_allclose(drawn.posterior, scores_of(drawn.codeword[None], words, posteriors[:1])[0])
        shares = (drawn.codeword[..., None] == np.arange(len(code.alphabet))).mean(axis=0)
        assert_allclose(shares, chances[0], atol=0.1)


@pytest.mark.parametrize("budget", [None, 10**6])
@pytest.mark.parametrize(("name", "kind"), IN_GROUPS, ids=short)
def test_a_search_under_bounds_claims_only_what_is_true(name, kind, budget):
    code, words, priors = book_of(name)
    channel, received, scores = trial(code, words, kind, 20, np.random.default_rng(1))
    scores, decoder = scores + priors, cfgcode.Decoder(code, channel, "search", budget=budget)
    best, listed = decoder.decode(received), decoder.k_best(received, 3)
    for result, truth in ((best, scores.max(axis=1)), (listed, -np.sort(-scores)[:, :3])):
        assert (scores_of(result.codeword, words, scores) >= truth - result.gap - 1e-9).all()
        assert_array_equal(result.exact, result.gap == 0)
        assert budget or result.exact.all()
    assert all(len(np.unique(each, axis=0)) == 3 for each in listed.codeword)


@pytest.mark.parametrize(("name", "kind"), [(UNIFORM, "psk:4"), ("hamming:7,4", "psk:8")], ids=short)
@pytest.mark.parametrize("max_log", [False, True])
def test_message_bits_have_priors_and_llrs(name, kind, max_log):
    rng, (code, words, _) = np.random.default_rng(2), book_of(name)
    channel, received, scores = trial(code, words, kind, 6, rng)
    prior, messages = rng.normal(0, 1, code.dimension), code.message(words)
    scores, combine = scores - messages @ prior, np.max if max_log else logsumexp
    llrs = np.array(
        [combine(scores[:, bit == 0], 1) - combine(scores[:, bit == 1], 1) for bit in messages.T]
    ).T
    asked = {"bits": "message", "prior": prior, "max_log": max_log}
    assert_allclose(cfgcode.bit_llrs(code, received, channel, **asked), llrs)
    assert_allclose(cfgcode.bit_llrs(code, received, channel, extrinsic=True, **asked), llrs - prior)
    assert_array_equal(cfgcode.decode(code, received, channel, prior=prior).codeword, words[scores.argmax(1)])


def test_a_code_with_no_chart_is_searched_and_beats_its_demapped_llrs():
    code, rng = cfgcode.load("ebch:128,64"), np.random.default_rng(3)
    channel, sent = cfgcode.channel("qam:16,ebn0=7", code), code.encode(rng.integers(0, 2, (30, 64)))
    received = channel.transmit(sent, rng)
    result = cfgcode.decode(code, received, channel, budget=10**9)
    assert result.exact.mean() > 0.8
    distances = [
        (np.abs(received - qam16()[symbols_of(each, 4)]) ** 2).sum(1) for each in (result.codeword, sent)
    ]
    assert (distances[0] <= distances[1] + 1e-9)[result.exact].all()
    with pytest.raises(cfgcode.TooLargeError, match="in the groups of qam:16"):
        cfgcode.decode(code, received, channel, posterior=True)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        (UNIFORM, "symmetric:p=0.3"),
        (UNIFORM, "pam:4,esn0=3,scale=40"),
        ("ternary-golay", "psk:3,ebn0=-2"),
        ("hamming:7,4", "symmetric:p=0.3,symbol=2"),
        ("hamming:7,4", "qam:64,ebn0=2"),
    ],
    ids=short,
)
def test_words_are_right_as_often_as_their_posteriors_say(name, kind):
    rng, (code, words, _) = np.random.default_rng(4), book_of(name)
    channel, sent = cfgcode.channel(kind, code), words[rng.integers(len(words), size=6000)]
    assert pickle.loads(pickle.dumps(channel)) == cfgcode.channel(str(channel)) == channel
    result = cfgcode.decode(code, channel.transmit(sent, rng), channel, posterior=True)
    assert (result.codeword == sent).all(axis=1).mean() == pytest.approx(result.posterior.mean(), abs=0.025)


def test_the_trellis_code_meets_its_union_bound():
    """The bound sums over the detours from a path, averaged over paths, by pairs of the encoder's states."""
    steps, ebn0 = 40, 6
    variance = steps / (2 * steps - 3) / 2 * 10 ** (-ebn0 / 10)
    moves = [(s, 2 * u + s % 2, s // 2 ^ 4 * (s % 2) ^ u) for s in range(8) for u in range(4)]
    paths, detours = {(s, s, 0.0): 1 / 8 for s in range(8)}, dict[float, float]()
    for _ in range(12):
        longer = dict[tuple[int, int, float], float]()
        for (one, other, distance), share in paths.items():
            for (_, x, a), (_, y, b) in itertools.product(moves[4 * one :][:4], moves[4 * other :][:4]):
                if 0 < (total := round(distance + 2 - 2 * math.cos(math.pi * (x - y) / 4), 4)) < 9:
                    table, key = (detours, total) if a == b else (longer, (a, b, total))
                    table[key] = table.get(key, 0) + share / 4
        paths = longer
    assert min(detours) == pytest.approx(4.586, abs=1e-3)  # as Ungerboeck gives it
    bound = steps * sum(count * norm.sf(math.sqrt(each / variance / 4)) for each, count in detours.items())
    (point,) = cfgcode.simulate(f"ungerboeck:length={steps}", ebn0, channel="psk:8", errors=200, workers=1)
    assert 0.5 * bound < point.fer < bound


def edit_distances(words, heard, erasure):
    row = np.tile(np.arange(len(heard) + 1), (len(words), 1))
    for letters in words.T:
        above, row = row, row + 1
        for at, letter in enumerate(heard):
            kept = above[:, at] + ((letters != letter) & (letter != erasure))
            row[:, at + 1] = np.minimum(np.minimum(row[:, at + 1], row[:, at] + 1), kept)
    return row[:, -1]


@pytest.mark.parametrize(
    "name",
    [
        "varshamov-tenengolts",
        "rm:1,4",
        "bch:15,5",
        "conv:7,5,bits=4,end=tailbite",
        "repetition:1",
        "dna:length=6",
        WEIGHTED,
    ],
    ids=short,
)
def test_edit_finds_the_nearest_codeword(name):
    rng, (code, words, _) = np.random.default_rng(5), book_of(name)
    letters = len(code.alphabet)
    heard = [rng.integers(letters + each % 2, size=rng.integers(2 * code.length + 2)) for each in range(20)]
    heard += [np.roll(words[rng.integers(len(words))], shift) for shift in range(-5, 5)]
    distances = np.array([edit_distances(words, each, letters) for each in heard])
    result = cfgcode.decode(code, heard, "edit")
    assert result.exact.all()
    assert_array_equal(scores_of(result.codeword, words, distances), distances.min(axis=1))


def test_edit_mends_any_lost_bit_of_varshamov_tenengolts():
    code, words, _ = book_of("varshamov-tenengolts")
    for lost in range(code.length):
        assert_array_equal(cfgcode.decode(code, np.delete(words, lost, axis=1), "edit").codeword, words)


def test_edit_works_in_proportion_and_gives_up_on_a_word_too_far():
    code, rng = cfgcode.load("conv:171,133,bits=100"), np.random.default_rng(6)
    sent = code.encode(rng.integers(0, 2, 100))
    moved = np.insert(np.delete(sent, [20, 50]), [120, 170], [0, 1])
    clean, mended = (cfgcode.decode(code, each, "edit") for each in (sent, moved))
    assert_array_equal(mended.codeword, sent)
    assert clean.operations < mended.operations / 5
    hurried = cfgcode.decode(code, moved, "edit", budget=clean.operations)
    assert not hurried.exact
    assert edit_distances(hurried.codeword[None], moved, 2)[0] - hurried.gap <= 4
    with pytest.raises(cfgcode.TooLargeError, match="word of 100,000 letters"):
        cfgcode.decode(code, "01" * 50_000, "edit")


@pytest.mark.parametrize(
    ("name", "received", "channel", "message"),
    [
        ("dna:length=4", "ACUT", None, "letter 3 is 'U', which is not in the alphabet A C G T"),
        ("dna:length=4", ["ACGT", "ACG"], "hard", r"word \[1\]: expected 4 letters.*channel edit"),
        ("dna:length=4", list("ACGT"), "edit", "Join them"),
        ("dna:length=4", [0, 1, 5, 2], "hard", r"at \[2\] is 5.0; .* from 0 to 3, or 4"),
        ("dna:length=4", [0.5, 1, 1, 2], None, "Soft values need another channel"),
        ("dna:length=4", [[0, 1], [0, -1, 2]], "edit", r"at \[1, 1\] is -1"),
        ("dna:length=4", np.ones(4), "awgn:sigma=1", "carries bits, but the code has 4 letters. Use hard"),
        ("dna:length=4", np.ones(4, complex), "psk:8,sigma=1", "8 points, but the code has 4 letters.*psk:4"),
        ("dna:length=4", np.ones(4), "hard:symbol=2", "groups the bits of a binary code"),
        ("dna:length=4", np.ones((4, 3)), "costs", r"ending in \(4, 4\)"),
        ("dna:length=4", np.full((4, 4), np.inf), "costs", "at least one is finite"),
        ("parity:6", np.ones(6, complex), "psk:8,sigma=1", r"complex shape \(2,\)"),
        ("parity:6", np.ones(6, complex), "psk:3,sigma=1", "the code is binary"),
        ("parity:6", np.ones(2, complex), "qam:8,sigma=1", "4, 16, 64 or 256"),
        ("parity:6", [np.inf, 1, 1, 1], "psk:8,sigma=1", "finite"),
    ],
)
def test_bad_input_is_explained(name, received, channel, message):
    with pytest.raises(cfgcode.InputError, match=message):
        cfgcode.decode(name, received, channel)
