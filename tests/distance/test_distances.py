"""Every way to a distance, against all pairs of words and against published counts."""

import itertools
import math

import numpy as np
import oracle
import pytest

import cfgcode
from cfgcode.distance import duality, listing, parsing
from cfgcode.distance.effort import Effort
from cfgcode.distance.findings import Findings
from cfgcode.distance.metric import Metric
from cfgcode.distance.search import rounds
from cfgcode.distance.search.plans import Shape, plans
from cfgcode.summary import Survey

PLENTY = 10**14
HAMMING = 1 - np.eye(2)


def nearest(points):
    """The least squared distance between two rows, and the mean number of rows so near to one."""
    apart = np.array([(np.abs(points - row) ** 2).sum(axis=1) for row in points])
    least = apart[~np.eye(len(points), dtype=bool)].min()
    return pytest.approx((least, np.isclose(apart, least).sum() / len(points)))


def is_pair_of(pair, words, distance):
    return oracle.word_set(pair) <= oracle.word_set(words) and (pair[0] != pair[1]).sum() == distance


def awkward_generator(seed):
    """Dense or sparse, of any rate, perhaps with repeated and zero columns, and even or doubly even."""
    rng = np.random.default_rng(seed)
    dimension, others = int(rng.integers(1, 12)), int(rng.choice([0, 3, 10, 25, 70, 140]))
    rest = rng.random((dimension, others)) < rng.choice([0.1, 0.5, 0.5])
    generator = np.hstack([np.eye(dimension), rest]).astype(np.uint8)
    if seed % 3 == 0:
        generator = np.hstack([generator, generator.sum(axis=1, keepdims=True, dtype=np.uint8) % 2])
    if seed % 6 == 0:
        generator = np.tile(generator, 2)
    for row in rng.integers(1, dimension, 3 * dimension) if dimension > 1 else ():
        generator[row] ^= generator[rng.integers(row)]
    return rng.permutation(generator, axis=1), rng.integers(0, 2, generator.shape[1], np.uint8)


def weights_of(generator, offset=0):
    return np.bincount((oracle.all_messages(len(generator)) @ generator % 2 ^ offset).sum(axis=1, dtype=int))


def lightest_of(generator):
    counts = weights_of(generator)
    least = np.flatnonzero(counts)[1]
    return least, counts[least]


@pytest.mark.parametrize("name", oracle.BOOKS)
def test_pairs_by_parsing_and_listing_equal_enumeration(name):
    code, words, _ = oracle.book(name)
    facts = cfgcode.info(code, lightest=True)
    if len(words) == 1:
        assert (facts.distance, facts.neighbours, facts.nearest_pair, facts.unknown) == (None, None, None, {})
        return
    right = nearest(words.astype(int))
    assert (facts.distance, facts.neighbours) == right
    assert is_pair_of(facts.nearest_pair, words, facts.distance)
    for way in parsing.between_all_words(code, HAMMING, True), listing.of_all_pairs(code, Metric(HAMMING)):
        distance, neighbours, pair = Effort(PLENTY).take(way)
        assert (distance, neighbours) == right
        assert is_pair_of(pair, words, distance)
    distance, neighbours, pair = Effort(PLENTY).take(parsing.from_one_word(code, HAMMING, True))
    assert is_pair_of(pair, words, distance)
    assert np.unique((words != pair[0]).sum(axis=1), return_counts=True)[1][1] == neighbours


@pytest.mark.parametrize("seed", range(36))
def test_the_ways_for_a_coset_equal_enumeration(seed):
    generator, offset = awkward_generator(seed)
    right, words = lightest_of(generator), oracle.all_messages(len(generator)) @ generator % 2 ^ offset
    found = Effort(PLENTY).take(listing.of_coset(generator, offset))
    assert found[:2] == right
    assert is_pair_of(found.pair, words, right[0])
    findings = Findings(1)
    rounds.Search(generator, offset, findings, Effort(PLENTY)).prove(10**12)
    assert (findings.low, findings.high, findings.neighbours) == (right[0], *right)
    assert is_pair_of(findings.pair, words, right[0])
    if generator.shape[1] - len(generator) < 16:
        assert Effort(PLENTY).take(duality.of_coset(generator))[:2] == right
        shift = None if not words.any(axis=1).all() else offset
        counts = Effort(PLENTY).take(duality.weights_of_coset(generator, shift))
        assert np.trim_zeros(counts, "b") == weights_of(generator, offset).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_every_plan_finds_each_lightest_word_once(seed, monkeypatch):
    """Not only the cheapest: windows overlap, lack rank, or are left out."""
    rng = np.random.default_rng(seed)
    generator = np.hstack([np.eye(12), rng.random((12, 10 + seed)) < 0.4]).astype(np.uint8)
    generator = generator[:, generator.any(axis=0)]
    least, count = lightest_of(generator)
    limit = int(least) + seed % 3
    for plan in plans(Shape(generator.shape[1], 12), limit)[seed % 4 :: 4]:
        monkeypatch.setattr(rounds, "plans", lambda *_, plan=plan: [plan])
        findings = Findings(1)
        search = rounds.Search(generator, 0 * generator[0], findings, Effort(PLENTY))
        assert search._round(limit)
        assert (findings.high, findings.neighbours) == (least, count)


