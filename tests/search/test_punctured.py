"""The punctured search: against enumeration, the full parse, and a plain ordered-statistics decoder."""

import itertools

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode import limits
from cfgcode.method import Task
from cfgcode.search.punctured.method import PuncturedSearch

LIMITS = [(1, 1), (30_000, 5_000), (10**6, 10**5), (limits.BUDGET, 1), (limits.BUDGET, limits.MEMORY)]


def random_code(seed, length, dimension, plain=False):
    """Unless `plain`, with some zero and repeated columns."""
    rng = np.random.default_rng([seed, length, dimension])
    extra = rng.integers(0, 2, (dimension, length - dimension))
    columns = np.hstack([np.eye(dimension, dtype=int), extra])
    for spoilt in [] if plain else rng.permutation(np.arange(dimension, length))[: seed % 4]:
        columns[:, spoilt] = columns[:, rng.integers(length)] * rng.integers(2)
    return cfgcode.from_generator(columns[:, rng.permutation(length)])


def small_book(seed):
    rng = np.random.default_rng(seed)
    length = int(rng.integers(1, [16, 40, 150][seed % 3]))
    return oracle.Book.of(random_code(seed, length, int(rng.integers(0, min(length, 11) + 1))))


def words_for(code, seed):
    llrs = oracle.awkward_llrs(code, 2, seed)
    return np.vstack([llrs, llrs[2:6].round(), np.sign(llrs[4:6]) * np.inf, llrs[2:4] * 1e-320])


@pytest.mark.parametrize("seed", range(30))
def test_lists_equal_enumeration_at_any_limits(seed):
    book = small_book(seed)
    llrs, wanted = words_for(book.code, seed), min([1, 2, 7, 40][seed % 4], book.code.size)
    costs = -book.scores(llrs)
    least = np.sort(costs)[:, :wanted]
    for budget, memory in LIMITS:
        found = PuncturedSearch(book.code, memory, wanted).run(llrs, Task(len(llrs), budget))
        index, gaps = book.index(found.leaves).reshape(-1, wanted), found.gaps.reshape(-1, wanted)
        own = np.take_along_axis(costs, index, 1)
        assert all(len(set(row)) == wanted for row in index)
        assert_allclose(found.costs.reshape(-1, wanted), own, rtol=1e-13)
        assert (own <= (least + gaps) * (1 + 1e-13)).all()
        assert budget < limits.BUDGET or not gaps.any()
        assert_array_equal(book.code.encode(found.messages), found.leaves)


@pytest.mark.parametrize("seed", range(16))
def test_larger_codes_of_every_rate_reach_the_cost_of_the_full_parse(seed):
    length, dimension = [(40, 20), (70, 56), (90, 14), (200, 188), (36, 30), (64, 16), (33, 33), (48, 32)][
        seed // 2
    ]
    code = random_code(seed, length, dimension)
    llrs = oracle.awkward_llrs(code, 3, seed)
    least = oracle.discrepancy(llrs, cfgcode.decode(code, llrs, method="cky").codeword)
    for budget, memory in [*LIMITS[:3], LIMITS[-1]]:
        found = PuncturedSearch(code, memory).run(llrs, Task(len(llrs), budget))
        assert (oracle.discrepancy(llrs, found.leaves) <= (least + found.gaps) * (1 + 1e-13)).all()
    assert not found.gaps.any()


@pytest.mark.parametrize(("name", "sigma"), [("rm:3,7", 0.9), ("rm:2,7", 1.5), ("rm:2,8,coset=77", 1.4)])
def test_split_proofs_agree_with_the_search_by_blocks(name, sigma):
    from cfgcode.search.blocks.method import BlockSearch

    code = cfgcode.load(name)
    llrs, task = oracle.noisy_llrs(code, sigma, 60), Task(60, 10**10)
    found, blocks = (kind(code, limits.MEMORY).run(llrs, task) for kind in (PuncturedSearch, BlockSearch))
    assert not blocks.gaps.any()
    assert (found.operations[found.gaps == 0] > 10**7).any()
    assert (oracle.discrepancy(llrs, found.leaves) <= (blocks.costs + found.gaps) * (1 + 1e-12)).all()


