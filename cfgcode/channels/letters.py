"""Channels that carry more than two different things.

What one use of such a channel carries is a *symbol*. That is one letter of the code or, if the code is
binary, a *group* of its bits, top bit first. Zeros fill up the last group.
"""

import math
from abc import abstractmethod
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfgcode import limits
from cfgcode.arrays import Bits, Flags, Floats, Ints, as_floats, as_real, refuse_where, signs_of
from cfgcode.channels.base import Channel, Memoryless, count_field, probability
from cfgcode.errors import InputError
from cfgcode.files.letters import PAST_THE_END, padded

WIDEST_GROUP = 32
_HUGE = 1e100  # a cost that can be added and scaled without overflow


def letters_field() -> Any:
    return count_field(2, limits.LETTERS, default=2, kw_only=True)


def bits_of_symbols(group: int) -> Flags:
    """For each symbol, the bits of its group."""
    return np.asarray(np.arange(1 << group)[:, None] >> np.arange(group)[::-1] & 1 == 1)


def in_groups(words: NDArray[Any], group: int, filler: int = 0) -> NDArray[Any]:
    """With a new last axis for the members of each group."""
    *batch, length = words.shape
    widths = [(0, 0)] * len(batch) + [(0, -length % group)]
    filled = np.pad(words, widths, constant_values=filler) if length % group else words
    return filled.reshape(*batch, filled.shape[-1] // group, group)


class OfLetters(Channel):
    """A channel for a code of so many `letters`."""

    def for_letters(self, letters: int) -> Channel:
        if self.letters not in (2, letters):
            raise InputError(
                f"{self} is for {self.letters} letters, but the code has {letters}. Drop letters."
            )
        return self if letters == self.letters else attrs.evolve(self, letters=letters)  # type: ignore[misc]

    def without_memory(self) -> Memoryless:
        raise InputError(f"the {self.kind} channel has no LLR for each bit.")

    def checked(self, received: ArrayLike) -> Floats:
        values = as_floats(self.real_values(received), "received")
        refuse_where(self.strays(values), values, "received", self.strays_text)
        return values

    def strays(self, values: Floats) -> Flags:
        """Which values it cannot have given. `strays_text` says why."""
        return np.asarray((values < 0) | (values > self.letters) | (values != np.rint(values)))

    @property
    def strays_text(self) -> str:
        return (
            f"the {self.kind} channel gives whole numbers from 0 to {self.letters - 1}, or {self.letters} "
            "for an erasure. Soft values need another channel, such as costs or psk."
        )


class OfSymbols(OfLetters):
    """It treats each symbol alone, so that a cost for each symbol at each place says all there is."""

    @property
    @abstractmethod
    def group(self) -> int:
        """The bits, or the one letter, in a symbol."""

    @property
    def size(self) -> int:
        """How many different symbols there are."""
        return int(self.letters**self.group)

    def places(self, length: int) -> int:
        """The symbols in a word."""
        return math.ceil(length / self.group)

    def symbols(self, words: Bits) -> Ints:
        return np.asarray(in_groups(words, self.group) @ (1 << np.arange(self.group)[::-1]))

    def costs(self, received: ArrayLike) -> Floats:
        """-ln of each symbol's likelihood, less that of the likeliest, at `[..., place, symbol]`."""
        limits.require(self.size, limits.LETTERS, f"{self} has {{}} symbols to list", "Use smaller ones.")
        costs = self._costs(self.checked(received))
        with np.errstate(over="ignore"):
            return np.asarray(costs - costs.min(axis=-1, keepdims=True))

    @abstractmethod
    def _costs(self, received: Floats) -> Floats: ...

    def word_costs(self, received: Floats, words: Bits) -> Floats:
        """For each received word, a row with the cost of each of its own several `words`."""
        chosen = self.symbols(words)[..., None]
        with np.errstate(over="ignore"):
            return np.asarray(np.take_along_axis(self.costs(received)[:, None], chosen, -1).sum(axis=(2, 3)))

    def demapped(self, received: ArrayLike, length: int) -> Floats:
        """The max-log LLR of each bit, taken alone. That loses what the bits of a group say together."""
        costs = self.costs(received)
        llrs = [
            costs[..., ones].min(axis=-1) - costs[..., ~ones].min(axis=-1)
            for ones in bits_of_symbols(self.group).T
        ]
        return _by_bit(np.stack(llrs, axis=-1), length)

    def bounding_llrs(self, received: Floats, length: int) -> Floats:
        """LLRs under which no word costs more than it truly does.

        Every symbol is the likeliest one with some bits flipped, and their sizes must not add up to more than
        its cost. So that cost is shared out among them, each bit takes the least share that it is ever given,
        and then each in turn takes what is still to spare.
        """
        costs, flips = self.costs(received), bits_of_symbols(self.group)
        likeliest = costs.argmin(axis=-1)
        costs = np.take_along_axis(costs, likeliest[..., None] ^ np.arange(self.size), -1)
        alone = np.stack([costs[..., own].min(axis=-1) for own in flips.T], axis=-1)
        costs, sizes = costs.clip(max=_HUGE), alone.clip(max=_HUGE)
        claimed = sizes @ flips.T
        shares = np.divide(costs, claimed, out=np.ones_like(costs), where=claimed > costs)
        sizes *= np.stack([shares[..., own].min(axis=-1) for own in flips.T], axis=-1)
        for bit, own in enumerate(flips.T):
            sizes[..., bit] += (costs[..., own] - sizes @ flips[own].T).min(axis=-1).clip(min=0)
        return _by_bit(np.where(alone < np.inf, sizes, np.inf) * signs_of(flips[likeliest]), length)


def _by_bit(grouped: NDArray[Any], length: int) -> NDArray[Any]:
    *batch, places, group = grouped.shape
    return grouped.reshape(*batch, places * group)[..., :length]


@attrs.frozen
class _Declared(OfSymbols):
    """The group is not implied by the channel, so `symbol` gives it."""

    symbol: int = count_field(1, WIDEST_GROUP, default=1, kw_only=True)
    letters: int = letters_field()

    def __attrs_post_init__(self) -> None:
        if self.symbol > 1 and self.letters > 2:
            raise InputError(
                f"symbol={self.symbol} groups the bits of a binary code, but this one has {self.letters} "
                "letters. Leave it out."
            )

    @property
    def group(self) -> int:
        return self.symbol


@attrs.frozen
class Costs(_Declared):
    """A memoryless channel of your own: in place of received values, give −ln of each letter's likelihood.

    A word is shaped (n, letters). A cost may be +inf. It cannot transmit.

    Args:
        symbol: on a binary code, the number of bits that share a row, which then has 2^symbol costs.
        letters: the size of the alphabet. Decoding takes it from the code.

    Examples:
        >>> import cfgcode
        >>> cfgcode.decode("parity:4", [[0, 9, 9, 9], [1, 0, 9, 2]], Costs(symbol=2)).codeword
        array([0, 0, 0, 0], dtype=uint8)
    """

    kind = "costs"

    def word_shape(self, length: int) -> tuple[int, ...]:
        return self.places(length), self.size

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Floats:
        raise InputError("costs says how to read a table of costs, and cannot make one. Sample it yourself.")

    def strays(self, values: Floats) -> Flags:
        return np.asarray(np.isneginf(values) | np.isinf(values).all(axis=-1, keepdims=True))

    @property
    def strays_text(self) -> str:
        return "a cost is finite or +inf, and at each place at least one is finite."

    def _costs(self, received: Floats) -> Floats:
        return received


class _Replacing(_Declared):
    """Letters are received, and one wrong symbol is as likely as another. So costing one needs no table."""

    discrete = erasures = True

    @abstractmethod
    def _penalties(self, erased: Ints) -> Floats:
        """What it costs to differ from a symbol of which so many members are erased."""

    def _heard(self, received: ArrayLike) -> tuple[Floats, Flags, Floats]:
        """The groups, which of their members are known, and what it costs to differ from each."""
        groups = in_groups(self.checked(received), self.group, self.letters)
        known = groups != self.letters
        return groups, known, self._penalties(self.group - known.sum(axis=-1))

    def _costs(self, received: Floats) -> Floats:
        groups, known, penalties = self._heard(received)
        every = bits_of_symbols(self.group) if self.letters == 2 else np.arange(self.size)[:, None]
        differs = np.zeros((*penalties.shape, self.size), bool)
        for member, own in enumerate(every.T):
            differs |= (groups[..., member, None] != own) & known[..., member, None]
        return np.where(differs, penalties[..., None], 0.0)

    def word_costs(self, received: Floats, words: Bits) -> Floats:
        groups, known, penalties = self._heard(received[:, None])
        differs = ((in_groups(words, self.group) != groups) & known).any(axis=-1)
        return np.asarray(np.where(differs, penalties, 0.0).sum(axis=-1))

    def demapped(self, received: ArrayLike, length: int) -> Floats:
        groups, known, penalties = self._heard(received)
        return _by_bit(np.where(known, penalties[..., None], 0.0) * (1 - 2 * groups), length)

    def bounding_llrs(self, received: Floats, length: int) -> Floats:
        known = self._heard(received)[1].sum(axis=-1).clip(min=1)
        return np.asarray(self.demapped(received, length) / known.repeat(self.group, axis=-1)[..., :length])


@attrs.frozen
class Nearest(_Replacing):
    """`hard` where a symbol is more than a bit. The distance counts the symbols that differ."""

    kind = "hard"
    has_probabilities = False

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        return bits.copy()

    def _penalties(self, erased: Ints) -> Floats:
        return np.ones(erased.shape)


@attrs.frozen
class Symmetric(_Replacing):
    """The q-ary symmetric channel: a letter may be replaced by another, and all others are equally likely.

    A word is shaped (n,). An erasure is the size of the alphabet.

    Args:
        p: the probability that a letter is replaced.
        symbol: on a binary code, the number of bits that are replaced together.
        letters: the size of the alphabet. Decoding takes it from the code.

    Examples:
        >>> Symmetric(0.5, letters=4).transmit([0, 1, 2, 3, 0, 1], rng=1).shape
        (6,)
    """

    kind = "symmetric"

    p: float = probability()

    def __attrs_post_init__(self) -> None:
        _Declared.__attrs_post_init__(self)
        if self.symbol > 1 and self.p > 1 - 1 / self.size:
            raise InputError(
                "with this p, the symbol received is the least likely to have been sent. Lower it."
            )

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        sent = self.symbols(bits)
        steps = rng.integers(1, self.size, sent.shape) * (rng.random(sent.shape) < self.p)
        members = ((sent + steps) % self.size)[..., None] >> np.arange(self.group)[::-1]
        return _by_bit(members % self.letters, bits.shape[-1]).astype(np.uint8)

    def _penalties(self, erased: Ints) -> Floats:
        """Each way of filling in the erased bits is one symbol that might have been received."""
        other, ways = self.p / (self.size - 1), 2.0**erased
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(1 - self.p + (ways - 1) * other) - np.log(ways * other))

    def _costs(self, received: Floats) -> Floats:
        if self.p < 1:
            return _Replacing._costs(self, received)
        return np.where(received[..., None] == np.arange(self.size), np.inf, 0.0)


