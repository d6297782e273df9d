"""A linear code as the intersection of small ones, its *parts*, which are laid over the same bits."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from cfgcode.arrays import Bits, Ints

if TYPE_CHECKING:
    from cfgcode.grammar.model import Grammar

Check = tuple[int, ...]  # bits of which an even number are 1


class Part(NamedTuple):
    """The bits at `positions`, in that order, are a word of `code`, which is linear or a coset."""

    code: Grammar
    positions: Ints


@attrs.frozen(eq=False, slots=False)
class Parts:
    """Conditions on some `bits` that every codeword meets. A bit that is not `sent` is *hidden*.

    They need not be all of the code's conditions: a CRC is left out, being too dense to be of use as a part.
    Decoding reads them as conditions on the difference of two codewords, so a coset has its code's parts.
    """

    bits: int
    sent: Ints  # the bit at each position of a codeword
    checks: tuple[Check, ...] = ()  # the parts that are single parity checks
    codes: tuple[Part, ...] = ()  # and the others
    polar: int = 0  # if not 0, so many of the first bits are the word of a polar code

    @classmethod
    def of_matrix(cls, checks: Bits) -> Parts | None:
        """The sparse rows of a parity-check matrix, if most of its rows are sparse."""
        length, weights = checks.shape[1], checks.sum(axis=1)
        sparse = checks[(weights > 0) & (weights <= heaviest_check(length))]
        if 2 * len(sparse) <= len(checks):
            return None
        return cls(length, np.arange(length), tuple(tuple(np.flatnonzero(row).tolist()) for row in sparse))

    @property
    def crossing(self) -> int:
        """How many parity checks have bits in both halves of a codeword, at most."""
        sides = np.zeros(self.bits, np.int8)
        sides[self.sent] = np.where(np.arange(len(self.sent)) < len(self.sent) // 2, -1, 1)
        laid = [(1, list(check)) for check in self.checks]
        laid += [(code.length - code.dimension, positions.tolist()) for code, positions in self.codes]
        return sum(count for count, bits in laid if len(bits) and np.ptp(sides[bits]) == 2)

    def selected(self, positions: Ints) -> Parts:
        """For the code that sends only these positions, in this order."""
        return attrs.evolve(self, sent=self.sent[positions])

    def shortened(self, kept: Ints) -> Parts:
        """For the code that fixes all positions but these, and does not send them."""
        fixed = tuple((bit,) for bit in np.delete(self.sent, kept).tolist())
        return attrs.evolve(self, sent=self.sent[kept], checks=self.checks + fixed)

    def lengthened(self, count: int) -> Parts:
        """For a code that also sends so many new bits, of which no part speaks."""
        return attrs.evolve(
            self, bits=self.bits + count, sent=np.append(self.sent, self.bits + np.arange(count))
        )

    def extended(self) -> Parts:
        """For the code with an overall parity bit."""
        longer = self.lengthened(1)
        summed = np.flatnonzero(np.bincount(longer.sent) % 2)
        return attrs.evolve(longer, checks=(*self.checks, tuple(summed.tolist())))


def heaviest_check(length: int) -> int:
    """The most bits in a check that still counts as sparse."""
    return min(8 + length // 16, 256)
