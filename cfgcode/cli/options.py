"""The arguments and options that several commands share."""

import functools
import re
from collections.abc import Callable
from typing import Any, TypeAlias

import click

import cfgcode
from cfgcode import limits
from cfgcode.cli.printing import BIT_FORMATS
from cfgcode.errors import in_bytes
from cfgcode.files.words import FORMATS, WordFile

Command: TypeAlias = Callable[..., None]

_AMOUNT = re.compile(r"([0-9]{1,30}(?:\.[0-9]*)?(?:e\+?[0-9]{1,2})?) ?([kmgt]?)(i?)b?")


def amount(text: str) -> int:
    """A count written in full, with an exponent, or with a unit.

    >>> amount("1e6"), amount("1.5GB"), amount("2KiB")
    (1000000, 1500000000, 2048)
    """
    match = _AMOUNT.fullmatch(str(text).lower().replace("_", ""))
    value = (
        round(float(match[1]) * (1024 if match[3] else 1000) ** " kmgt".index(match[2] or " "))
        if match
        else 0
    )
    if value < 1:
        raise ValueError(f"expected an amount from 1 up, such as 1000, 1e9 or 500M, not '{text}'.")
    return value


def flag(name: str, text: str) -> Callable[[Command], Command]:
    return click.option(name, is_flag=True, help=text)


def _choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


json = flag("--json", "Print JSON.")
output = click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
output_format = click.option(
    "--output-format",
    type=_choice(*BIT_FORMATS),
    help="How to write bits, if the output's name does not say.",
)
matrix = click.option("--matrix", metavar="KIND", help="What a matrix file holds: generator or parity-check.")
channel = click.option("--channel", help="Such as awgn:sigma=1 or bsc:p=0.05. Without it, values are LLRs.")
llr_sign = click.option(
    "--llr-sign",
    metavar="BIT",
    help="The bit that a positive LLR favours: 0, or 1 as in GNU Radio and Sionna.",
)
budget = click.option(
    "--budget",
    type=amount,
    help=f"Operations to search one word; by default {limits.BUDGET:g}, and less for coarse-to-fine.",
)
memory = click.option("--memory", type=amount, default=in_bytes(limits.MEMORY), help="Memory to work in.")


def code(command: Command) -> Command:
    """CODE and --matrix, passed on as the loaded `code`."""

    @click.argument("code")
    @matrix
    @functools.wraps(command)
    def loading(code: str, matrix: str | None, **rest: Any) -> None:
        command(code=cfgcode.load(code, matrix=matrix), **rest)

    return loading


def words(command: Command) -> Command:
    """FILE and the options that say how to read it, passed on as `file`."""

    @click.argument("file", required=False)
    @click.option("--format", type=_choice(*FORMATS), help="Of FILE, if its name does not say.")
    @click.option("--variable", metavar="NAME", help="The array to read from a .mat file.")
    @click.option("--layout", type=_choice("rows", "columns"), help="Where the words of an array lie.")
    @flag("--decimal-comma", "Every comma in FILE is a decimal point.")
    @functools.wraps(command)
    def opening(**given: Any) -> None:
        file = WordFile(*map(given.pop, ("file", "format", "variable", "layout", "decimal_comma")))
        command(file=file, **given)

    return opening
