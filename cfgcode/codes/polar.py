"""Polar and PAC codes. A codeword is u·F^⊗m with F = [[1, 0], [1, 1]], and no bits are reversed."""

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints, as_count
from cfgcode.codes.linear import as_length, named
from cfgcode.codes.positions import as_positions, positions_text
from cfgcode.codes.tables import numbers
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Check, Parts

ARIKAN_TAPS = 0b1011011


def transformed(rows: Bits) -> Bits:
    """Each row times F^⊗m."""
    words, half = rows.copy(), 1
    while half < rows.shape[1]:
        pairs = words.reshape(len(rows), -1, 2, half)
        pairs[:, :, 0] ^= pairs[:, :, 1]
        half *= 2
    return words


def polar_parts(rows: Bits) -> Parts:
    """The parts of the code whose u is any sum of `rows`.

    A word is (a ^ b, b), for words a and b of two polar codes of half the length. The bits of a are hidden,
    and each is in a check of three. Of the conditions on u, only those that freeze a bit are parts.
    """
    length, checks = rows.shape[1], list[Check]()
    halves, count = [(range(length), np.asarray(~rows.any(axis=0)))], length
    while halves:
        bits, frozen = halves.pop()
        if frozen.all():
            checks += [(bit,) for bit in bits]
        elif frozen.any():
            half = len(bits) // 2
            hidden, count = range(count, count + half), count + half
            checks += zip(bits[:half], bits[half:], hidden)
            halves += [(bits[half:], frozen[half:]), (hidden, frozen[:half])]
    return Parts(count, np.arange(length), tuple(checks), polar=length)


def by_reliability(length: int) -> Ints:
    """5G's order of the positions, least reliable first."""
    sequence = np.array(numbers("nr_polar_sequence"))
    if length > len(sequence):
        raise InputError(f"5G's order has {len(sequence)} positions. For a longer code, give positions.")
    return np.asarray(sequence[sequence < length])


def polar(length: int, dimension: int, *, positions: ArrayLike | None = None) -> Grammar:
    """A polar code, with no bit reversal.

    Args:
        length: the bits in a codeword, a power of two.
        dimension: the bits in a message.
        positions: the inputs of the polar transform that are not frozen, counted from 0. The message fills
            them in rising order. The default is the most reliable by 5G's table.

    Returns:
        The code.

    Examples:
        >>> polar(4, 2).encode([1, 0])
        array([1, 0, 1, 0], dtype=uint8)
    """
    length, dimension = _sizes(length, dimension)
    chosen = by_reliability(length)[-dimension:] if positions is None else positions
    return _precoded("polar", length, dimension, chosen, 1, "", positions is not None)


def pac(
    length: int, dimension: int, *, positions: ArrayLike | None = None, taps: int = ARIKAN_TAPS
) -> Grammar:
    """Arıkan's polarisation-adjusted convolutional (PAC) code.

    The message fills some positions of a vector v, whose others are 0. The convolution u_i = Σ c_j v_(i−j)
    then goes through the polar transform.

    Args:
        length: the bits in a codeword, a power of two.
        dimension: the bits in a message.
        positions: where the message goes in v, counted from 0. The default is the Reed–Muller profile: the
            positions with the most ones in binary and, of equal ones, the highest.
        taps: the coefficients c, with c_0 as the top bit. The default is `0b1011011`.

    Returns:
        The code.

    Examples:
        >>> pac(32, 16)
        <Grammar pac:32,16: length 32, dimension 16>
    """
    (length, dimension), taps = _sizes(length, dimension), as_count(taps, "taps")
    profile = np.argsort(np.bitwise_count(np.arange(length)), kind="stable")[-dimension:]
    chosen, options = profile if positions is None else positions, f",taps={taps:#b}" * (taps != ARIKAN_TAPS)
    return _precoded("pac", length, dimension, chosen, taps, options, positions is not None)


def _sizes(length: int, dimension: int) -> tuple[int, int]:
    length, dimension = as_length(length), as_count(dimension, "the dimension")
    if length.bit_count() != 1 or dimension > length:
        raise InputError("the length must be a power of two, and at least the dimension.")
    return length, dimension


def _precoded(
    kind: str, length: int, dimension: int, positions: ArrayLike, taps: int, options: str, own: bool
) -> Grammar:
    chosen, response = as_positions(positions, length), int(f"{taps:b}"[::-1], 2)
    if len(chosen) != dimension:
        raise InputError(
            f"there must be a position for each of the {dimension} message bits, not {len(chosen)}."
        )
    rows = gf2.unpack([response << at & (1 << length) - 1 for at in chosen.tolist()], length)
    options += f",positions={positions_text(chosen, '/')}" * own
    # No word is lighter than the row of the transform at which its u starts.
    distance = 1 << int(np.bitwise_count(chosen).min())
    return named(
        transformed(rows), f"{kind}:{length},{dimension}{options}", distance, parts=polar_parts(rows)
    )
