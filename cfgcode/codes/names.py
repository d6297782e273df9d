"""The codes that have names."""

import re

from cfgcode.codes.classic import bch, golay, hamming, repetition
from cfgcode.codes.convolutional import convolutional
from cfgcode.codes.parity import parity
from cfgcode.codes.reed_muller import reed_muller
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.naming import Kind, whole


def _octal(text: str) -> int:
    if not re.fullmatch("(0o)?[0-7]{1,100}", text.strip()):
        raise InputError(f"'{text}' is not an octal number.")
    return int(text, 8)


def _bch(length: int, dimension: int, extended: bool) -> Grammar:
    if length % 2 == extended:
        raise InputError("bch has length 2^m − 1, and ebch has length 2^m.")
    return bch(length, dimension)


def _taps(values: tuple[str, ...]) -> list[list[int]]:
    return [list(map(_octal, row.split(","))) for row in ",".join(values).split("/")]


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
        lambda *values, **options: convolutional(_taps(values), **options),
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
