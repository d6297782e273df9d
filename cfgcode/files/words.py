"""Files of messages, codewords or received values, read a batch at a time in flat memory."""

import logging
import math
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import as_floats, as_real, as_rows
from cfgcode.errors import InputError
from cfgcode.files import binary, raw
from cfgcode.files.batches import Batch, batch_size, gathered
from cfgcode.files.letters import Alphabet, letter_words, padded
from cfgcode.files.tables import numeric_rows
from cfgcode.files.text import PathLike, is_live, lines, opened, place_of

logger = logging.getLogger(__name__)

FORMATS = ("text", "hex", "npy", "mat", *raw.NUMBERS, raw.PACKED, raw.BITSTREAM)
_SUFFIXES = {".s8": "int8", ".u8": "uint8", ".s16": "int16", ".f32": "float32", ".cf32": "complex64"}


def format_by_name(path: PathLike | None) -> str:
    suffix = Path(path or "").suffix.lower()
    return suffix[1:] if suffix[1:] in FORMATS else _SUFFIXES.get(suffix, "text")


@attrs.frozen
class WordFile:
    """A file of words, or standard input, with what settles its ambiguities."""

    path: PathLike | None
    format: str | None = None  # by default, from the name
    variable: str | None = None
    layout: str | None = None  # whether words are an array's rows or columns
    decimal_comma: bool = False
    alphabet: Alphabet | None = None  # if text holds its letters, and not numbers
    word_shape: tuple[int, ...] = ()  # where a word may be laid out as a table

    @property
    def form(self) -> str:
        return self.format or format_by_name(self.path)

    @property
    def holds_bits(self) -> bool:
        return self.form in ("hex", raw.PACKED, raw.BITSTREAM)

    def batches(self, length: int | None, samples: int | None = None) -> Iterator[Batch]:
        """The words, which must have `length` values, or else as many as the first.

        They may be complex if `samples` says how many such values make one.
        """
        batch = None
        for batch in self._batches(length, samples):
            yield batch
        if batch is None:
            logger.warning("%s holds no words.", place_of(self.path))

    def _batches(self, length: int | None, samples: int | None) -> Iterator[Batch]:
        form, named = self.form, format_by_name(self.path)
        if self.holds_bits and self.alphabet and len(self.alphabet) > 2:
            raise InputError(
                f"{form} holds bits, but the code has {len(self.alphabet)} letters. Use text or .npy."
            )
        if named != form and named in raw.NUMBERS:
            logger.warning("%s is read as %s, though its name says %s.", self.path, form, named)
        if form in ("npy", "mat"):
            if self.path is None:
                raise InputError(f"a .{form} file cannot come from standard input. Give its path.")
            array = binary.read_npy(self.path) if form == "npy" else self._variable(self.path)
            if np.iscomplexobj(array):
                return self._of_array(np.asarray(array), self._complex(samples), form == "mat")
            return self._of_array(as_real(array, str(self.path)), length, form == "mat")
        if self.layout == "columns":
            raise InputError("--layout columns is for .npy and .mat files. Write text with one word a line.")
        if form in ("text", "hex"):
            return self._of_text(length, form)
        if not length:
            raise InputError(f"{form} does not say where a word ends. Name the code, or use text or .npy.")
        return self._of_bytes(self._complex(samples) if form == "complex64" else length, form)

    def _complex(self, samples: int | None) -> int:
        if samples is None:
            cause = f"{place_of(self.path)} holds complex samples."
            raise InputError(
                f"{cause} To decode them, give a --channel that takes them: psk, qam, qpsk, awgn or rayleigh."
            )
        return samples

    def _variable(self, path: PathLike) -> Any:
        names = list(binary.mat_variables(path))
        if (name := self.variable or (names[0] if len(names) == 1 else None)) not in names:
            raise InputError(f"{path}: its arrays are {names}. Choose one with --variable.")
        return binary.read_mat(path, name or "")

    def _of_array(self, array: NDArray[Any], length: int | None, matlab: bool) -> Iterator[Batch]:
        if self.word_shape and array.shape[-2:] == self.word_shape and math.prod(self.word_shape) == length:
            array = array.reshape(-1, length)
        elif array.size == max(array.shape, default=1) and array.size % (length or array.size or 1) == 0:
            array = array.reshape(-1, length or array.size or 1)
        elif self.layout == "columns" or (matlab and not self.layout and length in (None, len(array))):
            if not self.layout and length in (None, array.shape[-1]):
                logger.info("%s: each column is read as a word. --layout rows says otherwise.", self.path)
            array = array.T
        if length not in (None, *array.shape[-1:]):
            message = f"expected words of {length} values, but the array's shape is {array.shape}."
            raise InputError(f"{self.path}: {message} If words run the other way, use --layout.")
        array = as_rows(array)
        step = batch_size(array.shape[1])
        for start in range(0, len(array), step):
            yield self._checked(array[start : start + step], start)

    def _checked(self, values: NDArray[Any], start: int) -> Batch:
        place, parts = (
            f"{place_of(self.path)}, word ",
            (values.real, values.imag)[: 1 + np.iscomplexobj(values)],
        )
        with np.errstate(invalid="ignore"):
            real, *_ = (as_floats(part, f"{place}{start + 1} onward") for part in parts)
        checked = values.astype(complex) if len(parts) > 1 else real
        return Batch(checked, place, range(start + 1, start + 1 + len(values)))

    def _of_bytes(self, length: int, form: str) -> Iterator[Batch]:
        chunks, done = raw.raw_words(self.path, form, length), 0
        for parts in gathered(chunks, lambda words: len(words) / batch_size(length), is_live(self.path)):
            yield self._checked(words := np.concatenate(parts), done)
            done += len(words)

    def _of_text(self, length: int | None, form: str) -> Iterator[Batch]:
        words = self._numbered_words(length, form)
        for batch in gathered(words, lambda word: 1 / batch_size(len(word[1])), is_live(self.path)):
            numbers, values = zip(*batch)
            yield Batch(
                padded(values) if self.alphabet else np.array(values), f"{place_of(self.path)}:", numbers
            )

    def _numbered_words(self, length: int | None, form: str) -> Iterator[tuple[int, list[Any]]]:
        place = place_of(self.path)
        with opened(self.path) as stream:
            if self.alphabet and form == "text":
                yield from letter_words(lines(stream, place), place, self.alphabet, length)
                return
            text = (line.replace(",", ".") if self.decimal_comma else line for line in lines(stream, place))
            if form == "hex":
                yield from raw.hex_words(text, place, length)
                return
            rows = numeric_rows(text, place, length)
            if self._has_lone_header(length):
                logger.info(
                    "%s:%d: read as pandas's header, as one value is left over.", place, next(rows)[0]
                )
            yield from _words(rows, place, length, (1, *self.word_shape[-1:]))

    def _has_lone_header(self, length: int | None) -> bool:
        """pandas heads a single column with 0. Only the number of values can tell that from data."""
        if not length or self.path in (None, "-") or is_live(self.path):
            return False
        with opened(self.path) as stream:
            filled = filter(None, map(str.rstrip, lines(stream, place_of(self.path))))
            return next(filled, "") == "0" and length > 1 and sum(1 for _ in filled) % length == 0


