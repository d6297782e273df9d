"""The Latin squares that bend a squaring construction (thesis 3.4)."""

from collections.abc import Callable
from functools import cache
from typing import Protocol, TypeAlias

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.arrays import Ints
from cfgcode.errors import InputError
from cfgcode.grammar.rules import Prefix

TwistFunction: TypeAlias = Callable[[int, int, int], int]


class Twist(Protocol):
    """A complete twist C(x, z) on the numbers below `size`."""

    def apply(self, x: Ints, z: Ints) -> Ints: ...

    def solve(self, x: Ints, twisted: Ints) -> Ints:
        """The z with C(x, z) = twisted."""

    def columns(self, z: Ints) -> tuple[Ints, Ints]:
        """A table, and for each z the place from which it holds C(0, z), C(1, z) and so on."""

    def reaches(self, x: Prefix, z: Prefix, twisted: Prefix) -> bool:
        """Whether C(x, z) = twisted for some members of the three."""


@attrs.frozen
class Cyclic:
    size: int

    def apply(self, x: Ints, z: Ints) -> Ints:
        return np.asarray((x + z) % self.size)

    def solve(self, x: Ints, twisted: Ints) -> Ints:
        return np.asarray((twisted - x) % self.size)

    def columns(self, z: Ints) -> tuple[Ints, Ints]:
        return np.arange(2 * self.size) % self.size, z

    def reaches(self, x: Prefix, z: Prefix, twisted: Prefix) -> bool:
        xs, zs, targets = ((1 << each.free) - 1 for each in (x, z, twisted))
        return (twisted.first + targets - x.first - z.first) % self.size <= xs + zs + targets


@attrs.frozen(eq=False)
class Square:
    values: Ints
    solutions: Ints

    def apply(self, x: Ints, z: Ints) -> Ints:
        return np.asarray(self.values[x.astype(np.intp), z.astype(np.intp)], x.dtype)

    def solve(self, x: Ints, twisted: Ints) -> Ints:
        return np.asarray(self.solutions[x.astype(np.intp), twisted.astype(np.intp)], x.dtype)

    def columns(self, z: Ints) -> tuple[Ints, Ints]:
        return self.values.T.ravel(), z * len(self.values)

    def reaches(self, x: Prefix, z: Prefix, twisted: Prefix) -> bool:
        values = self.values[x.first :, z.first :][: 1 << x.free, : 1 << z.free]
        return bool((values >> twisted.free == twisted.first >> twisted.free).any())


def tabulate(twist: TwistFunction, size: int) -> Square:
    """`twist(x, z, size)` as a table, checked to be complete."""
    limits.require(size, limits.TWIST_SIDE, "the twist would need a square of side {}", "Thin the code.")
    values = np.array([[twist(x, z, size) for z in range(size)] for x in range(size)])
    each = np.arange(size)
    for wrong, rule in (
        (values[:, 0] != each, "twist(x, 0) must be x, which fails for x"),
        ((np.sort(values.T, 1) != each).any(1), "x -> twist(x, z) must be a permutation, which fails for z"),
        ((np.sort(values, 1) != each).any(1), "z -> twist(x, z) must be a permutation, which fails for x"),
    ):
        if wrong.any():
            raise InputError(
                f"the twist is not complete at size {size}: {rule} = {wrong.argmax()}. "
                "Give a Latin square whose column 0 is the identity, such as (x + z) % size."
            )
    return Square(values.astype(np.int64), np.argsort(values, axis=1))


def twists_by_size(twist: str | TwistFunction) -> Callable[[int], Twist]:
    """The twist of each field size, from the name or function that the user gave."""
    if callable(twist):
        return cache(lambda size: tabulate(twist, size))
    if isinstance(twist, str) and twist.lower() == "cyclic":
        return Cyclic
    raise InputError(f"unknown twist {twist!r}. Use 'cyclic', or a function twist(x, z, size).")
