"""Counting the codewords that fit hard or erased values equally well."""

import contextlib
from functools import cached_property

import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints, costs_of, signs_of
from cfgcode.channels.base import ERASURE, Memoryless
from cfgcode.channels.letters import OfSymbols, in_groups
from cfgcode.channels.memoryless import LLR, Hard
from cfgcode.decoding.groups import is_searched
from cfgcode.decoding.nearby import nearby
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.settings import Settings
from cfgcode.decoding.solving import best, lists
from cfgcode.errors import TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.search.algebraic.symbols import distance_in_symbols

UNKNOWN = 0
_EQUAL = 1e-9  # costs that differ by less than this share of one flip are the same
_LEAST_BUDGET, _EFFORT = 2**26, 4  # a count may take so many times what the dearest decoding did
_REMEMBERED = 2**24  # bytes of patterns


class SymbolTies:
    """`Ties` where letters or groups of bits are received. With no chart, it finds only ties of erasures."""

    def __init__(self, code: Grammar, channel: OfSymbols, settings: Settings, most: int) -> None:
        self._code, self._channel, self._settings, self._most = code, channel, settings, min(most, code.size)
        zeros = np.zeros((1, channel.group))
        # Whether a codeword's cost is only that of its errors, and each costs something.
        self._errors_cost = not code.weighted and bool(
            channel.word_costs(zeros, np.ones((1, 1, channel.group), np.uint8)) > 0
        )

    def counts(self, received: Floats, codewords: Bits, proved: Flags, operations: Ints) -> Ints:
        if self._channel.size == 2 and self._errors_cost:
            return self._by_bits.counts(received, codewords, proved, operations)
        counts = proved.astype(np.int64)
        words = np.flatnonzero(proved & ((received != codewords).any(axis=1) | (not self._errors_cost)))
        problem, counts[words] = Problem(self._code, received[words], self._channel, None), UNKNOWN
        with contextlib.suppress(TooLargeError):
            if len(words) and is_searched(problem, self._settings):
                counts[words] = self._without_chart(received[words], codewords[words], operations[words])
            elif len(words):
                listed = lists(problem, self._settings, self._most)
                costs, gaps = listed.costs.reshape(len(words), -1), listed.result(None).gap
                counts[words] = np.where(
                    gaps.any(axis=1), UNKNOWN, (costs <= costs[:, :1] + _EQUAL).sum(axis=1)
                )
        return counts

    def _without_chart(self, received: Floats, codewords: Bits, operations: Ints) -> Ints:
        code, group = self._code, self._channel.group
        changed = in_groups(received != codewords, group).any(axis=-1)
        flipped = np.asarray(in_groups((received != codewords) & (received != ERASURE), group).any(axis=-1))
        distance = distance_in_symbols(code, group) or -(-code.assured_distance // group)
        alone = (changed.sum(axis=1) + flipped.sum(axis=1) < distance) & self._errors_cost
        # Where nothing is flipped, the codewords that fit are the same for symbols as for bits.
        unflipped = ~alone & ~flipped.any(axis=1) & self._errors_cost
        return np.where(alone, 1, self._by_bits.counts(received, codewords, unflipped, operations))

    @cached_property
    def _by_bits(self) -> "Ties":
        return Ties(self._code, Hard(), self._settings, self._most)


class Ties:
    """Counts up to `most`. Among soft values, only codewords that differ in erased bits alone count."""

    def __init__(self, code: Grammar, channel: Memoryless, settings: Settings, most: int) -> None:
        self._code, self._channel, self._settings, self._most = code, channel, settings, most
        unequal_flips = channel.discrete and not 0 < channel.llrs([0]) == -channel.llrs([1])
        self._by_distance = not (unequal_flips or code.weighted)
        self._by_pattern = self._by_distance and (code.affine or code.generator is not None)
        self._known: dict[bytes, int] = {}

    def counts(self, received: Floats, codewords: Bits, proved: Flags, operations: Ints) -> Ints:
        """For each word, how many codewords are as good as its decoded one; or UNKNOWN."""
        channel, counts = self._channel, proved.astype(np.int64)
        erased = received == ERASURE if channel.discrete else channel.llrs(received) == 0
        flipped = (received != codewords) & ~erased if channel.discrete else np.zeros_like(erased)
        patterns = np.packbits(np.hstack([flipped, erased]), axis=1)
        if self._by_distance:  # two best codewords lie within twice the flips, plus the erasures
            apart = np.einsum("ij->i", 2 * flipped.view(np.uint8) + erased, dtype=np.int32)
            proved = proved & (apart >= self._code.assured_distance)
        words = np.flatnonzero(proved if channel.discrete else proved & erased.any(axis=1))
        effort = max(_LEAST_BUDGET, _EFFORT * int(operations.max(initial=0)))
        if not len(words):
            return counts
        if not self._by_pattern:
            counts[words] = self._counted(received[words], codewords[words], effort)
            return counts
        # In a linear code the count depends on the pattern of flips and erasures alone, and patterns repeat.
        known = self._known = self._known if len(self._known) * patterns.shape[1] < _REMEMBERED else {}
        keys = patterns[words].view(f"V{patterns.shape[1]}").ravel().tolist()
        new = {key: word for key, word in zip(keys, words.tolist()) if key not in known}
        fresh = list(new.values())
        known.update(zip(new, self._counted(received[fresh], codewords[fresh], effort).tolist()))
        counts[words] = list(map(known.__getitem__, keys))
        return counts

    def _counted(self, received: Floats, codewords: Bits, effort: int) -> Ints:
        llrs = self._channel.llrs(received)
        if not self._channel.discrete:
            llrs = np.where(llrs == 0, 0, np.inf * signs_of(codewords))
        flip = float(np.abs(llrs[np.isfinite(llrs)]).max(initial=0)) or 1.0
        settings = self._settings._replace(budget=min(self._settings.budget, effort))
        if self._most > 2:
            return self._by_lists(llrs, _EQUAL * flip, settings)
        # Each bit of the decoded word is made a little dearer. Any word that was as good then beats it.
        nudge = flip * (0.5 / self._code.length if self._by_distance else _EQUAL)
        again = best(Problem(self._code, llrs - nudge * signs_of(codewords), LLR(), None), settings)
        other = (again.codeword != codewords).any(axis=1)
        as_good = again.exact | (costs_of(again.codeword, llrs) <= costs_of(codewords, llrs) + _EQUAL * flip)
        return np.select([other & as_good, again.exact], [2, 1], UNKNOWN)

    def _by_lists(self, llrs: Floats, margin: float, settings: Settings) -> Ints:
        counts = np.full(len(llrs), UNKNOWN)
        with contextlib.suppress(TooLargeError):  # a code that is not linear, and has no chart, has no lists
            for words, _, costs, floors in nearby(self._code, llrs, margin, settings, 8, self._most):
                tied, sure = (costs < costs[:, :1] + margin).sum(axis=1), floors >= costs[:, 0] + margin
                counts[words] = np.where(sure | (tied == costs.shape[1]), tied, UNKNOWN)
        return counts
