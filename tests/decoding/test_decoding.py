"""Every method against enumeration, and the shapes and inputs that decoding takes."""

import tracemalloc

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode

METHODS = ["auto", "cky", "search", "coarse-to-fine"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", oracle.BOOKS)
def test_codeword_and_posterior_equal_enumeration(name, method):
    book = oracle.book(name)
    llrs = oracle.awkward_llrs(book.code, 1 if method == "coarse-to-fine" else 4)
    result, scores = cfgcode.decode(book.code, llrs, method=method, posterior=True), book.scores(llrs)
    chosen = np.arange(len(llrs)), book.index(result.codeword)
    assert_allclose(scores[chosen], scores.max(axis=1), rtol=1e-12, atol=1e-15)
    assert_allclose(result.posterior, oracle.posteriors(scores)[chosen], rtol=1e-7)
    assert result.exact.all()
    assert_array_equal(
        book.code.encode(result.message)[result.has_message], result.codeword[result.has_message]
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["rm:2,5", "rm:2,7", "nordstrom-robinson"])
def test_an_impossible_word_is_reported_and_spares_its_batch(name, method):
    code = cfgcode.load(name)
    llrs = oracle.noisy_llrs(code, 0.5, 3)
    llrs[1], llrs[1, 0] = np.inf, -np.inf
    result = cfgcode.decode(code, llrs, method=method, posterior=True)
    assert result.impossible.tolist() == [False, True, False]
    assert result.exact.tolist() == [True, False, True]
    assert result.posterior[1] == 0 < result.posterior[0]
    assert_array_equal(code.encode(result.message), result.codeword)


@pytest.mark.parametrize("scale", [1e-6, 1, 30, 1e6])
def test_posterior_at_length_1024_matches_the_parity_formula(scale):
    llrs = oracle.noisy_llrs(cfgcode.parity(1024), 0.4, 5) * scale / 10
    result = cfgcode.decode("parity:1024", llrs, posterior=True)
    even, odd = np.zeros(5), np.full(5, -np.inf)
    for zero, one in zip(np.minimum(llrs, 0).T, np.minimum(-llrs, 0).T):
        even, odd = np.logaddexp(even + zero, odd + one), np.logaddexp(odd + zero, even + one)
    assert_allclose(result.posterior, np.exp(-oracle.discrepancy(llrs, result.codeword) - even), rtol=1e-8)


def test_a_long_code_with_extreme_llrs_has_no_nan():
    code = cfgcode.load("rm:6,10,thin=8")
    result = cfgcode.decode(code, oracle.awkward_llrs(code, 1), posterior=True)
    assert ((result.posterior > 0) & (result.posterior <= 1)).all()
    assert result.posterior[-1] == pytest.approx(2.0**-440, rel=0.01)  # the LLRs of 1e-6 say almost nothing


@pytest.mark.parametrize("shape", [(), (0,), (3,), (2, 0), (2, 3)])
@pytest.mark.parametrize("name", ["rm:1,3", "rm:2,7", "run-length"])
def test_any_batch_shape(name, shape):
    code = cfgcode.load(name)
    llrs = np.random.default_rng(0).normal(1, 1, (*shape, code.length))
    result = cfgcode.decode(code, llrs, posterior=True)
    assert result.codeword.shape == code.encode(result.message).shape == llrs.shape
    assert np.shape(result.posterior) == np.shape(result.exact) == np.shape(result.operations) == shape
    assert cfgcode.bit_llrs(code, llrs).shape == llrs.shape
    assert cfgcode.k_best(code, llrs, 2).message.shape == (*shape, 2, code.dimension)


def test_any_real_array_is_taken_and_never_changed():
    llrs = np.random.default_rng(1).integers(-128, 128, (40, 32))
    llrs[:, 0] = -128
    expected, frozen = cfgcode.decode("rm:2,5", llrs.astype(float)).codeword, llrs.astype(float)
    frozen.flags.writeable = False
    strided = np.repeat(frozen, 2, axis=1)[:, ::2]
    for given in (
        *map(llrs.astype, ("i1", "f2", ">f4", object)),
        frozen,
        strided,
        np.asfortranarray(frozen),
        llrs.tolist(),
    ):
        before = np.array(given)
        assert_array_equal(cfgcode.decode("rm:2,5", given, posterior=True).codeword, expected)
        assert_array_equal(given, before)


@pytest.mark.parametrize(
    ("received", "options", "said"),
    [
        ([0, 1, 1, 0], {}, "'hard' or 'bsc"),
        ([True, False, True, True], {}, "'hard' or 'bsc"),
        ([1.0, np.nan, 1, 1], {}, r"at \[1\] is nan"),
        ([1.0, 2, 3], {}, "expected 4 values"),
        ([[1.0, 2, 3, 4], [1.0]], {}, "equal length"),
        ([1j, 2, 3, 4], {}, "real numbers"),
        (["1", "2", "3", "4"], {}, "real numbers"),
        ([0.5, 1, 1, 1], {"channel": "bsc:p=0.1"}, "gives 0 or 1"),
        ([0, 1, 1, 1], {"channel": "hard", "posterior": True}, "no error rate"),
        ([1.0] * 4, {"method": "serach"}, "Did you mean 'search'"),
        ([1.0] * 4, {"threads": 0}, "threads must be"),
    ],
)
def test_bad_input_is_explained(received, options, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.decode("parity:4", received, **options)


@pytest.mark.parametrize("name", ["rm:2,6", "rm:3,7", "bch:63,45"])
def test_threads_change_nothing_even_among_ties(name):
    code = cfgcode.load(name)
    llrs = np.sign(oracle.noisy_llrs(code, 0.7, 300))
    assert_array_equal(cfgcode.decode(code, llrs, threads=3).codeword, cfgcode.decode(code, llrs).codeword)


def test_a_chart_that_cannot_fit_is_refused_before_it_is_made():
    code = cfgcode.load("rm:3,8")
    cfgcode.decode("parity:2", [1.0, 1.0])
    tracemalloc.start()
    with pytest.raises(cfgcode.TooLargeError, match=r"chart of [\d.]+ TB"):
        cfgcode.decode(code, np.full(256, 0.5), method="cky")
    assert tracemalloc.get_traced_memory()[1] < 10**7
    tracemalloc.stop()


def test_memory_does_not_grow_with_the_batch():
    def extra(count):
        llrs = np.random.default_rng(0).normal(1, 1, (count, 64)).astype(np.float32)
        tracemalloc.start()
        result = cfgcode.decode("rm:2,6", llrs, posterior=True)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert result.exact.all()
        return peak - held

    extra(100)
    assert extra(100_000) - extra(40_000) < 16 * 60_000  # a word itself takes 256 bytes


def test_one_lane_gives_the_same_where_memory_is_short():
    code = cfgcode.load("conv:171,133,bits=3000")
    llrs = oracle.noisy_llrs(code, 0.7, 3)
    wide, narrow = (cfgcode.decode(code, llrs, posterior=True, memory=size) for size in (10**9, 4 * 10**6))
    assert_array_equal(wide.message, narrow.message)
    assert_allclose(wide.posterior, narrow.posterior, rtol=1e-9)


@pytest.mark.parametrize("left", [[0, 2], [0, -1], [0]])
def test_a_malformed_grammar_never_reaches_a_kernel(left):
    from cfgcode.grammar.rules import Table
    from cfgcode.grammar.tree import BIT, Node, leaves

    rules = Table(np.array([0, 2]), np.array(left), np.array([0, 1]))
    with pytest.raises(cfgcode.InputError, match="malformed"):
        cfgcode.decode(cfgcode.Grammar([*leaves(), Node(rules, BIT, BIT)]), [1.0, -1.0])


def test_a_total_does_not_overflow_on_a_very_long_balanced_tree():
    assert cfgcode.decode("parity:131070", np.full(131_070, 0.01), posterior=True).posterior == 0
