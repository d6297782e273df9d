from __future__ import annotations

import logging
import sys
from collections import Counter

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
_UNPROVED = "were not proved within the limits; each is the best codeword found. Raise --budget or --memory"
_IMPOSSIBLE = "are impossible: no codeword can have given them"
_UNMAPPED = "decode to a codeword that no message maps to. --codewords shows them"


@click.command()
@options.code
@options.words
@options.channel
@options.llr_sign
@click.option("--method", default="auto", help="auto, cky, search or coarse-to-fine. All are exact.")
@options.flag("--posterior", "Add the probability of being right.")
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
        soft and not json and (listed or posterior)
    ):
        raise InputError(
            "--bits, --extrinsic and --max-log need --soft; --soft with --list or --posterior needs --json."
        )
    notes, words = Counter[str](), 0

    def lines(received: Floats, seen: cfgcode.Channel) -> list[str]:
        llrs = None
        if soft:
            llrs = cfgcode.bit_llrs(
                code,
                received,
                seen,
                bits=bits,
                extrinsic=extrinsic,
                max_log=max_log,
                threads=threads,
                memory=memory,
            )
            llrs = llrs * getattr(seen, "sign", 1)  # LLRs go out in the convention that they came in
            if not json:
                return number_strings(llrs)
        if listed:
            result = cfgcode.k_best(code, received, listed, seen, threads=threads, memory=memory)
        else:
            result = cfgcode.decode(
                code, received, seen, method, posterior, threads, budget=budget, memory=memory
            )
        for note, flags in (
            (_UNPROVED, result.gap > 0),
            (_IMPOSSIBLE, result.impossible),
            (_UNMAPPED, ~result.has_message),
        ):
            notes[note] += int(np.count_nonzero(flags.reshape(len(received), -1)[:, 0]))
        if json:
            return json_lines(result, llrs)
        return (
            table_lines(result, words, codewords)
            if output is None and sys.stdout.isatty()
            else plain_lines(result, codewords)
        )

    step = max(1, _LIST_VALUES // (code.length * (listed or 1)))
    with printer(output) as write:
        for received, seen in received_words(code, file, channel, llr_sign):
            for part in np.split(received, range(step, len(received), step)):
                write(lines(part, seen))
                words += len(part)
    for note, count in (+notes).items():
        logger.warning("%d of %d words %s.", count, words, note)
    if not words:
        logger.warning("there were no words to decode.")
