"""Fixed codes that are on the air."""

import attrs
import numpy as np

from cfgcode import gf2
from cfgcode.codes.classic import bch
from cfgcode.codes.linear import from_parity_check, named
from cfgcode.codes.polynomial import Crc, crc
from cfgcode.codes.tables import numbers
from cfgcode.errors import InputError
from cfgcode.files.circulants import of_circulants
from cfgcode.grammar.model import Grammar

# CCSDS 231.0-B, the shifts of the parity checks' circulants. Those on the diagonal also add the identity.
_TELECOMMAND = {
    (128, 64): [
        [7, 2, 14, 6, -1, 0, 13, 0],
        [6, 15, 0, 1, 0, -1, 0, 7],
        [4, 1, 15, 14, 11, 0, -1, 3],
        [0, 1, 9, 13, 14, 1, 0, -1],
    ],
    (256, 128): [
        [31, 15, 25, 0, -1, 20, 12, 0],
        [28, 30, 29, 24, 0, -1, 1, 20],
        [8, 0, 28, 1, 29, 0, -1, 21],
        [18, 30, 0, 30, 25, 26, 0, -1],
    ],
    (512, 256): [
        [63, 30, 50, 25, -1, 43, 62, 0],
        [56, 61, 50, 23, 0, -1, 37, 26],
        [16, 0, 55, 27, 56, 0, -1, 43],
        [35, 56, 62, 11, 58, 3, 0, -1],
    ],
}


def ccsds_ldpc(length: int, dimension: int) -> Grammar:
    """One of CCSDS's LDPC codes for telecommand.

    Args:
        length: 128, 256 or 512.
        dimension: half of the length.

    Returns:
        The code. The message comes first in a codeword.

    Examples:
        >>> ccsds_ldpc(128, 64)
        <Grammar ccsds-ldpc:128,64: length 128, dimension 64>
    """
    if (length, dimension) not in _TELECOMMAND:
        raise InputError(f"the telecommand codes are {', '.join(map(str, _TELECOMMAND))}.")
    length, dimension = int(length), int(dimension)
    checks = of_circulants(_TELECOMMAND[length, dimension], length // 8)
    checks ^= np.eye(dimension, length, dtype=np.uint8)
    return attrs.evolve(from_parity_check(checks), name=f"ccsds-ldpc:{length},{dimension}")


def ft8() -> Grammar:
    """The code of FT8: 77 message bits, their CRC of 14 bits, and 83 parity bits of an LDPC code.

    Returns:
        The code.

    Examples:
        >>> ft8()
        <Grammar ft8: length 174, dimension 77>
    """
    padded = Crc.of(14, 0x2757).matrices(82)[0]  # the CRC is taken over the message and five zeros
    checked = np.delete(padded[:77], range(77, 82), axis=1)
    parity = gf2.unpack(numbers("ft8_parity"), 91)[:, ::-1].T
    ldpc = named(np.hstack([np.eye(91, dtype=np.uint8), parity]), "ft8 without its CRC")
    return attrs.evolve(named(np.hstack([checked, gf2.Multiplier(parity)(checked)]), "ft8"), inner=ldpc)


def pocsag() -> Grammar:
    """The extended BCH code of POCSAG pagers, with its bits in the order sent.

    Returns:
        The code.

    Examples:
        >>> pocsag()
        <Grammar pocsag: length 32, dimension 21>
    """
    return attrs.evolve(bch(32, 21, order="msb"), name="pocsag")


def adsb() -> Grammar:
    """The extended squitter of ADS-B: 88 message bits, and their CRC of 24 bits.

    Returns:
        The code.

    Examples:
        >>> adsb()
        <Grammar adsb: length 112, dimension 88>
    """
    return attrs.evolve(crc(24, 0xFFF409, 88), name="adsb")
