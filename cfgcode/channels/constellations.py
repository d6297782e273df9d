"""Points of unit mean energy in Gaussian noise, one for each symbol."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from cfgcode import limits
from cfgcode.arrays import Bits, Flags, Floats
from cfgcode.channels.base import Channel, count_field, deviation, number
from cfgcode.channels.gaussian import Noisy
from cfgcode.channels.letters import OfSymbols, bits_of_symbols, letters_field
from cfgcode.errors import InputError

_MISFIT = 1.5  # how many times too large or too small samples must be, to rule out chance


def _labels_field() -> Any:
    def check(_: object, __: object, labels: object) -> None:
        if labels not in (None, "gray", "natural"):
            raise InputError(f"labels is gray or natural, not {labels!r}.")

    return attrs.field(default=None, kw_only=True, validator=check)


@attrs.frozen
class Constellation(Noisy, OfSymbols):
    """`order` is the number of points. In real values, a complex sample is I and then Q."""

    dimensions: ClassVar[int] = 2

    order: int = count_field(2, limits.LETTERS)
    sigma: float | None = deviation(default=None)
    rate: float | None = number(
        lambda value: 0 < value <= 8, "above 0 and at most 8", default=None, kw_only=True
    )
    scale: float = deviation(default=1.0, kw_only=True)
    letters: int = letters_field()

    def __str__(self) -> str:
        options = Channel.__str__(self).partition(":")[2].split(",")
        return ",".join([f"{self.kind}:{self.order}", *(each for each in options if "order" not in each)])

    @property
    @abstractmethod
    def points(self) -> NDArray[np.complex128]:
        """The point of each symbol, before `scale`. So a word is sent as `points[symbols(word)]`."""

    def for_letters(self, letters: int) -> Channel:
        self._require_fit(letters)
        return OfSymbols.for_letters(self, letters)

    @property
    def size(self) -> int:
        return self.order

    @property
    def group(self) -> int:
        self._require_fit(self.letters)
        return 1 if self.letters > 2 else self.order.bit_length() - 1

    def _require_fit(self, letters: int) -> None:
        if self.order != letters and (letters > 2 or self.order.bit_count() > 1):
            has, wanted = (
                ("is binary", "2, 4, 8 or so on") if letters == 2 else (f"has {letters} letters", letters)
            )
            raise InputError(
                f"{self.kind}:{self.order} has {self.order} points, but the code {has}. Use a constellation "
                f"of {wanted}, as in psk:{letters}."
            )

    @property
    def sample_bits(self) -> int:
        return self.group

    def samples(self, length: int) -> int:
        return self.places(length)

    def word_shape(self, length: int) -> tuple[int, ...]:
        return (self.dimensions * self.places(length),)

    def _of_complex(self, received: NDArray[Any], length: int | None) -> NDArray[Any]:
        if self.dimensions == 1:
            return np.asarray(received.real)
        return np.array(received, order="C", ndmin=1).view(received.real.dtype)

    def strays(self, values: Floats) -> Flags:
        return np.asarray(np.abs(values) > 1e100)

    @property
    def strays_text(self) -> str:
        return f"the {self.kind} channel gives finite values."

    def misfit(self, values: Floats) -> str | None:
        power = self.dimensions * np.mean((values.clip(-1e100, 1e100) / self.scale) ** 2)
        times = math.sqrt(power / (1 + self.dimensions * self.deviation**2))
        if 1 / _MISFIT**2 < times < _MISFIT:
            return None
        return (
            f"the samples are {times:.3g} times as large as {self} gives, whose points have a mean energy of "
            "1. So the answers may mean little. Give the signal's size, as in scale=3.162."
        )

    def _sample(self, bits: Bits, rng: np.random.Generator) -> NDArray[Any]:
        sent = self.points[self.symbols(bits)]
        noise = self.deviation * rng.standard_normal((*sent.shape, self.dimensions))
        noisy = sent.real + noise[..., 0] if self.dimensions == 1 else sent + noise.view(complex)[..., 0]
        return np.asarray(self.scale * noisy)

    def _costs(self, received: Floats) -> Floats:
        """Half the squared distance over σ², less the part that is the same for every point."""
        points, places = self.points, received.shape[-1] // self.dimensions
        samples = received.reshape(*received.shape[:-1], places, self.dimensions) / self.scale
        products = samples @ np.stack([points.real, points.imag][: self.dimensions])
        return np.asarray((np.abs(points) ** 2 / 2 - products) / self.deviation**2)


@attrs.frozen
class _InARow(Constellation):
    """The points have an order. By default letters follow it, and groups of bits follow a Gray code."""

    labels: str | None = _labels_field()

    def __attrs_post_init__(self) -> None:
        Noisy.__attrs_post_init__(self)
        if self.labels == "gray" and self.order.bit_count() > 1:
            raise InputError("Gray labels need 2, 4, 8, 16 or so on points.")

    def _labelled(self, row: NDArray[Any]) -> NDArray[np.complex128]:
        place = np.arange(self.order)
        is_gray = self.labels == "gray" or (self.labels is None and self.group > 1)
        return np.asarray(row[np.argsort(place ^ place >> 1)] if is_gray else row, complex)


@attrs.frozen
class PSK(_InARow):
    """Phase-shift keying in Gaussian noise: each letter, or group of bits, is a point on the unit circle.

    A word is one complex sample for each letter or group, or real values that are I and Q in turn. A binary
    code's bits are grouped top bit first. `sigma`, `ebn0`, `esn0`, `rate` and `scale` are as in `AWGN`.

    Args:
        order: the number of points. Point v lies at the angle 2πv / order.
        letters: the size of the alphabet. Decoding takes it from the code.
        labels: "natural" sends the value v as point v, and "gray" follows a Gray code. The default is
            "natural" for letters, and "gray" for groups of bits.

    Examples:
        >>> PSK(4, sigma=1e-9).transmit([0, 0, 1, 1], rng=0).real.round()
        array([ 1., -1.])
    """

    kind = "psk"

    @property
    def points(self) -> NDArray[np.complex128]:
        return self._labelled(np.exp(2j * np.pi * np.arange(self.order) / self.order))


@attrs.frozen
class PAM(_InARow):
    """Pulse-amplitude modulation in Gaussian noise: evenly spaced real levels of unit mean energy.

    A word is one real sample for each letter or group of bits. `letters` and `labels` are as in `PSK`, and
    `sigma`, `ebn0`, `esn0`, `rate` and `scale` as in `AWGN`.

    Args:
        order: the number of levels. Level 0 is the lowest.

    Examples:
        >>> (PAM(4, sigma=1e-9, letters=4).transmit([0, 1, 2, 3], rng=0) * 5**0.5).round()
        array([-3., -1.,  1.,  3.])
    """

    kind = "pam"
    dimensions = 1

    @property
    def points(self) -> NDArray[np.complex128]:
        levels = 2.0 * np.arange(self.order) - (self.order - 1)
        return self._labelled(levels / math.sqrt(np.mean(levels**2)))


@attrs.frozen
class QAM(Constellation):
    """Quadrature amplitude modulation in Gaussian noise: a square of points of unit mean energy.

    A word is one complex sample for each letter or group of bits. `letters` is as in `PSK`, and `sigma`,
    `ebn0`, `esn0`, `rate` and `scale` are as in `AWGN`.

    Args:
        order: 4, 16, 64 or 256 points, labelled as in 3GPP TS 38.211.

    Examples:
        >>> (QAM(16, sigma=1e-9).transmit([0, 1, 1, 0], rng=0) * 10**0.5).round()
        array([3.-1.j])
    """

    kind = "qam"

    def __attrs_post_init__(self) -> None:
        Noisy.__attrs_post_init__(self)
        if self.order not in (4, 16, 64, 256):
            raise InputError("QAM has 4, 16, 64 or 256 points. For any other constellation, give its costs.")

    @property
    def points(self) -> NDArray[np.complex128]:
        """The bits go to I and Q in turn. The first gives the sign, and each later one a finer step."""
        signs = 1 - 2 * bits_of_symbols(self.order.bit_length() - 1).reshape(self.order, -1, 2)
        levels = np.zeros((self.order, 2))
        for fineness in range(signs.shape[1]):
            levels = signs[:, -1 - fineness] * (2**fineness - levels)
        return np.asarray(levels @ [1, 1j] / math.sqrt(2 * (self.order - 1) / 3))
