"""Codes whose words are the multiples of a polynomial, as standards write them.

The first bit is the highest power, and the message comes first. A polynomial is an integer: bit i is the
coefficient of x^i.
"""

import math
from typing import NamedTuple

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, as_count
from cfgcode.codes.fields import greatest_common_divisor, remainder
from cfgcode.codes.linear import as_length, named, with_parity
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

_REFLECTIONS = {"true": (True, True), "false": (False, False), "in": (True, False), "out": (False, True)}


def _check_bits(polynomial: int, bits: int) -> Bits:
    """For each of so many message bits, the remainder that it leaves."""
    remainders = [remainder(1 << polynomial.bit_length() - 1, polynomial)]
    for _ in range(bits - 1):
        remainders.append(remainder(remainders[-1] << 1, polynomial))
    return gf2.unpack(remainders, polynomial.bit_length() - 1)[::-1, ::-1]


def _generator(polynomial: int, dimension: int) -> Bits:
    return np.hstack([np.eye(dimension, dtype=np.uint8), _check_bits(polynomial, dimension)])


def cyclic(length: int, dimension: int, polynomial: int) -> Grammar:
    """The multiples of a generator polynomial: a cyclic code, or a shortened one.

    Args:
        length: the bits in a codeword. Any length will do.
        dimension: the bits in a message.
        polynomial: of degree `length - dimension`, with its top bit, so that x³ + x + 1 is `0b1011`.

    Returns:
        The code. The highest power of x comes first in a codeword, and so does the message.

    Examples:
        >>> cyclic(7, 4, 0b1011).encode([0, 0, 0, 1])
        array([0, 0, 0, 1, 0, 1, 1], dtype=uint8)
    """
    length, dimension = as_length(length), as_count(dimension, "the dimension")
    polynomial = as_count(polynomial, "the polynomial")
    if (degree := polynomial.bit_length() - 1) != length - dimension:
        raise InputError(
            f"the polynomial {polynomial:#x} has degree {degree}, but n − k is {length - dimension}. "
            "Write it whole, with its top bit."
        )
    return named(_generator(polynomial, dimension), f"cyclic:{length},{dimension},{polynomial:#x}")


class Crc(NamedTuple):
    """The parameters of a cyclic redundancy check, as the CRC catalogue gives them."""

    width: int
    polynomial: int  # with its top bit
    init: int
    xorout: int
    reflect: str
    endian: str  # whether the check's top byte is sent first, or its low byte

    @classmethod
    def of(
        cls,
        width: int,
        polynomial: int,
        init: int = 0,
        xorout: int = 0,
        reflect: bool | str = False,
        endian: str = "big",
    ) -> "Crc":
        width, polynomial = as_length(as_count(width, "the width")), as_count(polynomial, "the polynomial")
        init, xorout = as_count(init, "init", 0), as_count(xorout, "xorout", 0)
        for what, value in (
            ("the polynomial", polynomial & ~(1 << width)),
            ("init", init),
            ("xorout", xorout),
        ):
            if value >> width:
                raise InputError(f"{what} is too wide for a CRC of {width} bits. The width comes first.")
        if polynomial % 2 == 0:
            raise InputError(
                f"a CRC's polynomial is odd, but this is {polynomial:#x}. If that is Koopman's notation, "
                f"write {2 * polynomial + 1:#x}; if it is reversed, write it with its highest power first."
            )
        reflect = {"1": "true", "0": "false"}.get(str(reflect), str(reflect).lower())
        if reflect not in _REFLECTIONS:
            raise InputError(f"reflect is true, false, in or out; not {reflect!r}.")
        if (endian := str(endian).lower()) not in ("big", "little"):
            raise InputError(f"endian is big, or little for a CRC whose low byte is first; not {endian!r}.")
        if endian == "little" and width % 8:
            raise InputError(f"endian=little turns whole bytes, but the CRC has {width} bits. Leave it out.")
        return cls(width, polynomial | 1 << width, init, xorout, reflect, endian)

    def name(self, *more: str) -> str:
        options = [
            f"{key}={value:#x}" for key, value in (("init", self.init), ("xorout", self.xorout)) if value
        ]
        options += [f"reflect={self.reflect}"] * (self.reflect != "false")
        options += ["endian=little"] * (self.endian == "little")
        return ",".join([f"crc:{self.width}", f"{self.polynomial ^ 1 << self.width:#x}", *more, *options])

    def matrices(self, bits: int) -> tuple[Bits, Bits]:
        """The generator and the offset that put the check after so many message bits."""
        (reflect_in, reflect_out), checks = _REFLECTIONS[self.reflect], _check_bits(self.polynomial, bits)
        start, end = gf2.unpack([remainder(self.init << bits, self.polynomial), self.xorout], self.width)[
            :, ::-1
        ]
        if reflect_in and bits % 8:
            raise InputError(f"a reflected CRC takes whole bytes, but the message has {bits} bits.")
        checks = checks[np.arange(bits) ^ 7] if reflect_in else checks
        checks, start = (checks[:, ::-1], start[::-1]) if reflect_out else (checks, start)
        sent = np.arange(self.width)
        sent = sent.reshape(-1, 8)[::-1].ravel() if self.endian == "little" else sent
        generator = np.hstack([np.eye(bits, dtype=np.uint8), checks.take(sent, axis=1)])
        return generator, np.pad((start ^ end)[sent], (bits, 0))


