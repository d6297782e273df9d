"""List decoding, against enumeration and a plain list decoder."""

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode import limits
from cfgcode.codes.polar import by_reliability
from cfgcode.method import Task
from cfgcode.search.successive.method import ListDecoder


def textbook_list(llrs, metrics, frozen, size):
    """The words of the paths that are kept, their metrics, and the path that each came from."""
    paths, half = np.arange(len(llrs)), len(frozen) // 2
    if not half:
        both = np.concatenate([metrics + np.logaddexp(0, sign * llrs[:, 0]) for sign in (-1, 1)])
        kept = paths if frozen[0] else np.argsort(both)[:size]
        return kept[:, None] // len(llrs), both[kept], kept % len(llrs)
    x, y = llrs[:, :half], llrs[:, half:]
    a, metrics, first = textbook_list(
        np.logaddexp(0, x + y) - np.logaddexp(x, y), metrics, frozen[:half], size
    )
    b, metrics, second = textbook_list(y[first] + (1 - 2 * a) * x[first], metrics, frozen[half:], size)
    return np.hstack([a[second] ^ b, b]), metrics, first[second]


@pytest.mark.parametrize(
    "name",
    ["polar:32,6", "pac:64,6", "polar:16,9+crc:3,0x3+invert:1", "polar:32,7+shorten:2+select:3-31,5,5"],
)
def test_a_list_that_holds_every_word_finds_the_best(name):
    book = oracle.Book.of(name)
    llrs = oracle.awkward_llrs(book.code, 5)
    found = ListDecoder(book.code, limits.MEMORY).run(llrs, Task(len(llrs), 1))
    book.index(found.leaves)
    assert_allclose(found.costs, -book.scores(llrs).max(axis=1), rtol=1e-5)


def test_the_least_budget_is_no_worse_than_a_list_of_32_with_the_crc():
    code, frozen = cfgcode.load("polar:256,139+crc:11,0x621"), np.isin(range(256), by_reliability(256)[:-139])
    llrs, compared = oracle.noisy_llrs(code, 0.84, 40), 0
    for word, ours in zip(llrs, cfgcode.decode(code, llrs, budget=1).codeword):
        listed = textbook_list(word[None], np.zeros(1), frozen, 32)[0].astype(np.uint8)
        passing = listed[(code.encode(code.messages.recover(listed)[0]) == listed).all(axis=1)]
        assert (oracle.discrepancy(word, ours) <= oracle.discrepancy(word, passing) + 1e-9).all()
        compared += len(passing) > 0
    assert compared > 25


@pytest.mark.parametrize(
    "name",
    [
        "polar:512,256",
        "nr-uplink:400,200",
        "nr-uplink:300,80",
        "nr-uplink:600,100",
        "nr-downlink:432,40,rnti=1",
    ],
)
def test_long_polar_codes_are_proved_however_their_rate_is_matched(name):
    code = cfgcode.load(name)
    result = cfgcode.decode(code, oracle.noisy_llrs(code, (2 * code.rate * 10**0.45) ** -0.5, 12))
    assert result.exact.all()
    assert_array_equal(result.codeword, oracle.noisy_llrs(code, 1e-3, 12) < 0)
