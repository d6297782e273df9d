"""Words as text, over any alphabet. In arrays a letter is its number, and an erasure the alphabet's size."""

import logging
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cfgcode import limits
from cfgcode.arrays import Ints
from cfgcode.errors import InputError

logger = logging.getLogger(__name__)

Alphabet: TypeAlias = tuple[str, ...]

BINARY: Alphabet = ("0", "1")
ERASED = "?"
PAST_THE_END = -1  # fills up the shorter words of an array

_PUNCTUATION = re.compile(r"""[\s,;'"\[\]]+""")
_DECIMAL = re.compile(r"-?\d{1,3}(\.\d{1,30}(e\+?\d\d?)?|e\+\d\d)", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*|^sep=.\s*$")  # but a spreadsheet's error is a cell
_EMPTY_CELL = re.compile(r"(?:^|[,;])\s*[,;](?=\s*[^\s,;])")
_MOST_NAMED = 12


def numerals(size: int) -> Alphabet:
    return tuple(map(str, range(size)))


def alphabet_text(alphabet: Alphabet) -> str:
    """For a message."""
    return " ".join(alphabet if len(alphabet) <= _MOST_NAMED else (*alphabet[:3], "…", alphabet[-1]))


@lru_cache(maxsize=16)
def _separator(alphabet: Alphabet) -> str:
    """Letters run together only where each is one character."""
    return " " * any(len(letter) > 1 for letter in alphabet)


def spelt(word: Iterable[int], alphabet: Alphabet) -> str:
    """A word as text.

    >>> spelt([2, 0, 4], ("A", "C", "G", "T")), spelt([11, 0], numerals(12))
    ('GA?', '11 0')
    """
    return _separator(alphabet).join(map((*alphabet, ERASED).__getitem__, word))


def split_letters(text: str, alphabet: Alphabet) -> list[str]:
    """What should be the letters of a text that has no punctuation."""
    return text.split() if _separator(alphabet) else list("".join(text.split()))


@lru_cache(maxsize=16)
def _numbers(alphabet: Alphabet) -> dict[str, int]:
    """Case counts only in an alphabet where it tells letters apart."""
    numbers = {letter: number for number, letter in enumerate((*alphabet, ERASED))}
    folded = {case(letter): number for letter, number in numbers.items() for case in (str.upper, str.lower)}
    return folded | numbers if len(set(map(str.lower, numbers))) == len(numbers) else numbers


def _without_point(cell: str) -> str:
    """NumPy and spreadsheets write 2 as 2.0."""
    is_number = _DECIMAL.fullmatch(cell) and float(cell) in range(-limits.LETTERS, limits.LETTERS)
    return f"{float(cell):.0f}" if is_number else cell


def read_word(text: str, alphabet: Alphabet, place: str) -> list[int]:
    """The numbers of one word's letters.

    >>> read_word("ga?, T", ("A", "C", "G", "T"), "here")
    [2, 0, 4, 3]
    """
    numbers = _numbers(alphabet)
    letters = split_letters(" ".join(map(_without_point, _PUNCTUATION.split(text))), alphabet)
    try:
        return [numbers[letter] for letter in letters]
    except KeyError as error:
        stray = error.args[0]
        remedy = "Put spaces between letters, and write" if _separator(alphabet) else "Write"
        raise InputError(
            f"{place}: letter {letters.index(stray) + 1} is {stray[:40]!r}, which is not in the alphabet "
            f"{alphabet_text(alphabet)}. {remedy} '?' for a letter that is not known."
        ) from None


def padded(words: Iterable[Any]) -> Ints:
    """Words of any lengths as the rows of one array."""
    words = list(words)
    rows = np.full((len(words), max(map(len, words), default=0)), float(PAST_THE_END))
    for row, word in zip(rows, words):
        row[: len(word)] = word
    return rows


def from_strings(words: Any, alphabet: Alphabet, what: str, length: int | None) -> Any:
    """A string, or a list or an array of them, as numbers. Anything else is returned as it is."""
    first = words
    while isinstance(first, list | tuple) and first:
        first = first[0]
    if isinstance(first, np.ndarray) and first.dtype.kind in "UO" and first.size:
        first = first.flat[0]
    if not isinstance(first, str):
        return words
    texts: NDArray[Any] = np.array(words, object)
    if not all(isinstance(text, str) for text in texts.flat):
        raise InputError(f"{what}: some words are strings and some are not. Give them all in one form.")
    places = (f"{what}, word {list(index)}" if index else what for index in np.ndindex(texts.shape))
    rows = [
        _of_length(read_word(text, alphabet, place), length, place) for text, place in zip(texts.flat, places)
    ]
    if len(rows) > 1 and length != 1 and all(len(row) == 1 for row in rows):
        raise InputError(f"{what}: each string is a word, but these are single letters. Join them into one.")
    array = padded(rows)
    return array.reshape(*texts.shape, array.shape[1])


def _of_length(word: list[int], length: int | None, place: str) -> list[int]:
    if length not in (None, len(word)):
        raise InputError(
            f"{place}: expected {length} letters, but found {len(word)}. Check the code, and give each word "
            "in one piece. If letters were lost or added, use the channel edit."
        )
    return word


def letter_words(
    lines: Iterable[str], place: str, alphabet: Alphabet, length: int | None
) -> Iterator[tuple[int, list[int]]]:
    """Each word and its line. A word is a line or, as in FASTA, all the lines under one with a '>'."""
    start, record, is_first = 0, list[int](), True
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith(">"):
            yield from [(start, _of_length(record, length, f"{place}:{start}"))] if start else []
            start, record = number, []
            continue
        if _EMPTY_CELL.search(line := _COMMENT.sub("", line)):
            raise InputError(f"{place}:{number}: a cell is empty. Write '?' for a letter that is not known.")
        try:
            word = read_word(line, alphabet, f"{place}:{number}")
        except InputError as error:
            hint = " If this line is a title, start it with '#'. Soft values need a --channel." * is_first
            raise InputError(f"{error}{hint}") from None
        if start:
            record += word
        elif word:
            if is_first and len(word) > 2 and word == list(range(len(word))) and alphabet[0] == "0":
                logger.info("%s:%d: read as a word. If it is a header, remove it.", place, number)
            yield number, _of_length(word, length, f"{place}:{number}")
        is_first = is_first and not word
    yield from [(start, _of_length(record, length, f"{place}:{start}"))] if start else []
