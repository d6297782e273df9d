"""The result file: a CSV in which each row counts a range of frames, so that rows add up."""

import contextlib
import csv
import io
import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from cfgcode.errors import InputError
from cfgcode.files.text import PathLike, lines, opened

logger = logging.getLogger(__name__)

FORMAT = "v1"
BINS = 10


class Row(NamedTuple):
    code: str
    code_id: str
    length: int
    dimension: int
    channel: str
    swept: str
    ebn0: float | None
    esn0: float | None
    sigma: float | None
    decoder: str
    seed: int
    first_frame: int
    frames: int
    frame_errors: int
    bit_errors: int
    unproved: int
    least_errors: int
    most_errors: int
    seconds: float
    calibration: tuple[float, ...]  # for each bin of posteriors: frames, frames right, and their sum


COLUMNS = (*Row._fields, "format")  # the format comes last, so that a torn line lacks it
HEADER = ",".join(COLUMNS) + "\n"


def _text(value: Any) -> str:
    if isinstance(value, str):
        # An apostrophe stops a spreadsheet from taking a name for a formula, a number or a date.
        plain = " ".join(value.split())
        return plain if re.match(r"$|[^\W\d_]", plain) else f"'{plain}"
    if isinstance(value, tuple):
        return " ".join(f"{each:.10g}" for each in value)
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def lines_of(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*map(_text, row), FORMAT] for row in rows)
    return text.getvalue().encode()


def real(cell: str) -> float:
    if not math.isfinite(value := float(cell.replace(",", "."))):
        raise ValueError(cell)
    return value


def count(cell: str) -> int:
    if not re.fullmatch(r"[0-9]{1,40}([.,]0*)?", cell):
        raise ValueError(cell)
    return int(re.split("[.,]", cell)[0])


def parts_of(channel: str) -> tuple[str, dict[str, float]]:
    """A channel's kind, with any constellation's size and labels, and the other parameters in its name."""
    kind, _, options = channel.partition(":")
    given = [option for option in options.split(",") if option]
    fixed = [option for option in given if option.isdigit() or option.startswith("labels=")]
    pairs = (option.partition("=") for option in given if option not in fixed)
    return f"{kind}:{','.join(fixed)}".rstrip(":"), {name: real(value) for name, _, value in pairs}


def _calibration(cell: str) -> tuple[float, ...]:
    if len(values := tuple(map(float, cell.split()))) not in (0, 3 * BINS):
        raise ValueError(cell)
    return values


_READERS: dict[object, Callable[[str], Any]] = {
    str: lambda cell: cell.removeprefix("'"),
    int: count,
    float: real,
    float | None: lambda cell: real(cell) if cell else None,
    tuple[float, ...]: _calibration,
}


def records(
    path: PathLike, needed: str, given: io.BufferedReader | None = None
) -> Iterator[tuple[str, dict[str, str]]]:
    """The place and cells of each row under a header with the column `needed`, as spreadsheets save it."""
    header, delimiter, titles = list[str](), ",", 0
    with contextlib.nullcontext(given) if given else opened(path) as stream:
        for number, line in enumerate(lines(stream, str(path)), 1):
            if not line.strip(' ,;\t"') or line.startswith("#"):
                continue
            delimiter = delimiter if header else max(",;\t", key=line.count)
            try:
                cells = [
                    cell.strip()
                    for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                ]
            except csv.Error as error:
                raise InputError(f"{path}:{number}: {error}. Correct the line, or remove it.") from None
            if needed in (names := [cell.lower() for cell in cells]) and "code" in names:
                header = names
            elif header:
                yield f"{path}:{number}", dict(zip(header, cells))
            else:
                titles += 1
    if titles and not header:
        raise InputError(f"{path}: no header has the columns 'code' and '{needed}'. Is this the right file?")


def cell_of(place: str, cells: dict[str, str], name: str, read: Callable[[str], Any]) -> Any:
    try:
        return read(cells[name])
    except (KeyError, ValueError):
        raise InputError(
            f"{place}: cannot read {name} from {cells.get(name, '')[:40]!r}. Correct the row."
        ) from None


def read_rows(path: PathLike, stream: io.BufferedReader | None = None) -> Iterator[Row]:
    """Every row, from `stream` if the file is open already. A torn last one is passed over."""
    torn = None
    for place, cells in records(path, "frame_errors", stream):
        if torn:
            raise InputError(f"{torn}: the row is cut short. Remove it; nothing else is lost.")
        if FORMAT.startswith(version := cells.get("format", "")) and version != FORMAT:
            torn = place
            continue
        if version.lower() != FORMAT:
            raise InputError(
                f"{place}: the row is in format {version[:20]!r}; this release reads {FORMAT}. Upgrade."
            )
        row = Row(
            *(cell_of(place, cells, name, _READERS[kind]) for name, kind in Row.__annotations__.items())
        )
        cell_of(place, cells, "channel", parts_of)
        if (
            not row.frames * row.dimension
            or max(row.frame_errors, row.unproved, row.most_errors) > row.frames
        ):
            raise InputError(f"{place}: the counts do not fit {row.frames} frames. Correct the row.")
        yield row
    if torn:
        logger.warning("%s: the last row is cut short, and is not counted.", torn)
