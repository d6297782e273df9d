"""LTE's codes. Clauses of 3GPP TS 36.212 are given in brackets."""

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Ints, as_count
from cfgcode.codes.convolutional import convolutional
from cfgcode.codes.intersection import intersection
from cfgcode.codes.linear import as_length
from cfgcode.codes.modifiers import with_crc
from cfgcode.codes.polynomial import as_mask
from cfgcode.codes.rate_matching import TOO_FEW_BITS, require_room
from cfgcode.codes.selection import selected
from cfgcode.codes.tables import numbers
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Part

_CRC_BITS, _CRC16 = 16, 0x1021
_TAIL_BITING_TAPS = [0o133, 0o171, 0o165]
_TAIL_BITS = 6  # that each of the turbo code's encoders sends


def lte_downlink(length: int, dimension: int, *, mask: int = 0) -> Grammar:
    """LTE's downlink control and broadcast code: CRC, tail-biting code and rate matching, unscrambled.

    Args:
        length: the bits sent, which the standard calls E.
        dimension: the message bits, A.
        mask: 16 bits that are added to the CRC: the receiver's RNTI on the control channel (PDCCH), or the
            antennas' mask on the broadcast channel (PBCH).

    Returns:
        The code.

    Examples:
        >>> lte_downlink(144, 27, mask=0x4601)
        <Grammar lte-downlink:144,27,mask=0x4601: length 144, dimension 27>
    """
    length, dimension, mask = as_length(length), as_count(dimension, "the dimension"), as_mask(mask, "mask")
    steps = dimension + _CRC_BITS
    require_room(length, steps)
    as_length(3 * steps)
    code = with_crc(convolutional(_TAIL_BITING_TAPS, steps, end="tailbite"), _CRC_BITS, _CRC16, xorout=mask)
    name = f"lte-downlink:{length},{dimension}" + f",mask={mask:#x}" * bool(mask)
    return selected(code, np.resize(_circular_buffer(steps), length), name, TOO_FEW_BITS)


def _circular_buffer(steps: int) -> Ints:
    """Each of the encoder's three outputs in turn is written in rows of 32, and read by columns [5.1.4.2]."""
    padded = np.arange(-(-steps % 32), steps).reshape(-1, 32)
    read = padded[:, list(numbers("lte_columns"))].T.ravel()
    return np.concatenate([3 * read[read >= 0] + output for output in range(3)])


def lte_turbo(dimension: int) -> Grammar:
    """LTE's turbo code (TS 36.212, 5.1.3.2), without a CRC or rate matching.

    Each step sends the message bit and a parity bit of each encoder. The first encoder's six tail bits
    follow, and then the second's.

    Args:
        dimension: the message bits, K. It is one of the standard's sizes from 40 to 2688.

    Returns:
        The code, of length 3K + 12.

    Examples:
        >>> lte_turbo(40)
        <Grammar lte-turbo:40: length 132, dimension 40>
    """
    dimension = as_count(dimension, "the dimension")
    interleaved, steps = _interleaver(dimension), np.arange(dimension)
    tail = 3 * dimension + np.arange(_TAIL_BITS)
    encoder = convolutional([0o13, 0o15], dimension, feedback=[0o13])
    first = np.append(np.column_stack([3 * steps, 3 * steps + 1]), tail)
    second = np.append(np.column_stack([3 * interleaved, 3 * steps + 2]), tail + _TAIL_BITS)
    parts = [Part(encoder, first), Part(encoder, second)]
    return intersection(3 * dimension + 2 * _TAIL_BITS, parts, 3 * steps, f"lte-turbo:{dimension}")


def _interleaver(dimension: int) -> Ints:
    """The message bit that the second encoder takes at each step [5.1.3.2.3]."""
    sizes, linear, square = np.reshape(numbers("lte_turbo_interleavers"), (-1, 3)).T
    if dimension > int(sizes[-1]):
        raise TooLargeError(
            f"LTE's next size after K = {sizes[-1]} has more than the {limits.MATRIX_SIDE:,} bits that a "
            f"code of parts may have. Use a K of at most {sizes[-1]}."
        )
    row, steps = int(np.searchsorted(sizes, dimension)), np.arange(dimension)
    if sizes[row] != dimension:
        nearest = " or ".join(map(str, sizes[max(row - 1, 0) : row + 1]))
        raise InputError(f"LTE has no interleaver for {dimension} message bits. Use {nearest}.")
    return np.asarray((linear[row] * steps + square[row] * steps**2) % dimension)
