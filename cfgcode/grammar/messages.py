"""The maps between messages and codewords."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Flags, Ints
from cfgcode.grammar.counting import counts
from cfgcode.grammar.derivations import Derivations

_LONGEST_INVERTED = 256  # longer words give up their messages faster through their choices
_LEAST_COPIED = 256  # so many message bits are copied faster than they are multiplied by the identity


class Messages(ABC):
    """A one-to-one map from messages to codewords, a row each."""

    reads_choices = True  # whether `recover` is helped by the derivations

    @abstractmethod
    def encode(self, messages: Bits) -> Bits: ...

    @abstractmethod
    def recover(self, codewords: Bits, choices: Ints | None = None) -> tuple[Bits, Flags]:
        """The messages of codewords, and whether each has one. `choices` are their derivations."""


class MatrixMessages(Messages):
    """codeword = message @ generator + offset. A message that stands in its codeword is simply read off."""

    reads_choices = False

    def __init__(self, generator: Bits, offset: Bits | None) -> None:
        self._offset = offset if offset is not None and offset.any() else None
        front = generator[:, : len(generator)]
        self._leading = len(front) if np.count_nonzero(front) == np.trace(front) == len(front) else 0
        self._copied = self._leading if self._leading >= _LEAST_COPIED else 0
        self._forward = gf2.Multiplier(generator[:, self._copied :])

    @cached_property
    def _backward(self) -> Callable[[Bits], Bits]:
        generator = self._forward.matrix
        dimension, length = generator.shape
        if dimension >= _LEAST_COPIED:
            copies = np.flatnonzero(np.count_nonzero(generator, axis=0) == 1)
            rows, firsts = np.unique(generator[:, copies].T.nonzero()[1], return_index=True)
            if len(rows) == dimension:
                return partial(np.take, indices=copies[firsts], axis=1)
        inverse = gf2.Echelon(gf2.pack(generator)).inverse(length)
        return gf2.Multiplier(gf2.unpack(inverse, dimension))

    def encode(self, messages: Bits) -> Bits:
        product = self._forward(messages)
        return self._shifted(np.hstack([messages, product]) if self._copied else product)

    def recover(self, codewords: Bits, choices: Ints | None = None) -> tuple[Bits, Flags]:
        words = self._shifted(codewords)
        messages = words[:, : self._leading].copy() if self._leading else self._backward(words)
        return messages, np.ones(len(codewords), bool)

    def _shifted(self, words: Bits) -> Bits:
        return words if self._offset is None else words ^ self._offset


class ChoiceMessages(Messages):
    """The message is the numbers of the chosen productions, each most significant bit first."""

    def __init__(self, derivations: Derivations) -> None:
        self._derivations = derivations
        ends = np.cumsum(derivations.bits)
        self._starts = ends - derivations.bits
        self._column = np.repeat(np.arange(len(ends)), derivations.bits)
        self._shift = ends[self._column] - 1 - np.arange(len(self._column))

    def choices(self, messages: Bits) -> Ints:
        dtype = self._derivations.dtype
        digits = messages.astype(dtype) << self._shift.astype(dtype)
        return np.add.reduceat(digits, self._starts, axis=1) if len(self._starts) else digits

    def encode(self, messages: Bits) -> Bits:
        return self._derivations.words(self.choices(messages))

    def recover(self, codewords: Bits, choices: Ints | None = None) -> tuple[Bits, Flags]:
        if choices is None:
            choices = self._derivations.choices(codewords)
        choices = choices.astype(np.min_scalar_type(2 ** int(self._shift.max(initial=0))), copy=False)
        bits = choices.take(self._column, axis=1) >> self._shift.astype(choices.dtype) & 1
        return bits.astype(np.uint8, copy=False), np.ones(len(codewords), bool)


class MultipliedMessages(ChoiceMessages):
    """The same map where it is affine, with a matrix in place of each walk over the tree."""

    def __init__(self, derivations: Derivations) -> None:
        super().__init__(derivations)
        self.reads_choices = derivations.tree.length > _LONGEST_INVERTED

    @cached_property
    def _matrix(self) -> MatrixMessages:
        dimension = len(self._column)
        words = super().encode(np.eye(dimension + 1, dimension, dtype=np.uint8))
        return MatrixMessages(words[:-1] ^ words[-1], words[-1])

    def encode(self, messages: Bits) -> Bits:
        return self._matrix.encode(messages)

    def recover(self, codewords: Bits, choices: Ints | None = None) -> tuple[Bits, Flags]:
        return self._matrix.recover(codewords) if choices is None else super().recover(codewords, choices)


class RankedMessages(Messages):
    """The message is the derivation's rank in the lexicographic order of its choices.

    This extends `ChoiceMessages` to any numbers of productions. Ranks from the last power of two
    up have no message.
    """

    def __init__(self, derivations: Derivations) -> None:
        self._derivations = derivations
        nodes, tree = derivations.nodes, derivations.tree
        words = list(counts(nodes))
        self._size = int(words[-1][0])
        self._dimension = self._size.bit_length() - 1
        self._branches = np.lexsort((-np.arange(len(tree.node)), tree.start, tree.level)).tolist()
        self._before = {}  # for each node, the words of all productions before each
        for index in np.unique(tree.node).tolist():
            rules, left, right, _ = nodes[index]
            each = words[left][rules.table.left] * words[right][rules.table.right]
            self._before[index] = [0, *np.cumsum(each)]

    def _descend(self, choose: Callable[[int, list[int], int, int], int]) -> Iterator[int]:
        """Follow one derivation, giving the number of derivations that each choice passes over.

        `choose` gets the column, the words before each production, the state's first production,
        and the number of ways to finish the rest of the tree.
        """
        nodes, tree, columns = self._derivations.nodes, self._derivations.tree, self._derivations.column
        states, total = {tree.sites - 1: 0}, self._size
        for branch in self._branches:
            index, state = tree.node.item(branch), states.pop(tree.first_branch + branch)
            table, before, choice = nodes[index].rules.table, self._before[index], 0
            if (column := columns.item(branch)) >= 0:
                first = table.first.item(state)
                rest = total // (before[table.first.item(state + 1)] - before[first])
                choice = choose(column, before, first, rest)
                total = rest * (before[first + choice + 1] - before[first + choice])
                yield rest * (before[first + choice] - before[first])
            states[tree.left.item(branch)], states[tree.right.item(branch)] = table.child_pair(state, choice)

    def _unrank(self, rank: int) -> list[int]:
        choices = [0] * len(self._derivations.branches)

        def choose(column: int, before: list[int], first: int, rest: int) -> int:
            choices[column] = bisect_right(before, before[first] + rank // rest) - 1 - first
            return choices[column]

        for passed in self._descend(choose):
            rank -= passed
        return choices

    def _rank(self, choices: list[int]) -> int:
        return sum(self._descend(lambda column, *_: choices[column]))

    def encode(self, messages: Bits) -> Bits:
        choices = np.array([self._unrank(rank) for rank in gf2.pack(messages[:, ::-1])], np.int64)
        return self._derivations.words(choices.reshape(len(messages), len(self._derivations.branches)))

    def recover(self, codewords: Bits, choices: Ints | None = None) -> tuple[Bits, Flags]:
        if choices is None:
            choices = self._derivations.choices(codewords)
        bits = gf2.unpack([self._rank(row) for row in choices.tolist()], self._dimension + 1)[:, ::-1]
        mapped = bits[:, 0] == 0
        return bits[:, 1:] * mapped[:, None], mapped


def all_words(messages: Messages, size: int) -> Bits:
    """A code's words in the order of their messages, and then those that have none."""
    return messages.encode(gf2.unpack(range(size), (size - 1).bit_length())[:, ::-1])
