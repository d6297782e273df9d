"""5G's code for uplink control information, after 3GPP TS 38.212. Its clauses are given in brackets."""

import math

import numpy as np

from cfgcode.arrays import Bits, Ints, as_count
from cfgcode.codes.linear import as_length
from cfgcode.codes.polynomial import Crc
from cfgcode.codes.rate_matching import polar_as_sent, rate_matching, require_room
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

_PARITY_PERIOD = 5


def nr_uplink(length: int, dimension: int) -> Grammar:
    """5G's uplink control code: the CRC, the polar code, rate matching and the interleaver.

    Args:
        length: the bits sent, which the standard calls E.
        dimension: the message bits, A, from 12 up. Sizes that 5G splits into two segments are refused.

    Returns:
        The code.

    Examples:
        >>> nr_uplink(128, 64)
        <Grammar nr-uplink:128,64: length 128, dimension 64>
    """
    length, dimension = as_length(length), as_count(dimension, "the dimension")
    if dimension < 12:
        raise InputError("with fewer than 12 message bits 5G uses no polar code. See the grammar 3gpp-32-11.")
    if dimension >= 1013 or (dimension >= 360 and length >= 1088):
        raise InputError("5G splits a message of this size into two segments, which is not supported.")
    check, parity_bits = (Crc.of(6, 0x21), 3) if dimension < 20 else (Crc.of(11, 0x621), 0)
    checked = dimension + check.width
    require_room(length, checked + parity_bits)
    size, sent, usable = rate_matching(length, checked, 1024)
    rows = _with_parity_bits(np.eye(checked, dtype=np.uint8), usable[-checked - parity_bits :], size, length)
    name = f"nr-uplink:{length},{dimension}"
    return polar_as_sent(check.matrices(dimension)[0], rows, sent[_triangle(length)], name)


def _with_parity_bits(bits: Bits, used: Ints, size: int, length: int) -> Bits:
    """Rows of u. A parity bit sums the earlier bits at multiples of 5 places before it [5.3.1.2]."""
    parity, best = np.split(used, [len(used) - bits.shape[1]])
    if len(parity) and length - bits.shape[1] + 3 > 192:  # one goes to the best of the lightest rows
        parity = np.append(parity[:-1], best[::-1][np.bitwise_count(best[::-1]).argmin()])
    rows = np.zeros((len(bits), size), np.uint8)
    rows[:, np.setdiff1d(used, parity)] = bits
    for place in np.sort(parity)[::-1]:
        rows[:, place] = np.bitwise_xor.reduce(
            rows[:, place % _PARITY_PERIOD : place : _PARITY_PERIOD], axis=1
        )
    return rows


def _triangle(length: int) -> Ints:
    """Bits are written into a triangle by rows, and read by columns [5.4.1.3]."""
    side = math.ceil((math.sqrt(8 * length + 1) - 1) / 2)
    columns = np.concatenate([np.arange(side - row) for row in range(side)])[:length]
    return np.argsort(columns, kind="stable")
