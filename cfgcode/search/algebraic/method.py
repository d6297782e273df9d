"""Algebraic decoding as a method."""

import math
from functools import cached_property

import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, as_floats, costs_of
from cfgcode.grammar.algebra import Algebra
from cfgcode.grammar.model import Grammar
from cfgcode.method import TIE, DirectMethod, Found, Shortcut, Task
from cfgcode.search.algebraic import words as w
from cfgcode.search.algebraic.workspace import Tables, Workspace

_PIECE_VALUES = 2**16
# A search soon proves all words within the radius of a code of at most 128 bits, or of 256 with few checks.
_SHORT, _MIDDLING, _FEW_CHECKS = 128, 256, 45


class AlgebraicDecoder(DirectMethod):
    """With `by_symbol`, a symbol costs only its dearest flipped bit, so hard bits count bad symbols."""

    needs_tree, speed = False, 50.0

    def __init__(self, grammar: Grammar, memory: int, by_symbol: bool = False) -> None:
        super().__init__(grammar, memory)
        self._by_symbol, self._spare = by_symbol, list[Workspace]()

    @property
    def applies(self) -> bool:
        """A coset is decoded as its origin."""
        return self.grammar.algebra is not None and self.grammar.offset is None

    @property
    def leads(self) -> bool:
        length, checks = self.grammar.length, self.grammar.length - self.grammar.dimension
        return length > (_MIDDLING if checks <= _FEW_CHECKS else _SHORT)

    def cost(self, words: int) -> float:
        length, zeros = self.grammar.length, self._algebra.zeros
        return 300 + 2 * length + zeros * (4 * zeros + length / self._algebra.symbol_bits / 4)

    def piece(self, task: Task) -> int:
        return max(1, _PIECE_VALUES // self.grammar.length)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        codewords, costs, floors, _ = self.corrected(values)
        with np.errstate(invalid="ignore"):
            gaps = np.where(floors >= costs * TIE, 0.0, costs - floors)
            # The next method gets the floor as the cost less the gap, which must not round up.
            gaps = np.where(costs - gaps > floors / TIE, np.nextafter(gaps, math.inf), gaps)
        return Found(codewords, None, costs, self._operations, 1, gaps)

    def corrected(self, llrs: Floats) -> tuple[Bits, Floats, Floats, Flags]:
        """Codewords, their costs, the floors under all costs, and where the algebra found its codeword.

        Elsewhere the codeword is that of the message as it was received.
        """
        codewords, reports = np.empty(llrs.shape, np.uint8), np.empty((len(llrs), w.REPORT))
        work = self._workspace()
        if not w.decode_words(work.address, llrs.ravel(), codewords.ravel(), reports.ravel()):
            as_floats(llrs, "received")
        self._spare.append(work)
        costs, floors = reports.T
        found = costs != w.NOT_FOUND
        if len(rows := np.flatnonzero(~found | self._algebra.subcode)):
            messages = self.grammar.messages
            again = messages.encode(messages.recover(codewords[rows])[0])
            found[rows] &= (again == codewords[rows]).all(axis=1)
            codewords[rows], costs[rows] = again, self._costs(again, llrs[rows])
        return codewords, costs, floors, found

    def shortcut(self, task: Task) -> Shortcut | None:
        length, messages, operations = self.grammar.length, self.grammar.messages, self._operations

        def decode(llrs: Floats) -> tuple[Bits, Bits, float, float] | None:
            work, codeword, report = self._workspace(), np.empty(length, np.uint8), np.empty(w.REPORT)
            valid = w.decode_words(work.address, llrs, codeword, report)
            self._spare.append(work)
            cost, floor = report.tolist()
            proved = valid and cost == floor < math.inf
            return (codeword, messages.recover(codeword[None])[0][0], operations, 1) if proved else None

        return None if self._algebra.subcode else decode

    def _costs(self, codewords: Bits, llrs: Floats) -> Floats:
        if not self._by_symbol:
            return costs_of(codewords, llrs)
        starts = np.flatnonzero(np.diff(self._algebra.symbols, prepend=-1))
        flips = costs_of(codewords[..., None], llrs[..., None])
        return np.asarray(np.maximum.reduceat(flips, starts, axis=1).sum(axis=1))

    def _workspace(self) -> Workspace:
        try:
            return self._spare.pop()
        except IndexError:
            return self.grammar.derived(_tables_of).workspace(self._by_symbol)

    @cached_property
    def _operations(self) -> int:
        return int(self.speed * self.cost(1))

    @property
    def _algebra(self) -> Algebra:
        assert self.grammar.algebra
        return self.grammar.algebra


def _tables_of(code: Grammar) -> Tables:
    assert code.algebra
    return Tables(code.algebra)
