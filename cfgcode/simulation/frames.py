"""Making and decoding frames. A frame's noise depends only on the seed, the channel and its number."""

import hashlib
import time
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from cfgcode.arrays import Bits, Flags, Floats
from cfgcode.channels.base import Channel, Memoryless
from cfgcode.channels.gaussian import Noisy
from cfgcode.channels.letters import OfSymbols
from cfgcode.channels.memoryless import LLR
from cfgcode.channels.names import channel as channel_of
from cfgcode.decoding.functions import decode, sample
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.simulation.decoders import BUILT_IN, Decoder, outcome
from cfgcode.simulation.points import ML
from cfgcode.simulation.rows import BINS, Row
from cfgcode.simulation.ties import settle_ties

# Stored results name their frames by number, so these three are part of the result format.
_BLOCK_VALUES = 2**19
_FIRST_BLOCK = 128
_BLOCKS_TO_DOUBLE = 4


def blocks(length: int) -> Iterator[range]:
    """The frames that are made together: few at first, so that a noisy point stops early."""
    largest, start = max(1, _BLOCK_VALUES // length), 0
    while True:
        size = min(largest, max(_FIRST_BLOCK, 1 << (start // _BLOCKS_TO_DOUBLE).bit_length()))
        yield range(start, start := start + size)


class Job(NamedTuple):
    """Part of one block: each decoder goes from its own start to `stop`."""

    channel: Channel
    block: range
    starts: dict[str, int]
    stop: int


class _Frames(NamedTuple):
    messages: Bits
    sent: Bits
    received: Floats


class _Counts(NamedTuple):
    frame_errors: int
    bit_errors: int
    unproved: int
    least_errors: int
    most_errors: int


@attrs.frozen
class Experiment:
    """All that a worker needs, so it needs no files."""

    code: Grammar
    code_id: str
    swept: str
    decoders: dict[str, str | Decoder]
    seed: int
    posterior: bool
    budget: int | None
    memory: int

    def run(self, job: Job) -> tuple[list[Row], str | None]:
        """The rows of the decoders that worked, and the error of the first that did not."""
        code, channel, rows = self.code, channel_of(job.channel, self.code), list[Row]()
        point = (code.name, self.code_id, code.length, code.dimension, str(job.channel), self.swept)
        messages, sent, received = self._frames(job, channel)
        received = channel.real_values(received, code.length)
        for name, start in job.starts.items():
            own, began = slice(start - job.block.start, job.stop - job.block.start), time.perf_counter()
            try:
                counts, bins = self._decoded(name, channel, _Frames(messages[own], sent[own], received[own]))
            except InputError as error:
                return rows, str(error)
            seconds, size = round(time.perf_counter() - began, 6), job.stop - start
            rows.append(
                Row(*point, *_noise(channel, code), name, self.seed, start, size, *counts, seconds, bins)
            )
        return rows, None

    def _frames(self, job: Job, channel: Channel) -> _Frames:
        key = int.from_bytes(hashlib.sha256(str(job.channel).encode()).digest()[:8])
        seeds = np.random.SeedSequence(self.seed, spawn_key=(key, job.block.start))
        rng, dimension = np.random.Generator(np.random.SFC64(seeds)), self.code.dimension
        if self.code.weighted:  # with nothing received, the posterior is the prior
            nothing = np.zeros((self.code.length, len(self.code.alphabet)))
            drawn = sample(self.code, nothing, len(job.block), "costs", rng, memory=self.memory)
            return _Frames(drawn.message, drawn.codeword, channel.transmit(drawn.codeword, rng))
        packed = rng.integers(0, 256, (len(job.block), -(-dimension // 8)), dtype=np.uint8)
        messages = np.unpackbits(packed, 1, dimension)
        sent = self.code.encode(messages)
        return _Frames(messages, sent, channel.transmit(sent, rng))

    def _decoded(self, name: str, channel: Channel, frames: _Frames) -> tuple[_Counts, tuple[float, ...]]:
        code, decoder, received = self.code, self.decoders.get(name), frames.received
        if decoder is not None:
            llrs = _llrs(code, channel, received)
            if callable(decoder):
                return _counts_of_bits(code, outcome(name, decoder, code, llrs), frames), ()
            received, channel = BUILT_IN[decoder](llrs), LLR()
        posterior = self.posterior and name == ML
        method = "cky" if channel.discrete and not code.binary else "auto"  # so that ties fall alike
        result = decode(code, received, channel, method, posterior, budget=self.budget, memory=self.memory)
        if isinstance(channel, Memoryless) and (channel.discrete or decoder == "hard"):
            settle_ties(code, channel.llrs(received), result, self.memory)
        wrong = (result.codeword != frames.sent).any(axis=1)
        unproved, sure = result.gap > 0, wrong.copy()
        # A wrong word that beats the sent one would have been wrong at the end too.
        if unproved.any() and isinstance(channel, OfSymbols):
            both = np.stack([result.codeword[unproved], frames.sent[unproved]], axis=1)
            sure[unproved] = np.less(*channel.word_costs(received[unproved], both).T)
        elif unproved.any():
            llrs = channel.without_memory().llrs(received[unproved])
            change = result.codeword[unproved].view(np.int8) - frames.sent[unproved].view(np.int8)
            with np.errstate(invalid="ignore"):
                sure[unproved] = (np.where(change, llrs, 0) * change).sum(axis=1) < 0
        flags = wrong, result.message[wrong] != frames.messages[wrong], unproved, sure, sure | unproved
        bins = () if result.posterior is None else _calibration(result.posterior, ~wrong)
        return _Counts(*(int(each.sum()) for each in flags)), bins


def _llrs(code: Grammar, channel: Channel, received: Floats) -> Floats:
    """What a receiver has who looks at each bit alone."""
    if isinstance(channel, OfSymbols):
        return channel.demapped(received, code.length)
    return channel.without_memory().llrs(received)


def _counts_of_bits(code: Grammar, answer: Bits, frames: _Frames) -> _Counts:
    """For a decoder that gives messages, or words that need not be codewords."""
    words = answer.shape == frames.sent.shape
    wrong = (answer != (frames.sent if words else frames.messages)).any(axis=1)
    guessed, errors = code.messages.recover(answer[wrong])[0] if words else answer[wrong], int(wrong.sum())
    return _Counts(errors, int((guessed != frames.messages[wrong]).sum()), 0, errors, errors)


def _noise(channel: Channel, code: Grammar) -> tuple[float | None, float | None, float | None]:
    """Eb/N0, Es/N0 and σ, where the channel has them."""
    if not isinstance(channel, Noisy):
        return None, None, getattr(channel, "sigma", None)
    esn0 = float(-10 * np.log10(2 * channel.deviation**2))
    return (
        round(esn0 - float(10 * np.log10(code.rate * channel.sample_bits)), 7) + 0.0,
        round(esn0, 7) + 0.0,
        round(channel.deviation, 9),
    )


def _calibration(posteriors: Floats, right: Flags) -> tuple[float, ...]:
    bins = np.minimum(posteriors * BINS, BINS - 1).astype(int)
    return tuple(
        np.stack([np.bincount(bins, each, BINS) for each in (None, right, posteriors)], 1).ravel().tolist()
    )
