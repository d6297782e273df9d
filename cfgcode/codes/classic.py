"""Hamming, Golay, BCH and repetition codes.

All are cyclic, with bit i the coefficient of x^i and any extension bit last, and all encode
systematically on their first k bits.
"""

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, as_count
from cfgcode.codes.fields import STANDARD_PRIMITIVE, powers
from cfgcode.codes.linear import compile_linear, null_space
from cfgcode.codes.parity import on_balanced_tree
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine

_GOLAY_POLYNOMIAL = 0b101011100011


def _cyclic(checks: Bits, extended: bool, name: str, distance: int) -> Grammar:
    """`distance` is odd, and no more than that of the code before it is extended."""
    generator = null_space(checks)
    if extended:
        generator = np.column_stack([generator, np.bitwise_xor.reduce(generator, axis=1)])
    return attrs.evolve(
        compile_linear(generator, reorder=True), name=name, designed_distance=distance + extended
    )


def bch(length: int, dimension: int) -> Grammar:
    """The primitive narrow-sense BCH code of length 2^m − 1, or its extension of length 2^m.

    >>> bch(15, 7)
    <Grammar bch:15,7: length 15, dimension 7>
    """
    length, dimension = as_count(length, "the length", 3), as_count(dimension, "the dimension")
    limits.require(length, limits.MATRIX_SIDE, "the code would have {} bits", "Use a shorter code.")
    degree = (length - 1).bit_length()
    period = (1 << degree) - 1
    if length < period:
        raise InputError(f"the length must be 2^m − 1, or 2^m when extended, such as {period}; not {length}.")
    zeros: set[int] = set()
    leaders, dimensions = [], []
    for exponent in range(1, period):
        if exponent not in zeros:
            zeros |= {(exponent << shift) % period for shift in range(degree)}
            leaders.append(exponent)
            dimensions.append(period - len(zeros))
    if dimension not in dimensions:
        nearest = sorted(sorted(dimensions, key=lambda other: abs(other - dimension))[:12])
        raise InputError(f"no such code has dimension {dimension}. Some that exist: {str(nearest)[1:-1]}.")
    field = np.array(powers(STANDARD_PRIMITIVE[degree]))
    used = leaders[: dimensions.index(dimension) + 1]
    checks = np.concatenate(
        [gf2.unpack(field[np.arange(period) * j % period].tolist(), degree).T for j in used]
    )
    distance = [*leaders, period][len(used)]  # the BCH bound: every power of α below this is a zero
    return _cyclic(checks, length > period, f"{'e' * (length > period)}bch:{length},{dimension}", distance)


def hamming(length: int, dimension: int) -> Grammar:
    """The Hamming code of length 2^m − 1, or its extension of length 2^m."""
    degree = (as_count(length, "the length", 3) - 1).bit_length()
    if dimension != (1 << degree) - 1 - degree:
        raise InputError("a Hamming code has length 2^m − 1 or 2^m, and dimension 2^m − 1 − m.")
    return attrs.evolve(bch(length, dimension), name=f"hamming:{length},{dimension}")


def golay(length: int = 24) -> Grammar:
    """The Golay code of length 23, or its extension of length 24."""
    if length not in (23, 24):
        raise InputError(f"the Golay code has length 23 or 24, not {length}.")
    shifts = gf2.unpack([_GOLAY_POLYNOMIAL << shift for shift in range(12)], 23)
    return _cyclic(null_space(shifts), length == 24, f"golay:{length}", 7)


def repetition(length: int) -> Grammar:
    """One bit, said `length` times."""
    same = Affine.of([(1, 1)], [])
    root = same if length != 1 else Affine.of([(1, 0)], [])
    return on_balanced_tree(
        "repetition", length, (root, ("S",)), (Affine.of([], [(1, 1)]), ("Zeros", "Ones"))
    )
