from __future__ import annotations

from typing import Any

import click

import cfgcode
from cfgcode.cli import options


@click.command()
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file to write.")
@click.option("--published", metavar="FILE", help="A CSV of code, ebn0 and fer to lay over the curves.")
@options.flag("--ber", "Plot bit error rates.")
@options.flag("--calibration", "Plot the posterior against the share decoded rightly.")
@options.flag("--bound", "Add the normal approximation to the best possible code.")
@options.flag("--union", "Add each code's estimate from its nearest neighbours.")
@click.option(
    "--code",
    "codes",
    metavar="CODE",
    multiple=True,
    help="For --union: a code whose name is not enough. Repeatable.",
)
@options.matrix
@click.option(
    "--budget", type=options.amount, help="For --union: operations to spend on each code, as in info."
)
def command(
    files: tuple[str, ...], union: bool, codes: tuple[str, ...], matrix: str | None, **rest: Any
) -> None:
    """Plot error rates, or how well the posterior is calibrated."""
    cfgcode.plot(files, union=[cfgcode.load(code, matrix=matrix) for code in codes] or union, **rest)
