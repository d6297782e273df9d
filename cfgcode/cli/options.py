"""The arguments and options that several commands share."""

import re
from typing import Annotated, Literal

from typer import Argument, Option

from cfgcode import limits
from cfgcode.errors import InputError, in_bytes

Code = Annotated[str, Argument(metavar="CODE", help="A name such as rm:2,6, a shipped grammar, or a file.")]
Words = Annotated[str | None, Argument(metavar="[FILE]", help="One word a line; by default, standard input.")]
Matrix = Annotated[str | None, Option(help="What a matrix file holds: generator or parity-check.")]
Channel = Annotated[
    str | None, Option(help="Such as awgn:sigma=1 or bsc:p=0.05. Without it, values are LLRs.")
]
LlrSign = Annotated[
    str | None, Option(help="The bit that a positive LLR favours: 0 (default), or 1 as in Sionna and CommPy.")
]
Format = Annotated[
    Literal["text", "npy", "mat", "float32"] | None,
    Option("--format", case_sensitive=False, help="Of FILE; by default, from its name."),
]
Variable = Annotated[str | None, Option(help="The array to read from a .mat file.")]
Layout = Annotated[
    Literal["rows", "columns"] | None, Option(case_sensitive=False, help="Where the words of an array lie.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Output = Annotated[str | None, Option("--output", "-o", help="A file to write; by default, standard output.")]
Budget = Annotated[str, Option(help="The operations that a search may spend on one word.")]
Memory = Annotated[str, Option(help="The memory to work in, such as 500MB or 8GB.")]

BUDGET, MEMORY = f"{limits.BUDGET:g}", in_bytes(limits.MEMORY)

_MULTIPLES = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


def amount(text: str, flag: str) -> int:
    """A count written in full, with an exponent, or with a unit.

    >>> amount("1e6", "--frames"), amount("1.5GB", "--memory"), amount("2KiB", "--memory")
    (1000000, 1500000000, 2048)
    """
    match = re.fullmatch(
        r"([0-9]{1,30}(?:\.[0-9]*)?(?:e\+?[0-9]{1,2})?) ?([kmgt]?)(i?)b?", text.lower().replace("_", "")
    )
    value = round(float(match[1]) * (1024 if match[3] else 1000) ** _MULTIPLES[match[2]]) if match else 0
    if value < 1:
        raise InputError(f"{flag} takes an amount from 1 up, such as 1000, 1e9 or 500M; not '{text}'.")
    return value
