"""What `auto` chooses, seen in the operations that it reports."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.decoding import methods
from cfgcode.decoding.answers import Answers
from cfgcode.method import Found, Method
from cfgcode.search.priced.method import PricedSearch
from cfgcode.search.punctured.method import PuncturedSearch


def test_a_search_hands_over_the_words_that_it_finds_hard():
    code = cfgcode.load("rm:2,7,twist=cyclic")
    easy, hard = (
        cfgcode.decode(code, oracle.noisy_llrs(code, sigma, 8), method="search") for sigma in (0.6, 5)
    )
    assert easy.operations.max() < code.operations / 10
    assert hard.exact.all()
    assert hard.operations.max() > code.operations


def test_a_matrix_with_a_good_tree_is_proved_on_any_noise():
    """Eight interleaved Golay codes, and RM(3,7): the punctured search alone would give up."""
    golay, reed_muller = (cfgcode.load(name) for name in ("golay:24", "rm:3,7"))
    interleaved = np.kron(golay.encode(np.eye(12)), np.eye(8, dtype=int))
    for generator in interleaved, reed_muller.encode(np.eye(64)):
        code = cfgcode.from_generator(generator)
        assert cfgcode.decode(code, oracle.noisy_llrs(code, 4, 2), memory=10**8).exact.all()


@pytest.mark.parametrize("name", ["rm:2,7", "rm:2,7,twist=cyclic", "rm:4,8,thin=10", "bch:63,45"])
def test_ties_fall_alike_whatever_was_decoded_before_and_on_any_threads(name):
    used = cfgcode.load(name)
    llrs = oracle.noisy_llrs(used, 0.9, 64).round()
    cfgcode.decode(used, oracle.noisy_llrs(used, 2, 64))
    first, again = cfgcode.decode(name, llrs), cfgcode.decode(used, llrs, threads=2)
    assert_array_equal(first.codeword, again.codeword)


@pytest.mark.parametrize("value", [0, 1e-200, 1e200, np.inf])
def test_words_that_show_no_noise_are_decoded(value):
    result = cfgcode.decode("bch:63,45", np.full((8, 63), value, float))
    assert result.exact.all()
    assert not oracle.discrepancy(np.full(63, value), result.codeword).any()


@pytest.fixture
def asked(monkeypatch):
    """The methods that were given words, in order."""
    methods, ask = [], Answers.ask
    monkeypatch.setattr(Answers, "ask", lambda *given: methods.append(type(given[1])) or ask(*given))
    return methods


def test_every_method_is_reached_by_some_code(asked):
    for name, sigma, count in [
        ("golay:24", 0.8, 2),
        ("rm:2,6", 3, 4096),
        ("conv:171,133,bits=200", 0.7, 32),
        ("bch:63,45", 0.6, 8),
        ("bch:511,466", 0.3, 2),
        ("polar:512,256", 0.7, 2),
        ("conv:171,133,bits=500+crc:16,0x1021", 0.7, 2),
        ("rm:3,7", 1.2, 8),
        ("rm:3,7,twist=cyclic", 0.7, 2),
    ]:
        code = cfgcode.load(name)
        assert cfgcode.decode(code, oracle.noisy_llrs(code, sigma, count)).exact.all()
    assert set(asked) == {*methods.PARSES, *methods.SEARCHES, *methods.DIRECT}


@pytest.mark.parametrize(
    ("name", "first"), [("lte-turbo:40", PuncturedSearch), ("lte-turbo:128", PricedSearch)]
)
def test_a_batch_of_a_code_with_many_checks_starts_with_its_own_search(asked, name, first):
    code = cfgcode.load(name)
    assert cfgcode.decode(code, oracle.noisy_llrs(code, 0.7, 2)).exact.all()
    assert asked[0] is first


def test_a_method_that_is_added_to_the_list_is_used_and_the_next_starts_from_its_word(asked):
    code = cfgcode.load("bch:255,131")
    llrs, sent = oracle.noisy_llrs(code, 1.1, 3), (oracle.noisy_llrs(code, 1e-3, 3) < 0).astype(np.uint8)

    class Genie(Method):
        needs_tree, speed, applies = False, 1.0, True

        def cost(self, words):
            return 1.0

        def piece(self, task):
            return task.words

        def run(self, values, task, start=None):
            costs = oracle.discrepancy(values, sent)
            return Found(sent, None, costs, 1, gaps=costs)

    methods.SEARCHES.insert(0, Genie)
    try:
        result = cfgcode.decode(code, llrs, budget=100)
    finally:
        methods.SEARCHES.remove(Genie)
    assert asked == [*methods.DIRECT, Genie, PuncturedSearch]
    assert (oracle.discrepancy(llrs, result.codeword) <= oracle.discrepancy(llrs, sent)).all()


@pytest.mark.parametrize("name", ["ccsds-ldpc:128,64", "polar:128,64", "nr-uplink:108,20", "ebch:128,64"])
def test_short_codes_stay_with_the_punctured_search(name, asked):
    code = cfgcode.load(name)
    assert cfgcode.decode(code, oracle.noisy_llrs(code, 0.8, 64)).exact.all()
    assert asked == [PuncturedSearch]
