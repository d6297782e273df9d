"""The codes that have names."""

import re
from typing import Any

from cfgcode.codes.classic import bch, golay, hamming, repetition
from cfgcode.codes.convolutional import frames_of
from cfgcode.codes.parity import parity
from cfgcode.codes.reed_muller import reed_muller
from cfgcode.codes.registers import Registers
from cfgcode.codes.taps import warn_of_other_base
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.naming import Kind, whole


def _octal(text: str) -> int:
    """Or a number in the base that it names."""
    if not re.fullmatch("(0o)?[0-7]{1,100}|0b[01]{1,100}|0x[0-9a-f]{1,100}", text := text.strip()):
        raise InputError(f"'{text}' is not an octal number, nor one that starts with 0b or 0x.")
    return int(text, 8 if text.isdigit() else 0)


def _bch(length: int, dimension: int, extended: bool) -> Grammar:
    if length % 2 == extended:
        raise InputError("bch has length 2^m − 1, and ebch has length 2^m.")
    return bch(length, dimension)


def _convolutional(*values: str, feedback: Any = None, constraint: Any = None, **options: Any) -> Grammar:
    taps = [list(map(_octal, row.split(","))) for row in ",".join(values).split("/")]
    registers = Registers.of(taps, feedback, constraint)
    if not re.search("[box]", "".join(values)):
        warn_of_other_base(taps, "o")
    return frames_of(registers, **options)


KINDS: dict[str, Kind[Grammar]] = {
    "rm": Kind(
        lambda r, m, **options: reed_muller(whole(r), whole(m), **options),
        "rm:2,6 or rm:6,10,thin=8",
        2,
        {"thin": whole, "twist": str, "coset": whole},
    ),
    "parity": Kind(lambda n: parity(whole(n)), "parity:8", 1),
    "repetition": Kind(lambda n: repetition(whole(n)), "repetition:5", 1),
    "hamming": Kind(lambda n, k: hamming(whole(n), whole(k)), "hamming:7,4", 2),
    "golay": Kind(lambda n: golay(whole(n)), "golay:24", 1),
    "bch": Kind(lambda n, k: _bch(whole(n), whole(k), extended=False), "bch:63,45", 2),
    "ebch": Kind(lambda n, k: _bch(whole(n), whole(k), extended=True), "ebch:64,36", 2),
    "conv": Kind(
        _convolutional,
        "conv:171,133,bits=1000",
        None,
        {
            "bits": whole,
            "end": str,
            "feedback": lambda text: list(map(_octal, text.split("/"))),
            "constraint": lambda text: list(map(whole, text.split("/"))),
            "puncture": lambda text: [list(map(whole, row)) for row in text.split("/")],
        },
        ("bits",),
    ),
}
