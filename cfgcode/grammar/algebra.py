"""What a BCH or Reed–Solomon code is in its field, which is all that an algebraic decoder needs."""

from __future__ import annotations

from functools import cached_property

import attrs
import numpy as np

from cfgcode.arrays import Bits, Ints

EXTENSION = -1  # stands for the locator 0 of an overall parity bit, which has no logarithm


@attrs.frozen(eq=False, slots=False)
class Algebra:
    """A word is a row of *symbols* v in a field, each at a place that is named by its *locator* X.

    In a codeword, the *syndrome* Σ v X^j is 0 for `zeros` exponents j in a row, from `first` on. So any two
    codewords differ in more than `zeros` symbols, and that is the *designed distance*. The bits of a symbol
    are neighbours, and its locator is no other symbol's. A BCH code's symbols are single bits.
    """

    powers: Ints  # of the field's primitive element α, as integers: α^0, α^1, … until they repeat
    symbol_bits: int
    first: int
    zeros: int
    locators: Ints  # for each bit, the logarithm of its symbol's locator
    places: Ints  # for each bit, which bit of its symbol's integer it is
    subcode: bool = False  # whether the code has further checks, such as a CRC's

    @property
    def degree(self) -> int:
        return len(self.powers).bit_length()

    @property
    def distance(self) -> int:
        return self.zeros + 1

    @cached_property
    def symbols(self) -> Ints:
        """For each bit, the number of its symbol."""
        return np.cumsum(np.diff(self.locators, prepend=self.locators[0]) != 0)

    def checks(self, exponent: int) -> Bits:
        """The rows that give the bits of a word's syndrome at this exponent, lowest first."""
        period = len(self.powers)
        terms = self.powers[(exponent % period * self.locators + self.places) % period]
        terms = np.where(self.locators == EXTENSION, exponent == 0, terms).astype(np.uint16)
        return np.asarray(terms >> np.arange(self.degree, dtype=np.uint16)[:, None] & 1, np.uint8)

    def shortened(self, kept: Ints) -> Algebra:
        return attrs.evolve(self, locators=self.locators[kept], places=self.places[kept])

    def extended(self) -> Algebra | None:
        """With an overall parity bit, which gives a BCH code the exponent 0. None for any other code."""
        if self.symbol_bits > 1 or self.first != 1:
            return None
        locators, places = np.append(self.locators, EXTENSION), np.append(self.places, 0)
        return attrs.evolve(self, first=0, zeros=self.zeros + 1, locators=locators, places=places)

    def of_subcode(self) -> Algebra:
        return attrs.evolve(self, subcode=True)
