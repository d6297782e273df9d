"""Telling a title, a header or an index column from data."""

import re

from cfgcode.files.printouts import Row

_NUMBER = re.compile(
    r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?(inf|infinity|∞)|true|false|[?.]", re.IGNORECASE
)
_WORDY = re.compile(r"[^\W\d].*|.*[^\W\d]{2}.*|\d+[×x]\d+|`+")
_SPOILT_DATA = re.compile(r"[-+]?(nan|n/?a|none|null)|#.*|.?[01]{4,}", re.IGNORECASE)
_INDEX_NAMES = {"", "index", "idx", "id", "unnamed: 0", "row", "word", "frame"}


def _counts(cells: list[str], start: int) -> bool:
    return cells == [str(start + column) for column in range(len(cells))]


def _numbers_after_a_label(cells: list[str]) -> bool:
    """Whether it is the numbered header of a table with an index."""
    return (
        len(cells) > 1
        and not _NUMBER.fullmatch(cells[0])
        and (_counts(cells[1:], 0) or _counts(cells[1:], 1))
    )


def may_be_header(row: Row) -> bool:
    """If not, there is no need to wait for the next row."""
    plain = all(_NUMBER.fullmatch(cell) or re.fullmatch("[01?]+", cell) for cell in row.cells)
    return _counts(row.cells, 0) or _counts(row.cells, 1) or not plain


def _is_printed_frame(header: Row, row: Row) -> bool:
    """pandas prints a blank over the index."""
    named = _counts(header.cells, 0) or not any(map(_NUMBER.fullmatch, header.cells))
    shifted = header.indented and not row.indented and len(row.cells) == len(header.cells) + 1
    return named and shifted and row.cells[0].isdigit()


def is_header(row: Row, next_row: Row, length: int | None) -> bool:
    """Whether a row before any data is a title or header. A row of data with a slip in it is not."""
    cells, following = row.cells, next_row.cells
    if _is_printed_frame(row, next_row):
        return True
    if len(cells) == len(following) == (length or len(cells)) <= 2 and _counts(cells, 0):
        return all("." in cell for cell in following)
    if _numbers_after_a_label(cells) and len(cells) == len(following) and following[0] in ("0", "1"):
        return True
    if len(cells) > 2 and following:
        over_bits = set(following) <= {"0", "1", "0.0", "1.0"}
        if _counts(cells, 0) or (_counts(cells, 1) and over_bits):
            return True
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    words = [cell for cell in cells if _WORDY.fullmatch(cell) and cell not in numbers]
    if not words or any(map(_SPOILT_DATA.fullmatch, cells[:1])):
        return False
    shaped_as_data = set("".join(numbers)) <= set("01.") if length is None else len(cells) >= length
    return not (shaped_as_data and 2 * len(numbers) > len(cells))


def has_index(header_row: Row, row: Row, length: int | None) -> bool:
    """Whether the first row of data starts with an index."""
    header, cells = header_row.cells, row.cells
    if _is_printed_frame(header_row, row):
        return True
    if len(header) == len(cells) == 2 and header[0] == "":
        return True
    if len(cells) < 2 or len(cells) == length or not header:
        return False
    if len(header) == len(cells):
        return header[0].lower() in _INDEX_NAMES or _numbers_after_a_label(header)
    printed_frame = len(header) == len(cells) - 1 and cells[0] == "0"
    return printed_frame and (len(header) == length or _counts(header, 0))
