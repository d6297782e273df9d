"""The codes and the modifiers that have names."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from cfgcode.codes import modifiers, standards
from cfgcode.codes.classic import bch, golay, hamming, reed_solomon, repetition
from cfgcode.codes.convolutional import frames_of
from cfgcode.codes.downlink import nr_downlink
from cfgcode.codes.lte import lte_downlink, lte_turbo
from cfgcode.codes.parity import parity
from cfgcode.codes.polar import pac, polar
from cfgcode.codes.polynomial import crc, cyclic, quadratic_residue
from cfgcode.codes.positions import read_positions
from cfgcode.codes.reed_muller import reed_muller
from cfgcode.codes.registers import Registers
from cfgcode.codes.taps import warn_of_other_base
from cfgcode.codes.uplink import nr_uplink
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.naming import Kind, whole

_BASED = "0o[0-7]{1,3000}|0b[01]{1,9000}|0x[0-9a-f]{1,3000}"


def _polynomial(text: str) -> int:
    if not re.fullmatch(f"{_BASED}|0", text):
        raise InputError(f"'{text[:40]}' must be a number that starts with its base: 0x, 0o or 0b.")
    return int(text, 0)


def _number(text: str) -> int:
    """Decimal, or in the base that it names. A leading 0 is more likely hexadecimal that has lost its 0x."""
    if not re.fullmatch(f"{_BASED}|0|[1-9][0-9]{{0,99}}", text):
        raise InputError(f"'{text[:40]}' must be a decimal number, or start with its base, as 0x4601 does.")
    return int(text, 0)


def _octal(text: str) -> int:
    """Or a number in the base that it names."""
    if not re.fullmatch(f"[0-7]{{1,100}}|{_BASED}", text := text.strip()):
        raise InputError(f"'{text}' is not an octal number, nor one that starts with 0b or 0x.")
    return int(text, 8 if text.isdigit() else 0)


def _bch(extended: bool, length: int, dimension: int, **options: Any) -> Grammar:
    if "field" not in options and not extended and length.bit_count() == 1:
        raise InputError("the code of length 2^m is ebch. For a shortened BCH code so long, give its field.")
    return bch(length, dimension, extended=extended, **options)


def _convolutional(*values: str, feedback: Any = None, constraint: Any = None, **options: Any) -> Grammar:
    taps = [list(map(_octal, row.split(","))) for row in ",".join(values).split("/")]
    registers = Registers.of(taps, feedback, constraint)
    if not re.search("[box]", "".join(values)):
        warn_of_other_base(taps, "o")
    return frames_of(registers, **options)


_Options = dict[str, Callable[[str], object]]

_N, _NK = (whole,), (whole, whole)
_ORDER = {"order": str}
_POSITIONS: _Options = {"positions": lambda text: read_positions(text.split("/"))}
_CRC: _Options = {"init": _polynomial, "xorout": _polynomial, "reflect": str, "endian": str}
_BCH: _Options = {"field": _polynomial, "order": str}
_FRAMES: _Options = {
    "bits": whole,
    "end": str,
    "feedback": lambda text: list(map(_octal, text.split("/"))),
    "constraint": lambda text: list(map(whole, text.split("/"))),
    "puncture": lambda text: [list(map(whole, row)) for row in text.split("/")],
}

KINDS: dict[str, Kind[Grammar]] = {
    "rm": Kind(
        reed_muller,
        "rm:2,6",
        "Reed–Muller, of order r and length 2^m",
        _NK,
        {"thin": whole, "twist": str, "coset": whole},
    ),
    "parity": Kind(parity, "parity:8", "all words of even weight", _N),
    "repetition": Kind(repetition, "repetition:5", "one bit, repeated", _N),
    "hamming": Kind(hamming, "hamming:7,4", "Hamming, or extended Hamming", _NK, _ORDER),
    "golay": Kind(golay, "golay:24", "Golay, of length 23 or 24", _N, _ORDER),
    "bch": Kind(partial(_bch, False), "bch:63,45", "narrow-sense BCH, whole or shortened", _NK, _BCH),
    "ebch": Kind(partial(_bch, True), "ebch:128,64", "extended BCH", _NK, _BCH),
    "cyclic": Kind(cyclic, "cyclic:31,21,0x769", "the multiples of a polynomial", (*_NK, _polynomial)),
    "crc": Kind(
        crc,
        "crc:16,0x1021,bits=72",
        "a message and its CRC",
        (whole, _polynomial),
        {"bits": whole} | _CRC,
        ("bits",),
    ),
    "qr": Kind(quadratic_residue, "qr:48,24", "quadratic residue, or extended", _NK),
    "rs": Kind(
        reed_solomon,
        "rs:15,9",
        "the binary image of Reed–Solomon, whole or shortened",
        _NK,
        {"first": whole, "field": _polynomial, "step": whole},
    ),
    "conv": Kind(
        _convolutional,
        "conv:171,133,bits=1000",
        "convolutional frames, with octal taps",
        None,
        _FRAMES,
        ("bits",),
    ),
    "polar": Kind(polar, "polar:128,64", "polar, on 5G's most reliable positions", _NK, _POSITIONS),
    "pac": Kind(
        pac, "pac:128,64", "polarisation-adjusted convolutional", _NK, _POSITIONS | {"taps": _polynomial}
    ),
    "nr-uplink": Kind(nr_uplink, "nr-uplink:128,64", "5G's uplink control code, with its CRC", _NK),
    "nr-downlink": Kind(
        nr_downlink,
        "nr-downlink:432,40,rnti=0x4601",
        "5G's downlink control code; without rnti, its broadcast code",
        _NK,
        {"rnti": _number},
    ),
    "lte-downlink": Kind(
        lte_downlink,
        "lte-downlink:144,27,mask=0x4601",
        "LTE's downlink control and broadcast code",
        _NK,
        {"mask": _number},
    ),
    "lte-turbo": Kind(lte_turbo, "lte-turbo:40", "LTE's turbo code, for so many message bits", _N),
    "ccsds-ldpc": Kind(standards.ccsds_ldpc, "ccsds-ldpc:128,64", "CCSDS's telecommand LDPC codes", _NK),
    "ft8": Kind(standards.ft8, "ft8", "FT8's (174,77) code, with its CRC"),
    "pocsag": Kind(standards.pocsag, "pocsag", "the (32,21) code of pagers"),
    "adsb": Kind(standards.adsb, "adsb", "the (112,88) frame of ADS-B"),
}

MODIFIERS: dict[str, Kind[Grammar]] = {  # each is given the code first
    "extend": Kind(modifiers.extend, "hamming:7,4+extend", "appends an overall parity bit"),
    "shorten": Kind(modifiers.shorten, "bch:63,45+shorten:5", "fixes the first message bits at 0", _N),
    "puncture": Kind(
        lambda code, *parts: modifiers.puncture(code, read_positions(parts)),
        "rm:2,6+puncture:0-3,20",
        "drops positions, counted from 0",
        None,
    ),
    "select": Kind(
        lambda code, *parts: modifiers.select(code, read_positions(parts)),
        "hamming:7,4+select:6,0-5,2,2",
        "sends positions in that order: permutes, repeats and drops",
        None,
    ),
    "crc": Kind(
        modifiers.with_crc,
        "polar:128,64+crc:11,0x621",
        "makes the last message bits a CRC of the others",
        (whole, _polynomial),
        _CRC,
    ),
    "invert": Kind(modifiers.invert, "conv:171,133,bits=16+invert:01", "adds a repeated pattern", (str,)),
}
