"""The rules of one node of an iterated squaring: ⊕ in each field, or for a bent code a Latin square."""

from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Ints
from cfgcode.codes.twists import Twist
from cfgcode.grammar.rules import Affine, Computed, Formula, Prefix

Label = TypeVar("Label", int, Ints)


class Field(NamedTuple):
    """Where x_k and z_k lie in the parent's label, and where field k lies in the children's."""

    k: int
    bits: int
    x_at: int | None  # None for the choice
    z_at: int
    child_at: int

    def cut(self, label: Label, at: int) -> Label:
        return label >> at & (1 << self.bits) - 1

    def cut_prefix(self, first: int, free: int, at: int) -> Prefix:
        return Prefix(self.cut(first, at), min(max(free - at, 0), self.bits))


@attrs.frozen(slots=False, cache_hash=True)
class Straight(Affine):
    """Linear rules that keep their fields, for a search by passes."""

    child_bits: int = attrs.field(kw_only=True, eq=False)
    fields: list[Field] = attrs.field(kw_only=True, eq=False)


@attrs.frozen(eq=False, slots=False)
class Bent(Computed):
    state_bits: int
    choices: int
    child_bits: int
    fixed: int  # the label of state 0
    fields: list[Field]
    twists: list[Twist]

    @property
    def _dtype(self) -> Any:
        return gf2.integers(self.fields[-1].z_at + self.fields[-1].bits + 1)

    def child_labels(self, labels: Ints, choices: Ints) -> tuple[Ints, Ints]:
        left, right = np.zeros_like(labels), np.zeros_like(labels)
        for field, twist in zip(self.fields, self.twists):
            x = choices if field.x_at is None else field.cut(labels, field.x_at)
            left |= twist.apply(x, field.cut(labels, field.z_at)) << field.child_at
            right |= x << field.child_at
        return left, right

    def children(self, states: Ints, choices: Ints) -> tuple[Ints, Ints]:
        left, right = self.child_labels(states.astype(self._dtype) | self.fixed, choices.astype(self._dtype))
        low, dtype = (1 << self.child_bits) - 1, gf2.integers(self.child_bits)
        return (left & low).astype(dtype), (right & low).astype(dtype)

    def child_pair(self, state: int, choice: int) -> tuple[int, int]:
        left, right = self.children(np.array([state], object), np.array([choice], object))
        return int(left[0]), int(right[0])

    @property
    def invertible(self) -> bool:
        return True

    @cached_property
    def fixed_below(self) -> tuple[int, int]:
        """The label of each child's state 0."""
        left, right = self.child_labels(np.array([self.fixed], object), np.array([0], object))
        return int(left[0]) & -(1 << self.child_bits), int(right[0]) & -(1 << self.child_bits)

    def joins(self, states: Prefix, lefts: Prefix, rights: Prefix) -> bool:
        label, (left, right) = states.first | self.fixed, self.fixed_below
        for field, twist in zip(self.fields, self.twists):
            given = (
                Prefix(0, field.bits)
                if field.x_at is None
                else field.cut_prefix(label, states.free, field.x_at)
            )
            wanted = field.cut_prefix(rights.first | right, rights.free, field.child_at)
            x, wider = (given, wanted) if given.free < wanted.free else (wanted, given)
            z = field.cut_prefix(label, states.free, field.z_at)
            twisted = field.cut_prefix(lefts.first | left, lefts.free, field.child_at)
            if (x.first ^ wider.first) >> wider.free or not twist.reaches(x, z, twisted):
                return False
        # A child's one bit lies in no field where thinning has left no choice.
        return not (lefts.first | rights.first) >> self.fields[-1].child_at + self.fields[-1].bits

    def parent(self, left: Ints, right: Ints) -> tuple[Ints, Ints]:
        left, right = (
            child.astype(self._dtype) | base for child, base in zip((left, right), self.fixed_below)
        )
        labels = np.zeros_like(left)
        for field, twist in zip(self.fields, self.twists):
            x = field.cut(right, field.child_at)
            labels |= twist.solve(x, field.cut(left, field.child_at)) << field.z_at
            if field.x_at is not None:
                labels |= x << field.x_at
        return labels & self.states - 1, right & (1 << self.choices) - 1

    def formula(self) -> Formula:
        states, choice = np.arange(self.states), np.arange(1 << self.choices)
        left, right = self.children(states, np.zeros_like(states))
        table, row = self.twists[0].columns((states | self.fixed % len(choice)) % len(choice))
        return Formula(left & -len(choice), right, row, table, choice)
