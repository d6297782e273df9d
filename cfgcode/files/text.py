"""The one reader of text, which every format shares."""

import codecs
import contextlib
import io
import os
import stat
import sys
from collections.abc import Iterator
from typing import TypeAlias

from cfgcode import limits
from cfgcode.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors, spreadsheets and old systems put in place of plain characters.
_PLAIN = str.maketrans(
    dict.fromkeys("‘’‚′", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
    | {"…": "..."}
)


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not Unicode come from a code page. No number or keyword depends on which."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in stray), error.end


codecs.register_error("cfgcode.windows", _as_windows_text)


def place_of(path: PathLike | None) -> str:
    """How messages name a file. None and "-" are standard input."""
    return "<stdin>" if path in (None, "-") else os.fspath(path or "")


@contextlib.contextmanager
def opened(path: PathLike | None) -> Iterator[io.BufferedReader]:
    """The bytes of a file, or of standard input."""
    if path is None or path == "-":
        given = getattr(sys.stdin, "buffer", None)
        if not isinstance(given, io.BufferedReader):
            raise InputError("standard input is closed. Name a file.")
        # A reader of our own, as Python aborts at exit if a thread is waiting on that one.
        with open(given.fileno(), "rb", closefd=False) as stream:
            yield stream
        return
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{place_of(path)}: cannot be read: {cause}. Check the path.") from None
    with stream:
        yield stream


def is_live(path: PathLike | None) -> bool:
    """Whether it is a pipe, a socket or a device, whose next bytes may be long in coming."""
    try:
        return not stat.S_ISREG(os.stat(0 if path is None or path == "-" else path).st_mode)
    except (OSError, ValueError):
        return False


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return "utf-8"


def plain(text: str) -> str:
    """`text` with typographic quotes, dashes and spaces made plain."""
    return text if text.isascii() and text.isprintable() else text.translate(_PLAIN)


def binary_error(place: str) -> InputError:
    return InputError(
        f"{place}: this is binary data, not text. For words, say what it holds: --format float32, int8, "
        "uint8, int16, complex64 or packed. A .npy or .mat file needs that ending."
    )


def lines(stream: io.BufferedReader, place: str) -> Iterator[str]:
    """The lines of a text in any usual encoding, without their ends, one at a time."""
    text = io.TextIOWrapper(stream, _encoding(stream.peek(64)[:64]), "cfgcode.windows")
    try:
        number = 0
        while line := text.readline(limits.LINE + 1):
            number += 1
            limits.require(
                len(line), limits.LINE, f"{place}:{number}: a line of {{}} characters", "Split it."
            )
            if "\0" in line:
                raise binary_error(f"{place}:{number}")
            yield plain(line.rstrip("\n"))
    except UnicodeError as error:
        raise InputError(f"{place}: the text is damaged ({error}). Save it again as UTF-8.") from None
    finally:
        if not stream.closed:
            text.detach()


def read_lines(path: PathLike, largest: int) -> list[str]:
    """All the lines of a file of at most `largest` characters."""
    place, found, size = place_of(path), [], 0
    with opened(path) as stream:
        too_large = f"{place}: the file holds at least {{}} characters"
        limits.require(os.fstat(stream.fileno()).st_size // 4, largest, too_large, "Use a smaller one.")
        for line in lines(stream, place):
            found.append(line)
            limits.require(size := size + len(line) + 1, largest, too_large, "Use a smaller one.")
    return found
