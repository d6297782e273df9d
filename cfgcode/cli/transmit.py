from __future__ import annotations

import attrs
import click

import cfgcode
from cfgcode.arrays import as_generator
from cfgcode.cli import options
from cfgcode.cli.printing import bit_strings, number_strings, printer
from cfgcode.files.letters import BINARY, numerals
from cfgcode.files.words import WordFile


@click.command()
@options.words
@click.option("--channel", required=True, help="Such as awgn:sigma=1 or bsc:p=0.05.")
@click.option("--seed", type=int, help="Makes the noise repeatable.")
@click.option("--code", help="The code, for its alphabet, and its rate if a channel is in Eb/N0.")
@options.matrix
@options.output
def command(
    file: WordFile, channel: str, seed: int | None, code: str | None, matrix: str | None, output: str | None
) -> None:
    """Send codewords through a channel."""
    loaded = cfgcode.load(code, matrix=matrix) if code else None
    noise, rng = cfgcode.channel(channel, loaded), as_generator(seed)
    alphabet = loaded.alphabet if loaded else numerals(noise.letters)
    file = file if alphabet == BINARY else attrs.evolve(file, alphabet=alphabet)
    with printer(output) as write:
        for batch in file.batches(loaded.length if loaded else None):
            sent = batch.letters(len(alphabet)) if file.alphabet else batch.bits("Other letters need --code.")
            received = noise.real_values(noise.transmit(sent, rng), sent.shape[1]).reshape(len(sent), -1)
            write(bit_strings(received, "text", alphabet) if noise.discrete else number_strings(received))
