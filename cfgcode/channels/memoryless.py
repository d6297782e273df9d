"""The memoryless channels, but for those in `gaussian`."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfgcode.arrays import Bits, Floats
from cfgcode.channels.base import (
    ERASURE,
    Channel,
    Memoryless,
    cost_of,
    count_field,
    deviation,
    number,
    probability,
    sign_field,
)
from cfgcode.channels.letters import WIDEST_GROUP, Nearest, letters_field
from cfgcode.errors import InputError


@attrs.frozen
class OOK(Memoryless):
    """On-off keying: the bit itself, 0 or 1, plus Gaussian noise.

    Args:
        sigma: the standard deviation of the noise.

    Examples:
        >>> OOK(sigma=0.5).llrs([0.0, 0.5, 1.0])
        array([ 2.,  0., -2.])
    """

    kind = "ook"

    sigma: float = deviation()

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        return bits + rng.normal(0, self.sigma, bits.shape)

    def _llrs(self, received: Floats) -> Floats:
        return (0.5 - received) / self.sigma**2


class _Reading(Memoryless):
    """A way to read values, with no model of their noise."""

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        raise InputError(
            f"{self.kind} says how to read values, and cannot make them. Use a channel such as awgn:sigma=1."
        )


@attrs.frozen
class LLR(_Reading):
    """Values that are log-likelihood ratios already. An erasure is 0, and a certain bit is infinite.

    It cannot transmit.

    Args:
        sign: 1 if a positive value favours the bit 0, or -1 if it favours 1.

    Examples:
        >>> LLR(sign=-1).llrs([2.0, -0.5])
        array([-2. ,  0.5])
    """

    kind = "llr"

    sign: float = sign_field()

    def _llrs(self, received: Floats) -> Floats:
        return received if self.sign > 0 else -received


def _level(default: float) -> Any:
    return number(lambda value: abs(value) < 1e100, "a finite number", default=default)


@attrs.frozen
class Soft(_Reading):
    """Values on a scale from a sure 0 to a sure 1.

    It has no model of the noise, so it cannot transmit and gives no posterior.

    Args:
        zero: the value of a sure 0.
        one: the value of a sure 1.

    Examples:
        >>> Soft(zero=0, one=255).llrs([0, 127, 200])
        array([ 255.,    1., -145.])
    """

    kind = "soft"
    has_probabilities = False

    zero: float = _level(0.0)
    one: float = _level(255.0)

    def __attrs_post_init__(self) -> None:
        if self.zero == self.one:
            raise InputError("zero and one are the two ends of the scale, so they must differ.")

    @property
    def ends(self) -> tuple[float, float]:
        return min(self.zero, self.one), max(self.zero, self.one)

    def misfit(self, values: Floats) -> str | None:
        least, most = self.ends
        if not values.min() < values.max() < least + (most - least) / 4:
            return None
        return (
            f"no value is above {values.max():g}, so on a scale to {most:g} they all favour one bit. If the "
            "scale is shorter, say so, as in soft:zero=0,one=7."
        )

    def _llrs(self, received: Floats) -> Floats:
        return (self.zero + self.one - 2 * received) * math.copysign(1, self.one - self.zero)


@attrs.frozen
class Probability(_Reading):
    """Values that are the probability of each bit being 1, given what was received for it alone.

    It cannot transmit.

    Examples:
        >>> Probability().llrs([0.1, 0.5, 1.0]).round(3)
        array([2.197, 0.   ,  -inf])
    """

    kind = "probability"

    @property
    def ends(self) -> tuple[float, float]:
        return 0, 1

    def _llrs(self, received: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log1p(-received) - np.log(received))


class _OfBits(Memoryless):
    discrete = erasures = True

    def llrs(self, received: ArrayLike) -> Floats:
        """Bytes need only one check, where the usual ones would take longer than decoding a long word."""
        if type(received) is np.ndarray and received.dtype == np.uint8 and received.max(initial=0) <= ERASURE:
            return self._llrs(received)
        return super().llrs(received)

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
    """The binary symmetric channel. Words are bits, with 2 for an erasure.

    Args:
        p: the probability that a bit is flipped.

    Examples:
        >>> BSC(0.1).llrs([0, 1, 2]).round(3)
        array([ 2.197, -2.197,  0.   ])
    """

    kind = "bsc"

    p: float = probability()

    def _flips(self) -> tuple[float, float]:
        return self.p, self.p


@attrs.frozen
class BAC(_OfBits):
    """The binary asymmetric channel. Words are bits, with 2 for an erasure.

    Args:
        p01: the probability that a 0 is received as 1.
        p10: the probability that a 1 is received as 0.

    Examples:
        >>> BAC(p01=0, p10=0.1).llrs([0, 1]).round(3)
        array([2.303,  -inf])
    """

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
    """The binary erasure channel. Words are bits, with 2 for an erasure.

    Args:
        p: the probability that a bit is erased.

    Examples:
        >>> BEC(0.3).llrs([0, 1, 2])
        array([ inf, -inf,   0.])
    """

    kind = "bec"

    p: float = probability()

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        return np.where(rng.random(bits.shape) < self.p, np.uint8(ERASURE), bits)


@attrs.frozen
class Hard(_OfBits):
    """Bits or letters, to be decoded to the nearest codeword. With no error rate, there is no posterior.

    A word is shaped (n,). An erasure is the size of the alphabet, and so 2 among bits.

    Args:
        symbol: on a binary code, the distance counts the groups of so many bits that differ.
        letters: the size of the alphabet. Decoding takes it from the code.

    Examples:
        >>> import cfgcode
        >>> cfgcode.decode("repetition:9", [1, 1, 1, 0, 0, 0, 0, 0, 0], Hard(symbol=3)).message
        array([0], dtype=uint8)
    """

    kind = "hard"
    has_probabilities = False

    symbol: int = count_field(1, WIDEST_GROUP, default=1, kw_only=True)
    letters: int = letters_field()

    def for_letters(self, letters: int) -> Channel:
        if (self.symbol, self.letters, letters) == (1, 2, 2):
            return self
        return Nearest(symbol=self.symbol, letters=self.letters).for_letters(letters)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        return bits.copy()

    def _llrs(self, received: Floats) -> Floats:
        return np.asarray(np.array([1.0, -1.0, 0.0])[received.astype(np.intp)])
