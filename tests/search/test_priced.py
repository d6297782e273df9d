"""The priced search, against enumeration, the punctured search and the textbook decoders."""

import attrs
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

import cfgcode
from cfgcode import limits
from cfgcode.codes.intersection import intersection
from cfgcode.grammar.parts import Part
from cfgcode.method import Task
from cfgcode.search.priced.method import PricedSearch
from cfgcode.search.priced.sparse import find_checks
from cfgcode.search.punctured.method import PuncturedSearch

SMALL_PARTS = ["parity:2", "parity:3", "parity:3+invert:100", "parity:4", "parity:5", "repetition:3"]
TRELLISES = ["hamming:7,4", "hamming:8,4+invert:011", "conv:7,5,bits=3", "conv:7,5,bits=5,end=tailbite"]


def random_parts(seed):
    """A code of a few hundred words at most, with hidden bits, and for odd seeds with trellises."""
    rng, names = np.random.default_rng(seed), SMALL_PARTS + TRELLISES * (seed % 2)
    while True:
        bits, parts = int(rng.integers(12, 40)), []
        while sum(code.length - code.dimension for code, _ in parts) < bits - 9:
            code = cfgcode.load(rng.choice(names))
            parts.append(Part(code, rng.permutation(bits)[: code.length]))
        try:
            code = intersection(bits - int(rng.integers(0, 5)), parts)
        except cfgcode.InputError:
            continue
        if 3 < code.dimension < 12:
            return cfgcode.with_crc(code, 2, 0x3) if seed % 3 == 0 else code


def hard_words(code, count, seed=0):
    """Also near ties, whole numbers, tiny and huge values, and certain bits that no codeword has."""
    rng, llrs = np.random.default_rng(seed), oracle.awkward_llrs(code, count, seed)
    noisy = llrs[count : 2 * count]
    near_ties = np.sign(noisy) * (1 + 1e-9 * rng.random(noisy.shape))
    wrong = np.where(rng.random(noisy.shape) < 0.6, np.sign(noisy) * np.inf, noisy)
    return np.vstack([llrs, near_ties, (3 * noisy).round(), noisy * 1e-310, noisy * 1e290, wrong, 0 * noisy])


