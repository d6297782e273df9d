"""The productions of one node: a table, or a few integers from which they are computed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Floats, Ints

_SPARSEST = 64  # places for each production in a table of parents


class Formula(NamedTuple):
    """Production j of state s is `left[s] ^ left_choice[row[s] + j]` and `right[s] ^ right_choice[j]`."""

    left: Ints
    right: Ints
    row: Ints
    left_choice: Ints
    right_choice: Ints


class _Lookup(NamedTuple):
    """From a pair of children, as the number `left << shift | right`, to its state and its choice."""

    shift: int
    pairs: Ints | None  # in order; None where every number has its own place
    found: Ints


class Prefix(NamedTuple):
    """The numbers that differ from `first` only in their `free` low bits, which are 0 in it."""

    first: int
    free: int


class Rules(ABC):
    """For each state of a node, the pairs of child states that it may become, in the order written."""

    @property
    @abstractmethod
    def states(self) -> int: ...

    @property
    @abstractmethod
    def productions(self) -> int:
        """How many there are, over all states."""

    @property
    @abstractmethod
    def choice_bits(self) -> int | None:
        """b where every state has 2^b productions, and otherwise None."""

    @property
    @abstractmethod
    def table(self) -> Table:
        """The productions listed. Raises `TooLargeError` where they are too many."""

    @abstractmethod
    def children(self, states: Ints, choices: Ints) -> tuple[Ints, Ints]:
        """The child states of the chosen productions."""

    @abstractmethod
    def child_pair(self, state: int, choice: int) -> tuple[int, int]:
        """`children` for one production."""

    @property
    def invertible(self) -> bool:
        """Whether `parent` is at hand."""
        return False

    def parent(self, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        """The state and choice that give these children; arbitrary ones where none does."""
        raise NotImplementedError

    @property
    def weighted(self) -> bool:
        return False


@attrs.frozen(eq=False)
class Table(Rules):
    """Listed productions. Those of state s are numbered from `first[s]` up to `first[s + 1]`."""

    first: Ints
    left: Ints
    right: Ints
    costs: Floats | None = None  # -ln weight, never negative

    @classmethod
    def gathered(cls, states: int, owner: Ints, left: Ints, right: Ints, costs: Floats | None) -> Table:
        """A table from productions in any order, each with the state that owns it."""
        order = np.argsort(owner, kind="stable")
        first = np.searchsorted(owner[order], np.arange(states + 1))
        return cls(first, left[order], right[order], None if costs is None else costs[order])

    @property
    def states(self) -> int:
        return len(self.first) - 1

    @property
    def productions(self) -> int:
        return len(self.left)

    @cached_property
    def choice_bits(self) -> int | None:
        counts = np.diff(self.first)
        count = int(counts[0])
        return count.bit_length() - 1 if count.bit_count() == 1 and (counts == count).all() else None

    @property
    def table(self) -> Table:
        return self

    @property
    def weighted(self) -> bool:
        return self.costs is not None

    @property
    def owner(self) -> Ints:
        """The state of each production."""
        return np.repeat(np.arange(self.states), np.diff(self.first))

    def inside(self, left: Floats, right: Floats, combine: np.ufunc) -> tuple[Floats, Floats]:
        """The log weight of each state and of each production, from those of the children's states.

        `combine` is `np.maximum` for the best derivation, and `np.logaddexp` for the sum of all.
        """
        each = left[self.left] + right[self.right] - (0 if self.costs is None else self.costs)
        return combine.reduceat(each, self.first[:-1]), each

    def children(self, states: Ints, choices: Ints) -> tuple[Ints, Ints]:
        production = self.first[states] + choices
        return self.left[production], self.right[production]

    def child_pair(self, state: int, choice: int) -> tuple[int, int]:
        production = self.first.item(state) + choice
        return self.left.item(production), self.right.item(production)

    @cached_property
    def _by_children(self) -> _Lookup | None:
        """None if two productions have the same children."""
        shift = int(self.right.max()).bit_length()
        pairs, production = np.unique(self.left.astype(np.int64) << shift | self.right, return_index=True)
        if len(pairs) < self.productions:
            return None
        owner = self.owner[production]
        found = np.stack([owner, production - self.first[owner]]).astype(np.int32)
        if pairs[-1] > _SPARSEST * len(pairs):
            return _Lookup(shift, pairs[:-1], found)
        dense = np.zeros((2, pairs[-1] + 1), np.int32)
        dense[:, pairs] = found
        return _Lookup(shift, None, dense)

    @property
    def invertible(self) -> bool:
        return self._by_children is not None

    def parent(self, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        assert self._by_children is not None
        shift, pairs, (states, choices) = self._by_children
        found = np.left_shift(left, shift, dtype=np.intp)
        found |= right
        found = found if pairs is None else np.searchsorted(pairs, found)
        # Many nodes have no choice to look up.
        chosen = (
            np.zeros(found.shape, np.int32) if self.choice_bits == 0 else choices.take(found, mode="clip")
        )
        return states.take(found, mode="clip"), chosen


class Computed(Rules):
    """Rules with 2^state_bits states of 2^choices productions each, which need never be listed."""

    state_bits: int
    choices: int

    @property
    def states(self) -> int:
        return 1 << self.state_bits

    @property
    def productions(self) -> int:
        return 1 << self.state_bits + self.choices

    @property
    def choice_bits(self) -> int:
        return self.choices

    @abstractmethod
    def formula(self) -> Formula:
        """The productions as arrays no longer than the states and the choices."""

    @abstractmethod
    def joins(self, states: Prefix, lefts: Prefix, rights: Prefix) -> bool:
        """Whether any production of these states has its children among those."""

    @cached_property
    def table(self) -> Table:
        limits.require(
            self.productions,
            limits.LISTED_PRODUCTIONS,
            "this needs the {} productions of one node listed",
            "Use a smaller or thinned code.",
        )
        formula, choice = self.formula(), np.arange(1 << self.choices)
        left = formula.left[:, None] ^ formula.left_choice[formula.row[:, None] + choice]
        right = formula.right[:, None] ^ formula.right_choice
        return Table(np.arange(self.states + 1) << self.choices, left.ravel(), right.ravel())


@attrs.frozen(slots=False, cache_hash=True)
class Affine(Computed):
    """Children that are affine over GF(2) in the production's number, `state << choices | choice`.

    `left` and `right` hold the image of each bit of that number, lowest first.
    """

    choices: int
    left: tuple[int, ...]
    right: tuple[int, ...]
    offsets: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, choices: Sequence[tuple[int, int]], states: Sequence[tuple[int, int]]) -> Affine:
        """Linear rules from the pair of children of each choice bit and each state bit."""
        pairs = [*choices, *states]
        return cls(len(choices), tuple(pair[0] for pair in pairs), tuple(pair[1] for pair in pairs))

    @property
    def state_bits(self) -> int:  # type: ignore[override]
        return len(self.left) - self.choices

    def linear_pair(self, production: int) -> tuple[int, int]:
        """The children of a production without the offsets."""
        return gf2.apply(self.left, production), gf2.apply(self.right, production)

    def child_pair(self, state: int, choice: int) -> tuple[int, int]:
        left, right = self.linear_pair(state << self.choices | choice)
        return left ^ self.offsets[0], right ^ self.offsets[1]

    def children(self, states: Ints, choices: Ints) -> tuple[Ints, Ints]:
        wide = gf2.integers(len(self.left))
        production = states.astype(wide) << self.choices | choices.astype(wide)
        return (
            gf2.apply_each(self.left, production) ^ self.offsets[0],
            gf2.apply_each(self.right, production) ^ self.offsets[1],
        )

    def formula(self) -> Formula:
        low = self.choices
        return Formula(
            gf2.images(self.left[low:], self.offsets[0]),
            gf2.images(self.right[low:], self.offsets[1]),
            np.zeros(self.states, np.int32),
            gf2.images(self.left[:low]),
            gf2.images(self.right[:low]),
        )

    def joins(self, states: Prefix, lefts: Prefix, rights: Prefix) -> bool:
        left, right = self.child_pair(states.first, 0)
        left, right = (left ^ lefts.first) >> lefts.free, (right ^ rights.first) >> rights.free
        shift, reach = _reach(self, states.free, lefts.free, rights.free)
        return not left >> shift and (left | right << shift) in reach

    @cached_property
    def _inverse(self) -> tuple[list[int], list[int]] | None:
        low, high = (max(side, default=0).bit_length() for side in (self.left, self.right))
        pairs = gf2.Echelon(left | right << low for left, right in zip(self.left, self.right))
        columns = pairs.inverse(low + high)
        return None if pairs.relations else (columns[:low], columns[low:])

    @property
    def invertible(self) -> bool:
        return self._inverse is not None

    def parent(self, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        assert self._inverse is not None
        production = np.zeros(len(left), gf2.integers(len(self.left)))
        for columns, child, offset in zip(self._inverse, (left, right), self.offsets):
            production ^= gf2.apply_each(columns, child.astype(np.result_type(child, np.int64)) ^ offset)
        return production >> self.choices, production & (1 << self.choices) - 1


@lru_cache(maxsize=2**14)
def _reach(rules: Affine, state_bits: int, left_bits: int, right_bits: int) -> tuple[int, gf2.Echelon]:
    """What a choice and a state's low bits can change above the children's, with the right one shifted up."""
    shift = max(rules.left, default=0).bit_length()
    pairs = list(zip(rules.left, rules.right))[: rules.choices + state_bits]
    return shift, gf2.Echelon(modulo=(a >> left_bits | b >> right_bits << shift for a, b in pairs))


EITHER_BIT = Affine(1, (1,), (0,))  # over a bit and nothing: one state that yields 0 or 1
