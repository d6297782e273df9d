from typing import Annotated

from typer import Option

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import printer
from cfgcode.errors import InputError


def command(
    code: options.Code,
    output: options.Output = None,
    to: Annotated[str | None, Option(help="Write a matrix instead: generator or parity-check.")] = None,
    matrix: options.Matrix = None,
) -> None:
    """Write a code as a .cfg grammar, or as a matrix."""
    loaded = cfgcode.load(code, matrix=matrix)
    if output not in (None, "-"):
        cfgcode.save(loaded, output or "", matrix=to)
    elif to:
        raise InputError("--to needs a file to write: -o H.alist, or -o G.txt for dense text.")
    else:
        with printer(None) as write:
            write(cfgcode.to_text(loaded).splitlines())
