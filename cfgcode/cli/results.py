"""A decoding's result as lines: for a pipe, as JSON, or as a table."""

import math
from typing import Any

import attrs
import numpy as np

from cfgcode.arrays import Floats
from cfgcode.cli.printing import bit_strings, json_line, number_strings, table
from cfgcode.decoding.result import Result


def _shown_bits(result: Result, codewords: bool) -> list[str]:
    """The messages or codewords, with question marks where there is none to give."""
    bits, known = (result.codeword, True) if codewords else (result.message, result.has_message)
    return bit_strings(np.where((known & ~result.impossible)[..., None], bits, np.uint8(2)))


def plain_lines(result: Result, codewords: bool, bounds: Floats | None) -> list[str]:
    """A line for each word: its bits and posterior, and in a list the next bits and posterior, and so on."""
    cells = _shown_bits(result, codewords)
    if result.posterior is not None:
        cells = [f"{bits} {value!r}" for bits, value in zip(cells, result.posterior.ravel().tolist())]
    if bounds is not None:
        cells = [f"{bits} {ends}" for bits, ends in zip(cells, number_strings(bounds))]
    each = len(cells) // len(result.exact)
    return (
        cells
        if each == 1
        else [" ".join(cells[start : start + each]) for start in range(0, len(cells), each)]
    )


def json_lines(result: Result, extras: dict[str, Floats]) -> list[str]:
    columns: dict[str, Any] = attrs.asdict(result, recurse=False)
    for name in ("codeword", "message"):
        columns[name] = np.array(bit_strings(columns[name]), object).reshape(result.exact.shape)
    columns["message"][~result.has_message] = None
    columns |= extras
    values = (
        [None] * len(result.exact) if column is None else column.tolist() for column in columns.values()
    )
    return [json_line(dict(zip(columns, row))) for row in zip(*values)]


def table_lines(result: Result, first: int, codewords: bool, bounds: Floats | None) -> list[str]:
    verdicts = np.select([result.impossible, result.exact], ["impossible", "proved"], "not proved")
    columns = {
        "word": first + 1 + np.arange(result.exact.size) // (result.exact.size // len(result.exact)),
        "codeword" if codewords else "message": _shown_bits(result, codewords),
        "best": verdicts.ravel(),
    }
    if result.posterior is not None:
        columns["posterior"] = [f"{value:.6g}" for value in result.posterior.ravel()]
    if bounds is not None:  # rounded outward, so that what is shown still holds the posterior
        columns["posterior within"] = [
            f"{math.floor(low * 1e6) / 1e6:.6f} to {math.ceil(high * 1e6) / 1e6:.6f}" for low, high in bounds
        ]
    return table(list(columns), zip(*columns.values()))
