"""A decoding's result as lines: for a pipe, as JSON, or as a table."""

import math
from typing import Any

import attrs
import numpy as np

from cfgcode.arrays import Bits, Floats
from cfgcode.cli.printing import bit_output, bit_strings, json_line, number_strings, table
from cfgcode.decoding.result import Result
from cfgcode.decoding.syndromes import Correction
from cfgcode.files.letters import BINARY, Alphabet


def shown_bits(result: Result | Correction, field: str, alphabet: Alphabet) -> Bits:
    """The messages, codewords or errors, erased where there is none to give."""
    known = ~result.impossible & (getattr(result, "has_message", True) if field == "message" else True)
    return (
        getattr(result, field)
        if known.all()
        else np.where(known[..., None], getattr(result, field), np.uint16(len(alphabet)))
    )


def plain_output(
    result: Result | Correction, field: str, form: str, bounds: Floats | None, alphabet: Alphabet = BINARY
) -> list[str] | bytes:
    """A line for each word: its bits and posterior, and in a list the next bits and posterior, and so on."""
    cells = bit_output(shown_bits(result, field, alphabet), form, alphabet)
    if isinstance(cells, bytes):
        return cells
    if result.posterior is not None:
        cells = [f"{bits} {value!r}" for bits, value in zip(cells, result.posterior.ravel().tolist())]
    if bounds is not None:
        cells = [f"{bits} {ends}" for bits, ends in zip(cells, number_strings(bounds))]
    if (evidence := getattr(result, "evidence", None)) is not None:
        cells = [f"{bits} {value!r}" for bits, value in zip(cells, evidence.tolist())]
    each = len(cells) // len(result.exact)
    return (
        cells
        if each == 1
        else [" ".join(cells[start : start + each]) for start in range(0, len(cells), each)]
    )


def json_lines(
    result: Result | Correction, form: str, extras: dict[str, Any], alphabet: Alphabet = BINARY
) -> list[str]:
    columns: dict[str, Any] = attrs.asdict(result, recurse=False)
    for name in columns.keys() & {"codeword", "message", "error"}:
        texts = bit_strings(columns[name], form, alphabet if name == "codeword" else BINARY)
        columns[name] = np.array(texts, object).reshape(result.exact.shape)
    if isinstance(result, Result):
        columns["message"][~result.has_message] = None
    if columns.get("evidence") is None:
        columns.pop("evidence", None)
    columns |= extras
    values = (
        [None] * len(result.exact) if column is None else column.tolist() for column in columns.values()
    )
    return [json_line(dict(zip(columns, row))) for row in zip(*values)]


def table_lines(
    result: Result | Correction,
    first: int,
    field: str,
    form: str,
    bounds: Floats | None,
    alphabet: Alphabet = BINARY,
) -> list[str]:
    verdicts = np.select([result.impossible, result.exact], ["impossible", "proved"], "not proved")
    columns = {
        "word": first + 1 + np.arange(result.exact.size) // (result.exact.size // len(result.exact)),
        field: bit_strings(shown_bits(result, field, alphabet), form, alphabet),
        "best": verdicts.ravel(),
    }
    if result.posterior is not None:
        columns["posterior"] = [f"{value:.6g}" for value in result.posterior.ravel()]
    if bounds is not None:  # rounded outward, so that what is shown still holds the posterior
        columns["posterior within"] = [
            f"{math.floor(low * 1e6) / 1e6:.6f} to {math.ceil(high * 1e6) / 1e6:.6f}" for low, high in bounds
        ]
    if (evidence := getattr(result, "evidence", None)) is not None:
        columns["evidence"] = [f"{value:.1f}" for value in evidence]
    return table(list(columns), zip(*columns.values()))
