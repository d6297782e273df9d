"""A code that sends another's bits in some order, and so is decoded as that other."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import attrs
import numpy as np

from cfgcode.arrays import Bits, Floats, Ints, bit_costs, signs_of

if TYPE_CHECKING:
    from cfgcode.grammar.model import Grammar


@attrs.frozen(eq=False, slots=False)
class Origin:
    """A code with the same messages, whose bits give another's when moved, repeated, dropped or inverted.

    Decoding the origin keeps whatever structure makes it fast. The bits that stand for one bit of the origin
    are its *copies*. Where a bit has several, at most half of all words may be the origin's codewords.
    """

    code: Grammar
    sent: Ints  # the origin's position for each bit
    inverted: Bits

    @classmethod
    def of(cls, code: Grammar) -> Origin:
        """A code that has none is its own."""
        return code.origin or cls(code, np.arange(code.length), np.zeros(code.length, np.uint8))

    @cached_property
    def in_order(self) -> bool:
        """Whether every bit is sent once, in its own place."""
        return np.array_equal(self.sent, np.arange(self.code.length))

    @cached_property
    def repeats(self) -> bool:
        return bool(np.bincount(self.sent).max() > 1)

    def widened(self, llrs: Floats) -> Floats:
        """The origin's LLRs: the sum over each bit's copies. A bit that is not sent is an erasure."""
        turned, length = self._turned(llrs), self.code.length
        if self.in_order:
            return np.ascontiguousarray(turned)
        if turned.ndim == 1:
            wide = np.bincount(self.sent, turned, length)
        else:
            places = self.sent + length * np.arange(len(turned))[:, None]
            wide = np.bincount(places.ravel(), turned.ravel(), length * len(turned)).reshape(-1, length)
        if self.repeats and np.isnan(wide).any():
            # Copies that are certain and disagree leave no word possible, and so does a certain non-codeword.
            disagreeing = np.isnan(wide).any(axis=-1) & ~np.isnan(llrs).any(axis=-1)
            wide[disagreeing] = np.inf * signs_of(self._non_codeword)
        return wide.astype(np.float64, copy=False)

    def narrowed(self, words: Bits) -> Bits:
        return np.asarray((words if self.in_order else words.take(self.sent, -1)) ^ self.inverted)

    def unavoidable(self, llrs: Floats) -> Floats | float:
        """What every codeword pays for some words because copies disagree, and `widened` leaves out."""
        if not self.repeats:
            return 0.0
        costs = np.zeros((len(llrs), self.code.length, 2))
        for bits in self._rounds:
            costs[:, self.sent[bits]] += bit_costs(self._turned(llrs)[:, bits])
        return np.asarray(costs.min(axis=2).sum(axis=1))

    def of_other_copies(self, llrs: Floats) -> Floats:
        """For each bit of some words, the LLR that the other copies give it.

        Its own is never added and taken away again, as it may be infinite.
        """
        turned, others = self._turned(llrs), np.zeros(llrs.shape)
        for rounds in (self._rounds, self._rounds[::-1]):
            so_far = np.zeros((len(llrs), self.code.length))
            for bits in rounds:
                others[:, bits] += so_far[:, self.sent[bits]]
                so_far[:, self.sent[bits]] += turned[:, bits]
        return self._turned(others)

    def _turned(self, llrs: Floats) -> Floats:
        return llrs if self._signs is None else llrs * self._signs

    @cached_property
    def _signs(self) -> Floats | None:
        return signs_of(self.inverted).astype(float) if self.inverted.any() else None

    @cached_property
    def _rounds(self) -> list[Ints]:
        """The bits that are first copies, those that are second copies, and so on."""
        order = np.argsort(self.sent, kind="stable")
        earlier = np.arange(len(order)) - np.searchsorted(self.sent[order], self.sent[order])
        return np.split(order[np.argsort(earlier, kind="stable")], np.cumsum(np.bincount(earlier))[:-1])

    @cached_property
    def _non_codeword(self) -> Bits:
        code, rng = self.code, np.random.default_rng(0)
        while True:
            words = rng.integers(0, 2, (1, code.length), np.uint8)
            if code.size.bit_count() == 1:
                again = code.messages.encode(code.messages.recover(words)[0])
            else:  # some codewords have no message
                again = code.derivations.words(code.derivations.choices(words))
            if (again != words).any():
                return np.asarray(words[0])
