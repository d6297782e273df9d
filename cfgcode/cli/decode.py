from __future__ import annotations

import logging
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import click
import numpy as np

import cfgcode
from cfgcode.arrays import Floats
from cfgcode.cli import options, printing, results
from cfgcode.cli.mismatch import MismatchWatch
from cfgcode.cli.radius import RadiusWatch
from cfgcode.cli.receiving import received_words
from cfgcode.cli.syndromes import checks_in, flip_chances
from cfgcode.cli.ties import TieWatch
from cfgcode.decoding.settings import Settings
from cfgcode.errors import InputError
from cfgcode.files.letters import BINARY, Alphabet
from cfgcode.files.words import WordFile

logger = logging.getLogger(__name__)

_LIST_VALUES = 2**22
_UNPROVED = (
    "were not proved within the limits; each is the best codeword found, and --json gives its gap. Less "
    "noise helps most, and then more --budget and --memory"
)
_IMPOSSIBLE = "are impossible: no codeword can have given them"
_UNMAPPED = "decode to a codeword that no message maps to. --codewords shows them"
_UNSCALED = (
    "these integers are taken as LLRs, so a posterior is right only if they were not scaled. If they were, "
    "give a channel such as awgn:sigma=0.5,scale=40."
)
_WIDE = "have posterior bounds wider than --tolerance. More --budget and --memory narrow them"


class _Request(NamedTuple):
    code: str
    matrix: str | None
    file: WordFile
    channel: str | None
    llr_sign: str | None
    method: str
    posterior: bool
    posterior_bounds: bool
    tolerance: float
    codewords: bool
    listed: int | None
    soft: bool
    bits: str
    extrinsic: bool
    max_log: bool
    clip: float | None
    detect: bool
    syndrome: bool
    p: str | None
    json: bool
    output: str | None
    output_format: str | None
    threads: int
    budget: int | None
    memory: int


class _Answer(NamedTuple):
    result: cfgcode.Result | cfgcode.Correction | None  # None where only LLRs are wanted
    extras: dict[str, Any]
    alphabet: Alphabet = BINARY


@click.command()
@click.argument("code")
@options.matrix
@options.words
@options.channel
@options.llr_sign
@click.option("--method", default="auto", help="auto, cky, search or coarse-to-fine. All are exact.")
@options.flag("--posterior", "Add the probability of being right.")
@options.flag("--posterior-bounds", "Add an interval that is certain to hold it.")
@click.option("--tolerance", type=click.FloatRange(0), default=1e-3, help="How narrow to make that interval.")
@options.flag("--codewords", "Print codewords, not messages.")
@click.option("--list", "listed", metavar="K", type=click.IntRange(1), help="The K likeliest codewords.")
@options.flag("--soft", "Print a-posteriori LLRs, or each letter's probability.")
@click.option("--bits", type=click.Choice(["code", "message"]), default="code", help="With --soft: of which.")
@options.flag("--extrinsic", "With --soft: less each bit's own input.")
@options.flag("--max-log", "With --soft: the max-log form.")
@click.option(
    "--clip", type=click.FloatRange(0, min_open=True), help="With --soft: the largest size to print."
)
@options.flag("--detect", "Add the evidence: over 0 for a frame of this code, under 0 for something else.")
@options.flag("--syndrome", "FILE holds syndromes of the matrix CODE. Print the likeliest errors.")
@click.option("--p", metavar="P", help="With --syndrome: the chance of a flip, or a file with each bit's.")
@options.json
@options.output
@options.output_format
@click.option("--threads", type=click.IntRange(1), default=1, help="How many to decode on.")
@options.budget
@options.memory
def command(**given: Any) -> None:
    """Find the most likely message for each received word."""
    asked, notes, words = _Request(**given), Counter[str](), 0
    form = printing.output_format(asked.output_format, asked.output)
    _check(asked, form)
    field = "error" if asked.syndrome else "codeword" if asked.codewords else "message"
    with printing.printer(asked.output, form) as write:
        for result, extras, alphabet in _corrections(asked) if asked.syndrome else _decodings(asked):
            if result is None:
                (soft,) = extras.values()
                write(printing.number_strings(soft.reshape(len(soft), -1)))
                continue
            bounds, letters = extras.get("posterior_bounds"), alphabet if asked.codewords else BINARY
            if asked.json:
                write(results.json_lines(result, form, extras, alphabet))
            elif asked.output is None and sys.stdout.isatty() and form != "packed":
                write(results.table_lines(result, words, field, form, bounds, letters))
            else:
                write(results.plain_output(result, field, form, bounds, letters))
            notes.update(_remarks(result, bounds, asked.tolerance))
            words += len(result.exact)
    for note, count in (+notes).items():
        logger.warning("%d of %d words %s.", count, words, note)


