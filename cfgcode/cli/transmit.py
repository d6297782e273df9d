from typing import Annotated

from typer import Option

import cfgcode
from cfgcode.arrays import as_generator
from cfgcode.cli import options
from cfgcode.cli.printing import bit_strings, number_strings, printer
from cfgcode.files.words import WordFile


def command(
    channel: Annotated[str, Option(help="Such as awgn:sigma=1 or bsc:p=0.05.")],
    file: options.Words = None,
    seed: Annotated[int | None, Option(help="Makes the noise repeatable.")] = None,
    code: Annotated[str | None, Option(help="The code, whose rate a channel in Eb/N0 needs.")] = None,
    output: options.Output = None,
    matrix: options.Matrix = None,
    form: options.Format = None,
    variable: options.Variable = None,
    layout: options.Layout = None,
) -> None:
    """Send codewords through a channel."""
    loaded = cfgcode.load(code, matrix=matrix) if code else None
    noise, rng = cfgcode.channel(channel, loaded), as_generator(seed)
    with printer(output) as write:
        for batch in WordFile(file, form, variable, layout).batches(loaded.length if loaded else None):
            write((bit_strings if noise.discrete else number_strings)(noise.transmit(batch.bits(), rng)))
