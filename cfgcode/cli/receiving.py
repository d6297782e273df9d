"""From a file of received words and the flags that go with it, to arrays and their channel."""

import logging
import math
from collections.abc import Iterator

import attrs
import numpy as np

import cfgcode
from cfgcode.arrays import Floats
from cfgcode.channels.base import ERASURE, Channel
from cfgcode.channels.letters import Costs, OfLetters
from cfgcode.channels.memoryless import LLR, Hard
from cfgcode.decoding.problem import NEVER_NEGATIVE, never_negative
from cfgcode.errors import InputError
from cfgcode.files.batches import Batch
from cfgcode.files.letters import BINARY
from cfgcode.files.text import place_of
from cfgcode.files.words import WordFile

logger = logging.getLogger(__name__)

_SIGNS = {"0": 1, "1": -1, "-1": -1, "komm": 1, "sionna": -1, "commpy": -1, "gnuradio": -1}


def received_words(
    code: "cfgcode.Grammar", file: WordFile, name: str | None, llr_sign: str | None
) -> Iterator[tuple[Floats, Channel]]:
    if llr_sign is not None and (name or llr_sign.lower() not in _SIGNS):
        raise InputError(
            "--llr-sign is 0 or 1, the bit that a positive LLR favours, and goes without --channel. "
            "A channel has its own sign, as in awgn:sigma=1,zero=-1."
        )
    if not name and code.alphabet != BINARY:
        name = "hard" if llr_sign is None else f"llr:sign={_SIGNS[llr_sign.lower()]}"
    channel = cfgcode.channel(name, code) if name else None
    if channel and channel.discrete and (code.alphabet != BINARY or not channel.word_shape(code.length)):
        file = attrs.evolve(file, alphabet=code.alphabet)
    if isinstance(channel, OfLetters):
        yield from ((values, channel) for values in _symbols(file, channel, code.length))
        return
    shape, guessed = channel.symbol_shape if channel else (), False
    samples = channel.samples(code.length) if channel else None
    for number, batch in enumerate(file.batches(code.length * math.prod(shape), samples)):
        if channel and np.iscomplexobj(batch.values):
            yield (
                channel.real_values(batch.values.reshape(len(batch.values), -1, *shape), code.length),
                channel,
            )
            continue
        if name and channel and not (number or channel.discrete or _not_bits(batch).any()):
            logger.info("the values are all 0 or 1, and are taken as soft. For bits, say --channel hard.")
        if channel is None:
            guessed = not _not_bits(batch).any()
            channel = Hard() if guessed else LLR(_SIGNS[(llr_sign or "0").lower()])
            if guessed and not file.holds_bits:
                note = "%s holds only 0, 1 and ?, so it is read as hard bits. --channel says otherwise."
                logger.info(note, place_of(file.path))
            if guessed and llr_sign:
                logger.warning("--llr-sign does nothing to hard bits. To turn them, use +invert:1.")
            elif not guessed and never_negative(batch.values):
                logger.warning(NEVER_NEGATIVE)
        yield _values(batch, channel, guessed).reshape(-1, code.length, *shape), channel


def _symbols(file: WordFile, channel: OfLetters, length: int) -> Iterator[Floats]:
    shape = channel.word_shape(length)
    file = attrs.evolve(file, word_shape=shape or ()) if isinstance(channel, Costs) else file
    for batch in file.batches(math.prod(shape) if shape else None, channel.samples(length)):
        if np.iscomplexobj(batch.values):
            yield channel.real_values(batch.values, length)
            continue
        erased = np.isnan(batch.values)
        batch.refuse(erased & (not channel.erasures), f"the {channel.kind} channel has no erasures.")
        values = np.where(erased, channel.letters, batch.values).reshape(len(erased), *shape or (-1,))
        batch.refuse(channel.strays(values).reshape(erased.shape), channel.strays_text)
        yield values


def _not_bits(batch: Batch) -> np.ndarray:
    return np.asarray((batch.values != 0) & (batch.values != 1) & ~np.isnan(batch.values))


def _values(batch: Batch, channel: Channel, guessed: bool) -> Floats:
    erased = np.isnan(batch.values)
    if guessed:
        batch.refuse(_not_bits(batch), "the file began with hard bits. If all are LLRs, say --channel llr.")
    elif channel.discrete:
        wrong = _not_bits(batch) & ((batch.values != ERASURE) | (not channel.erasures))
        batch.refuse(
            wrong, f"the {channel.kind} channel gives bits. For soft values, leave it out or use awgn."
        )
    elif channel.ends:
        batch.refuse(channel.outside_ends(batch.values), channel.ends_text)
    if not (channel.erasures or channel.ends or isinstance(channel, LLR)):
        batch.refuse(erased, f"the {channel.kind} channel has no erasures.")
    neutral = ERASURE if channel.discrete else sum(channel.ends or ()) / 2
    return np.where(erased, neutral, batch.values) if erased.any() else batch.values
