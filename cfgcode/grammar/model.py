"""The one object that every code becomes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Bits, Ints, as_bits, as_letters, as_rows
from cfgcode.errors import InputError, printable
from cfgcode.files.letters import BINARY, Alphabet, from_strings
from cfgcode.grammar.algebra import Algebra
from cfgcode.grammar.counting import word_count
from cfgcode.grammar.derivations import Derivations
from cfgcode.grammar.frames import Frame
from cfgcode.grammar.messages import (
    ChoiceMessages,
    MatrixMessages,
    Messages,
    MultipliedMessages,
    RankedMessages,
)
from cfgcode.grammar.origins import Origin as Origin
from cfgcode.grammar.parts import Parts
from cfgcode.grammar.rules import Affine, Rules
from cfgcode.grammar.tree import BIT, FIRST_BRANCH, Node, Tree, spans, unfold, uses

T = TypeVar("T")

_LONGEST_MULTIPLIED = 2048  # up to this length a matrix encodes faster than a walk over the tree


class Deferred(ABC):
    """The tree of a code that is known by its generator matrix. Finding it is put off until it is needed."""

    @property
    @abstractmethod
    def grammar(self) -> Grammar: ...

    @property
    @abstractmethod
    def first_try(self) -> Grammar | None:
        """The same code on a tree that takes no search, if there is one of any use."""

    @property
    @abstractmethod
    def promising(self) -> bool:
        """Whether the search might find a tree whose chart fits in memory."""


@attrs.frozen(eq=False, slots=False, repr=False)
class Grammar:
    """A block code, held as a grammar that derives each codeword in exactly one way.

    Get one from `load`, `from_text`, `from_generator` or another function that makes a code. Members other
    than these attributes, `encode` and `message` are private.

    Attributes:
        name: the name or the file that it came from.
        length: the bits, or letters, in a codeword. The shapes in this reference call it n.
        size: the number of codewords.
        dimension: the bits in a message, k. It is log2 of the size, rounded down.
        rate: the dimension over the length.
        alphabet: the letters, as strings. In arrays a letter is its index here. Messages are always bits.
        operations: the additions and comparisons of a full parse, leaving out those of rules' weights.

    Examples:
        >>> import cfgcode
        >>> code = cfgcode.load("parity:8")
        >>> code.length, code.dimension, code.operations
        (8, 7, 39)
        >>> code.encode([1, 1, 0, 0, 0, 1, 0])
        array([0, 1, 0, 0, 1, 1, 0, 1], dtype=uint8)
    """

    _nodes: Sequence[Node] | Deferred
    name: str = attrs.field(default="grammar", converter=printable)  # a file's name may hold any bytes
    _positions: Ints | None = None
    generator: Bits | None = None  # the message map, where messages do not choose productions
    proved_distance: int | None = None  # where the construction guarantees it
    designed_distance: int = 1  # or guarantees at least so much
    frame: Frame | None = None  # where the code is the frames of one shift register
    offset: Bits | None = None  # what is added to every word of the generator
    origin: Origin | None = None
    inner: Grammar | None = None  # the code without its CRC; but for a coset's shift, it holds this one
    written: Callable[[], Grammar] | None = None  # makes the author's own rules, where others are parsed
    text: str | None = None  # a family's source, for when its instances are too many to write
    parts: Parts | None = None  # small codes that this one lies in
    algebra: Algebra | None = None  # where the generator's words are those of a BCH or Reed–Solomon code
    alphabet: Alphabet = BINARY

    def __repr__(self) -> str:
        return f"<Grammar {self.name}: length {self.length}, dimension {self.dimension}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the code without what was derived from it."""
        return Grammar, attrs.astuple(self, recurse=False)

    @property
    def deferred(self) -> Deferred | None:
        return self._nodes if isinstance(self._nodes, Deferred) else None

    @property
    def first_tree(self) -> Grammar | None:
        """The code on a tree that takes no search to find, if there is one of any use."""
        return self.deferred.first_try if self.deferred else self

    @property
    def has_tree(self) -> bool:
        """Whether its tree is known, or a search might find one whose chart fits in memory."""
        return not self.deferred or self.deferred.promising

    @cached_property
    def nodes(self) -> Sequence[Node]:
        """Children first; the root is last."""
        return self._nodes.grammar.nodes if isinstance(self._nodes, Deferred) else self._nodes

    @property
    def positions(self) -> Ints | None:
        """The codeword's bit at each leaf, where that is not left to right."""
        return self.deferred.grammar.positions if self.deferred else self._positions

    @cached_property
    def length(self) -> int:
        """The bits, or letters, in a codeword."""
        return spans(self.nodes)[-1] if self.generator is None else int(self.generator.shape[1])

    @cached_property
    def size(self) -> int:
        """The number of codewords."""
        if self.generator is not None:
            return 1 << len(self.generator)
        if self.uniform:
            return 1 << self.total(lambda node: node.rules.choice_bits or 0)
        return word_count(self.nodes)

    @cached_property
    def dimension(self) -> int:
        """The bits in a message: log2 of the size, rounded down."""
        return self.size.bit_length() - 1

    @property
    def rate(self) -> float:
        """Message bits per code bit, or per letter."""
        return self.dimension / self.length

    @property
    def binary(self) -> bool:
        """Whether it has two letters, whatever they are called."""
        return len(self.alphabet) == 2

    def require_binary(self, what: str, remedy: str) -> None:
        if not self.binary:
            raise InputError(
                f"{what} needs a binary code, but {self.name} has {len(self.alphabet)} letters. {remedy}"
            )

    @property
    def assured_distance(self) -> int:
        """What the construction guarantees of the minimum distance: it is at least this."""
        return self.proved_distance or self.designed_distance

    @cached_property
    def operations(self) -> int:
        """The additions and comparisons of a full parse."""
        return self.total(lambda node: node.operations)

    def encode(self, messages: ArrayLike) -> Bits:
        """The codeword of each message.

        Args:
            messages: bits shaped (..., k).

        Returns:
            Bits, or letters' numbers, shaped (..., n).

        Examples:
            >>> import cfgcode
            >>> cfgcode.repetition(3).encode([[0], [1]])
            array([[0, 0, 0],
                   [1, 1, 1]], dtype=uint8)
        """
        bits = as_bits(messages, "messages", self.dimension)
        return self.messages.encode(as_rows(bits)).reshape(*bits.shape[:-1], self.length)

    def message(self, codewords: ArrayLike) -> Bits:
        """The message of each codeword: the inverse of `encode`. It corrects no errors.

        Args:
            codewords: bits or letters' numbers shaped (..., n), or strings.

        Returns:
            Bits shaped (..., k).

        Raises:
            InputError: if a word is not the codeword of any message.

        Examples:
            >>> import cfgcode
            >>> cfgcode.repetition(3).message("111")
            array([1], dtype=uint8)
        """
        numbers = from_strings(codewords, self.alphabet, "codewords", self.length)
        words = as_letters(numbers, "codewords", len(self.alphabet), self.length)
        messages, _ = self.messages.recover(as_rows(words))
        wrong = (self.messages.encode(messages) != as_rows(words)).any(axis=1)
        if wrong.any():
            raise InputError(
                f"codewords: word {wrong.argmax()} is not the codeword of any message of {self.name}. "
                "To correct errors, use decode."
            )
        return messages.reshape(*words.shape[:-1], self.dimension)

    @cached_property
    def states(self) -> int:
        """The entries of a full chart."""
        return self.total(lambda node: node.rules.states) + self.length * self.nodes[1].rules.states + 1

    @cached_property
    def distinct_rules(self) -> tuple[Rules, ...]:
        return tuple(dict.fromkeys(node.rules for node in self.nodes[FIRST_BRANCH:]))

    @cached_property
    def uniform(self) -> bool:
        """Whether every node takes a fixed number of message bits."""
        return all(rules.choice_bits is not None for rules in self.distinct_rules)

    @cached_property
    def affine(self) -> bool:
        """Whether the rules make it a linear code, or a coset of one, by their very form."""
        return bool(self.deferred) or all(isinstance(rules, Affine) for rules in self.distinct_rules)

    @cached_property
    def weighted(self) -> bool:
        return not self.deferred and any(rules.weighted for rules in self.distinct_rules)

    @property
    def llr_leaves(self) -> bool:
        """Whether a leaf is a plain bit, whose costs one LLR gives."""
        return bool(self.deferred) or self.nodes[BIT].rules.states == 2

    @property
    def leaf_order(self) -> Ints:
        return np.arange(self.length) if self.positions is None else self.positions

    @cached_property
    def tree(self) -> Tree:
        return unfold(self.nodes, self.positions)

    @cached_property
    def derivations(self) -> Derivations:
        return Derivations(self.nodes, self.tree)

    @cached_property
    def messages(self) -> Messages:
        if self.generator is not None:
            return MatrixMessages(self.generator, self.offset)
        if not self.uniform:
            return RankedMessages(self.derivations)
        multiplied = self.affine and self.length <= _LONGEST_MULTIPLIED
        return (MultipliedMessages if multiplied else ChoiceMessages)(self.derivations)

    def derived(self, make: Callable[..., T], *arguments: Hashable) -> T:
        """`make(self, *arguments)`, kept for as long as the grammar is."""
        cache: dict[Hashable, T] = self.__dict__.setdefault("_derived", {})
        key = make, arguments
        if key not in cache:
            cache[key] = make(self, *arguments)
        return cache[key]

    @cached_property
    def as_written(self) -> Grammar:
        """The same words, with the author's symbols. Its messages may be others."""
        return self.written() if self.written else self

    @cached_property
    def _uses(self) -> list[int]:
        return uses(self.nodes)

    def total(self, amount: Callable[[Node], int]) -> int:
        """The sum of an amount over every branch of the tree."""
        branches = zip(self.nodes[FIRST_BRANCH:], self._uses[FIRST_BRANCH:])
        return sum(count * amount(node) for node, count in branches)
