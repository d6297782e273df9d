from __future__ import annotations

import click

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import bit_strings, printer
from cfgcode.files.words import WordFile


@click.command()
@options.code
@options.words
@options.output
def command(code: cfgcode.Grammar, file: WordFile, output: str | None) -> None:
    """Turn messages into codewords."""
    with printer(output) as write:
        for batch in file.batches(code.dimension):
            write(bit_strings(code.encode(batch.bits())))
