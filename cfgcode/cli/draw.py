from __future__ import annotations

import logging

import click

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import printer
from cfgcode.cli.receiving import received_words
from cfgcode.drawing.picture import format_of
from cfgcode.errors import InputError
from cfgcode.files.text import place_of
from cfgcode.files.words import WordFile

logger = logging.getLogger(__name__)


@click.command()
@options.code
@options.words
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A .svg, .png, .pdf, .html or .dot file. Without it, DOT is printed.",
)
@options.channel
@options.llr_sign
@click.option("--message", metavar="BITS", help="Draw this message, and read no word.")
@click.option("--word", type=click.IntRange(1), help="Which word of FILE; by default the first.")
@click.option("--depth", type=click.IntRange(0), help="Fold the tree below this depth.")
@options.flag("--refinement", "Draw each iteration of coarse-to-fine.")
@click.option(
    "--view",
    type=click.Choice(["tree", "parts"]),
    help="The derivation, or the bits that each part holds. By default, what suits the code.",
)
@click.option("--part", type=click.IntRange(0), help="Draw the derivation of this part, counted from 0.")
def command(
    code: cfgcode.Grammar,
    file: WordFile,
    output: str | None,
    channel: str | None,
    llr_sign: str | None,
    message: str | None,
    word: int | None,
    depth: int | None,
    refinement: bool,
    view: str | None,
    part: int | None,
) -> None:
    """Draw the derivation or the parts of a decoded word, or of a message."""
    if output:
        format_of(output)
    bits, received, seen = None, None, None
    if message is not None:
        text = message.replace(" ", "").replace(",", "")
        if file.path or len(text) != code.dimension or text.strip("01"):
            raise InputError(
                f"--message takes the {code.dimension} bits of one message, and then no FILE is read."
            )
        bits = list(map(int, text))
    else:
        wanted, passed = (word or 1) - 1, 0
        for values, own in received_words(code, file, channel, llr_sign):
            if passed <= wanted < passed + len(values):
                received, seen = values[wanted - passed], own
            passed += len(values)
        if received is None:
            raise InputError(
                f"{place_of(file.path)} has {passed} words, so there is no word {wanted + 1} to draw."
            )
        if passed > 1 and word is None:
            logger.info("drawing the first of %d words. --word picks another.", passed)
    picture = cfgcode.draw(
        code, received, seen, message=bits, depth=depth, refinement=refinement, view=view, part=part
    )
    if output:
        picture.save(output)
    else:
        with printer(None) as write:
            write(picture.dot.splitlines())
