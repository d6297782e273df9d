"""Rows of cells to rows of numbers. A title or header is passed over with a note; no other row is."""

import logging
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from cfgcode.errors import InputError
from cfgcode.files.headers import has_index, is_header, may_be_header
from cfgcode.files.printouts import Row, rows_of
from cfgcode.files.text import binary_error

logger = logging.getLogger(__name__)

ERASED = math.nan  # how a '?' is passed on; a NaN in the file is an error

_WORDS = {"true": 1.0, "false": 0.0, "?": ERASED, "∞": math.inf, "-∞": -math.inf}
_NO_ROW = Row(0, [])
_SCALE = re.compile(r"(\S+) \*|Common scale factor is (\S+)")  # as MATLAB and Octave print it
_PACKED = re.compile(r"[01?]+")
_HEXADECIMAL = re.compile(r"\*?(0x)?[0-9a-f]+", re.I)
_COMPLEX = re.compile(r".*\d[ij]", re.I)


def numeric_rows(lines: Iterable[str], place: str, length: int | None) -> Iterator[tuple[int, list[float]]]:
    """Each row's line and values. `length`, where it is known, settles what would be ambiguous."""
    rows, header, scale = rows_of(lines, place, length), _NO_ROW, 1.0
    row, titles = next(rows, None), list[int]()
    while row:
        if _starts_block(row):
            _note_titles(place, titles)
            yield from _data(_joined_blocks(rows, place), place, length, _NO_ROW, scale)
            return
        doubtful = may_be_header(row)
        following = list(islice(rows, 1 if doubtful else 0))
        if factor := _SCALE.fullmatch(" ".join(row.cells)):
            scale = _number(factor[1] or factor[2], f"{place}:{row.line}", 1)
        elif doubtful and is_header(row, following[0] if following else _NO_ROW, length):
            header, titles = row, [*titles[:1], row.line]
        else:
            _note_titles(place, titles)
            if row.cells == ["0", "1"] and following and length in (None, 2) and not header.cells:
                logger.info("%s:%d: read as data. If it is pandas's header, remove it.", place, row.line)
            yield from _data(chain([row], following, rows), place, length, header, scale)
            return
        row = following[0] if following else None
    if header.cells and _looks_binary("".join(header.cells)):
        raise binary_error(place)
    if header.cells:
        raise InputError(
            f"{place}: there is a title or header, but no row of numbers. Is this the right file? For words "
            "that are not in decimal, give a --format such as hex, int8 or packed. Words of letters need a "
            "grammar with an %alphabet."
        )


def _starts_block(row: Row) -> bool:
    return (
        row.cells[0] in ("Column", "Columns") and row.cells[-1].rstrip(":").isdigit() and len(row.cells) < 5
    )


def _joined_blocks(rows: Iterator[Row], place: str) -> Iterator[Row]:
    """MATLAB prints a wide matrix as blocks of columns, each under 'Columns 1 through 12'."""
    blocks: list[list[Row]] = [[]]
    for row in rows:
        if _starts_block(row):
            blocks.append([])
        else:
            blocks[-1].append(row)
    if len({len(block) for block in blocks}) > 1:
        raise InputError(f"{place}: the blocks of columns have different numbers of rows. Copy it again.")
    for parts in zip(*blocks):
        yield Row(parts[0].line, [cell for part in parts for cell in part.cells])


def _data(
    rows: Iterable[Row], place: str, length: int | None, header: Row, scale: float
) -> Iterator[tuple[int, list[float]]]:
    indexed = None
    for row in rows:
        line, cells, _ = row
        if indexed is None:
            indexed = has_index(header, row, length)
            if indexed:
                logger.info("%s: the first column is read as an index, not as data.", place)
        values = _numbers(_unpacked(cells[indexed:], length), f"{place}:{line}")
        yield line, values if scale == 1 else [value * scale for value in values]


def _unpacked(cells: list[str], length: int | None) -> list[str]:
    """Bits that were written without spaces, or in GAP's way, one to a cell."""
    if "." in cells and set(cells) <= {".", "1"}:
        return ["0" if cell == "." else cell for cell in cells]
    if len(cells) == length or not _PACKED.fullmatch(bits := "".join(cells)) or "" in cells:
        return cells
    sizes = list(map(len, cells))
    in_groups = len(set(sizes[:-1])) <= 1 and sizes[0] >= sizes[-1]
    if len(bits) == length:
        return list(bits) if in_groups or min(sizes) > 1 else cells
    # Where a file has one value a line, 10 and 11 are more likely numbers than short words.
    return list(bits) if in_groups and (length is None or len(bits) > 2) else cells


def _numbers(cells: list[str], where: str) -> list[float]:
    try:
        values = list(map(float, cells))
        if not math.isnan(sum(values)) and "_" not in "".join(cells):
            return values
    except ValueError:
        pass
    return [_number(cell, where, index) for index, cell in enumerate(cells, 1)]


def _number(cell: str, where: str, index: int) -> float:
    if cell.lower() in _WORDS:
        return _WORDS[cell.lower()]
    try:
        if not math.isnan(value := float(cell)) and "_" not in cell:
            return value
        cause = f"is '{cell}'; expected a number. An erasure is written '?', or as the LLR 0."
    except ValueError:
        if _looks_binary(cell):
            raise binary_error(where) from None
        if not cell:
            cause = "is empty; expected a number. Fill it in."
        elif "..." in cell or cell in ("..", "⋮", "⋯"):
            cause = "is '...', so the printout was cut short. Save the whole array, as with numpy.savetxt."
        elif _HEXADECIMAL.fullmatch(cell):
            cause = f"is {cell[:40]!r}; expected a number. For hexadecimal words, say --format hex."
        elif _COMPLEX.fullmatch(cell):
            cause = f"is complex, '{cell[:40]}'; expected a real number. Save such samples as .npy or .cf32."
        else:
            cause = f"is {cell[:40]!r}; expected a number. Correct it, or start the line with '#'."
    raise InputError(f"{where}: value {index} {cause}")


def _note_titles(place: str, lines: list[int]) -> None:
    """`lines` are the first and the last."""
    if lines:
        logger.info("%s:%s: read as a title or header, not as data.", place, "-".join(map(str, lines)))


def _looks_binary(text: str) -> bool:
    """Bytes above 127 come here as the signs and letters of a code page. Real text has few of those."""
    strays = sum(char < " " or "~" < char < "Ȁ" or char in "€†‡‰‹›•—™" for char in text)
    return 3 * strays >= len(text) > 1
