"""Making and decoding frames. A frame's noise depends only on the seed, the channel and its number."""

import hashlib
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Flags, Floats
from cfgcode.channels.base import Channel
from cfgcode.channels.memoryless import AWGN, LLR
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Computed
from cfgcode.grammar.tree import FIRST_BRANCH
from cfgcode.parsing.decoding import decode
from cfgcode.simulation.decoders import BUILT_IN, Decoder, outcome
from cfgcode.simulation.points import ML
from cfgcode.simulation.rows import BINS, Row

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


def fingerprint(code: Grammar) -> str:
    """Tells codes, priors and message maps apart, whatever they are called."""
    digest = hashlib.sha256(f"{code.length} {code.dimension}".encode())

    def add(*arrays: Any) -> None:
        for array in arrays:
            digest.update(np.asarray(array, "<f8").tobytes() + b"|")

    if code.affine and code.length <= limits.MATRIX_SIDE:  # by its words, which outlast any change of tree
        digest.update(
            np.packbits(code.encode(np.eye(code.dimension + 1, code.dimension, dtype=np.uint8))).tobytes()
        )
        return "c" + digest.hexdigest()[:15]
    number = {rules: index for index, rules in enumerate(code.distinct_rules)}
    add([(number[node.rules], node.left, node.right) for node in code.nodes[FIRST_BRANCH:]], code.leaf_order)
    add(code.tree.level, () if code.generator is None else code.generator)
    for rules in number:
        if isinstance(rules, Affine):
            digest.update(repr(attrs.astuple(rules)).encode())
        elif isinstance(rules, Computed):
            add(*rules.formula())
        else:
            add(
                rules.table.first,
                rules.table.left,
                rules.table.right,
                () if rules.table.costs is None else rules.table.costs.round(10),
            )
    return "c" + digest.hexdigest()[:15]


class Job(NamedTuple):
    """Part of one block: each decoder goes from its own start to `stop`."""

    channel: Channel
    block: range
    starts: dict[str, int]
    stop: int


@attrs.frozen
class Experiment:
    """All that a worker needs, so it needs no files."""

    code: Grammar
    code_id: str
    swept: str
    decoders: dict[str, str | Decoder]
    seed: int
    posterior: bool
    budget: int
    memory: int

    def run(self, job: Job) -> tuple[list[Row], str | None]:
        """The rows of the decoders that worked, and the error of the first that did not."""
        code, channel, rows = self.code, job.channel.at_rate(self.code.rate), list[Row]()
        key = int.from_bytes(hashlib.sha256(str(job.channel).encode()).digest()[:8])
        rng = np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(key, job.block.start)))
        )
        packed = rng.integers(0, 256, (len(job.block), -(-code.dimension // 8)), dtype=np.uint8)
        messages = np.unpackbits(packed, 1, code.dimension)
        sent = code.encode(messages)
        received = channel.transmit(sent, rng)
        for name, start in job.starts.items():
            own, began = slice(start - job.block.start, job.stop - job.block.start), time.perf_counter()
            try:
                counts = self._counts(name, channel, messages[own], sent[own], received[own])
            except InputError as error:
                return rows, str(error)
            point = (
                code.name,
                self.code_id,
                code.length,
                code.dimension,
                str(job.channel),
                self.swept,
                *_noise(channel, code),
            )
            seconds = round(time.perf_counter() - began, 6)
            rows.append(
                Row(*point, name, self.seed, start, job.stop - start, *counts[:5], seconds, counts[5])
            )
        return rows, None

    def _counts(
        self, name: str, channel: Channel, messages: Bits, sent: Bits, received: Floats
    ) -> tuple[int, int, int, int, int, tuple[float, ...]]:
        code, decoder = self.code, self.decoders.get(name)
        seen_by = channel
        if callable(decoder):
            answer = outcome(name, decoder, code, channel.without_memory().llrs(received))
            wrong = (answer != (sent if answer.shape == sent.shape else messages)).any(axis=1)
            guessed = code.messages.recover(answer[wrong])[0] if answer.shape == sent.shape else answer[wrong]
            errors = int(wrong.sum())
            return errors, int(np.count_nonzero(guessed != messages[wrong])), 0, errors, errors, ()
        if decoder:
            received, seen_by = BUILT_IN[decoder](channel.without_memory().llrs(received)), LLR()
        posterior = self.posterior and name == ML
        result = decode(code, received, seen_by, posterior=posterior, budget=self.budget, memory=self.memory)
        wrong = (result.message != messages).any(axis=1) | ~result.has_message
        unproved, sure = result.gap > 0, wrong & (result.gap == 0)
        if unproved.any():  # a wrong word that beats the sent one would have been wrong at the end too
            llrs = seen_by.without_memory().llrs(received[unproved])
            change = result.codeword[unproved].view(np.int8) - sent[unproved].view(np.int8)
            with np.errstate(invalid="ignore"):
                sure[unproved] = (np.where(change, llrs, 0) * change).sum(axis=1) < 0
        bit_errors = np.count_nonzero(result.message[wrong] != messages[wrong])
        bins = () if result.posterior is None else _calibration(result.posterior, ~wrong)
        return (
            int(wrong.sum()),
            int(bit_errors),
            int(unproved.sum()),
            int(sure.sum()),
            int((sure | unproved).sum()),
            bins,
        )


def _noise(channel: Channel, code: Grammar) -> tuple[float | None, float | None, float | None]:
    """Eb/N0, Es/N0 and σ, where the channel has them."""
    if not isinstance(channel, AWGN):
        return None, None, getattr(channel, "sigma", None)
    esn0 = float(-10 * np.log10(2 * channel.deviation**2))
    return (
        round(esn0 - float(10 * np.log10(code.rate)), 7) + 0.0,
        round(esn0, 7) + 0.0,
        round(channel.deviation, 9),
    )


def _calibration(posteriors: Floats, right: Flags) -> tuple[float, ...]:
    bins = np.minimum(posteriors * BINS, BINS - 1).astype(int)
    return tuple(
        np.stack([np.bincount(bins, each, BINS) for each in (None, right, posteriors)], 1).ravel().tolist()
    )
