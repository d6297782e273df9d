from __future__ import annotations

import logging
import sys
from collections import Counter
from functools import cache

import click
import numpy as np

import cfgcode
from cfgcode.arrays import Floats
from cfgcode.cli import options
from cfgcode.cli.printing import number_strings, printer
from cfgcode.cli.receiving import received_words
from cfgcode.cli.results import json_lines, plain_lines, table_lines
from cfgcode.errors import InputError
from cfgcode.files.words import WordFile

logger = logging.getLogger(__name__)

_LIST_VALUES = 2**22
_UNPROVED = (
    "were not proved within the limits; each is the best codeword found, and --json gives its gap. Less "
    "noise helps most, and then more --budget and --memory. A long sparse code is work for belief propagation"
)
_IMPOSSIBLE = "are impossible: no codeword can have given them"
_UNMAPPED = "decode to a codeword that no message maps to. --codewords shows them"
_WIDE = "have posterior bounds wider than --tolerance. More --budget and --memory narrow them"


@click.command()
@options.code
@options.words
@options.channel
@options.llr_sign
@click.option("--method", default="auto", help="auto, cky, search or coarse-to-fine. All are exact.")
@options.flag("--posterior", "Add the probability of being right.")
@options.flag("--posterior-bounds", "Add an interval that is certain to hold it.")
@click.option("--tolerance", type=click.FloatRange(0), default=1e-3, help="How narrow to make that interval.")
@options.flag("--codewords", "Print codewords, not messages.")
@click.option("--list", "listed", metavar="K", type=click.IntRange(1), help="The K likeliest codewords.")
@options.flag("--soft", "Print a-posteriori LLRs.")
@click.option("--bits", type=click.Choice(["code", "message"]), default="code", help="With --soft: of which.")
@options.flag("--extrinsic", "With --soft: less each bit's own input.")
@options.flag("--max-log", "With --soft: the max-log form.")
@options.json
@options.output
@click.option("--threads", type=click.IntRange(1), default=1, help="How many to decode on.")
@options.budget
@options.memory
def command(
    code: cfgcode.Grammar,
    file: WordFile,
    channel: str | None,
    llr_sign: str | None,
    method: str,
    posterior: bool,
    posterior_bounds: bool,
    tolerance: float,
    codewords: bool,
    listed: int | None,
    soft: bool,
    bits: str,
    extrinsic: bool,
    max_log: bool,
    json: bool,
    output: str | None,
    threads: int,
    budget: int | None,
    memory: int,
) -> None:
    """Find the most likely message for each received word."""
    if (not soft and (extrinsic or max_log or bits != "code")) or (
        soft and not json and (listed or posterior or posterior_bounds)
    ):
        raise InputError(
            "--bits, --extrinsic and --max-log need --soft; --soft with --list or --posterior needs --json."
        )
    if posterior_bounds and listed:
        raise InputError("--posterior-bounds is for the best word alone, so leave out --list.")
    notes, words = Counter[str](), 0
    decoder_for = cache(lambda seen: cfgcode.Decoder(code, seen, method, threads, budget, memory))

    def lines(received: Floats, seen: cfgcode.Channel) -> list[str]:
        decoder, extras = decoder_for(seen), dict[str, Floats]()
        if soft:  # LLRs go out in the convention that they came in
            extras["llrs"] = decoder.bit_llrs(received, bits, None, extrinsic, max_log) * getattr(
                seen, "sign", 1
            )
            if not json:
                return number_strings(extras["llrs"])
        result = decoder.k_best(received, listed) if listed else decoder.decode(received, posterior)
        flagged = {_UNPROVED: result.gap > 0, _IMPOSSIBLE: result.impossible, _UNMAPPED: ~result.has_message}
        if posterior_bounds:
            low, high = decoder.posterior_bounds(received, tolerance)
            extras["posterior_bounds"], flagged[_WIDE] = np.column_stack([low, high]), high - low > tolerance
        for note, flags in flagged.items():
            notes[note] += int(np.count_nonzero(flags.reshape(len(received), -1)[:, -(note == _UNPROVED)]))
        if json:
            return json_lines(result, extras)
        if output is None and sys.stdout.isatty():
            return table_lines(result, words, codewords, extras.get("posterior_bounds"))
        return plain_lines(result, codewords, extras.get("posterior_bounds"))

    step = max(1, _LIST_VALUES // (code.length * (listed or 1)))
    with printer(output) as write:
        for received, seen in received_words(code, file, channel, llr_sign):
            for part in np.split(received, range(step, len(received), step)):
                write(lines(part, seen))
                words += len(part)
    for note, count in (+notes).items():
        logger.warning("%d of %d words %s.", count, words, note)
