import logging
from typing import Annotated

from typer import Option

import cfgcode
from cfgcode.cli import options
from cfgcode.cli.printing import printer
from cfgcode.cli.receiving import received_words
from cfgcode.drawing.picture import format_of
from cfgcode.errors import InputError
from cfgcode.files.text import place_of
from cfgcode.files.words import WordFile

logger = logging.getLogger(__name__)


def command(
    code: options.Code,
    file: options.Words = None,
    output: Annotated[
        str | None, Option("--output", "-o", help=".svg, .png, .pdf or .dot; by default, DOT is printed.")
    ] = None,
    channel: options.Channel = None,
    message: Annotated[
        str | None, Option(metavar="BITS", help="Draw this message, and read no word.")
    ] = None,
    word: Annotated[int | None, Option(min=1, help="Which word of FILE; by default the first.")] = None,
    depth: Annotated[int | None, Option(min=0, help="Fold the tree below this depth.")] = None,
    refinement: Annotated[
        bool, Option("--refinement", help="Draw each iteration of coarse-to-fine.")
    ] = False,
    llr_sign: options.LlrSign = None,
    matrix: options.Matrix = None,
    form: options.Format = None,
    variable: options.Variable = None,
    layout: options.Layout = None,
) -> None:
    """Draw the derivation of a decoded word, or of a message."""
    if output:
        format_of(output)
    loaded, bits, received, seen = cfgcode.load(code, matrix=matrix), None, None, None
    if message is not None:
        text = message.replace(" ", "").replace(",", "")
        if file or len(text) != loaded.dimension or text.strip("01"):
            raise InputError(
                f"--message takes the {loaded.dimension} bits of one message, and then no FILE is read."
            )
        bits = list(map(int, text))
    else:
        wanted, passed = (word or 1) - 1, 0
        for values, own in received_words(loaded, WordFile(file, form, variable, layout), channel, llr_sign):
            if passed <= wanted < passed + len(values):
                received, seen = values[wanted - passed], own
            passed += len(values)
        if received is None:
            raise InputError(
                f"{place_of(file)} has {passed} words, so there is no word {wanted + 1} to draw."
            )
        if passed > 1 and word is None:
            logger.info("drawing the first of %d words. --word picks another.", passed)
    picture = cfgcode.draw(loaded, received, seen, message=bits, depth=depth, refinement=refinement)
    if output:
        picture.save(output)
    else:
        with printer(None) as write:
            write(picture.dot.splitlines())
