"""The channels with memory. Throughout, s = 1 − 2c is the signal of the bit c."""

import math

import attrs
import numpy as np

from cfgcode.arrays import Bits, Floats, refuse_where
from cfgcode.channels.base import Markov, Memoryless, cost_of, deviation, number, probability
from cfgcode.channels.gaussian import AWGN
from cfgcode.channels.memoryless import BSC
from cfgcode.errors import InputError

_THIS = np.array([[1.0, -1.0], [1.0, -1.0]])  # the signals, by previous bit and this bit
_PREVIOUS = _THIS.T


def _delayed(values: Floats) -> Floats:
    """Each value's predecessor, and 0 for the first."""
    return np.concatenate([np.zeros_like(values[..., :1]), values[..., :-1]], axis=-1)


def _gaussian_costs(received: Floats, mean: Floats, variance: Floats | float) -> Floats:
    """(received − mean)² / 2 variance, less the part that is the same for every mean."""
    return np.asarray((mean / 2 - received[..., None, None]) * (mean / variance))


def _after_first(length: int) -> Floats:
    return (np.arange(length) > 0).astype(np.float64)[:, None, None]


@attrs.frozen
class Burst(Markov):
    """Bit errors that come in bursts, as a stationary Markov chain of two states. Words are bits.

    Args:
        enter: the probability of an error after a bit that was right.
        leave: the probability of a right bit after an error.

    Examples:
        >>> import cfgcode
        >>> cfgcode.decode("repetition:5", [0, 1, 1, 1, 1], Burst(enter=0.02, leave=0.3)).message
        array([1], dtype=uint8)
    """

    kind = "burst"
    discrete = True

    enter: float = probability()
    leave: float = probability()

    def __attrs_post_init__(self) -> None:
        if self.enter == self.leave == 0:
            raise InputError("with enter and leave both 0 the chain has no one stationary state. Raise one.")

    @property
    def error_rate(self) -> float:
        return self.enter / (self.enter + self.leave)

    def without_memory(self) -> Memoryless:
        return BSC(self.error_rate)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        # Each step keeps the state, flips it, or sets it whatever it was; so no loop is needed.
        uniform = rng.random(bits.shape)
        from_none, from_error = uniform < self.enter, uniform < 1 - self.leave
        from_none[..., :1] = from_error[..., :1] = uniform[..., :1] < self.error_rate
        last_set = np.maximum.accumulate((from_none == from_error) * np.arange(bits.shape[-1]), axis=-1)
        flips = np.logical_xor.accumulate(from_none, axis=-1)
        return np.asarray(bits ^ flips ^ np.take_along_axis(flips ^ from_none, last_set, axis=-1))

    def _costs(self, received: Floats) -> Floats:
        moves = cost_of([[1 - self.enter, self.enter], [self.leave, 1 - self.leave]])
        errors = received.astype(np.intp)[..., None] ^ np.arange(2)
        costs = moves[np.roll(errors, 1, axis=-2)[..., :, None], errors[..., None, :]]
        costs[..., :1, :, :] = cost_of([1 - self.error_rate, self.error_rate])[errors[..., :1, None, :]]
        return np.asarray(costs)


@attrs.frozen
class ISI(Markov):
    """Intersymbol interference: y_i = s_i + echo · s_(i−1) + Gaussian noise.

    The signal s is 1 for the bit 0 and −1 for the bit 1. Nothing is sent before the first bit.

    Args:
        sigma: the standard deviation of the noise.
        echo: the share of the previous signal that is added to each.

    Examples:
        >>> ISI(sigma=0.001, echo=0.5).transmit([0, 0, 1], rng=0).round(1)
        array([ 1. ,  1.5, -0.5])
    """

    kind = "isi"

    sigma: float = deviation()
    echo: float = number(lambda value: abs(value) < 1e6, "a number of moderate size")

    def without_memory(self) -> Memoryless:
        return AWGN(math.hypot(self.sigma, self.echo))

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        signal = 1 - 2.0 * bits
        return signal + self.echo * _delayed(signal) + rng.normal(0, self.sigma, bits.shape)

    def _costs(self, received: Floats) -> Floats:
        mean = _THIS + self.echo * _PREVIOUS * _after_first(received.shape[-1])
        return _gaussian_costs(received, mean, self.sigma**2)


@attrs.frozen
class AR1(Markov):
    """BPSK in Gaussian noise that is correlated from bit to bit: a stationary first-order autoregression.

    Args:
        sigma: the standard deviation of the noise.
        rho: the correlation between the noise of neighbouring bits, between -1 and 1.

    Examples:
        >>> import cfgcode
        >>> cfgcode.decode("parity:4", [1.9, 1.8, -0.1, 0.1], AR1(sigma=0.8, rho=0.9)).codeword
        array([0, 0, 1, 1], dtype=uint8)
    """

    kind = "ar1"

    sigma: float = deviation()
    rho: float = number(lambda value: abs(value) < 1, "between -1 and 1")

    def without_memory(self) -> Memoryless:
        return AWGN(self.sigma)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        noise = rng.normal(0, self.sigma, bits.shape)
        noise[..., 1:] *= math.sqrt(1 - self.rho**2)
        lag = 1
        while lag < bits.shape[-1]:  # the recursion n_i += rho n_(i-1), by doubling
            noise[..., lag:] += self.rho**lag * noise[..., :-lag]
            lag *= 2
        return 1 - 2.0 * bits + noise

    def _costs(self, received: Floats) -> Floats:
        rho = self.rho * _after_first(received.shape[-1])
        mean, whitened = _THIS - rho * _PREVIOUS, received - self.rho * _delayed(received)
        return _gaussian_costs(whitened, mean, self.sigma**2 * (1 - rho**2))


@attrs.frozen
class Pairs(Markov):
    """A channel with memory of your own: in place of received values, give a table of costs.

    A word is shaped (n, 2, 2), and `[i, a, b]` is −ln of the likelihood that bit i is b after a. The bit
    before the first is taken to be 0. A cost may be +inf. It cannot transmit.

    Examples:
        >>> import cfgcode
        >>> change_is_cheaper = [[[1, 0], [0, 1]]] * 4
        >>> cfgcode.decode("parity:4", change_is_cheaper, Pairs()).codeword
        array([1, 0, 1, 0], dtype=uint8)
    """

    kind = "pairs"
    symbol_shape = (2, 2)

    def without_memory(self) -> Memoryless:
        raise InputError("a table of costs has no received values to look at one by one.")

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        raise InputError("pairs says how to read a table of costs, and cannot make one. Sample it yourself.")

    def _costs(self, received: Floats) -> Floats:
        refuse_where(np.isneginf(received), received, "received", "a cost is finite, or +inf.")
        return received
