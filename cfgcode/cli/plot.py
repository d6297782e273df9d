from __future__ import annotations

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
def command(
    files: tuple[str, ...], output: str, published: str | None, ber: bool, calibration: bool, bound: bool
) -> None:
    """Plot error rates, or how well the posterior is calibrated."""
    cfgcode.plot(files, output, published=published, ber=ber, calibration=calibration, bound=bound)
