"""How commands write words, JSON and tables."""

import contextlib
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from cfgcode.arrays import Bits, Floats, as_rows
from cfgcode.errors import InputError, printable
from cfgcode.files.letters import BINARY, Alphabet, spelt
from cfgcode.files.output import replacing
from cfgcode.files.raw import as_hex
from cfgcode.files.words import format_by_name

BIT_FORMATS = ("text", "hex", "packed")

_DIGITS = np.frombuffer(b"01?", np.uint8)
_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*")|Infinity')


@contextlib.contextmanager
def printer(path: str | None, form: str = "text") -> Iterator[Callable[[Iterable[str] | bytes], None]]:
    """A function that writes lines or bytes: to standard output, or to a file replaced if all goes well."""
    if format_by_name(path) not in ("text", "hex", form):
        raise InputError(f"{path}: the output is {form}, and that ending would say otherwise. Use .txt.")
    with (
        contextlib.nullcontext(sys.stdout.buffer) if path in (None, "-") else replacing(path or "") as stream
    ):

        def write(lines: Iterable[str] | bytes) -> None:
            if not isinstance(lines, bytes):
                lines = "\n".join(
                    [*(each if each.isprintable() else printable(each) for each in lines), ""]
                ).encode()
            stream.write(lines)
            stream.flush()

        yield write


def output_format(given: str | None, path: str | None) -> str:
    return given or (format_by_name(path) if format_by_name(path) in BIT_FORMATS else "text")


def bit_strings(words: Bits, form: str = "text", alphabet: Alphabet = BINARY) -> list[str]:
    """Each row as a string of letters and, for an erasure, '?'. In hexadecimal that spoils the whole row."""
    rows = as_rows(words)
    _check_form(form, alphabet)
    if form == "text" and alphabet != BINARY:
        return [spelt(row, alphabet) for row in rows.tolist()]
    if form == "hex":
        return [
            text if sure else "?" * len(text)
            for text, sure in zip(as_hex(rows), np.ravel((rows < 2).all(axis=1)))
        ]
    text, width = _DIGITS[rows].tobytes().decode(), rows.shape[1]
    return [text[row * width : (row + 1) * width] for row in range(len(rows))]


def bit_output(words: Bits, form: str, alphabet: Alphabet = BINARY) -> list[str] | bytes:
    _check_form(form, alphabet)
    return (
        np.packbits(words == 1, axis=-1).tobytes() if form == "packed" else bit_strings(words, form, alphabet)
    )


def _check_form(form: str, alphabet: Alphabet) -> None:
    if form != "text" and len(alphabet) > 2:
        raise InputError(
            f"{form} output holds bits, but a codeword here has {len(alphabet)} letters. Use text."
        )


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
