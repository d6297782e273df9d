"""Signals of unit energy in Gaussian noise."""

import math
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Floats, refuse_where, signs_of
from cfgcode.channels.base import Channel, Memoryless, deviation, number, sign_field
from cfgcode.errors import InputError

_MISFIT = 1.7  # how many times too large values must be, to rule out chance


def _decibels() -> Any:
    return number(lambda value: abs(value) < 1000, "in decibels, within ±1000", default=None, kw_only=True)


@attrs.frozen
class Noisy(Channel):
    """The noise is given by one of `sigma`, for each real dimension, and `esn0` and `ebn0` in dB.

    σ² = 1 / (2 Es/N0), and Es is Eb times the message bits in a sample.
    """

    sigma: float | None = deviation(default=None)
    ebn0: float | None = _decibels()
    esn0: float | None = _decibels()
    rate: float | None = number(
        lambda value: 0 < value <= 1, "above 0 and at most 1", default=None, kw_only=True
    )

    def __attrs_post_init__(self) -> None:
        if [self.sigma, self.ebn0, self.esn0].count(None) != 2:
            raise InputError("give exactly one of sigma, ebn0 and esn0.")

    def at_rate(self, rate: float) -> Self:
        return attrs.evolve(self, rate=rate) if self.ebn0 is not None and self.rate is None and rate else self

    @property
    def sample_bits(self) -> int:
        """The code bits, or letters, in one sample."""
        return 1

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
        return math.sqrt(0.5 / self.rate / self.sample_bits * 10 ** (-self.ebn0 / 10))


@attrs.frozen
class Gaussian(Noisy, Memoryless):
    """Each bit has a dimension of its own, in which a 0 has the sign `zero`.

    Signal and noise together are multiplied by `scale`, as by a receiver that writes integers.
    """

    zero: float = sign_field(kw_only=True)
    scale: float = deviation(default=1.0, kw_only=True)

    def samples(self, length: int) -> int:
        return math.ceil(length / self.sample_bits) * math.prod(self.symbol_shape)

    def misfit(self, values: Floats) -> str | None:
        samples = (values[..., 0] if self.symbol_shape else values) / self.scale
        if not np.abs(samples).max() < 1e100:
            return None
        if samples.min() >= 0 and not self.symbol_shape and samples.std() > _MISFIT * self.deviation:
            return (
                f"no value is negative, so on {self} they all favour one bit. For unsigned bytes, give awgn "
                "their middle, as in offset=127.5, and zero=-1 if a 0 is low."
            )
        if (times := np.abs(samples).mean() / math.hypot(self._amplitude, self.deviation)) > _MISFIT:
            return (
                f"the values are {times:.3g} times as large as {self} gives, so posteriors mean little. "
                "Give the signal's size, as in scale=40."
            )
        return None

    @property
    def _amplitude(self) -> float:
        """Of the bit 0, in its one dimension."""
        return self.zero / math.sqrt(self.sample_bits)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> NDArray[Any]:
        received = rng.standard_normal(bits.shape)
        received *= self.deviation
        received += self._amplitude * signs_of(bits)
        return received if self.scale == 1 else received * self.scale

    def _llrs(self, received: Floats) -> Floats:
        return received * (2 * self._amplitude / self.scale / self.deviation**2)


@attrs.frozen
class AWGN(Gaussian):
    """BPSK in Gaussian noise. Of a complex sample, only the real part counts.

    Give exactly one of `sigma`, `ebn0` and `esn0`. They are related by σ² = 1 / (2 Es/N0) = 1 / (2 rate
    Eb/N0).

    Args:
        sigma: the standard deviation of the noise, in each real dimension.
        ebn0: the energy of a message bit over the noise density, in dB.
        esn0: the energy of a sample over the noise density, in dB.
        rate: the code's rate, which `ebn0` needs. Decoding and simulating take it from the code.
        zero: the signal of the bit 0, which is 1 or -1.
        scale: a factor on signal and noise together, as from a receiver that writes integers.
        offset: what is added last, as by a receiver that writes unsigned bytes.

    Examples:
        >>> AWGN(sigma=1).llrs([0.5, -1])
        array([ 1., -2.])
    """

    kind = "awgn"

    offset: float = number(lambda value: abs(value) < 1e50, "a finite number", default=0.0, kw_only=True)

    def misfit(self, values: Floats) -> str | None:
        return Gaussian.misfit(self, values - self.offset)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> NDArray[Any]:
        received = Gaussian._sample(self, bits, rng)
        return received + self.offset if self.offset else received

    def _llrs(self, received: Floats) -> Floats:
        return Gaussian._llrs(self, received - self.offset if self.offset else received)


@attrs.frozen
class QPSK(Gaussian):
    """Two bits in each complex sample of unit energy, I then Q, in Gaussian noise.

    A word is n / 2 complex samples, or n real values that are I and Q in turn. If n is odd, the last Q
    carries a 0. `sigma`, `ebn0`, `esn0`, `rate`, `zero` and `scale` are as in `AWGN`.

    Examples:
        >>> QPSK(sigma=1).llrs([0.5 - 1j]).round(2)
        array([ 0.71, -1.41])
    """

    kind = "qpsk"
    sample_bits = 2

    def _sample(self, bits: Bits, rng: np.random.Generator) -> NDArray[Any]:
        even = np.pad(bits, [(0, 0)] * (bits.ndim - 1) + [(0, bits.shape[-1] % 2)])
        return np.ascontiguousarray(Gaussian._sample(self, even, rng)).view(complex)

    def _of_complex(self, received: NDArray[Any], length: int | None) -> NDArray[Any]:
        return np.array(received, order="C", ndmin=1).view(received.real.dtype)[..., :length]


@attrs.frozen
class Rayleigh(Gaussian):
    """BPSK in flat fading: the signal s is received as y = h s + noise, for a known gain h.

    A word is shaped (n, 2), with y and then h for each bit, and may be complex. Gains are independent, with a
    mean square of 1. `sigma`, `ebn0`, `esn0`, `rate`, `zero` and `scale` are as in `AWGN`.

    Examples:
        >>> Rayleigh(sigma=1).llrs([[0.5, 1.0], [0.5j, -2j]])
        array([ 1., -2.])
    """

    kind = "rayleigh"
    symbol_shape = (2,)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        noise, *parts = np.moveaxis(rng.standard_normal((*bits.shape, 3)), -1, 0)
        gains = np.hypot(*parts) / math.sqrt(2)
        samples = gains * self._amplitude * signs_of(bits) + self.deviation * noise
        return np.stack([self.scale * samples, gains], axis=-1)

    def _of_complex(self, received: NDArray[Any], length: int | None) -> NDArray[Any]:
        return np.asarray((received * np.exp(-1j * np.angle(self._pairs(received)[..., 1:]))).real)

    def _llrs(self, received: Floats) -> Floats:
        refuse_where(np.isinf(received), received, "received", "a sample and its gain are finite.")
        return Gaussian._llrs(self, self._pairs(received).prod(axis=-1))

    def _pairs(self, received: NDArray[Any]) -> NDArray[Any]:
        if received.shape[-1:] != self.symbol_shape:
            raise InputError(
                f"received: the last axis must hold a sample and its gain, not {received.shape}."
            )
        return received
