"""Bits that are equal in every codeword are searched as one, with their LLRs added.

That is how a prior on a systematic bit costs nothing, and a repeated bit adds no check. A bit that is
the same in every codeword is not searched at all.
"""

import numpy as np

from cfgcode.arrays import Bits, Floats, bit_costs, signs_of


class Merger:
    def __init__(self, generator: Bits, offset: Bits) -> None:
        numbers: dict[bytes, int] = {}
        columns = np.packbits(generator, axis=0).T
        self._group = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in columns])
        self._order = np.argsort(self._group, kind="stable")
        self._starts = np.searchsorted(self._group[self._order], np.arange(len(numbers)))
        self.kept = self._order[self._starts]  # the first bit of each group
        self._constant = ~generator[:, self.kept].any(axis=0)  # of each group; such a group is always 0
        self.idle = len(numbers) == len(columns) and not self._constant.any()
        self.offset = offset[self.kept] * ~self._constant
        self._inverted = offset ^ self.offset[self._group]

    def _costs(self, llrs: Floats) -> Floats:
        """What 0 and 1 cost in each group, on the last axis."""
        with np.errstate(over="ignore"):
            return np.add.reduceat(
                bit_costs((llrs * signs_of(self._inverted))[:, self._order]), self._starts, 1
            )

    def merged(self, llrs: Floats) -> Floats:
        if self.idle:
            return llrs
        with np.errstate(invalid="ignore", over="ignore"):
            sums = np.add.reduceat((llrs * signs_of(self._inverted))[:, self._order], self._starts, 1)
        sums[:, self._constant] = np.inf
        sums[np.isnan(sums)] = 0  # certain bits disagree, so `unavoidable` is infinite
        return np.ascontiguousarray(sums)

    def unavoidable(self, llrs: Floats) -> Floats | float:
        """What every codeword pays because the bits of a group disagree."""
        if self.idle:
            return 0.0
        with np.errstate(over="ignore"):
            costs = self._costs(llrs)
            return np.asarray(np.where(self._constant, costs[..., 0], costs.min(axis=2)).sum(axis=1))

    def restored(self, llrs: Floats, words: Bits, costs: Floats, gaps: Floats) -> tuple[Bits, Floats, Floats]:
        """The whole codewords with their costs and gaps. Each received word may have several."""
        if self.idle:
            return words, costs, gaps
        with np.errstate(over="ignore"):
            costs = costs + np.repeat(self.unavoidable(llrs), len(words) // max(len(llrs), 1))
        return words[:, self._group] ^ self._inverted, costs, np.where(np.isinf(costs), 0.0, gaps)