@pytest.mark.parametrize("seed", range(24))
def test_bounds_hold_the_enumerated_posterior(seed):
    book = small_book(seed)
    llrs = oracle.awkward_llrs(book.code, 2, seed)
    scores = book.scores(llrs)
    true = 1 / np.exp(scores - scores.max(axis=1, keepdims=True)).sum(axis=1)
    for (budget, memory), tolerance in zip(LIMITS, [0.1, 0.1, 0, 1e-3, 1e-5]):
        low, high = (
            PuncturedSearch(book.code, memory)
            .posterior_bounds(llrs, -scores.max(axis=1), tolerance, budget)
            .T
        )
        assert (low <= true * (1 + 1e-8)).all()
        assert (true <= high * (1 + 1e-8)).all()
    assert (high - low <= 1e-5).all()


@pytest.mark.parametrize("scale", [1, 8])
def test_bounds_hold_the_summed_posterior_where_most_codewords_go_unmet(scale):
    code = cfgcode.load("rm:3,7")
    llrs = scale * oracle.noisy_llrs(code, 0.72, 6)
    result = cfgcode.decode(code, llrs, posterior=True)
    costs = oracle.discrepancy(llrs, result.codeword)
    for budget in (10**6, 10**8, 10**10):
        low, high = PuncturedSearch(code, limits.MEMORY).posterior_bounds(llrs, costs, 1e-3, budget).T
        assert (low <= result.posterior + 1e-9).all()
        assert (result.posterior <= high + 1e-9).all()
    assert np.median(high - low) <= 1e-3


def test_a_code_with_no_chart_has_bounds_lists_and_a_picture():
    code = cfgcode.load("ebch:128,64")
    llrs = oracle.noisy_llrs(code, 0.65, 4)
    low, high = cfgcode.posterior_bounds(code, llrs)
    assert ((low > 0.99) & (low < high) & (high <= low + 1e-3)).all()
    listed = cfgcode.k_best(code, llrs, 3)
    assert listed.exact.all()
    assert listed.posterior is None
    assert_array_equal(listed.codeword[:, 0], cfgcode.decode(code, llrs).codeword)
    assert (np.diff(oracle.discrepancy(llrs[:, None], listed.codeword)) > 0).all()
    assert "maximum likelihood" in cfgcode.draw(code, llrs[0]).dot
    with pytest.raises(cfgcode.TooLargeError, match="posterior_bounds"):
        cfgcode.decode(code, llrs, posterior=True)


def order_2_cost(generator, llrs):
    rows, pivots = generator.copy(), []
    for bit in np.argsort(-np.abs(llrs)):
        if len(ones := len(pivots) + np.flatnonzero(rows[len(pivots) :, bit])):
            rows[[len(pivots), ones[0]]] = rows[[ones[0], len(pivots)]]
            rows[(rows[:, bit] == 1) & (np.arange(len(rows)) != len(pivots))] ^= rows[len(pivots)].copy()
            pivots.append(bit)
    first, rows = (
        (llrs[pivots] < 0) @ rows.astype(int) % 2,
        np.vstack([rows, np.zeros((2, len(llrs)), np.uint8)]),
    )
    a, b = np.array(list(itertools.combinations(range(len(rows)), 2))).T
    return oracle.discrepancy(llrs, first ^ rows[a] ^ rows[b]).min()


@pytest.mark.parametrize("budget", [1, 10**6, 10**8])
@pytest.mark.parametrize("name", ["ebch:256,131", "rm:3,8"])
def test_out_of_budget_the_word_is_as_good_as_order_2_statistics(name, budget):
    code = cfgcode.load(name)
    llrs, generator = oracle.noisy_llrs(code, 1.3, 4), code.encode(np.eye(code.dimension))
    result = cfgcode.decode(code, llrs, budget=budget)
    assert (result.gap > 0).all()
    assert (result.operations < budget + 3 * 10**7).all()
    for word, codeword in zip(llrs, result.codeword):
        assert oracle.discrepancy(word, codeword) <= order_2_cost(generator, word) + 1e-9


def test_a_hopeless_word_gets_a_small_part_of_the_budget():
    result = cfgcode.decode(random_code(0, 400, 200), np.random.default_rng(0).normal(size=400))
    assert result.gap > 0
    assert result.operations < limits.BUDGET / 10


