"""The coarse-to-fine methods on codes too large to list: against the full parse, and known answers."""

import json
from pathlib import Path

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode

# From separate programs: a NumPy parser that was checked against enumeration, and exact searches.
VECTORS = list(
    map(json.loads, (Path(__file__).parent.parent / "data/reed_muller.jsonl").read_text().splitlines())
)


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: f"{vector['code']}@{vector['sigma']}")
def test_known_answers(vector):
    code, llrs = cfgcode.load(vector["code"]), np.array(vector["llr"])
    for method in ["auto", "search", *["cky", "coarse-to-fine"] * (code.operations < 2e7)]:
        result = cfgcode.decode(code, llrs, method=method, posterior=vector["posterior"] is not None)
        assert result.exact
        assert oracle.discrepancy(llrs, result.codeword) == pytest.approx(vector["discrepancy"], abs=1e-9)
        assert result.posterior == pytest.approx(vector["posterior"], abs=1e-9)


LARGER = [
    "rm:2,6",
    "rm:2,7",
    "rm:2,7,coset=12345678901",
    "rm:3,6,twist=cyclic",
    "rm:2,7,twist=cyclic",
    "rm:4,8,thin=10,twist=cyclic",
    "rm:4,8,thin=10",
    "bch:63,45",
]


@pytest.mark.parametrize("name", [*LARGER, "rm:6,10,thin=6", "conv:23,35,bits=40,end=tailbite"])
def test_search_reaches_the_cost_of_the_full_parse(name):
    code = cfgcode.load(name)
    llrs = oracle.awkward_llrs(code, 12)
    least = oracle.discrepancy(llrs, cfgcode.decode(code, llrs, method="cky").codeword)
    for words, method in [
        (slice(None), "search"),
        (slice(None), "auto"),
        (slice(13, 14), "cky"),
        (slice(23, 25), "auto"),
        (slice(23, 25), "search"),
    ]:
        result = cfgcode.decode(code, llrs[words], method=method)
        assert result.exact.all()
        assert_allclose(oracle.discrepancy(llrs[words], result.codeword), least[words], rtol=1e-11)
        assert_array_equal(code.encode(result.message), result.codeword)


@pytest.mark.parametrize("name", ["rm:2,6", "rm:3,6", "rm:3,7,thin=6", "rm:2,6,twist=cyclic"])
def test_the_published_algorithm_reaches_it_too(name):
    code = cfgcode.load(name)
    llrs = oracle.awkward_llrs(code, 2)
    ours, full = (cfgcode.decode(code, llrs, method=method).codeword for method in ("coarse-to-fine", "cky"))
    assert_allclose(oracle.discrepancy(llrs, ours), oracle.discrepancy(llrs, full), rtol=1e-11)


@pytest.mark.parametrize("method", ["search", "coarse-to-fine"])
@pytest.mark.parametrize(
    "limit",
    [{"budget": 20_000}, {"budget": 200_000}, {"budget": 400_000}, {"budget": 10**6, "memory": 100_000}],
    ids=str,
)
@pytest.mark.parametrize(("name", "words"), [("rm:2,7", 12), ("rm:2,7,twist=cyclic", 3)])
def test_a_search_cut_short_gives_a_codeword_and_a_true_bound(name, words, limit, method):
    code = cfgcode.load(name)
    llrs = np.concatenate([oracle.noisy_llrs(code, 4, words), oracle.awkward_llrs(code, 1)])
    result = cfgcode.decode(code, llrs, method=method, **limit)
    least = oracle.discrepancy(llrs, cfgcode.decode(code, llrs, method="cky").codeword)
    assert not result.exact.all()
    assert_array_equal(result.exact, result.gap == 0)
    assert_array_equal(code.encode(result.message), result.codeword)
    assert (oracle.discrepancy(llrs, result.codeword) <= (least + result.gap) * (1 + 1e-11)).all()


def test_an_impossible_word_is_found_out_where_no_chart_exists():
    llrs = np.where(np.random.default_rng(0).random(256) < 0.3, 0, np.inf)
    llrs[5] = -np.inf
    assert cfgcode.decode("rm:3,8", llrs, budget=10**9).impossible


def test_pure_noise_and_silence_end_on_a_code_with_no_chart():
    llrs = np.stack([np.random.default_rng(0).normal(size=256), np.zeros(256)])
    result = cfgcode.decode("rm:3,8", llrs, budget=10**8)
    assert result.exact.tolist() == [False, True]  # with nothing heard, every codeword is a best one
    assert result.operations[0] <= 10**8


@pytest.mark.parametrize(
    ("name", "iterations", "ratio"),
    [
        ("rm:2,5", 7, 0.8134),
        ("rm:2,6", 11, 0.1199),
        ("rm:2,7", 16, 0.006903),
        ("rm:3,7", 21, 1.136e-5),
        ("rm:4,8,thin=10", 11, 0.003262),
        ("rm:6,10,thin=8", 10, 0.03261),
    ],
)
def test_table_5_1_at_low_noise(name, iterations, ratio):
    code = cfgcode.load(name)
    result = cfgcode.decode(code, oracle.noisy_llrs(code, 0.3, 10), method="coarse-to-fine")
    assert set(result.iterations) == {iterations}
    assert result.operations.max() <= ratio * code.operations


