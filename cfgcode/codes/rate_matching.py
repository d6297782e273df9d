"""How 5G fits a polar code to the bits that there is room for. Clauses of 3GPP TS 38.212 are in brackets."""

import math

import attrs
import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.linear import named
from cfgcode.codes.polar import by_reliability, polar_parts, transformed
from cfgcode.codes.selection import selected
from cfgcode.codes.tables import numbers
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

TOO_FEW_BITS = "at these sizes two messages give the same codeword. Send more bits."


def require_room(length: int, checked: int) -> None:
    if length < checked:
        raise InputError(f"the message and its checks take {checked} bits. The length comes first.")


def rate_matching(length: int, checked: int, longest: int) -> tuple[int, Ints, Ints]:
    """For `length` bits sent, and `checked` bits of message and CRC [5.4.1].

    Returns the polar code's length, its bits that are sent, and the usable positions of u, worst first.
    """
    size = _polar_length(length, checked, longest)
    order = np.arange(size).reshape(32, -1)[list(numbers("nr_subblocks"))].ravel()
    unsent = max(size - length, 0)
    if unsent and 16 * checked <= 7 * length:
        weak = 3 * size / 4 - length / 2 if 4 * length >= 3 * size else 9 * size / 16 - length / 4
        sent, frozen = order[unsent:], np.union1d(order[:unsent], np.arange(math.ceil(weak)))
    else:
        sent, frozen = np.resize(order, length), order[size - unsent :]
    ranked = by_reliability(size)
    return size, sent, ranked[~np.isin(ranked, frozen)]


def _polar_length(length: int, checked: int, longest: int) -> int:
    """N [5.3.1]."""
    above = 1 << (length - 1).bit_length()
    for_length = above // 2 if 16 * length <= 9 * above and 16 * checked < 9 * length else above
    return max(32, min(for_length, 1 << (8 * checked - 1).bit_length(), longest))


def polar_as_sent(checked: Bits, rows: Bits, sent: Ints, name: str) -> Grammar:
    """A polar code under a CRC, with its bits sent in this order.

    `checked` has a row for each message bit with its CRC, and `rows` has what each of those bits adds to u.
    """
    repeats = len(sent) > rows.shape[1]  # a word with repeats is decoded at the polar code's own length
    kept = np.arange(rows.shape[1]) if repeats else sent
    code = _polar(gf2.Multiplier(rows)(checked), kept, name)
    if code is None:
        raise InputError(TOO_FEW_BITS)
    code = attrs.evolve(code, inner=_polar(rows, kept, f"{name} without its CRC"))
    return selected(code, sent, name) if repeats else code


def _polar(rows: Bits, kept: Ints, name: str) -> Grammar | None:
    """The code whose u is any sum of `rows`; None if the bits `kept` do not tell those apart."""
    generator = transformed(rows)[:, kept]
    if gf2.Echelon(gf2.pack(generator)).relations:
        return None
    return named(generator, name, parts=polar_parts(rows).selected(kept))