def _words(
    rows: Iterator[tuple[int, list[float]]], place: str, length: int | None, widths: tuple[int, ...]
) -> Iterator[tuple[int, list[float]]]:
    """One word a row, or rows of one of the other `widths` where the file starts so."""
    if (first := next(rows, None)) is None:
        return
    length = len(first[1]) if length is None else length
    width, word, start = (
        len(first[1]) if len(first[1]) in widths and length else length,
        list[float](),
        first[0],
    )
    for line, values in chain([first], rows):
        if len(values) != width:
            expected = (
                f"{length} values, one word a line" if width == length else "one value a line throughout"
            )
            expected = f"{width} values a line throughout" if 1 < width != length else expected
            remedy = "Check the code."
            if len(values) == 2 and line == first[0]:
                remedy += " If that is one number with a comma, say --decimal-comma."
            elif len(values) == width + 1 and line == first[0]:
                remedy += " If the first is an index, give the file a header that names it 'index'."
            raise InputError(f"{place}:{line}: expected {expected}, but found {len(values)}. {remedy}")
        start = start if word else line
        word += values
        if len(word) == length:
            yield start, word
            word = []
    if word:
        message = f"expected {length} values for the word that starts here, but found {len(word)}."
        raise InputError(
            f"{place}:{start}: {message} Check the code, and that the file is whole, with no header of 0."
        )
