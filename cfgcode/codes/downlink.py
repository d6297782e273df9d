"""5G's code for downlink control and broadcast. Clauses of 3GPP TS 38.212 are given in brackets."""

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, as_count
from cfgcode.codes.linear import as_length, shifted
from cfgcode.codes.polar import transformed
from cfgcode.codes.polynomial import Crc, as_mask
from cfgcode.codes.rate_matching import polar_as_sent, rate_matching, require_room
from cfgcode.codes.tables import numbers
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

_CRC_BITS, _CRC24C = 24, 0xB2B117
_SHORTEST, _LONGEST = 12, 140  # messages


def nr_downlink(length: int, dimension: int, *, rnti: int | None = None) -> Grammar:
    """5G's downlink code: the CRC, its interleaver, the polar code and rate matching, without scrambling.

    Args:
        length: the bits sent, which the standard calls E.
        dimension: the message bits, A, from 12 to 140.
        rnti: the receiver's number of 16 bits, which makes it the code of control information (DCI). Without
            it, the CRC has no leading ones and no mask, as in the broadcast channel (PBCH).

    Returns:
        The code.

    Examples:
        >>> nr_downlink(432, 40, rnti=0x4601)
        <Grammar nr-downlink:432,40,rnti=0x4601: length 432, dimension 40>
    """
    length, dimension = as_length(length), as_count(dimension, "the dimension")
    rnti = None if rnti is None else as_mask(rnti, "rnti")
    if dimension < _SHORTEST:
        raise InputError(f"5G pads a shorter message with zeros to {_SHORTEST} bits. Give that dimension.")
    checked = dimension + _CRC_BITS
    require_room(length, checked)
    if dimension > _LONGEST:
        raise InputError(f"5G's downlink carries at most {_LONGEST} message bits, not {dimension}.")
    size, sent, usable = rate_matching(length, checked, 512)
    order = np.array(numbers("nr_downlink_interleaver")) - (_LONGEST - dimension)  # [5.3.1.1]
    rows, with_crc = np.zeros((checked, size), np.uint8), _with_crc(dimension, rnti)
    rows[order[order >= 0], np.sort(usable[-checked:])] = 1
    name = f"nr-downlink:{length},{dimension}" + ("" if rnti is None else f",rnti={rnti:#x}")
    constant = transformed(gf2.Multiplier(rows)(with_crc[-1:]))[0, sent]
    return shifted(polar_as_sent(with_crc[:-1], rows, sent, name), constant)


def _with_crc(dimension: int, rnti: int | None) -> Bits:
    """A row for each message bit with its CRC, and a last one that is added to every word [7.3.2]."""
    ones, rows = np.split(Crc.of(_CRC_BITS, _CRC24C).matrices(_CRC_BITS + dimension)[0], [_CRC_BITS])
    constant = np.zeros(rows.shape[1], np.uint8)
    if rnti is not None:
        constant = np.bitwise_xor.reduce(ones) ^ gf2.unpack([rnti], rows.shape[1])[0, ::-1]
    return np.vstack([rows, constant])[:, _CRC_BITS:]