def regular_checks(length, seed=0):
    """Each bit is in three checks of six bits, but where two of its edges meet."""
    checks = np.zeros((length // 2, length), np.uint8)
    rows = np.random.default_rng(seed).permutation(np.arange(length // 2).repeat(6))
    np.add.at(checks, (rows, np.arange(length).repeat(3)), 1)
    return checks % 2


def assert_true(llrs, words, costs, gaps, least):
    assert_allclose(costs, oracle.discrepancy(llrs, words), rtol=1e-11)
    assert ((gaps == np.inf) | (costs <= (least + gaps) * (1 + 1e-11))).all()


@pytest.mark.parametrize("seed", range(40))
def test_against_enumeration(seed):
    book = oracle.Book.of(random_parts(seed))
    llrs, search = hard_words(book.code, 4, seed), PricedSearch(book.code, limits.MEMORY)
    least = -book.scores(llrs).max(axis=1)
    worst = book.words[book.scores(llrs.clip(-1e6, 1e6)).argmin(axis=1)]
    for budget in 1, 30_000, 10**9:
        # From the worst codeword, the splits must find the best by themselves.
        for start in None, worst:
            found = search.run(llrs, Task(len(llrs), budget, guessed=True), start)
            book.index(found.leaves)
            assert_true(llrs, found.leaves, found.costs, found.gaps, least)
            assert budget < 10**9 or not found.gaps[found.costs < np.inf].any()


@pytest.mark.parametrize("name", ["lte-turbo:40", "polar:128,56+crc:6,0x21", "ft8", "ccsds-ldpc:128,64"])
def test_against_the_punctured_search(name):
    code = cfgcode.load(name)
    llrs = oracle.noisy_llrs(code, (2 * code.rate * 10**0.3) ** -0.5, 60)
    llrs, task = np.vstack([llrs, llrs[:20].round()]), Task(80, 10**10)
    priced, punctured = (
        kind(code, limits.MEMORY).run(llrs, task) for kind in (PricedSearch, PuncturedSearch)
    )
    both = (priced.gaps == 0) & (punctured.gaps == 0)
    assert both.mean() > 0.9
    assert_allclose(priced.costs[both], punctured.costs[both], rtol=1e-11)
    assert_true(llrs, priced.leaves, priced.costs, priced.gaps, punctured.costs)


@pytest.fixture(scope="module")
def ldpc():
    return cfgcode.load("ccsds-ldpc:512,256")


@pytest.mark.parametrize("modifier", ["", "+puncture:0-15", "+invert:011", "+shorten:9+extend", "+crc:8,0x7"])
def test_long_codes_are_proved_with_any_modifier(modifier):
    code = cfgcode.load(f"ccsds-ldpc:512,256{modifier}")
    llrs, sent = oracle.noisy_llrs(code, 0.65, 40), oracle.noisy_llrs(code, 1e-3, 40) < 0
    result = cfgcode.decode(code, llrs, budget=10**9)
    assert result.exact.all()
    assert_array_equal(result.codeword, sent)
    assert_array_equal(code.encode(result.message), sent)


def test_awkward_words_of_a_long_code_are_no_worse_than_those_sent(ldpc):
    rng, sent = np.random.default_rng(1), ldpc.encode(np.random.default_rng(2).integers(0, 2, (8, 256)))
    signs, some = 1 - 2.0 * sent, rng.random(sent.shape) < 0.3
    noisy = signs + 0.5 * rng.standard_normal(sent.shape)
    for llrs in (
        np.sign(noisy) * 0.3,
        np.where(some, 0, signs * np.inf),
        np.where(some, signs * np.inf, noisy),
        np.where(some, signs * 1e6, noisy * 1e-6),
    ):
        result = cfgcode.decode(ldpc, llrs, budget=10**9)
        assert result.exact.all()
        assert_array_equal(result.codeword, sent)


@pytest.mark.parametrize("budget", [1, 10**8])
def test_certain_bits_that_fit_no_codeword_are_impossible(ldpc, budget):
    result = cfgcode.decode(ldpc, np.where(np.arange(512) == 7, -np.inf, np.inf), budget=budget)
    assert result.impossible
    assert_array_equal(ldpc.encode(result.message), result.codeword)


def test_a_prior_on_systematic_bits_adds_to_their_llrs(ldpc):
    llrs, prior = oracle.noisy_llrs(ldpc, 0.68, 20), np.random.default_rng(0).normal(0, 0.5, (20, 256))
    result, added = cfgcode.decode(ldpc, llrs, prior=prior), llrs + np.pad(prior, ((0, 0), (0, 256)))
    assert result.exact.all()
    assert_array_equal(result.codeword, cfgcode.decode(ldpc, added).codeword)


def test_syndromes_of_redundant_checks():
    checks = regular_checks(400)
    checks = np.vstack([checks, checks[:20] ^ checks[1:21]])
    errors = (np.random.default_rng(0).random((30, 400)) < 0.03).astype(int)
    found = cfgcode.decode_syndrome(checks, errors @ checks.T % 2, 0.03)
    assert found.exact.all()
    assert_array_equal(found.error.astype(int) @ checks.T % 2, errors @ checks.T % 2)
    assert (found.error.sum(axis=1) <= errors.sum(axis=1)).all()


def test_sparse_checks_are_found_from_a_generator():
    given = cfgcode.load("ccsds-ldpc:256,128")
    assert set(find_checks(given.generator).checks) == set(given.parts.checks)
    assert find_checks(cfgcode.load("bch:255,131").generator) is None
    assert PricedSearch(attrs.evolve(given, parts=None), limits.MEMORY).applies


def test_a_list_starts_with_the_decoded_word_and_its_proof(ldpc):
    llrs = oracle.noisy_llrs(ldpc, 0.75, 4)
    listed, best = cfgcode.k_best(ldpc, llrs, 2, budget=10**7), cfgcode.decode(ldpc, llrs, budget=10**7)
    assert_array_equal(listed.codeword[:, 0], best.codeword)
    assert best.exact.any()
    assert listed.exact[best.exact, 0].all()
    assert not listed.exact[:, 1].any()


def test_a_larger_budget_finds_better_words_where_belief_propagation_fails(ldpc):
    llrs, sent = oracle.noisy_llrs(ldpc, 0.88, 30), oracle.noisy_llrs(ldpc, 1e-3, 30) < 0
    first = oracle.discrepancy(llrs, cfgcode.decode(ldpc, llrs, budget=1).codeword)
    bad = np.flatnonzero(first > oracle.discrepancy(llrs, sent))
    result = cfgcode.decode(ldpc, llrs[bad])
    costs = oracle.discrepancy(llrs[bad], result.codeword)
    assert (costs <= first[bad]).all()
    assert (costs < first[bad]).sum() > len(bad) / 2
    assert (costs - result.gap <= oracle.discrepancy(llrs, sent)[bad] + 1e-9).all()


def test_threads_change_nothing(ldpc):
    llrs = oracle.noisy_llrs(ldpc, 0.8, 40).round()
    one, two = (cfgcode.decode(ldpc, llrs, threads=threads, budget=10**8) for threads in (1, 2))
    assert 0 < one.exact.sum() < 40
    for field in "codeword", "gap", "operations":
        assert_array_equal(getattr(one, field), getattr(two, field))


def test_a_hopeless_word_is_given_up_early_with_a_true_gap():
    code = cfgcode.from_parity_check(regular_checks(1024))
    llrs = np.vstack([oracle.noisy_llrs(code, 0.98, 3), np.random.default_rng(0).normal(size=(1, 1024))])
    result = cfgcode.decode(code, llrs)
    assert not result.exact.any()
    assert result.operations.max() < limits.BUDGET / 50
    assert_array_equal(code.encode(result.message), result.codeword)
    floors = oracle.discrepancy(llrs, result.codeword) - result.gap
    assert (floors > 0).all()
    assert (floors[:3] < oracle.discrepancy(llrs[:3], oracle.noisy_llrs(code, 1e-3, 3) < 0)).all()


def test_the_least_budget_is_no_worse_than_belief_propagation_with_ordered_statistics():
    peer, checks = pytest.importorskip("ldpc"), regular_checks(240)
    code = cfgcode.from_parity_check(checks)
    decoder = peer.BpOsdDecoder(
        checks, error_rate=0.1, max_iter=50, bp_method="product_sum", osd_method="osd_cs", osd_order=10
    )
    llrs, theirs = oracle.noisy_llrs(code, 0.83, 300), []
    for word in llrs:
        decoder.update_channel_probs(expit(-abs(word)))
        theirs.append((word < 0) ^ decoder.decode(checks @ (word < 0) % 2))
    ours = cfgcode.decode(code, llrs, budget=1).codeword
    excess = oracle.discrepancy(llrs, ours) - oracle.discrepancy(llrs, np.array(theirs))
    assert (excess > 1e-9).sum() <= 1  # either may be the luckier, where neither finds the best word
    assert (excess < -1e-9).sum() > 15


@pytest.mark.parametrize("seed", range(1, 8, 2))
def test_a_part_too_large_for_a_trellis_is_taken_as_its_checks(seed, monkeypatch):
    monkeypatch.setattr("cfgcode.search.priced.sections._MOST_STATES", 0)
    monkeypatch.setattr("cfgcode.search.priced.sections._FEW_STATES", 0)
    book = oracle.Book.of(random_parts(seed))
    llrs, search = hard_words(book.code, 2, seed), PricedSearch(book.code, limits.MEMORY)
    found = search.run(llrs, Task(len(llrs), 10**9))
    assert not search._graph.trellises
    assert not found.gaps[found.costs < np.inf].any()
    assert_true(llrs, found.leaves, found.costs, found.gaps, -book.scores(llrs).max(axis=1))


def test_a_dense_code_of_low_rate_has_no_sparse_checks():
    assert find_checks(np.random.default_rng(0).integers(0, 2, (56, 600), np.uint8)) is None
