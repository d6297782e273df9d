import logging
import sys
from collections import Counter
from typing import Annotated, Literal

import numpy as np
from typer import Option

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


def command(
    code: options.Code,
    file: options.Words = None,
    channel: options.Channel = None,
    method: Annotated[str, Option(help="auto, cky, search or coarse-to-fine. All are exact.")] = "auto",
    posterior: Annotated[bool, Option("--posterior", help="Add the probability of being right.")] = False,
    codewords: Annotated[bool, Option("--codewords", help="Print codewords, not messages.")] = False,
    listed: Annotated[
        int | None, Option("--list", metavar="K", min=1, help="The K likeliest codewords.")
    ] = None,
    soft: Annotated[bool, Option("--soft", help="Print a-posteriori LLRs.")] = False,
    bits: Annotated[Literal["code", "message"], Option(help="With --soft: of which bits.")] = "code",
    extrinsic: Annotated[bool, Option("--extrinsic", help="With --soft: less each bit's own input.")] = False,
    max_log: Annotated[bool, Option("--max-log", help="With --soft: the max-log form.")] = False,
    json: options.Json = False,
    output: options.Output = None,
    threads: Annotated[int, Option(min=1, help="How many to decode on.")] = 1,
    budget: options.Budget = options.BUDGET,
    memory: options.Memory = options.MEMORY,
    llr_sign: options.LlrSign = None,
    matrix: options.Matrix = None,
    form: options.Format = None,
    variable: options.Variable = None,
    layout: options.Layout = None,
) -> None:
    """Find the most likely message for each received word."""
    if (not soft and (extrinsic or max_log or bits != "code")) or (
        soft and not json and (listed or posterior)
    ):
        raise InputError(
            "--bits, --extrinsic and --max-log need --soft; --soft with --list or --posterior needs --json."
        )
    loaded, work, room = (
        cfgcode.load(code, matrix=matrix),
        options.amount(budget, "--budget"),
        options.amount(memory, "--memory"),
    )
    notes, words = Counter[str](), 0

    def lines(received: Floats, seen: cfgcode.Channel) -> list[str]:
        llrs = None
        if soft:
            llrs = cfgcode.bit_llrs(
                loaded,
                received,
                seen,
                bits=bits,
                extrinsic=extrinsic,
                max_log=max_log,
                threads=threads,
                memory=room,
            )
            llrs = llrs * getattr(seen, "sign", 1)  # LLRs go out in the convention that they came in
            if not json:
                return number_strings(llrs)
        if listed:
            result = cfgcode.k_best(loaded, received, listed, seen, threads=threads, memory=room)
        else:
            result = cfgcode.decode(
                loaded, received, seen, method, posterior, threads, budget=work, memory=room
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
            table_lines(result, words)
            if output is None and sys.stdout.isatty()
            else plain_lines(result, codewords)
        )

    step = max(1, _LIST_VALUES // (loaded.length * (listed or 1)))
    with printer(output) as write:
        for received, seen in received_words(
            loaded, WordFile(file, form, variable, layout), channel, llr_sign
        ):
            for part in np.split(received, range(step, len(received), step)):
                write(lines(part, seen))
                words += len(part)
    for note, count in (+notes).items():
        logger.warning("%d of %d words %s.", count, words, note)
    if not words:
        logger.warning("there were no words to decode.")
