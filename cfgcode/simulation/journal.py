"""Appending to a result file so that a crash, a full disk or a second run cannot spoil it."""

import codecs
import contextlib
import io
import logging
import os
from collections.abc import Callable, Iterator

from cfgcode.errors import Error, InputError
from cfgcode.files.text import PathLike
from cfgcode.simulation.rows import FORMAT, HEADER, Row, lines_of, read_rows

logger = logging.getLogger(__name__)

_LONGEST_ROW = 2**16


@contextlib.contextmanager
def journal(path: PathLike | None) -> Iterator[tuple[list[Row], Callable[[list[Row]], None]]]:
    """The rows already there, and a function that adds more. With no path, nothing is kept."""
    if path is None:
        yield [], lambda _: None
        return
    try:
        file = io.FileIO(path, "a+")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Choose another path.") from None
    with file:
        _lock(file, path)
        _mend(file, path)
        file.seek(0)
        reader: io.BufferedReader = io.BufferedReader(file)  # on Windows and SMB no other handle may read
        stored = list(read_rows(path, reader))
        reader.detach()
        yield stored, lambda rows: _append(file, path, lines_of(rows))


def _lock(file: io.FileIO, path: PathLike) -> None:
    import portalocker

    try:
        portalocker.lock(file, portalocker.LockFlags.EXCLUSIVE | portalocker.LockFlags.NON_BLOCKING)
    except portalocker.AlreadyLocked:
        raise InputError(
            f"{path}: another run is writing to it. Wait for that, or use another file."
        ) from None
    except (portalocker.LockException, OSError):
        logger.warning(
            "%s: this file system has no locks, so see to it that no other run uses the file.", path
        )


def _mend(file: io.FileIO, path: PathLike) -> None:
    """Make sure that the file is ours, starts with its header and ends with a whole line."""
    file.seek(0)
    start, header = (file.read(2 * len(HEADER)) or b"").removeprefix(codecs.BOM_UTF8), HEADER.encode()
    if header.startswith(start):
        _append(file, path, header[len(start) :])
    elif start.splitlines()[0] + b"\n" != header:
        raise InputError(
            f"{path}: it does not start with the header of a result file, so it is left as it is. "
            "Use another file; plot reads several at once."
        )
    size = file.seek(0, os.SEEK_END)
    file.seek(max(0, size - _LONGEST_ROW))
    last = (file.read() or b"").replace(b"\r", b"\n").rpartition(b"\n")[2]
    if last.endswith(f",{FORMAT}".encode()):
        _append(file, path, b"\n")
    elif last:
        file.truncate(size - len(last))


def _append(file: io.FileIO, path: PathLike, data: bytes) -> None:
    size = file.seek(0, os.SEEK_END)
    try:
        while data:
            data = data[file.write(data) :]
    except OSError as error:
        with contextlib.suppress(OSError):
            file.truncate(size)
        raise Error(
            f"{path}: cannot be written: {error.strerror}. Make room and run again to resume."
        ) from None
