"""Words as radios store them: raw numbers, packed bits and hexadecimal. Bits go top bit first."""

import logging
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits
from cfgcode.errors import InputError
from cfgcode.files.batches import batch_size
from cfgcode.files.text import PathLike, opened, place_of

logger = logging.getLogger(__name__)

NUMBERS = {"int8": "i1", "uint8": "u1", "int16": "<i2", "float32": "<f4", "complex64": "<c8"}
PACKED, BITSTREAM = "packed", "bitstream"  # each word starts a new byte, or follows the last at once

_NOT_DIGITS = re.compile(r"0x|[\s,;*_\"']|#.*", re.IGNORECASE)
_BITS_OF_DIGIT = str.maketrans({f"{digit:x}": f"{digit:04b}" for digit in range(16)} | {"?": "????"})
_VALUE_OF_BIT = {"0": 0.0, "1": 1.0, "?": math.nan}


def _chunks(path: PathLike | None, most: int) -> Iterator[bytes]:
    with opened(path) as stream:
        while data := stream.read1(most):
            yield data


def raw_words(path: PathLike | None, form: str, length: int) -> Iterator[NDArray[Any]]:
    """Arrays of as many whole words as have come."""
    size = np.dtype(NUMBERS[form]).itemsize * length if form in NUMBERS else math.ceil(length / 8)
    width = length if form == BITSTREAM else size  # of a word, in the units of `spare`
    spare, done = np.zeros(0, np.uint8), 0
    for data in _chunks(path, size * batch_size(length)):
        new = np.frombuffer(data, np.uint8)
        units = np.concatenate([spare, np.unpackbits(new) if form == BITSTREAM else new])
        whole, spare = np.split(units, [len(units) - len(units) % width])
        if len(words := whole.reshape(-1, width)):
            if form == PACKED:
                words = _without_padding(np.unpackbits(words, 1), length, place_of(path), done)
            yield words.view(NUMBERS[form]) if form in NUMBERS else words
            done += len(words)
    if len(spare) >= (8 if form == BITSTREAM else 1):
        left = f"{len(spare)} {'bits' if form == BITSTREAM else 'bytes'} are left over"
        remedy = f"If words do not start on bytes, say --format {BITSTREAM}." * (
            form == PACKED and length % 8 > 0
        )
        raise InputError(
            f"{place_of(path)}: {left} after the last word of {length} {form} values. "
            f"Check the code and the format. {remedy}".strip()
        )


def _without_padding(rows: Bits, length: int, place: str, done: int) -> Bits:
    if (wrong := rows[:, length:].any(axis=1)).any():
        raise InputError(
            f"{place}, word {done + wrong.argmax() + 1}: the bits after its {length} are not zeros. Check "
            f"the code. If words do not start on bytes, say --format {BITSTREAM}."
        )
    return rows[:, :length]


def hex_words(lines: Iterable[str], place: str, length: int | None) -> Iterator[tuple[int, list[float]]]:
    """Each line's number and bits. Zeros fill its last digit, or its last byte. '?' erases a digit."""
    if length and length % 4:
        logger.info("%s: a word is the first %d bits of its line, and zeros follow.", place, length)
    for number, line in enumerate(lines, 1):
        if not (digits := _NOT_DIGITS.sub("", line)):
            continue
        if stray := re.search("[^0-9a-fA-F?]", digits):
            raise InputError(
                f"{place}:{number}: {stray[0]!r} is no hexadecimal digit. A comment starts with '#'."
            )
        length = length or 4 * len(digits)
        if len(digits) not in (wanted := math.ceil(length / 4), wanted + wanted % 2):
            message = f"expected {wanted} hexadecimal digits for {length} bits, but found {len(digits)}."
            raise InputError(f"{place}:{number}: {message} Check the code, and keep leading zeros.")
        bits = digits.lower().translate(_BITS_OF_DIGIT)
        if "1" in bits[length:]:
            message = f"the bits after the first {length} are not zeros."
            raise InputError(f"{place}:{number}: {message} Shift the word to the left, so that zeros end it.")
        yield number, list(map(_VALUE_OF_BIT.__getitem__, bits[:length]))


def as_hex(words: Bits) -> list[str]:
    packed, digits = np.packbits(words, axis=1), math.ceil(words.shape[1] / 4)
    text, step = packed.tobytes().hex().upper(), 2 * packed.shape[1]
    return [text[row * step : row * step + digits] for row in range(len(words))]
