"""The blocks that a search has bounded and not yet opened."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints
from cfgcode.search.blocks.choosing import page_minima, take_best


class Pages(NamedTuple):
    """A row for each opened block, with the bounds of the blocks that it split into."""

    word: Ints
    member: Bits  # a codeword of the opened block, packed
    bounds: Ints
    unit: Floats  # the cost of 1 in `bounds`
    least: Floats  # the lowest bound not yet taken, as a cost

    @classmethod
    def of(cls, word: Ints, member: Bits, bounds: Ints, unit: Floats) -> "Pages":
        least = np.empty(len(word))
        page_minima(bounds, unit, least)
        return cls(word, member, bounds, unit, least)

    @property
    def bytes(self) -> int:
        return sum(column.nbytes for column in self)

    def where(self, kept: Flags) -> "Pages":
        rows = np.flatnonzero(kept)
        columns: Iterator[Any] = (column.take(rows, axis=0) for column in self)
        return self if len(rows) == len(kept) else Pages(*columns)

    def joined(self, other: "Pages") -> "Pages":
        pairs: Iterator[Any] = zip(self, other)
        return Pages(*(np.concatenate(pair) for pair in pairs)) if len(self.word) else other

    def take(self, limits: Floats, quotas: Ints, shifts: Bits) -> tuple[Ints, Bits]:
        """Remove each word's quota of its most promising blocks, and return their words and members."""
        counts = np.bincount(self.word, minlength=len(limits))
        starts = np.concatenate([[0], np.cumsum(counts)])
        taken = np.empty((np.minimum(quotas, counts * len(shifts)).sum(), 2), np.intp)
        order = np.argsort(self.word, kind="stable")
        pages, places = taken[
            : take_best(self.bounds, self.unit, self.least, order, starts, limits, quotas, taken)
        ].T
        return self.word[pages], self.member.take(pages, axis=0) ^ shifts.take(places, axis=0)
