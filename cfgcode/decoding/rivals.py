"""Max-log LLRs by search, for codes whose chart is too large.

A bit's *rival* is the best codeword that differs there from the best of all. The size of the bit's max-log
LLR is how much more its rival costs. Most rivals are found together, in a list of all codewords within the
clip of the best. Any other bit gets a decoding of its own, in which its LLR is turned against the best word
by just the clip: either that word still wins, and the LLR is clipped, or the rival does.
"""

import math

import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints, signs_of
from cfgcode.channels.memoryless import LLR
from cfgcode.decoding.nearby import nearby
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.result import Result
from cfgcode.decoding.settings import Settings
from cfgcode.decoding.solving import best
from cfgcode.grammar.model import Grammar

_SHORTEST_LIST, _LONGEST_LIST = 8, 4096
_PIECE_VALUES = 2**20


def max_log_llrs(
    code: Grammar, llrs: Floats, bits: Ints, kept: Floats, clip: float, settings: Settings
) -> tuple[Floats, Flags, Flags]:
    """The clipped LLRs of some `bits` of each word, and which words are impossible, and which not proved.

    `kept` is what is to be counted of each such bit's own LLR: all of it, or less for an extrinsic output.
    """
    winners, sizes = np.zeros(llrs.shape, np.uint8), np.full(kept.shape, np.inf)
    known, impossible = np.zeros(kept.shape, bool), np.zeros(len(llrs), bool)
    unproved, half = impossible.copy(), settings._replace(budget=max(settings.budget // 2, 1))
    if clip < math.inf and np.array_equal(kept, llrs[:, bits]):
        for words, codewords, costs, floors in nearby(code, llrs, clip, half, _SHORTEST_LIST, _LONGEST_LIST):
            winners[words], impossible[words] = codewords[:, 0], costs[:, 0] == np.inf
            differs = codewords[:, :, bits] != codewords[:, :1, bits]
            rivals = np.where(differs, costs[:, :, None], np.inf).min(axis=1)
            known[words] = np.minimum(rivals, costs[:, :1] + clip) <= floors[:, None]
            np.subtract(rivals, costs[:, :1], out=rivals, where=rivals < np.inf)
            sizes[words] = rivals
    if len(words := np.flatnonzero(~known.any(axis=1))):
        found = _decoded(code, llrs[words], half)
        winners[words], impossible[words], unproved[words] = found.codeword, found.impossible, found.gap > 0
        sizes[words] = np.inf
    known[impossible] = True
    step = max(1, _PIECE_VALUES // code.length)
    # Most searches take far less than their share of the budget, so the few that need more go again.
    for hopeless in (impossible, unproved):
        left = np.argwhere(~known & ~hopeless[:, None])
        each = half._replace(budget=max(half.budget // int(np.bincount(left[:, 0]).max(initial=1)), 1))
        for start in range(0, len(left), step):
            at = words, places = tuple(left[start : start + step].T)
            own, known[at] = _by_turning(
                code, llrs[words], winners[words], bits[places], kept[at], clip, each
            )
            sizes[at] = np.minimum(sizes[at], own)
    return np.clip(sizes, -clip, clip) * signs_of(winners[:, bits]), impossible, unproved | ~known.all(axis=1)


def _by_turning(
    code: Grammar, llrs: Floats, winners: Bits, bits: Ints, kept: Floats, clip: float, settings: Settings
) -> tuple[Floats, Flags]:
    """For one bit of each row, its LLR in favour of the winner, and whether that is proved."""
    at = np.arange(len(llrs)), bits
    favour, certain = signs_of(winners[at]), np.isinf(kept)
    llrs[at] = np.where(certain, kept, np.where(certain, 0, kept) - favour * clip)
    found = _decoded(code, llrs, settings)
    llrs[at] = kept
    flipped = (found.codeword[at] != winners[at]) & ~found.impossible
    paid = np.where((found.codeword != winners) & flipped[:, None], llrs * signs_of(winners), 0)
    with np.errstate(over="ignore"):
        return np.where(flipped, paid.sum(axis=1), np.inf), found.gap == 0


def _decoded(code: Grammar, llrs: Floats, settings: Settings) -> Result:
    return best(Problem(code, llrs, LLR(), None), settings)
