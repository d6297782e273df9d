"""Hamming, Golay, BCH, Reed–Solomon and repetition codes.

All are cyclic unless shortened, have any extension bit last, and encode systematically on their first k bits.
With the order "lsb", bit i is the coefficient of x^i. With "msb" the highest power is first, as in standards.
"""

import math
from collections.abc import Iterator
from itertools import takewhile

import attrs
import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Ints, as_count
from cfgcode.codes.fields import LARGEST_DEGREE, STANDARD_PRIMITIVE, powers
from cfgcode.codes.linear import as_length, named, null_space, with_parity
from cfgcode.codes.modifiers import extend
from cfgcode.codes.parity import on_balanced_tree
from cfgcode.errors import InputError
from cfgcode.grammar.algebra import Algebra
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine

_GOLAY_POLYNOMIAL = 0b101011100011


def _top_first(order: str) -> bool:
    if (order := str(order).lower()) not in ("lsb", "msb"):
        raise InputError(f"the order is 'lsb' or 'msb', not {order!r}.")
    return order == "msb"


def _field(polynomial: int | None, symbols: int) -> Ints:
    """The powers of α in a field with a locator for each symbol; by default the smallest."""
    if polynomial is None:
        return np.array(powers(STANDARD_PRIMITIVE[max(symbols.bit_length(), 2)]))
    polynomial = as_count(polynomial, "field")
    if not 2 <= (degree := polynomial.bit_length() - 1) <= LARGEST_DEGREE:
        raise InputError(f"field is a polynomial of degree 2 to {LARGEST_DEGREE}, not {degree}.")
    if polynomial % 2 == 0 or len(elements := powers(polynomial)) != (1 << degree) - 1:
        raise InputError(
            f"field must be a primitive polynomial with its top bit, such as 0x11d; {polynomial:#x} is not."
        )
    if symbols > len(elements):
        raise InputError(
            f"the field {polynomial:#x} has room for {len(elements)} symbols, not {symbols}. "
            f"Give one of degree {symbols.bit_length()} or more, with its top bit."
        )
    return np.array(elements)


def _field_option(polynomial: int | None) -> str:
    return "" if polynomial is None else f",field={int(polynomial):#x}"


def _conjugate_classes(period: int) -> Iterator[tuple[int, int]]:
    """The least exponent of each class {j, 2j, 4j, …} but 0's, and how many the classes before it hold.

    A binary word that has one of a class as a zero has them all. The last pair is for no class at all.
    """
    zeros: set[int] = set()
    for exponent in range(1, period + 1):
        if exponent not in zeros:
            yield exponent, len(zeros)
            zeros |= {(exponent << shift) % period for shift in range(period.bit_length())}


def bch(
    length: int, dimension: int, *, order: str = "lsb", field: int | None = None, extended: bool | None = None
) -> Grammar:
    """The narrow-sense BCH code of length 2^m − 1, or a shortened or extended one.

    Args:
        length: the bits in a codeword. A length under 2^m − 1 gives the shortened code.
        dimension: the bits in a message. If no such code exists, the error lists the nearest that do.
        order: "lsb" puts the lowest power of x first in a codeword, and "msb" the highest.
        field: a primitive polynomial of degree m, with its top bit. By default m is the least that will do.
        extended: whether the last bit is an overall parity. That is the default for the length 2^m.

    Returns:
        The code.

    Examples:
        >>> bch(15, 7)
        <Grammar bch:15,7: length 15, dimension 7>
        >>> bch(4152, 4096, field=0x402B, order="msb")
        <Grammar bch:4152,4096,field=0x402b,order=msb: length 4152, dimension 4096>
    """
    length, dimension = as_length(length, 3), as_count(dimension, "the dimension")
    if extended is None:
        extended = length.bit_count() == 1 and (field is None or as_count(field, "field") < 2 * length)
    top_first, bits = _top_first(order), length - bool(extended)
    elements = _field(field, bits)
    classes = list(takewhile(lambda each: each[1] < bits, _conjugate_classes(len(elements))))
    distances = {bits - checks: exponent for exponent, checks in classes[1:]}  # by dimension
    if dimension not in distances:
        nearest = sorted(sorted(distances, key=lambda other: abs(other - dimension))[:12])
        raise InputError(
            f"no such code over GF(2^{len(elements).bit_length()}) has dimension {dimension}. "
            + (f"Some that exist: {str(nearest)[1:-1]}." if nearest else "Give a smaller field.")
            + " A shortened code may need its field=." * (field is None and bits < len(elements))
        )
    locators, zeros = np.arange(bits)[:: -1 if top_first else 1], distances[dimension] - 1
    algebra = Algebra(elements, 1, 1, zeros, locators, np.zeros(bits, int))
    generator = null_space(np.concatenate([algebra.checks(j) for j, _ in classes if j <= zeros]))
    options = _field_option(field) + ",order=msb" * top_first
    code = named(generator, "", algebra.distance, algebra=algebra)
    name = f"{'e' * bool(extended)}bch:{length},{dimension}{options}"
    return attrs.evolve(extend(code) if extended else code, name=name)


