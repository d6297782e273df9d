"""The memoryless channels."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Floats, signs_of
from cfgcode.channels.base import ERASURE, Memoryless, cost_of, deviation, number, probability
from cfgcode.errors import InputError


def _sign(**options: Any) -> Any:
    return number(lambda value: abs(value) == 1, "1 or -1", default=1.0, **options)


def _decibels() -> Any:
    return number(lambda value: abs(value) < 1000, "in decibels, within ±1000", default=None, kw_only=True)


@attrs.frozen
class AWGN(Memoryless):
    """BPSK in Gaussian noise, given by one of `sigma`, `esn0` and `ebn0` (the last two in dB).

    The bit 0 is sent as `zero`, and σ² = 1 / (2 Es/N0) = 1 / (2 rate Eb/N0).

    >>> AWGN(sigma=1).llrs([0.5, -1])
    array([ 1., -2.])
    """

    kind = "awgn"

    sigma: float | None = deviation(default=None)
    ebn0: float | None = _decibels()
    esn0: float | None = _decibels()
    rate: float | None = number(
        lambda value: 0 < value <= 1, "above 0 and at most 1", default=None, kw_only=True
    )
    zero: float = _sign(kw_only=True)

    def __attrs_post_init__(self) -> None:
        if [self.sigma, self.ebn0, self.esn0].count(None) != 2:
            raise InputError("give exactly one of sigma, ebn0 and esn0.")

    def at_rate(self, rate: float) -> "AWGN":
        return attrs.evolve(self, rate=rate) if self.ebn0 is not None and self.rate is None and rate else self

    @property
    def deviation(self) -> float:
        """σ, however the noise was given."""
        if self.sigma is not None:
            return self.sigma
        if self.esn0 is not None:
            return math.sqrt(0.5 * 10 ** (-self.esn0 / 10))
        if self.rate is None or self.ebn0 is None:
            raise InputError(
                f"{self} needs the code's rate to know its noise. Add it, as in {self},rate=0.5, or name the "
                "code: channel(name, code) in Python, --code on the command line."
            )
        return math.sqrt(0.5 / self.rate * 10 ** (-self.ebn0 / 10))

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        received = rng.standard_normal(bits.shape)
        received *= self.deviation
        received += int(self.zero) * signs_of(bits)
        return received

    def _llrs(self, received: Floats) -> Floats:
        return received * (2 * self.zero / self.deviation**2)


@attrs.frozen
class OOK(Memoryless):
    """On-off keying: the bit itself, 0 or 1, plus Gaussian noise."""

    kind = "ook"

    sigma: float = deviation()

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        return bits + rng.normal(0, self.sigma, bits.shape)

    def _llrs(self, received: Floats) -> Floats:
        return (0.5 - received) / self.sigma**2


@attrs.frozen
class LLR(Memoryless):
    """No channel: the values are LLRs already. `sign=-1` takes those in which positive favours 1."""

    kind = "llr"

    sign: float = _sign()

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        raise InputError(
            "llr says how to read values, and cannot make them. Use a channel such as awgn:sigma=1."
        )

    def _llrs(self, received: Floats) -> Floats:
        return received if self.sign > 0 else -received


class _OfBits(Memoryless):
    discrete = erasures = True

    def _flips(self) -> tuple[float, float]:
        """The probabilities that a 0, and a 1, is received as the other."""
        return 0.0, 0.0

    def _sample(self, bits: Bits, rng: np.random.Generator) -> NDArray[Any]:
        return np.asarray(bits ^ (rng.random(bits.shape) < np.array(self._flips())[bits]))

    def _llrs(self, received: Floats) -> Floats:
        p01, p10 = self._flips()
        table = cost_of([p10, 1 - p10, 1]) - cost_of([1 - p01, p01, 1])
        return np.asarray(table[received.astype(np.intp)])


@attrs.frozen
class BSC(_OfBits):
    """The binary symmetric channel: each bit is flipped with probability `p`."""

    kind = "bsc"

    p: float = probability()

    def _flips(self) -> tuple[float, float]:
        return self.p, self.p


@attrs.frozen
class BAC(_OfBits):
    """The binary asymmetric channel: a 0 becomes 1 with probability `p01`, and a 1 becomes 0 with `p10`."""

    kind = "bac"

    p01: float = probability()
    p10: float = probability()

    def __attrs_post_init__(self) -> None:
        if {self.p01, self.p10} == {0, 1}:
            raise InputError("this channel always gives the same bit. Move p01 or p10 off 0 and 1.")

    def _flips(self) -> tuple[float, float]:
        return self.p01, self.p10


@attrs.frozen
class BEC(_OfBits):
    """The binary erasure channel: each bit is received as 2, an erasure, with probability `p`."""

    kind = "bec"

    p: float = probability()

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        return np.where(rng.random(bits.shape) < self.p, np.uint8(ERASURE), bits)


@attrs.frozen
class Hard(_OfBits):
    """Bits, to be decoded to the nearest codeword. With no error rate given, there is no posterior."""

    kind = "hard"
    has_probabilities = False

    def _llrs(self, received: Floats) -> Floats:
        return np.asarray(np.array([1.0, -1.0, 0.0])[received.astype(np.intp)])
