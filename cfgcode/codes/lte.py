"""LTE's codes. Clauses of 3GPP TS 36.212 are given in brackets."""

import numpy as np

from cfgcode.arrays import Ints, as_count
from cfgcode.codes.convolutional import convolutional
from cfgcode.codes.linear import as_length
from cfgcode.codes.modifiers import with_crc
from cfgcode.codes.polynomial import as_mask
from cfgcode.codes.rate_matching import TOO_FEW_BITS, require_room
from cfgcode.codes.selection import selected
from cfgcode.codes.tables import numbers
from cfgcode.grammar.model import Grammar

_CRC_BITS, _CRC16 = 16, 0x1021
_TAIL_BITING_TAPS = [0o133, 0o171, 0o165]


def lte_downlink(length: int, dimension: int, *, mask: int = 0) -> Grammar:
    """LTE's downlink control and broadcast: the CRC, the tail-biting code and rate matching, unscrambled.

    `length` is E, the bits sent, and `dimension` is A, the message bits. `mask` is added to the CRC: the
    receiver's RNTI on the control channel (PDCCH), or the antennas' mask on the broadcast channel (PBCH).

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