def test_a_hierarchy_changes_the_work_and_not_the_answer():
    llrs = oracle.noisy_llrs(cfgcode.load("reed-muller"), 0.8, 20)
    halves, own = (
        cfgcode.decode("reed-muller", llrs, method="coarse-to-fine", hierarchy=hierarchy)
        for hierarchy in (None, [["A", "B", "C", "D"], [["Zeros", "Ones"], ["Up", "Down"]]])
    )
    assert_array_equal(halves.codeword, own.codeword)
    assert halves.operations.sum() != own.operations.sum()
    with pytest.raises(cfgcode.InputError, match="Did you mean 'Zeros'"):
        cfgcode.decode("reed-muller", llrs, method="coarse-to-fine", hierarchy=["Zero"])


def test_the_transform_agrees_with_the_direct_sum_even_on_confident_errors():
    from cfgcode.chart.sums import log_totals

    code = cfgcode.load("rm:4,7")
    llrs = oracle.noisy_llrs(code, 0.7, 8) * np.array([[0.01], [1], [1], [3], [10], [30], [100], [1e4]])
    result = cfgcode.decode(code, llrs, posterior=True)
    direct = -oracle.discrepancy(llrs, result.codeword) - log_totals(code, llrs, True)
    assert_allclose(result.posterior, np.exp(direct), rtol=1e-9)


@pytest.mark.parametrize(("name", "options"), [("rm:3,8", {"posterior": True}), ("rm:6,10,twist=cyclic", {})])
def test_what_cannot_be_had_is_refused_with_its_cost(name, options):
    with pytest.raises(cfgcode.TooLargeError, match="operations a word"):
        cfgcode.decode(name, np.full(cfgcode.load(name).length, 0.5), **options)


@pytest.mark.parametrize(("r", "m", "sigma"), [(3, 7, 3.0), (3, 8, 1.05), (4, 8, 0.68), (2, 9, 2.0)])
def test_where_no_chart_exists_the_least_cost_is_invariant_under_the_code_s_symmetries(r, m, sigma):
    """An affine map of the coordinates keeps the code but gives the search a wholly different problem."""
    code, rng = cfgcode.reed_muller(r, m), np.random.default_rng(0)
    points, shear = oracle.all_messages(m), np.tril(rng.integers(0, 2, (m, m)), -1) + np.eye(m, dtype=int)
    llrs = oracle.noisy_llrs(code, sigma, 6)
    both = np.stack([llrs, llrs[:, (points @ shear + 1) % 2 @ 2 ** np.arange(m)]])
    result = cfgcode.decode(code, both)
    assert result.exact.all()
    assert_allclose(*oracle.discrepancy(both, result.codeword), rtol=1e-12)


@pytest.mark.parametrize(
    "code",
    [
        "rm:2,5,twist=cyclic",
        "rm:1,5,twist=cyclic,coset=54321",
        "rm:3,6,twist=cyclic,thin=3",
        "rm:3,4,twist=cyclic,thin=0",
        cfgcode.reed_muller(2, 5, twist=lambda x, z, size: (x + 3 * z) % size),
        "golay:24",
        "conv:15,17,bits=8,end=tailbite",
    ],
    ids=str,
)
def test_computed_super_productions_are_those_found_by_listing(code):
    from cfgcode.search.published.computed import ComputedPartitions
    from cfgcode.search.published.hierarchy import groupings
    from cfgcode.search.published.listed import ListedPartitions
    from cfgcode.search.published.method import iterations

    code = cfgcode.load(code) if isinstance(code, str) else code
    for llrs in oracle.noisy_llrs(code, 1.5, 3):
        computed, listed = ComputedPartitions(code, llrs), ListedPartitions(code, groupings(code, None), llrs)
        assert list(iterations(computed)) == list(iterations(listed))
        assert computed.operations == listed.operations


@pytest.mark.parametrize(
    ("name", "sigma"),
    [
        ("rm:3,7,twist=cyclic", 0.65),
        ("rm:3,8,twist=cyclic", 0.65),
        ("rm:3,7,twist=cyclic,coset=987654321987654321", 0.6),
    ],
)
def test_the_published_algorithm_agrees_with_the_search_where_productions_cannot_be_listed(name, sigma):
    code = cfgcode.load(name)
    llrs = oracle.noisy_llrs(code, sigma, 2)
    published, searched = (
        cfgcode.decode(code, llrs, method=method) for method in ("coarse-to-fine", "search")
    )
    assert published.exact.all()
    assert_array_equal(published.codeword, searched.codeword)


def test_the_published_algorithm_cut_short_gives_a_codeword_where_there_is_no_search():
    code = cfgcode.load("rm:4,9,twist=cyclic")
    llrs = oracle.noisy_llrs(code, 1, 1)
    result = cfgcode.decode(code, llrs, method="coarse-to-fine", budget=1000)
    assert_array_equal(code.encode(result.message), result.codeword)
    assert 0 < result.gap <= oracle.discrepancy(llrs, result.codeword) * (1 + 1e-11)


def test_subnormal_llrs_are_not_rounded_away():
    llrs = oracle.noisy_llrs(cfgcode.load("rm:2,5"), 1, 40) * 1e-320
    screened, full = (cfgcode.decode("rm:2,5", llrs, method=method).codeword for method in ("search", "cky"))
    assert_array_equal(oracle.discrepancy(llrs, screened), oracle.discrepancy(llrs, full))
