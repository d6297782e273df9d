"""All the codewords that cost little more than the best."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.channels.memoryless import LLR
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.settings import Settings
from cfgcode.decoding.solving import lists
from cfgcode.grammar.model import Grammar

_GROWTH = 8  # of a list that was too short
_PIECE_BITS = 2**24


class Nearby(NamedTuple):
    """A list for each of some `words`, best first. It holds every codeword that costs less than its floor."""

    words: Ints
    codewords: Bits  # [word, rank, bit]
    costs: Floats  # [word, rank]
    floors: Floats


def nearby(
    code: Grammar, llrs: Floats, margin: float, settings: Settings, shortest: int, longest: int
) -> Iterator[Nearby]:
    """Lists for the rows of `llrs`. A word comes again with a longer list, if its last one was all near.

    So a word's last floor is `margin` above its best cost, unless the budget or `longest` ended its search.
    """
    waiting, count = np.arange(len(llrs)), shortest
    while len(waiting):
        count, again = min(count, longest, code.size), []
        step = max(1, _PIECE_BITS // (count * code.length))
        for words in np.split(waiting, range(step, len(waiting), step)):
            answers = lists(Problem(code, llrs[words], LLR(), None), settings, count, margin=margin)
            found, costs = answers.result(None), answers.costs.reshape(-1, count)
            gaps, ends = found.gap.max(axis=1), costs[:, 0] + margin
            with np.errstate(invalid="ignore"):
                floors = np.where(np.isinf(gaps), 0, np.minimum(costs[:, -1] - gaps, ends))
            whole = (gaps == 0) & (count == code.size)
            yield Nearby(words, found.codeword, costs, np.where(whole, np.inf, floors))
            again.append(words[(gaps == 0) & (costs[:, -1] < ends)])
        waiting = np.concatenate(again) if count < min(longest, code.size) else waiting[:0]
        count *= _GROWTH
