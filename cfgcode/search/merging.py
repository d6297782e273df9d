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
        self._kept, sizes = np.unique(self.places, return_index=True, return_counts=True)[1:]
        self.generator = generator[:, self._kept]
        constant = self.generator.sum(axis=0) == 0  # such a group is always 0
        self.offset = offset[self._kept] * ~constant
        self._inverted = offset ^ self.offset[self.places]
        # Only these groups need any work. Their bits are listed a group at a time.
        self._groups = np.flatnonzero((sizes > 1) | constant)
        self._members = np.argsort(self.places, kind="stable")
        self._members = self._members[np.isin(self.places[self._members], self._groups)]
        self._starts = np.searchsorted(self.places[self._members], self._groups)
        self._constant, self.idle = constant[self._groups], not len(self._groups)

    def _of_members(self, llrs: Floats) -> Floats:
        return np.asarray(llrs[:, self._members] * signs_of(self._inverted[self._members]))

    def merged(self, llrs: Floats) -> Floats:
        if self.idle:
            return llrs
        with np.errstate(invalid="ignore", over="ignore"):
            sums = np.add.reduceat(self._of_members(llrs), self._starts, 1)
        sums[:, self._constant] = np.inf
        sums[np.isnan(sums)] = 0  # certain bits disagree, so `unavoidable` is infinite
        merged = llrs.take(self._kept, axis=1)
        merged[:, self._groups] = sums
        return np.ascontiguousarray(merged)

    def narrowed(self, words: Bits) -> Bits:
        """Codewords as those of the merged code."""
        return np.ascontiguousarray((words ^ self._inverted)[:, self._kept])

    def unavoidable(self, llrs: Floats) -> Floats | float:
        """What every codeword pays because the bits of a group disagree."""
        if self.idle:
            return 0.0
        with np.errstate(over="ignore"):
            costs = np.add.reduceat(bit_costs(self._of_members(llrs)), self._starts, 1)
            return np.asarray(np.where(self._constant, costs[..., 0], costs.min(axis=2)).sum(axis=1))

    def restored(self, llrs: Floats, words: Bits, costs: Floats, gaps: Floats) -> tuple[Bits, Floats, Floats]:
        """The whole codewords with their costs and gaps. Each received word may have several."""
        if self.idle:
            return words, costs, gaps
        paid = np.repeat(self.unavoidable(llrs), len(words) // max(len(llrs), 1))
        with np.errstate(over="ignore"):
            costs = costs + paid
        return words.take(self.places, axis=1) ^ self._inverted, costs, np.where(np.isinf(paid), 0.0, gaps)


def merger_of(code: Grammar) -> Merger | None:
    """None unless the code is linear or a coset, and its LLRs are all that a word costs."""
    form = matrix_form(code) if code.llr_leaves and not code.weighted else None
    return form and Merger(form.generator, form.offset)
