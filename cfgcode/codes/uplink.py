"""5G's code for uplink control information, after 3GPP TS 38.212. Its clauses are given in brackets."""

import math

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints, as_count
from cfgcode.codes.linear import as_length, named
from cfgcode.codes.polar import by_reliability, polar_parts, transformed
from cfgcode.codes.polynomial import Crc
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

_BLOCKS = [
    0,
    1,
    2,
    4,
    3,
    5,
    6,
    7,
    8,
    16,
    9,
    17,
    10,
    18,
    11,
    19,
    12,
    20,
    13,
    21,
    14,
    22,
    15,
    23,
    24,
    25,
    26,
    28,
]
_BLOCKS += [27, 29, 30, 31]
_PARITY_PERIOD = 5


def nr_uplink(length: int, dimension: int) -> Grammar:
    """E bits sent for A message bits: the CRC, the polar code, rate matching and the interleaver.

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
    if length < checked + parity_bits:
        raise InputError(
            f"the message and its checks take {checked + parity_bits} bits. The length comes first."
        )
    size = _mother_length(length, checked)
    sent, usable = _rate_matching(length, checked, size)
    rows = _with_parity_bits(check.matrices(dimension)[0], usable[-checked - parity_bits :], size, length)
    sent = sent[_triangle(length)]
    generator = transformed(rows)[:, sent]
    if gf2.Echelon(gf2.pack(generator)).relations:
        raise InputError("at these sizes two messages give the same codeword. Send more bits.")
    return named(generator, f"nr-uplink:{length},{dimension}", parts=polar_parts(rows).selected(sent))


def _mother_length(length: int, checked: int) -> int:
    """N [5.3.1]."""
    above = 1 << (length - 1).bit_length()
    for_length = above // 2 if 16 * length <= 9 * above and 16 * checked < 9 * length else above
    return max(32, min(for_length, 1 << (8 * checked - 1).bit_length(), 1024))


def _rate_matching(length: int, checked: int, size: int) -> tuple[Ints, Ints]:
    """The polar code's bits that are sent, and the positions of u that stay usable, worst first [5.4.1]."""
    order, unsent = np.arange(size).reshape(32, -1)[_BLOCKS].ravel(), max(size - length, 0)
    if unsent and 16 * checked <= 7 * length:
        weak = 3 * size / 4 - length / 2 if 4 * length >= 3 * size else 9 * size / 16 - length / 4
        sent, frozen = order[unsent:], np.union1d(order[:unsent], np.arange(math.ceil(weak)))
    else:
        sent, frozen = np.resize(order, length), order[size - unsent :]
    ranked = by_reliability(size)
    return sent, ranked[~np.isin(ranked, frozen)]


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
