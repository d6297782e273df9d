"""The contract that every method keeps, checked by enumeration."""

from functools import cache

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode import limits
from cfgcode.decoding.methods import DIRECT, PARSES, SEARCHES
from cfgcode.decoding.problem import Problem
from cfgcode.method import Task
from cfgcode.search.published.method import CoarseToFine

METHODS = [*PARSES, *SEARCHES, *DIRECT, CoarseToFine]
LISTED = [*oracle.NAMED, "rm:2,5,twist=cyclic,thin=2", "conv:171,133,bits=9", "golay", "plain 3", "matrix 5"]
TOO_MANY_TO_LIST = ["rm:2,7", "rm:2,7,coset=987654321"]
TOO_MANY_TO_LIST += ["conv:7,5,bits=56+crc:4,0x3", "conv:13,17,bits=54+crc:5,0x5"]
TOO_MANY_TO_LIST += ["polar:32,12", "pac:32,10"]
LISTED += ["polar:256,9", "polar:256,12+crc:3,0x3", "ebch:16,7", "rs:7,3"]


@cache
def case(name):
    """A code, awkward words, and their least costs."""
    if name in TOO_MANY_TO_LIST:
        code = cfgcode.load(name)
        llrs = oracle.awkward_llrs(code, 2)
        return code, llrs, oracle.discrepancy(llrs, cfgcode.decode(code, llrs, method="cky").codeword)
    book = oracle.book(name)
    llrs = oracle.awkward_llrs(book.code, 2)
    llrs = np.vstack([llrs, np.sign(llrs[4:6]) * np.inf, np.zeros(book.code.length), llrs[2:4].round()])
    return book.code, llrs, -book.scores(llrs).max(axis=1)


@pytest.mark.parametrize("budget", [1, 50_000, limits.BUDGET])
@pytest.mark.parametrize("kind", METHODS, ids=lambda kind: kind.__name__)
def test_a_method_gives_real_words_true_gaps_and_the_same_in_any_company(kind, budget):
    served = 0
    for name in LISTED + TOO_MANY_TO_LIST * (kind is not CoarseToFine):
        code, llrs, least = case(name)
        if not (method := kind(code, limits.MEMORY)).applies:
            continue
        served += 1
        task = Task(len(llrs), budget, with_messages=True)
        assert 0 < method.cost(len(llrs)) < np.inf
        together = method.run(llrs[: method.piece(task)], task)
        for index, word in enumerate(llrs):
            found = method.run(word[None], task)
            (cost,), (gap,) = found.costs, np.ravel(found.gaps)
            assert_allclose(cost, oracle.discrepancy(word, found.leaves[0]), rtol=1e-11, err_msg=name)
            assert gap == np.inf or cost <= (least[index] + gap) * (1 + 1e-11), name
            may_stop = (budget < limits.BUDGET and kind not in PARSES) or kind in DIRECT or not kind.proves
            assert gap == 0 or may_stop, name
            messages, mapped = code.messages.recover(found.leaves, found.choices)
            messages = messages if found.messages is None else found.messages
            assert_array_equal(code.encode(messages)[mapped], found.leaves[mapped], name)
            if index < len(together.costs) and not (kind.shares_lanes and (gap or together.gaps[index])):
                assert_allclose(together.costs[index], cost, rtol=1e-11, err_msg=name)
    assert served >= 2


@pytest.mark.parametrize("kind", [kind for kind in SEARCHES if kind.proves], ids=lambda kind: kind.__name__)
def test_a_search_is_no_worse_than_the_word_that_it_starts_from(kind):
    for name in LISTED + TOO_MANY_TO_LIST:
        code, llrs, least = case(name)
        if (method := kind(code, limits.MEMORY)).applies:
            found = method.run(llrs, Task(len(llrs), 1), cfgcode.decode(code, llrs, "llr").codeword)
            assert_allclose(found.costs, least, rtol=1e-11, err_msg=name)
            assert_allclose(oracle.discrepancy(llrs, found.leaves), least, rtol=1e-11, err_msg=name)


@pytest.mark.parametrize("kind", METHODS, ids=lambda kind: kind.__name__)
@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("weighted 1", "llr"),
        ("weighted 4", "llr"),
        ("weighted 4", "isi:sigma=0.8,echo=0.5"),
        ("bch:15,7", "isi:sigma=0.8,echo=0.5"),
        ("conv:15,17,bits=6", "ar1:sigma=0.8,rho=0.6"),
    ],
)
def test_a_method_that_takes_weights_or_a_channel_with_memory_finds_the_best_word(kind, name, channel):
    book = oracle.book(name)
    received = np.random.default_rng(0).normal(size=(12, book.code.length))
    problem = Problem(book.code, received, channel, None)
    if not (method := kind(problem.grammar, limits.MEMORY)).applies:
        assert kind not in (PARSES[0], CoarseToFine)
        return
    scores = (
        oracle.markov_scores(problem.channel, received, book.words) + book.priors
        if problem.markov
        else book.scores(received)
    )
    for values, own in zip(problem.values(slice(None)), scores):
        found = method.run(values[None], Task(1, limits.BUDGET))
        assert not np.any(found.gaps)
        assert_allclose(own[book.index(problem.parsed_words(found.leaves))], own.max(), rtol=1e-11)
