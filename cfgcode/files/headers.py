"""Telling a title, a header or an index column from data."""

import re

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


def is_header(cells: list[str], following: list[str], length: int | None) -> bool:
    """Whether a row before any data is a title or header. A row of data with a slip in it is not."""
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


def has_index(header: list[str], cells: list[str], length: int | None) -> bool:
    """Whether the first row of data, `cells`, starts with an index."""
    if len(cells) < 2 or len(cells) == length or not header:
        return False
    if len(header) == len(cells):
        return header[0].lower() in _INDEX_NAMES or _numbers_after_a_label(header)
    printed_frame = len(header) == len(cells) - 1 and cells[0] == "0"
    return printed_frame and (len(header) == length or _counts(header, 0))
