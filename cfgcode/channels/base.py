"""What every channel offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfgcode.arrays import (
    Bits,
    Flags,
    Floats,
    Seed,
    as_floats,
    as_generator,
    as_letters,
    as_real,
    refuse_where,
)
from cfgcode.errors import InputError

ERASURE = 2  # what a channel of bits receives in place of one that is lost


def number(holds: Callable[[float], bool], expected: str, **options: Any) -> Any:
    """A field for a real parameter, checked. It may be None if that is its default."""

    def convert(value: Any, field: Any) -> float | None:
        if value is None and field.default is None:
            return None
        if not isinstance(value, int | float | np.integer | np.floating) or not holds(float(value)):
            raise InputError(f"{field.name} must be {expected}, not {value!r}.")
        return float(value)

    return attrs.field(converter=attrs.Converter(convert, takes_field=True), **options)


def count_field(least: int, most: int, **options: Any) -> Any:
    """A field for a whole number, checked."""

    def convert(value: Any, field: Any) -> int:
        if not isinstance(value, int | float | np.integer) or value not in range(least, most + 1):
            raise InputError(f"{field.name} must be a whole number from {least} to {most}, not {value!r}.")
        return int(value)

    return attrs.field(converter=attrs.Converter(convert, takes_field=True), **options)


def probability(**options: Any) -> Any:
    return number(lambda value: 0 <= value <= 1, "a probability from 0 to 1", **options)


def deviation(**options: Any) -> Any:
    return number(lambda value: 1e-50 < value < 1e50, "positive, from 1e-50 to 1e50", **options)


def sign_field(**options: Any) -> Any:
    return number(lambda value: abs(value) == 1, "1 or -1", default=1.0, **options)


def cost_of(probabilities: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(probabilities))


class Channel(ABC):
    """The base of every channel. Get one from `channel`, or from a class such as `AWGN`.

    `str(channel)` is its name. Every channel has `transmit`. One that treats each bit alone also has `llrs`,
    and one with memory has `costs`. Other members are private.

    Examples:
        >>> import cfgcode
        >>> noise = cfgcode.AWGN(sigma=0.5)
        >>> isinstance(noise, Channel), str(noise)
        (True, 'awgn:sigma=0.5')
    """

    kind: ClassVar[str]
    discrete: ClassVar[bool] = False  # whether bits or letters are received, and not real numbers
    erasures: ClassVar[bool] = False
    has_probabilities: ClassVar[bool] = True
    symbol_shape: ClassVar[tuple[int, ...]] = ()  # of what is received for one bit
    letters: int = 2  # in the alphabet of the code that it carries

    def __str__(self) -> str:
        values = [(field, getattr(self, field.name)) for field in attrs.fields(type(self))]  # type: ignore[arg-type]
        given = [
            f"{field.name}={value}".removesuffix(".0") for field, value in values if value != field.default
        ]
        return f"{self.kind}:{','.join(given)}".rstrip(":")

    @property
    def ends(self) -> tuple[float, float] | None:
        """The least and the greatest value that it gives, if it has such."""
        return None

    def at_rate(self, rate: float) -> "Channel":
        """This channel for a code of the given rate. Only one stated in Eb/N0 depends on it."""
        return self

    def for_letters(self, letters: int) -> "Channel":
        """This channel for a code whose alphabet has so many."""
        if letters != 2:
            raise InputError(
                f"the {self.kind} channel carries bits, but the code has {letters} letters. Use hard, "
                f"symmetric:p=0.1, psk:{letters},sigma=0.3, qam, pam, costs or edit."
            )
        return self

    def word_shape(self, length: int) -> tuple[int, ...] | None:
        """Of the real values that are received for one codeword; None if their number varies."""
        return length, *self.symbol_shape

    @abstractmethod
    def without_memory(self) -> "Memoryless":
        """The channel that a receiver would assume who looks at each value alone."""

    def transmit(self, codewords: ArrayLike, rng: Seed = None) -> NDArray[Any]:
        """Send words through the channel.

        Args:
            codewords: bits, or letters' numbers, shaped (..., n).
            rng: a seed or a NumPy generator.

        Returns:
            What is received. It is shaped (..., n), unless the channel's class says otherwise.

        Raises:
            InputError: if the channel only says how to read values, as `LLR` does, and has no noise to add.

        Examples:
            >>> import cfgcode
            >>> cfgcode.AWGN(sigma=0.01).transmit([0, 1, 1], rng=0).round(1)
            array([ 1., -1., -1.])
        """
        try:
            bits = as_letters(codewords, "codewords", self.letters)
        except InputError as error:
            hint = " To send other letters, name the code: channel(name, code)." * ("0 or 1" in str(error))
            raise InputError(f"{error}{hint}") from None
        received = self._sample(np.atleast_1d(bits), as_generator(rng))
        return received if bits.ndim else received.reshape(self.symbol_shape)

    def samples(self, length: int) -> int | None:
        """How many complex numbers hold a word, if it takes them."""
        return None

    def real_values(self, received: ArrayLike, length: int | None = None) -> NDArray[Any]:
        """Real numbers, `symbol_shape` for each bit, that say all that `received` does."""
        array = as_real(received, "received", complex_too=True)
        if array.dtype.kind != "c":
            return array
        if (samples := self.samples(length or 0)) is None:
            raise InputError(
                f"received: expected real numbers, but they are complex. The {self.kind} channel does not "
                "take those; psk, qam, qpsk, awgn and rayleigh do."
            )
        word = (length, *self.symbol_shape) if self.symbol_shape else (samples,)
        if length and array.shape[-len(word) :] != word:
            raise InputError(
                f"received: a word of {self.kind} has the complex shape {word}, not {array.shape}."
            )
        return self._of_complex(array, length)

    def _of_complex(self, received: NDArray[Any], length: int | None) -> NDArray[Any]:
        return np.asarray(received.real)

    @abstractmethod
    def _sample(self, bits: Bits, rng: np.random.Generator) -> NDArray[Any]: ...

    def checked(self, received: ArrayLike) -> Floats:
        """`received` in float64, once it is known to be something that this channel can give."""
        values = as_floats(self.real_values(received), "received")
        if self.discrete:
            wrong = (values != 0) & (values != 1) & ((values != ERASURE) | (not self.erasures))
            erasure = f", or {ERASURE} for an erasure" * self.erasures
            refuse_where(wrong, values, "received", f"the {self.kind} channel gives 0 or 1{erasure}.")
        if self.ends:
            refuse_where(self.outside_ends(values), values, "received", self.ends_text)
        return values

    def misfit(self, values: Floats) -> str | None:
        """A note, if some dozens of real values or more are on another scale than this channel's."""
        return None

    def outside_ends(self, values: Floats) -> Flags:
        least, most = self.ends or (-np.inf, np.inf)
        return (values < least) | (values > most)

    @property
    def ends_text(self) -> str:
        return "the {} channel gives values from {:g} to {:g}. Check it and the format.".format(
            self, *self.ends or ()
        )


