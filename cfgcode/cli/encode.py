from __future__ import annotations

import click

import cfgcode
from cfgcode.cli import options, printing
from cfgcode.files.words import WordFile


@click.command()
@options.code
@options.words
@options.output
@options.output_format
def command(code: cfgcode.Grammar, file: WordFile, output: str | None, output_format: str | None) -> None:
    """Turn messages into codewords."""
    form = printing.output_format(output_format, output)
    with printing.printer(output, form) as write:
        for batch in file.batches(code.dimension):
            write(printing.bit_output(code.encode(batch.bits()), form, code.alphabet))