@pytest.mark.parametrize(
    ("length", "dimension", "errors", "proved"),
    [
        (128, 64, 2, True),
        (250, 202, 0, True),
        (250, 202, 3, True),
        (1023, 400, 14, False),
        (2048, 1024, 3, True),
        (2048, 40, 200, False),
    ],
)
def test_a_few_hard_errors_are_corrected_on_any_code(length, dimension, errors, proved):
    code, rng = random_code(0, length, dimension, plain=True), np.random.default_rng(1)
    messages = rng.integers(0, 2, (2, dimension))
    flips = np.array([rng.permutation(length) < errors for _ in messages])
    result = cfgcode.decode(code, code.encode(messages) ^ flips, "hard")
    assert_array_equal(result.message, messages)
    assert result.exact.all() or not proved
    assert "grammar" not in vars(code.deferred), "the search for a tree was not needed"


def test_a_designed_distance_proves_hard_decisions_at_once():
    code, rng = cfgcode.load("bch:255,131"), np.random.default_rng(0)
    result = cfgcode.decode(code, np.array([rng.permutation(255) < 12 for _ in range(5)]), "hard")
    assert result.exact.all()
    assert not result.codeword.any()


@pytest.mark.parametrize("systematic", [True, False])
def test_priors_equal_enumeration_and_work_where_there_is_no_chart(systematic):
    rng, generator = np.random.default_rng(0), cfgcode.load("ebch:128,64").encode(np.eye(64))
    mixed = generator if systematic else np.triu(np.ones((64, 64), int)) @ generator % 2
    small, code = oracle.Book.of(cfgcode.from_generator(mixed[:10])), cfgcode.from_generator(mixed)
    llrs, prior = oracle.noisy_llrs(small.code, 2.5, 6), rng.normal(0, 2, (6, 10))
    scores = small.scores(llrs) - prior @ oracle.all_messages(10).T
    assert_array_equal(
        small.index(cfgcode.decode(small.code, llrs, method="search", prior=prior).codeword), scores.argmax(1)
    )
    llrs, prior = oracle.noisy_llrs(code, 0.7, 6), rng.normal(0, 0.5, 64)
    result = cfgcode.decode(code, llrs, prior=prior)
    assert result.exact.all()
    if systematic:
        assert_array_equal(result.codeword, cfgcode.decode(code, llrs + np.pad(prior, (0, 64))).codeword)


def test_written_rules_with_a_linear_language_are_searched_and_keep_their_messages():
    text = cfgcode.to_text(cfgcode.load("rm:2,6,coset=5"))
    code = cfgcode.from_text(text)
    llrs = oracle.noisy_llrs(code, 0.8, 20)
    searched, parsed = (cfgcode.decode(code, llrs, method=method) for method in ("search", "cky"))
    assert len(set(searched.operations)) > 2
    assert_array_equal(searched.message, parsed.message)


@pytest.mark.parametrize(("name", "distance"), [("bch:127,64", 21), ("ebch:128,64", 22), ("bch:255,131", 37)])
def test_what_is_known_of_a_distance(name, distance):
    """These codes' distances are the designed ones."""
    facts = cfgcode.info(cfgcode.load(name), budget=5 * 10**9)
    low, high = facts.distance_bounds or (facts.distance, facts.distance)
    assert low == distance <= high


def test_bounds_hold_where_every_codeword_pays_a_huge_cost():
    generator, llrs = cfgcode.load("ebch:128,64").generator, np.random.default_rng(0).normal(2.6, 2.3, 128)
    least, most = cfgcode.posterior_bounds("ebch:128,64", llrs, tolerance=1e-6)
    padded = cfgcode.from_generator(np.pad(generator, [(0, 0), (0, 1)]))
    for huge in 1e9, 1e15, 1e16, 1e17, 1e30:
        low, high = cfgcode.posterior_bounds("repetition:2", [huge, -huge])
        assert low <= 0.5 <= high <= 1, huge
        low, high = cfgcode.posterior_bounds(padded, [*llrs, -huge])
        assert low <= most, huge
        assert least <= high, huge


def test_subnormal_llrs_are_decoded_as_their_multiples():
    whole = np.random.default_rng(0).choice([-2.0, -1, 1, 1, 2, 3], (200, 24))
    tiny = cfgcode.decode("golay:24", whole * 5e-324, method="search")
    least = oracle.discrepancy(whole, cfgcode.decode("golay:24", whole, method="cky").codeword)
    assert_allclose(oracle.discrepancy(whole, tiny.codeword), least)
