"""Hamming, Golay, BCH, Reed–Solomon and repetition codes.

All are cyclic, with any extension bit last, and all encode systematically on their first k bits. With the
order "lsb", bit i is the coefficient of x^i. With "msb" the highest power comes first, as in standards.
"""

import attrs
import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, as_count
from cfgcode.codes.fields import STANDARD_PRIMITIVE, powers
from cfgcode.codes.linear import as_length, named, null_space, with_parity
from cfgcode.codes.parity import on_balanced_tree
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine

_GOLAY_POLYNOMIAL = 0b101011100011


def _cyclic(checks: Bits, extended: bool, name: str, distance: int, order: str) -> Grammar:
    """`distance` is odd, and no more than that of the code before it is extended."""
    if (order := str(order).lower()) not in ("lsb", "msb"):
        raise InputError(f"the order is 'lsb' or 'msb', not {order!r}.")
    generator = null_space(checks[:, ::-1] if order == "msb" else checks)
    name += ",order=msb" * (order == "msb")
    return named(with_parity(generator) if extended else generator, name, distance + extended)


def bch(length: int, dimension: int, *, order: str = "lsb") -> Grammar:
    """The primitive narrow-sense BCH code of length 2^m − 1, or its extension of length 2^m.

    >>> bch(15, 7)
    <Grammar bch:15,7: length 15, dimension 7>
    """
    length, dimension = as_length(length, 3), as_count(dimension, "the dimension")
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
    name = f"{'e' * (length > period)}bch:{length},{dimension}"
    return _cyclic(checks, length > period, name, distance, order)


def hamming(length: int, dimension: int, *, order: str = "lsb") -> Grammar:
    """The Hamming code of length 2^m − 1, or its extension of length 2^m."""
    degree = (as_count(length, "the length", 3) - 1).bit_length()
    if dimension != (1 << degree) - 1 - degree:
        raise InputError("a Hamming code has length 2^m − 1 or 2^m, and dimension 2^m − 1 − m.")
    code = bch(length, dimension, order=order)
    return attrs.evolve(code, name=f"hamming:{code.name.partition(':')[2]}")


def golay(length: int = 24, *, order: str = "lsb") -> Grammar:
    """The Golay code of length 23, or its extension of length 24."""
    if length not in (23, 24):
        raise InputError(f"the Golay code has length 23 or 24, not {length}.")
    shifts = gf2.unpack([_GOLAY_POLYNOMIAL << shift for shift in range(12)], 23)
    return _cyclic(null_space(shifts), length == 24, f"golay:{length}", 7, order)


def reed_solomon(length: int, dimension: int, *, first: int = 1, field: int | None = None) -> Grammar:
    """The binary image of a Reed–Solomon code of 2^m − 1 symbols, highest power and top bit first.

    Its zeros are the n − k powers of α from α^`first`, where α is a root of the primitive polynomial `field`.

    >>> reed_solomon(15, 9)
    <Grammar rs:15,9: length 60, dimension 36>
    """
    length, dimension = as_count(length, "the length", 3), as_count(dimension, "the dimension")
    degree, first = length.bit_length(), as_count(first, "first", 0)
    as_length(length * degree)
    if dimension >= length:
        raise InputError(f"the dimension must be less than the length, {length}. Both count symbols.")
    if missing := (1 << degree) - 1 - length:
        shortened = f"rs:{length + missing},{dimension + missing}+shorten:{missing * degree}"
        raise InputError(f"the length must be 2^m − 1. For a shortened code, write {shortened}.")
    polynomial = STANDARD_PRIMITIVE[degree] if field is None else as_count(field, "field")
    if polynomial >> degree != 1 or polynomial % 2 == 0 or len(elements := powers(polynomial)) != length:
        raise InputError(f"field must be a primitive polynomial of degree {degree}, with its top bit.")
    symbol, bit = np.divmod(np.arange(length * degree)[::-1], degree)
    spelt, zeros = gf2.unpack(elements, degree), first % length + np.arange(length - dimension)
    checks = np.concatenate([spelt[(zero * symbol + bit) % length].T for zero in zeros])
    options = f",first={first}" * (first != 1) + f",field={polynomial:#x}" * (field is not None)
    return named(null_space(checks), f"rs:{length},{dimension}{options}", length - dimension + 1)


def repetition(length: int) -> Grammar:
    """One bit, said `length` times."""
    same = Affine.of([(1, 1)], [])
    root = same if length != 1 else Affine.of([(1, 0)], [])
    return on_balanced_tree(
        "repetition", length, (root, ("S",)), (Affine.of([], [(1, 1)]), ("Zeros", "Ones"))
    )
