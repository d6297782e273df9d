"""The tables of a code's algebra, and the memory in which a word is decoded."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Floats
from cfgcode.grammar.algebra import EXTENSION, Algebra
from cfgcode.kernels.structs import Struct, aligned, opener

Elements: TypeAlias = NDArray[np.uint16]
Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]

ROW = 64  # bytes of packed bits that are taken at once


class Workspace(Struct):
    """A polynomial has its lowest coefficient first, unless said."""

    length: int
    row_bytes: int  # of a word when it is packed
    symbols: int
    located: int  # the symbols that have a locator, which leaves out an extension bit
    binary: int
    subcode: int
    degree: int
    period: int  # of α
    first: int
    zeros: int
    by_symbol: int  # whether a symbol costs its dearest flipped bit, and not the sum of them

    powers: Elements  # twice over, and then zeros
    logs: Int32s  # that of 0 leads to those zeros, so that a product needs no test
    checks: Bits  # packed; `degree` rows for each syndrome that is not the square of another
    starts: Int32s  # each symbol's first bit
    locators: Int32s  # each symbol's, as a logarithm
    places: Int32s

    sizes: Floats  # of the LLRs
    hard: Bits
    packed: Bits
    weaknesses: Floats
    syndromes: Int64s
    erased: Int64s
    erasures: int
    locating: Int64s  # the polynomial whose roots are the inverses of the errors' locators
    earlier: Int64s
    spare: Int64s
    term_logs: Int64s
    least: Floats
    hidden: Floats  # the weaknesses of bad symbols, while they are left out

    errors: int  # the symbols to change and what to add to each, for the codeword just found
    positions: Int64s
    values: Int64s


workspace_at = opener(Workspace)


class Tables:
    def __init__(self, algebra: Algebra) -> None:
        self._algebra, period, length = algebra, len(algebra.powers), len(algebra.locators)
        self._powers = np.pad(np.tile(algebra.powers, 2), (0, 2 * period + 1)).astype(np.uint16)
        self._logs = np.append(2 * period, np.argsort(algebra.powers)).astype(np.int32)
        self._starts = np.searchsorted(algebra.symbols, np.arange(algebra.symbols[-1] + 2)).astype(np.int32)
        exponents = range(algebra.first, algebra.first + algebra.zeros)
        summed = [j for j in exponents if algebra.symbol_bits > 1 or j % 2 or j == 0]
        self._checks = aligned((len(summed), algebra.degree, ROW * -(-length // (8 * ROW))), np.uint8)
        for rows, exponent in zip(self._checks, summed):
            rows[:, : -(-length // 8)] = np.packbits(algebra.checks(exponent), axis=1, bitorder="little")

    def workspace(self, by_symbol: bool) -> Workspace:
        algebra, work = self._algebra, Workspace()
        work.length, work.row_bytes = len(algebra.locators), self._checks.shape[2]
        work.symbols, work.binary = len(self._starts) - 1, algebra.symbol_bits == 1
        work.located = work.symbols - int(algebra.locators[-1] == EXTENSION)
        work.degree, work.period, work.subcode = algebra.degree, len(algebra.powers), algebra.subcode
        work.first, work.zeros, work.by_symbol = algebra.first, algebra.zeros, by_symbol
        work.powers, work.logs, work.checks, work.starts = (
            self._powers,
            self._logs,
            self._checks,
            self._starts,
        )
        work.locators = algebra.locators[self._starts[:-1]].astype(np.int32)
        work.places = algebra.places.astype(np.int32)
        work.sizes = aligned(8 * work.row_bytes, np.float64)
        work.sizes[work.length :] = np.inf  # so that the padding is neither a 1 nor erased
        if work.binary:
            work.weaknesses = work.sizes
        long = ("hard", "packed", "weaknesses", "erased")
        work.fill_with_zeros(lambda name: 8 * work.row_bytes if name in long else algebra.zeros + 2)
        return work