@attrs.frozen
class Edit(OfLetters):
    """Words that may have lost or gained letters, to be decoded to the nearest codeword in edit distance.

    Losing, adding or changing a letter counts 1, and an erasure matches any letter. Words may have any
    lengths, as strings or arrays. It has no error rates, so it cannot transmit and gives no posterior.

    Args:
        letters: the size of the alphabet. Decoding takes it from the code.

    Examples:
        >>> import cfgcode
        >>> cfgcode.decode("repetition:5", ["1101", "0001000"], Edit()).codeword
        array([[1, 1, 1, 1, 1],
               [0, 0, 0, 0, 0]], dtype=uint8)
    """

    kind = "edit"
    discrete = erasures = True
    has_probabilities = False

    letters: int = letters_field()

    def word_shape(self, length: int) -> None:
        return None

    def real_values(self, received: ArrayLike, length: int | None = None) -> NDArray[Any]:
        if isinstance(received, list | tuple) and any(map(np.iterable, received)):
            words = [as_real(word, "received") for word in received]
            if all(word.ndim == 1 for word in words):
                return padded(words)
        return OfLetters.real_values(self, received, length)

    def strays(self, values: Floats) -> Flags:
        filling = np.logical_and.accumulate(values[..., ::-1] == PAST_THE_END, axis=-1)[..., ::-1]
        return np.asarray(OfLetters.strays(self, values) & ~filling)

    def _sample(self, bits: Bits, rng: np.random.Generator) -> Bits:
        raise InputError("edit says how to read words, and has no error rates to make them with.")
