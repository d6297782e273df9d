"""Bits that are equal in every codeword are searched as one, with their LLRs added.

That is how a prior on a systematic bit costs nothing, and a repeated bit adds no check. A bit that is
the same in every codeword is not searched at all.
"""

import numpy as np

from cfgcode.arrays import Bits, Floats, bit_costs, signs_of
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar


class Merger:
    """`generator` and `offset` give the merged code, and `places` where each bit goes in it."""

    def __init__(self, generator: Bits, offset: Bits) -> None:
        numbers: dict[bytes, int] = {}
        columns = np.packbits(generator, axis=0).T
        self.places = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in columns])
        self._order = np.argsort(self.places, kind="stable")
        self._starts = np.searchsorted(self.places[self._order], np.arange(len(numbers)))
        self._kept = self._order[self._starts]  # the first bit of each group
        self._constant = ~generator[:, self._kept].any(axis=0)  # of each group; such a group is always 0
        self.generator = generator[:, self._kept]
        self.idle = len(numbers) == len(columns) and not self._constant.any()
        self.offset = offset[self._kept] * ~self._constant
        self._inverted = offset ^ self.offset[self.places]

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

    def narrowed(self, words: Bits) -> Bits:
        """Codewords as those of the merged code."""
        return np.ascontiguousarray((words ^ self._inverted)[:, self._kept])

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
        paid = np.repeat(self.unavoidable(llrs), len(words) // max(len(llrs), 1))
        with np.errstate(over="ignore"):
            costs = costs + paid
        return words[:, self.places] ^ self._inverted, costs, np.where(np.isinf(paid), 0.0, gaps)


def merger_of(code: Grammar) -> Merger | None:
    """None unless the code is linear or a coset, and its LLRs are all that a word costs."""
    form = matrix_form(code) if code.llr_leaves and not code.weighted else None
    return form and Merger(form.generator, form.offset)
