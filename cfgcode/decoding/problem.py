"""A code, a channel and received words, as one grammar and the costs of its leaves."""

import copy
import math
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, Ints, as_floats, as_real, bit_costs
from cfgcode.channels.base import Channel, Markov, Memoryless
from cfgcode.channels.letters import OfSymbols, bits_of_symbols
from cfgcode.channels.memoryless import LLR
from cfgcode.channels.names import channel as channel_of
from cfgcode.codes.reordering import in_transmission_order
from cfgcode.codes.tapping import with_message_leaves
from cfgcode.errors import InputError, TooLargeError
from cfgcode.files.letters import from_strings
from cfgcode.files.text import PathLike
from cfgcode.grammar.grouping import grouped
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.products import CARRIED_BITS, with_neighbours
from cfgcode.loading.loader import as_grammar

Code: TypeAlias = Grammar | PathLike
ChannelLike: TypeAlias = Channel | str | None

NEVER_NEGATIVE = (
    "no value is negative, so as LLRs they all favour 0. If they are on a scale such as 0 to 255, give the "
    "channel soft:zero=0,one=255; if they are the chances of a 1, the channel probability."
)

_FOR_BYTES = "awgn:sigma=0.5,scale=60,offset=127.5,zero=-1"
_LEAST_JUDGED, _MOST_JUDGED = 24, 512  # values
_NO_CHANNEL = LLR()
_FEW_GROUPED, _MOST_GROUPED = 2**19, 2**22  # different productions
_MOST_COSTS = 2**21  # of letters, in the words that are worked on at once
_PASSING = np.array([[0, np.inf], [np.inf, 0]])  # a message leaf hands the bit before it on


def _extended(code: Grammar, markov: bool, tapped: bool) -> Grammar:
    return with_neighbours(in_transmission_order(code, tapped)) if markov else with_message_leaves(code)


def _grouped(code: Grammar, group: int, tapped: bool, most: int) -> Grammar | None:
    """None if it is too large. A tree that was put off is not looked for, as it would scatter the groups."""
    whole = with_message_leaves(code) if tapped else code
    tree = whole.first_tree
    try:
        return grouped(tree, group, code.length, most) if tree and 1 << group <= limits.LETTERS else None
    except TooLargeError:
        return None


def channel_for(code: Grammar, channel: ChannelLike) -> Channel | None:
    """Without a channel, values are LLRs, which is None here; or if the code is not binary, hard letters."""
    if channel is None:
        return None if code.binary else channel_of("hard", code)
    return channel_of(channel, code)