class Memoryless(Channel):
    """A channel that treats each bit alone, so that one LLR says all there is."""

    def without_memory(self) -> "Memoryless":
        return self

    def llrs(self, received: ArrayLike) -> Floats:
        """The log-likelihood ratio of each bit, ln P(y | 0) / P(y | 1), on a channel that treats each alone.

        Args:
            received: words as the channel gives them.

        Returns:
            LLRs shaped (..., n).

        Examples:
            >>> import cfgcode
            >>> cfgcode.BSC(0.1).llrs([0, 1]).round(3)
            array([ 2.197, -2.197])
        """
        with np.errstate(over="ignore"):
            return self._llrs(self.checked(received))

    @abstractmethod
    def _llrs(self, received: Floats) -> Floats: ...


class Markov(Channel):
    """A channel whose likelihood is a product over pairs of neighbouring bits."""

    def costs(self, received: ArrayLike) -> Floats:
        """The cost of each pair of neighbouring bits, on a channel with memory.

        A word's costs add up to −ln of its likelihood, but for a constant.

        Args:
            received: words as the channel gives them.

        Returns:
            A table shaped (..., n, 2, 2), in which `[..., i, a, b]` is the cost of bit i being b after a. The
            bit before the first is taken to be 0.

        Examples:
            >>> import cfgcode
            >>> cfgcode.ISI(sigma=1, echo=0.5).costs([0.9, -0.4, -1.6]).shape
            (3, 2, 2)
        """
        values = self.checked(received)
        if not self.symbol_shape:
            refuse_where(
                np.abs(values) > 1e100, values, "received", f"the {self.kind} channel gives finite values."
            )
        with np.errstate(over="ignore"):
            return self._costs(values)

    @abstractmethod
    def _costs(self, received: Floats) -> Floats: ...