def hamming(length: int, dimension: int, *, order: str = "lsb") -> Grammar:
    """The Hamming code, or its extension by an overall parity bit.

    Args:
        length: 2^m − 1, or 2^m for the extended code.
        dimension: 2^m − 1 − m.
        order: "lsb" or "msb", as in `bch`.

    Returns:
        The code.

    Examples:
        >>> hamming(7, 4)
        <Grammar hamming:7,4: length 7, dimension 4>
    """
    degree = (as_count(length, "the length", 3) - 1).bit_length()
    if length < (1 << degree) - 1 or dimension != (1 << degree) - 1 - degree:
        raise InputError("a Hamming code has length 2^m − 1 or 2^m, and dimension 2^m − 1 − m.")
    code = bch(length, dimension, order=order)
    return attrs.evolve(code, name=f"hamming:{code.name.partition(':')[2]}")


def golay(length: int = 24, *, order: str = "lsb") -> Grammar:
    """The binary Golay code, which has 12 message bits.

    Args:
        length: 23, or 24 for the extended code.
        order: "lsb" or "msb", as in `bch`.

    Returns:
        The code.

    Examples:
        >>> golay(23)
        <Grammar golay:23: length 23, dimension 12>
    """
    if length not in (23, 24):
        raise InputError(f"the Golay code has length 23 or 24, not {length}.")
    checks = null_space(gf2.unpack([_GOLAY_POLYNOMIAL << shift for shift in range(12)], 23))
    top_first, extended = _top_first(order), length == 24
    generator = null_space(checks[:, ::-1] if top_first else checks)
    name = f"golay:{length}" + ",order=msb" * top_first
    return named(with_parity(generator) if extended else generator, name, 7 + extended)


def reed_solomon(
    length: int, dimension: int, *, first: int = 1, field: int | None = None, step: int = 1
) -> Grammar:
    """A Reed–Solomon code over GF(2^m), as a binary code with m bits for each symbol.

    The highest power of x comes first in a codeword, and the top bit first in a symbol.

    Args:
        length: the symbols in a codeword. A length under 2^m − 1 gives the shortened code.
        dimension: the symbols in a message.
        first: the code's zeros are `length - dimension` successive powers of β, of which this is the lowest.
        field: a primitive polynomial of degree m, with the root α. By default m is the least that will do.
        step: β is α to this power.

    Returns:
        The code, whose own length and dimension count bits.

    Examples:
        >>> reed_solomon(15, 9)
        <Grammar rs:15,9: length 60, dimension 36>
        >>> reed_solomon(26, 19, first=0, field=0x11D)
        <Grammar rs:26,19,first=0,field=0x11d: length 208, dimension 152>
    """
    length, dimension = as_length(length, 2), as_count(dimension, "the dimension")
    first, step = as_count(first, "first", 0), as_count(step, "step")
    if dimension >= length:
        raise InputError(f"the dimension must be less than the length, {length}. Both count symbols.")
    elements = _field(field, length)
    period, degree, zeros = len(elements), len(elements).bit_length(), length - dimension
    if math.gcd(step, period) > 1:
        raise InputError(f"step must have no factor in common with {period}, so it cannot be {step}.")
    symbols, places = np.divmod(np.arange(as_length(length * degree))[::-1], degree)
    algebra = Algebra(elements, degree, first % period, zeros, step % period * symbols % period, places)
    checks = np.concatenate([algebra.checks(first + j) for j in range(zeros)])
    options = f",first={first}" * (first != 1) + _field_option(field)
    name = f"rs:{length},{dimension}{options}" + f",step={step}" * (step != 1)
    return named(null_space(checks), name, algebra.distance, algebra=algebra)


def repetition(length: int) -> Grammar:
    """The repetition code, whose one message bit is sent again and again.

    Args:
        length: how many times it is sent.

    Returns:
        The code.

    Examples:
        >>> repetition(3).encode([1])
        array([1, 1, 1], dtype=uint8)
    """
    same = Affine.of([(1, 1)], [])
    root = same if length != 1 else Affine.of([(1, 0)], [])
    return on_balanced_tree(
        "repetition", length, (root, ("S",)), (Affine.of([], [(1, 1)]), ("Zeros", "Ones"))
    )
