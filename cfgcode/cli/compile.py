from __future__ import annotations

import click

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import printer
from cfgcode.errors import InputError


@click.command()
@options.code
@options.output
@click.option("--to", metavar="KIND", help="Write a matrix instead: generator or parity-check.")
@options.flag("--compact", "Write a small file in format 2, even where format 1 would do.")
def command(code: cfgcode.Grammar, output: str | None, to: str | None, compact: bool) -> None:
    """Write a code as a .cfg grammar, or as a matrix."""
    if output not in (None, "-"):
        cfgcode.save(code, output or "", matrix=to, compact=compact)
    elif to:
        raise InputError("--to needs a file to write: -o H.alist, or -o G.txt for dense text.")
    else:
        with printer(None) as write:
            write(cfgcode.to_text(code, compact=compact).removesuffix("\n").split("\n"))
