"""How commands write words, JSON and tables."""

import contextlib
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from cfgcode.arrays import Bits, Floats
from cfgcode.errors import InputError
from cfgcode.files.output import replacing
from cfgcode.files.words import format_by_name

_DIGITS = np.frombuffer(b"01?", np.uint8)
_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*")|Infinity')


@contextlib.contextmanager
def printer(path: str | None) -> Iterator[Callable[[Iterable[str]], None]]:
    """A function that writes lines to standard output, or to a file that is replaced if all goes well."""
    if format_by_name(path) not in ("text", "hex"):
        raise InputError(f"{path}: the output is text, and that ending would say otherwise. Use .txt.")
    with (
        contextlib.nullcontext(sys.stdout.buffer) if path in (None, "-") else replacing(path or "") as stream
    ):

        def write(lines: Iterable[str]) -> None:
            stream.write("".join(f"{line}\n" for line in lines).encode())
            stream.flush()

        yield write


def bit_strings(words: Bits) -> list[str]:
    """Each row as a string of 0, 1 and, for an erasure, '?'."""
    text, width = _DIGITS[words].tobytes().decode(), words.shape[-1]
    return [text[row * width : (row + 1) * width] for row in range(int(np.prod(words.shape[:-1])))]


def number_strings(words: Floats) -> list[str]:
    return [" ".join(map(repr, row)) for row in words.tolist()]


def json_line(value: object) -> str:
    """JSON has no infinity, but every reader takes 1e999 for it."""
    text = json.dumps(value)
    return _INFINITY.sub(lambda match: match[1] or "1e999", text) if "Infinity" in text else text


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Lines with their columns aligned to the right."""
    cells = [list(map(str, row)) for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in cells]
