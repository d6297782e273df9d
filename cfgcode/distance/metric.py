"""How far apart two words are on a channel: a sum over *symbols*, which are letters or groups of bits."""

import math
from typing import NamedTuple

import numpy as np

from cfgcode import limits, naming
from cfgcode.arrays import Bits, Floats
from cfgcode.channels.base import Channel
from cfgcode.channels.constellations import Constellation
from cfgcode.channels.gaussian import AWGN, QPSK, Noisy
from cfgcode.channels.letters import OfSymbols, bits_of_symbols, in_groups
from cfgcode.channels.names import KINDS
from cfgcode.channels.names import channel as channel_of
from cfgcode.distance.findings import TOLERANCE
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar

_COUNTING = ("hard", "symmetric", "bsc", "bec")  # channels on which only the number of differences matters


class Metric(NamedTuple):
    """The distance between two words is `unit` times the sum of `apart` over their symbols."""

    apart: Floats
    group: int = 1  # the bits, or the one letter, in a symbol
    unit: float = 1
    point_letters: int | None = None  # the bits or letters in a point, if the distance is squared Euclidean

    @classmethod
    def hamming(cls, letters: int, unit: float = 1, point_letters: int | None = None) -> "Metric":
        return cls(1 - np.eye(letters), 1, unit, point_letters)

    @property
    def is_hamming(self) -> bool:
        return self.group == 1 and np.array_equal(self.apart, 1 - np.eye(len(self.apart)))

    @property
    def per_difference(self) -> Floats:
        """For each two different symbols, their distance over the number of bits or letters that differ."""
        symbols = np.arange(len(self.apart))
        differences = symbols[:, None] ^ symbols
        counts = np.bitwise_count(differences) if self.group > 1 else differences > 0
        return np.asarray(self.apart[counts > 0] / counts[counts > 0])

    def at_least(self, differences: float) -> float:
        """The least distance of words that differ in so many bits or letters."""
        least = differences * float(self.per_difference.min())
        return math.ceil(least - TOLERANCE) if np.isin(self.apart, (0, 1)).all() else least

    def symbols(self, words: Bits) -> Bits:
        return np.asarray(in_groups(words, self.group) @ (1 << np.arange(self.group)[::-1]), np.uint8)

    def words(self, symbols: Bits, length: int) -> Bits:
        if self.group == 1:
            return symbols
        return bits_of_symbols(self.group)[symbols].reshape(len(symbols), -1)[:, :length].astype(np.uint8)


def metric_of(code: Grammar, given: str | Channel | None) -> Metric:
    """The noise does not matter, so a name may leave it out."""
    if given is None:
        return Metric.hamming(len(code.alphabet))
    channel = channel_of(_with_noise(given) if isinstance(given, str) else given, code)
    if isinstance(channel, AWGN | QPSK):
        return Metric.hamming(2, 4 // channel.sample_bits, channel.sample_bits)
    if isinstance(channel, Constellation):
        apart = np.abs(channel.points[:, None] - channel.points) ** 2
        metric = Metric(apart, channel.group, 1, channel.group)
        if np.ptp(ratios := metric.per_difference) < 1e-12:  # as for Gray QPSK, which then has every way open
            return Metric.hamming(len(code.alphabet), float(ratios[0]), channel.group)
        return metric
    if channel.kind not in _COUNTING:
        raise InputError(
            f"the {channel.kind} channel has no distance that info can find. Use psk, qam, pam, awgn or qpsk "
            "for the squared Euclidean distance, or hard for the Hamming distance."
        )
    if not isinstance(channel, OfSymbols):
        return Metric.hamming(2)
    limits.require(
        channel.size, limits.LETTERS, f"{channel} has {{}} symbols to compare", "Use smaller ones."
    )
    return Metric(1 - np.eye(channel.size), channel.group)


def _with_noise(name: str) -> str:
    kind = KINDS.get(naming.kind_of(name))
    noisy = kind and isinstance(kind.make, type) and issubclass(kind.make, Noisy)
    if not noisy or any(noise in name.lower() for noise in ("sigma", "ebn0", "esn0")):
        return name
    return f"{name}{',' if ':' in name else ':'}sigma=1"