def _check(asked: _Request, form: str) -> None:
    numbers = asked.listed or asked.posterior or asked.posterior_bounds or asked.detect
    for_words = asked.listed or asked.posterior_bounds or asked.soft or asked.codewords or asked.llr_sign
    for wrong, rule in (
        (
            not asked.soft and (asked.extrinsic or asked.max_log or asked.clip or asked.bits != "code"),
            "--bits, --extrinsic, --max-log and --clip need --soft.",
        ),
        (
            asked.soft and numbers and not asked.json,
            "--soft with --list, --posterior or --detect needs --json.",
        ),
        (
            (asked.posterior_bounds or asked.detect) and asked.listed,
            "--posterior-bounds and --detect are for the best word alone, so leave out --list.",
        ),
        (
            form == "packed" and (numbers or asked.soft or asked.json),
            "packed output holds bits alone. Use hex.",
        ),
        (
            asked.p and not asked.syndrome,
            "--p needs --syndrome. For received bits, say --channel bsc:p=0.05.",
        ),
        (
            asked.syndrome and (for_words or asked.detect or asked.method != "auto"),
            "--syndrome gives the best error and its --posterior, and takes no option for other answers.",
        ),
    ):
        if wrong:
            raise InputError(rule)


def _decodings(asked: _Request) -> Iterator[_Answer]:
    code = cfgcode.load(asked.code, matrix=asked.matrix)
    settings = asked.method, asked.threads, asked.budget, asked.memory
    decoder_for, watch = cache(lambda seen: cfgcode.Decoder(code, seen, *settings)), MismatchWatch(code)
    radius = RadiusWatch(code, bool(asked.channel))
    ties = TieWatch(code, Settings.of("auto", *settings[1:], None))
    if (
        (asked.posterior or asked.posterior_bounds or asked.detect)
        and not asked.channel
        and "int" in asked.file.form
    ):
        logger.warning(_UNSCALED)
    step = max(1, _LIST_VALUES // (code.length * (asked.listed or 1)))
    for batch, seen in received_words(code, asked.file, asked.channel, asked.llr_sign):
        for received in np.split(batch, range(step, len(batch), step)):
            decoder, result, extras = decoder_for(seen), None, dict[str, Any]()
            of_bits = code.binary or asked.bits != "code" or asked.extrinsic or asked.max_log or asked.clip
            if asked.soft and not of_bits:
                extras["letter_probabilities"] = decoder.letter_probabilities(received)
            elif asked.soft:  # LLRs go out in the convention that they came in
                llrs = decoder.bit_llrs(
                    received, asked.bits, None, asked.extrinsic, asked.max_log, asked.clip
                )
                extras["llrs"] = llrs * getattr(seen, "sign", 1)
            if asked.listed:
                result = decoder.k_best(received, asked.listed)
                watch.see(received, seen, result.codeword[:, 0])
            elif asked.json or not asked.soft:
                result = decoder.decode(received, asked.posterior, detect=asked.detect)
                watch.see(received, seen, result.codeword)
                if (tied := ties.see(received, seen, result)) is not None:
                    extras["tie"] = tied
                radius.see(received, seen, result)
            if asked.posterior_bounds:
                extras["posterior_bounds"] = np.column_stack(
                    decoder.posterior_bounds(received, asked.tolerance)
                )
            yield _Answer(result, extras, code.alphabet)
    watch.judge()
    ties.report()
    radius.report()


def _corrections(asked: _Request) -> Iterator[_Answer]:
    checks = checks_in(asked.code, asked.matrix)
    p = flip_chances(asked.p, asked.channel, checks.shape[1], asked.posterior)
    settings = {name: getattr(asked, name) for name in ("posterior", "threads", "budget", "memory")}
    for batch in asked.file.batches(len(checks)):
        yield _Answer(cfgcode.decode_syndrome(checks, batch.bits(), p, **settings), {})


def _remarks(
    result: cfgcode.Result | cfgcode.Correction, bounds: Floats | None, tolerance: float
) -> dict[str, int]:
    """How many words each note is about. A list is proved if its last entry is."""
    words = len(result.exact)
    flagged = {
        _UNPROVED: result.gap.reshape(words, -1)[:, -1] > 0,
        _IMPOSSIBLE: result.impossible.reshape(words, -1)[:, 0],
    }
    if isinstance(result, cfgcode.Result):
        flagged[_UNMAPPED] = ~result.has_message.reshape(words, -1)[:, 0]
    if bounds is not None:
        flagged[_WIDE] = bounds[:, 1] - bounds[:, 0] > tolerance
    return {note: int(np.count_nonzero(flags)) for note, flags in flagged.items()}