def as_mask(value: int, what: str) -> int:
    """A number that cellular standards add to the last 16 bits of a CRC."""
    if (mask := as_count(value, what, 0)) >> 16:
        raise InputError(f"{what} has 16 bits, so it is at most 0xffff, not {mask:#x}.")
    return mask


def crc(
    width: int,
    polynomial: int,
    bits: int,
    *,
    init: int = 0,
    xorout: int = 0,
    reflect: bool | str = False,
    endian: str = "big",
) -> Grammar:
    """The code in which each message is followed by its cyclic redundancy check (CRC).

    Bytes go top bit first, and so does the CRC, as one number.

    Args:
        width: the bits in the CRC.
        polynomial: its generator, with or without the top bit.
        bits: the bits in a message.
        init: the register's value at the start.
        xorout: what is added to the CRC at the end.
        reflect: whether to reverse the bits of each input byte and of the result, as the CRC catalogue's
            refin and refout do. "in" or "out" sets only one of them.
        endian: "big", or "little" to send the CRC's low byte first.

    Returns:
        The code, of length `bits + width`.

    Examples:
        >>> crc(4, 0x3, bits=4, xorout=0xF).encode([0, 0, 0, 1])
        array([0, 0, 0, 1, 1, 1, 0, 0], dtype=uint8)
    """
    check, bits = Crc.of(width, polynomial, init, xorout, reflect, endian), as_count(bits, "bits")
    as_length(bits + check.width)
    generator, offset = check.matrices(bits)
    return named(generator, check.name(f"bits={bits}"), 2, offset)


def quadratic_residue(length: int, dimension: int) -> Grammar:
    """A binary quadratic residue code. Of the two generator polynomials, it has the lesser.

    Args:
        length: a prime p that is ±1 modulo 8, or p + 1 for the extended code.
        dimension: (p + 1) / 2.

    Returns:
        The code.

    Examples:
        >>> quadratic_residue(18, 9)
        <Grammar qr:18,9: length 18, dimension 9>
    """
    length, dimension = as_length(length, 7), as_count(dimension, "the dimension")
    prime = length - (length % 2 == 0)
    if prime % 8 not in (1, 7) or any(prime % factor == 0 for factor in range(3, prime)):
        raise InputError("the length must be a prime that is ±1 modulo 8, such as 23, 31 or 47, or one more.")
    if dimension != (prime + 1) // 2:
        raise InputError(f"the dimension at this length is {(prime + 1) // 2}, not {dimension}.")
    residues = sum(1 << residue for residue in {root * root % prime for root in range(1, prime)})
    idempotents = (each ^ (prime % 8 == 1) for each in (residues, residues ^ (1 << prime) - 2))
    generator = _generator(
        min(greatest_common_divisor(each, 1 << prime | 1) for each in idempotents), dimension
    )
    distance = (math.isqrt(prime) + 1 | 1) + (
        length > prime
    )  # the square-root bound; the least weight is odd
    return named(
        with_parity(generator) if length > prime else generator, f"qr:{length},{dimension}", distance
    )
