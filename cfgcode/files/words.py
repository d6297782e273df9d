"""Files of messages, codewords or received values, read a batch at a time in flat memory."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Flags, Floats, as_floats, as_real, as_rows
from cfgcode.errors import InputError
from cfgcode.files import binary
from cfgcode.files.tables import numeric_rows
from cfgcode.files.text import PathLike, lines, opened, place_of

logger = logging.getLogger(__name__)

_BATCH_VALUES = 2**18
BINARY_SUFFIXES = {".npy": "npy", ".mat": "mat", ".f32": "float32", ".float32": "float32"}


class Batch(NamedTuple):
    """Words, a row each, in which NaN stands for '?'."""

    values: Floats
    place: str  # what comes before a word's number in a message
    numbers: Iterable[int]

    def refuse(self, wrong: Flags, expected: str) -> None:
        """Raise for the first value that is `wrong`."""
        if wrong.any():
            word, index = np.argwhere(wrong)[0]
            found = f"{self.values[word, index]:g}".replace("nan", "'?'")
            raise InputError(
                f"{self.place}{list(self.numbers)[word]}: value {index + 1} is {found}; {expected}"
            )

    def bits(self) -> Bits:
        self.refuse((self.values != 0) & (self.values != 1), "expected a bit, 0 or 1.")
        return self.values.astype(np.uint8)


@attrs.frozen
class WordFile:
    """A file of words, or standard input, with what settles its ambiguities."""

    path: PathLike | None
    format: str | None = None  # text, npy, mat or float32; by default, from the name
    variable: str | None = None
    layout: str | None = None  # whether words are an array's rows or columns
    decimal_comma: bool = False

    def batches(self, length: int | None) -> Iterator[Batch]:
        """The words, which must have `length` values, or else as many as the first."""
        form = self.format or BINARY_SUFFIXES.get(Path(self.path or "").suffix.lower(), "text")
        if form in ("npy", "mat"):
            if self.path is None:
                raise InputError(f"a .{form} file cannot come from standard input. Give its path.")
            array = binary.read_npy(self.path) if form == "npy" else self._variable(self.path)
            return self._of_array(as_real(array, str(self.path)), length, form == "mat")
        if self.layout == "columns":
            raise InputError("--layout columns is for .npy and .mat files. Write text with one word a line.")
        return self._of_text(length) if form == "text" else self._of_float32(length)

    def _variable(self, path: PathLike) -> Any:
        names = list(binary.mat_variables(path))
        if (name := self.variable or (names[0] if len(names) == 1 else None)) not in names:
            raise InputError(f"{path}: its arrays are {names}. Choose one with --variable.")
        return binary.read_mat(path, name or "")

    def _of_array(self, array: NDArray[Any], length: int | None, matlab: bool) -> Iterator[Batch]:
        if array.size == max(array.shape, default=1) and array.size % (length or array.size or 1) == 0:
            array = array.reshape(-1, length or array.size or 1)
        elif self.layout == "columns" or (matlab and not self.layout and length in (None, len(array))):
            if not self.layout and length in (None, array.shape[-1]):
                logger.info("%s: each column is read as a word. --layout rows says otherwise.", self.path)
            array = array.T
        if length not in (None, *array.shape[-1:]):
            message = f"expected words of {length} values, but the array's shape is {array.shape}."
            raise InputError(f"{self.path}: {message} If words run the other way, use --layout.")
        array = as_rows(array)
        step = _batch_size(array.shape[1])
        for start in range(0, len(array), step):
            yield self._checked(array[start : start + step], start)

    def _checked(self, values: NDArray[Any], start: int) -> Batch:
        place = f"{place_of(self.path)}, word "
        with np.errstate(invalid="ignore"):
            floats = as_floats(values, f"{place}{start + 1} onward")
        return Batch(floats, place, range(start + 1, start + 1 + len(values)))

    def _of_float32(self, length: int | None) -> Iterator[Batch]:
        if not length:
            raise InputError("raw float32 does not say where a word ends. Use text or a .npy file here.")
        with opened(self.path) as stream:
            done = 0
            while data := stream.read(4 * length * _batch_size(length)):
                if spare := len(data) % (4 * length):
                    message = f"{spare} bytes are left over after the last word of {length} float32 values."
                    raise InputError(f"{place_of(self.path)}: {message} Check the code and the format.")
                yield self._checked(np.frombuffer(data, "<f4").reshape(-1, length), done)
                done += len(data) // (4 * length)

    def _of_text(self, length: int | None) -> Iterator[Batch]:
        place, numbers, words = place_of(self.path), [], []
        with opened(self.path) as stream:
            text = (line.replace(",", ".") if self.decimal_comma else line for line in lines(stream, place))
            for line, values in _words(numeric_rows(text, place, length), place, length):
                numbers.append(line)
                words.append(values)
                if len(words) >= _batch_size(len(values)) or stream.isatty():
                    yield Batch(np.array(words), f"{place}:", numbers)
                    numbers, words = [], []
        if words:
            yield Batch(np.array(words), f"{place}:", numbers)


def _batch_size(length: int) -> int:
    return max(8, _BATCH_VALUES // max(length, 16))


def _words(
    rows: Iterator[tuple[int, list[float]]], place: str, length: int | None
) -> Iterator[tuple[int, list[float]]]:
    """One word a row, or one value a line where the file starts so."""
    if (first := next(rows, None)) is None:
        return
    length = len(first[1]) if length is None else length
    width, word, start = 1 if len(first[1]) == 1 and length else length, list[float](), first[0]
    for line, values in chain([first], rows):
        if len(values) != width:
            expected = (
                f"{length} values, one word a line" if width == length else "one value a line throughout"
            )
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
            f"{place}:{start}: {message} Check the code, and that the file is whole with no header."
        )