class Problem:
    """`parsed` is the code or its origin. `grammar` is that with any message leaves, times the channel.

    If it is `lettered`, a leaf has a cost for each symbol of the channel. If it is also `grouped`, those are
    groups of the code's bits.
    """

    def __init__(
        self,
        code: Code,
        received: ArrayLike,
        channel: ChannelLike,
        prior: ArrayLike | None,
        tapped: bool = False,
    ) -> None:
        self.code = as_grammar(code)
        channel = channel_for(self.code, channel)
        self.channel = channel or _NO_CHANNEL
        self.markov, self.tapped = isinstance(self.channel, Markov), tapped or prior is not None
        array, self.shape = self._shaped(received)
        self.count = math.prod(self.shape)
        if channel is None and _only_bits(array):
            raise InputError(
                "received holds only the integers 0 and 1, which look like bits and not LLRs. "
                "Pass the channel 'hard' or 'bsc:p=0.05'; or 'llr', if they are LLRs."
            )
        if isinstance(self.channel, OfSymbols) and self.channel.size == 2:  # its LLRs lose nothing
            array, self.channel = self.channel.demapped(array, self.code.length), _NO_CHANNEL
        self._given = array
        self.received = array.reshape(self.count, *array.shape[len(self.shape) :])
        self._prior = self._priors(prior)
        self.lettered = isinstance(self.channel, OfSymbols)
        self.grouped = self.lettered and self.code.binary
        self.origin = self.code.origin if isinstance(self.channel, Memoryless) else None
        self.parsed = self.origin.code if self.origin else self.code
        self._is_parsed = True

    @cached_property
    def grammar(self) -> Grammar:
        if not self.grouped:
            plain = not self.markov and not self.tapped
            return self.parsed if plain else self.parsed.derived(_extended, self.markov, self.tapped)
        if (grammar := self.grammar_of_groups()) is None:
            raise TooLargeError(
                f"this needs a chart of {self.code.name} with its bits in the groups of {self.channel}, "
                "which is too large. The method 'auto' can search for the best word or a list without it, if "
                "there is no prior and no posterior. For other answers, demap to LLRs first."
            )
        return grammar

    def grammar_of_groups(self, only_small: bool = False) -> Grammar | None:
        """None if it is too large."""
        assert isinstance(self.channel, OfSymbols)
        made = partial(self.code.derived, _grouped, self.channel.group, self.tapped)
        return made(_FEW_GROUPED) or (None if only_small else made(_MOST_GROUPED))

    def fitted(self, piece: int) -> int:
        """No more words than have room for a cost of every symbol at every place."""
        if not isinstance(self.channel, OfSymbols) or self.channel.size > limits.LETTERS:
            return piece
        most = _MOST_COSTS // (self.channel.places(self.code.length) * self.channel.size)
        return min(piece, most // 32 * 32 or most or 1)

    def unparsed(self) -> "Problem":
        """The same for methods whose values are the received values, and whose leaves are the codeword."""
        other = copy.copy(self)
        other.grammar, other._is_parsed = self.code, False
        other.received = self.channel.checked(self._given).reshape(self.received.shape)
        return other

    def _shaped(self, received: ArrayLike) -> tuple[NDArray[Any], tuple[int, ...]]:
        length, word = self.code.length, self.channel.word_shape(self.code.length)
        if self.channel.discrete:
            received = from_strings(received, self.code.alphabet, "received", length if word else None)
        values = self.channel.real_values(received, length)
        if word is None:
            return (array := np.atleast_1d(values)), array.shape[:-1]
        array = as_real(values, "received", length if word == (length,) else None)
        if array.shape[-len(word) :] != word:
            raise InputError(
                f"received: the {self.channel} channel needs a shape ending in {word}, not {array.shape}."
            )
        return array, array.shape[: -len(word)]

    def _priors(self, prior: ArrayLike | None) -> Floats:
        dimension = self.code.dimension if self.tapped else 0
        if prior is None:
            return np.zeros((self.count, dimension))
        llrs = as_floats(prior, "prior", dimension)
        try:
            return np.broadcast_to(llrs, (*self.shape, dimension)).reshape(self.count, dimension)
        except ValueError:
            message = f"prior: its shape {llrs.shape} does not fit words of shape {self.shape}."
            raise InputError(f"{message} Give one row, or one for each word.") from None

    def require_probabilities(self, what: str) -> None:
        if not self.channel.has_probabilities:
            example = "bsc:p=0.05" if self.channel.discrete else _FOR_BYTES
            if isinstance(self.channel, OfSymbols):
                example = "symmetric:p=0.05" + f",symbol={self.channel.group}" * self.grouped
            raise InputError(
                f"the {self.channel} channel has no error rate, so there is no {what}."
                + f" Use {example}." * (self.channel.word_shape(1) is not None)
            )

    def misfit(self) -> str | None:
        """A note, if the first values are on another scale than the channel's."""
        first = self.received[: 1 + _MOST_JUDGED // self.code.length, :_MOST_JUDGED]
        return self.channel.misfit(first.astype(float)) if first.size >= _LEAST_JUDGED else None

    def values(self, words: slice | Ints, with_prior: bool = True) -> Floats:
        """Some words, as its methods take them."""
        return self.leaf_values(words, with_prior) if self._is_parsed else self.received[words]

    def leaf_values(self, words: slice | Ints, with_prior: bool = True) -> Floats:
        """The leaves of some words, as the kernels take them: an LLR each, or a cost for each state."""
        try:
            return self._values(words, with_prior)
        except InputError:
            self.channel.checked(self._given)  # to name the place in the whole batch, not in this piece
            raise

    def channel_llrs(self, words: slice | Ints) -> Floats:
        """The LLRs of the bits as they were sent, on a channel without memory."""
        assert isinstance(self.channel, Memoryless)
        return self.channel.llrs(self.received[words])

    def _values(self, words: slice | Ints, with_prior: bool) -> Floats:
        prior = self._prior[words] if with_prior else np.zeros_like(self._prior[words])
        if isinstance(self.channel, Memoryless):
            llrs = self.channel_llrs(words)
            llrs = self.origin.widened(llrs) if self.origin else llrs
            return writable(np.hstack([llrs, prior]) if self.tapped else llrs)
        if isinstance(self.channel, OfSymbols):
            costs = self.channel.costs(self.received[words])
            if self.tapped:  # a message leaf has only the first two letters
                others = (0, 0), (0, 0), (0, self.channel.size - 2)
                costs = np.hstack([costs, np.pad(bit_costs(prior), others, constant_values=np.inf)])
            return writable(costs.reshape(len(costs), -1))
        if not isinstance(self.channel, Markov):
            raise InputError(f"the {self.channel.kind} channel gives the nearest codeword alone. Use decode.")
        pairs = self.channel.costs(received := self.received[words])
        pairs = pairs.reshape(-1, 4).T.copy()
        least = pairs.min(axis=0)
        pairs -= np.where(np.isinf(least), 0, least)
        costs = np.full(
            (len(received), self.grammar.length, 2, 2, 2), np.inf
        )  # by bit, bit before and last bit
        for (before, bit), pair in zip(np.ndindex(2, 2), pairs):
            costs[:, : self.code.length, bit, before, bit] = pair.reshape(len(received), -1)
        costs[:, self.code.length :] = bit_costs(prior)[..., None, None] + _PASSING
        return costs.reshape(len(received), -1)

    def parsed_words(self, leaves: Bits) -> Bits:
        """The words of `parsed` in the states of derivations' leaves."""
        if self.grouped and self._is_parsed:
            assert isinstance(self.channel, OfSymbols)
            leaves = bits_of_symbols(self.channel.group).view(np.uint8)[leaves].reshape(len(leaves), -1)
        own = leaves[:, : self.parsed.length]
        return own >> np.uint8(CARRIED_BITS) if self.markov else own


def never_negative(values: NDArray[Any]) -> bool:
    """Whether values that are given as LLRs look like something else."""
    return bool(values.size and not (values.flat[:64] < 0).any() and not (values < 0).any() and values.any())


def _only_bits(array: NDArray[Any]) -> bool:
    return bool(
        array.dtype.kind in "biu"
        and array.size
        and all(0 <= part.min() <= part.max() <= 1 for part in (array.flat[:64], array))
    )


def writable(values: NDArray[Any]) -> NDArray[Any]:
    """`values` in the one layout for which kernels are compiled. No kernel writes to it."""
    return values if values.flags.carray else np.array(values, order="C")
