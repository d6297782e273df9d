from typing import Annotated

from typer import Argument, Option

import cfgcode


def command(
    files: Annotated[list[str], Argument(metavar="FILE.csv...", help="Results of simulate.")],
    output: Annotated[str, Option("--output", "-o", help="A .png, .svg or .pdf file to write.")],
    published: Annotated[
        str | None, Option(help="A CSV of code, ebn0 and fer to lay over the curves.")
    ] = None,
    ber: Annotated[bool, Option("--ber", help="Plot bit error rates.")] = False,
    calibration: Annotated[
        bool, Option("--calibration", help="Plot the posterior against the share right.")
    ] = False,
) -> None:
    """Plot error rates, or how well the posterior is calibrated."""
    cfgcode.plot(files, output, published=published, ber=ber, calibration=calibration)