@pytest.mark.parametrize(
    ("name", "distance", "neighbours"),
    [
        ("golay:24+invert:011", 8, 759),
        ("nordstrom-robinson", 6, 112),
        ("rm:2,7", 32, 10668),
        ("ebch:64,45", 8, 27288),
        ("ccsds-ldpc:128,64", 14, 16),
        ("qr:72,36", 12, 2982),
        ("hamming:1023,1013", 3, 1023 * 1022 // 6),
        ("ternary-golay", 5, 132),
        ("constant-weight:n=60,w=20", 2, 20 * 40),
        ("parity:300", 2, math.comb(300, 2)),
        ("rm:3,3", 1, 8),
        ("conv:171,133,bits=100,end=tailbite", 10, 11 * 100),
    ],
)
def test_known_distances_and_neighbours(name, distance, neighbours):
    facts = cfgcode.info(cfgcode.load(name))
    assert (facts.distance, facts.neighbours, facts.distance_bounds) == (distance, neighbours, None)


def test_weights_by_macwilliams():
    weights = cfgcode.info(cfgcode.load("bch:255,239"), weights=True).weights
    assert (weights[5], weights[6], sum(weights.values())) == (134_946, 5_622_750, 2**239)


def test_a_word_is_found_where_the_distance_came_without_one():
    code = cfgcode.load("bch:255,239")
    zero, word = cfgcode.info(code, lightest=True).nearest_pair
    assert (zero.sum(), word.sum()) == (0, 5)
    code.message(word)


@pytest.mark.parametrize("budget", [1, 10**7, 10**8, 10**9])
@pytest.mark.parametrize(("name", "distance"), [("ccsds-ldpc:128,64", 14), ("nordstrom-robinson", 6)])
def test_bounds_are_true_at_any_budget(name, distance, budget):
    facts = cfgcode.info(cfgcode.load(name), budget=budget)
    low, high = facts.distance_bounds or (facts.distance or 1, facts.distance or math.inf)
    assert low <= distance <= high
    assert ("distance" in facts.unknown) == (facts.distance is None)
    assert ("neighbours" in facts.unknown) == (facts.neighbours is None)


def test_bounds_are_true_at_every_moment():
    survey, seen = Survey(cfgcode.load("ccsds-ldpc:128,64"), False, None, None, False), set()
    survey.run(lambda *_: seen.add((survey.findings.low, survey.findings.high)))
    assert len(seen) > 2
    assert all(low <= 14 <= high for low, high in seen)


@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("ungerboeck:length=6", "psk:8"),
        ("ternary-golay", "pam:3"),
        ("hamming:7,4", "psk:8"),
        ("hamming:7,4+invert:01", "psk:8,labels=natural"),
        ("nordstrom-robinson", "qam:16"),
        ("bch:15,7", "pam:4"),
        ("bch:15,7", "psk:4"),
        ("constant-weight:n=10,w=4", "psk:4,labels=natural"),
    ],
)
def test_euclidean_distances_are_those_of_the_points_sent(name, channel):
    code = cfgcode.load(name)
    words = cfgcode.k_best(code, np.zeros((code.length, len(code.alphabet))), code.size, "costs").codeword
    quiet = cfgcode.channel(f"{channel},sigma=1e-12", code)
    right = nearest(quiet.transmit(words, 0))
    facts = cfgcode.info(code, channel=channel, lightest=True)
    assert facts.euclidean
    assert (facts.distance, facts.neighbours) == right
    assert nearest(quiet.transmit(facts.nearest_pair, 0)) == (facts.distance, 1)
    for budget in 10**6, 10**7, 10**8:
        low, high = cfgcode.info(code, channel=channel, budget=budget).distance_bounds or (0, math.inf)
        assert low <= facts.distance <= high


def test_ungerboecks_free_distance():
    assert cfgcode.info(cfgcode.load("ungerboeck"), channel="psk:8").distance == pytest.approx(6 - 2**0.5)


def test_reed_solomon_meets_the_singleton_bound_in_symbols():
    facts = cfgcode.info(cfgcode.load("rs:7,3"), channel="hard:symbol=3")
    assert (facts.distance, facts.neighbours) == (5, math.comb(7, 5) * 7)


def test_the_union_estimate_is_the_same_by_bits_and_by_points():
    code, ebn0s = cfgcode.load("golay:24"), np.array([2, 5])
    right = [759 * math.erfc(math.sqrt(8 / 2 * 10 ** (ebn0 / 10))) / 2 for ebn0 in ebn0s]
    for channel in None, "awgn", "qpsk", "psk:2", "qam:4":
        assert cfgcode.info(code, channel=channel).union_estimate(ebn0s) == pytest.approx(right)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"budget": 0}, "at least 1"),
        ({"channel": "rayleigh"}, "no distance"),
        ({"channel": "psk:3"}, "binary"),
    ],
)
def test_bad_arguments_are_explained(given, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.info(cfgcode.load("hamming:7,4"), **given)


def test_the_toric_code_from_dependent_rows():
    edges = np.zeros((3, 3, 2, 3, 3), int)
    for x, y in itertools.product(range(3), repeat=2):
        edges[x, y, 0, [x, x - 1], y] = edges[x, y, 1, x, [y, y - 1]] = 1
    facts = cfgcode.info(cfgcode.from_generator(edges.reshape(9, 18)))
    assert (facts.length, facts.dimension, facts.distance, facts.neighbours) == (18, 8, 4, 9)
