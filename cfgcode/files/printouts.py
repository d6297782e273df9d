"""Lines of text to rows of cells, through the punctuation of spreadsheets and of printed arrays."""

import csv
import logging
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cfgcode.errors import InputError

logger = logging.getLogger(__name__)

_PLAIN = re.compile(r"[-+\d.eE \t]*")
_SPREADSHEET_ERROR = r"N/A|[A-Z/0]+[!?]|(?![-+.\d])[^\s,;a-z]+[,;\t]\s*[-+.\d#]"  # what follows its '#'
_COMMENT = re.compile(rf"(?:^|\s)(?:#(?!{_SPREADSHEET_ERROR})|%(?=\s|$)|//).*|^\s*(?:%|>>\s*$).*")
_LABEL = re.compile(  # such as 'H =' before an array, a row of numbers or packed bits
    r"^\s*(?:>>+ *)?(?:Out\[\d+\]:|[^\W\d][\w.]*\s*(?::?=|:))"
    r"(?=\s*(?:(?:[\w.]+\()?\[|[01]{3,}\s*$|[-+.\d]+(?:[\s,;]+[-+.\deE]+)+[\s,;]*$))"
)
_WRAPPING = re.compile(r",?\s*(?:dtype|order|shape|device)=(?:\([^)]*\)|[^,)]*)|[^\W\d][\w.]*\((?=\[)")
_OPENING = re.compile(r"[\[(](?![^\])]*[\])]\s*[^\W\d]{2})")  # but not of a title like '(7,4) Hamming code'
_NUMPY_WRAP = range(70, 76)  # the lengths of a line that NumPy has had to break
_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_RULER = re.compile(r"\[?-{2,}(\+-+)*\]?")
_DECIMAL_COMMAS = re.compile(r"[-+]?\w+(,\d[-+\w]*)?(\s+[-+]?\w+(,\d[-+\w]*)?)+")


class Row(NamedTuple):
    line: int
    cells: list[str]
    indented: bool = False


def cells_of(text: str) -> list[str]:
    """The cells of one row. An empty one is kept, except after the last separator."""
    text = text if "\t" in text.lstrip() else text.lstrip()  # a tab that only indents
    decimal_commas = "," in text and _DECIMAL_COMMAS.fullmatch(text.strip())
    separator = ";" if ";" in text else "," if "," in text and not decimal_commas else "\t"
    if separator not in text:
        cells = [cell.strip("\"'") for cell in text.split()]
    else:
        parts = next(csv.reader([text], delimiter=separator, skipinitialspace=True)) if '"' in text else None
        cells = [cell.strip().strip("\"'") for cell in parts or text.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return [cell.replace(",", ".") for cell in cells]


def _continued(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where one ends in MATLAB's '...'. Alone on a line, that marks a cut."""
    start, parts = 0, list[str]()
    for number, text in enumerate(lines, 1):
        start = start if parts else number
        before, dots, after = text.partition("...")
        if dots and before.strip() and after.strip()[:1] in ("", "%") and not _COMMENT.search(before):
            parts.append(before)
        else:
            yield start, " ".join([*parts, text])
            parts = []
    if parts:
        yield start, " ".join([*parts, "..."])


def rows_of(lines: Iterable[str], place: str, length: int | None) -> Iterator[Row]:
    """The rows of a table or a printout, whose rows should have `length` cells if that is known."""
    depth, pending, number = 0, Row(0, []), 0
    for number, text in _continued(lines):
        if not depth and "\t" not in text and _PLAIN.fullmatch(text):
            cells = text.split()
        else:
            text = _COMMENT.sub("", text).replace("0*Z(2)", "0").replace("Z(2)^0", "1")
            text = _LABEL.sub("", text)
            bare = _WRAPPING.sub("", _SCALAR.sub(r"\1", text)).strip()
            if _RULER.fullmatch(bare):
                continue
            if depth or _OPENING.match(bare):
                for piece in re.split(r"([][();])", bare):
                    if piece not in tuple("[]();"):
                        more = _bracketed_cells(piece)
                        pending = Row(pending.line if pending.cells else number, pending.cells + more)
                        continue
                    depth = max(0, depth + (piece in "[(") - (piece in "])"))
                    yield from [pending] if pending.cells else []
                    pending = Row(0, [])
                # Inside one bracket a line ends a row in MATLAB, but may wrap it in NumPy.
                whole = len(pending.cells) >= length if length else len(text) not in _NUMPY_WRAP
                if pending.cells and depth < 2 and whole:
                    yield pending
                    pending = Row(0, [])
                continue
            try:
                cells = cells_of(text)
            except csv.Error as error:
                raise InputError(f"{place}:{number}: {error}. Check the quotes.") from None
        if cells:
            yield Row(number, cells, text[0] == " ")
        elif text.strip():
            logger.info("%s:%d: a row of empty cells is passed over.", place, number)
    if depth:
        raise InputError(f"{place}:{number}: a bracket is never closed, so the text seems cut short.")
    yield from [pending] if pending.cells else []


def _bracketed_cells(piece: str) -> list[str]:
    piece = piece.replace("|", " ").strip().removeprefix(",").removesuffix(",").strip()
    return [cell.strip("\"'") for cell in re.split(r"\s*,\s*|\s+", piece)] if piece else []
