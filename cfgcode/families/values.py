"""What an expression can be besides a number, and the arithmetic that must be kept within bounds."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NoReturn

from cfgcode import gf2, limits
from cfgcode.errors import in_figures
from cfgcode.families.unknowns import Sum
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.messages import all_words
from cfgcode.grammar.model import Grammar


class Exhausted(Exception):
    """The steps that a file is allowed are spent."""


class Work:
    """Counts *steps*, each about one operation on small numbers. A clock would make a file's fate vary."""

    def __init__(self, steps: int) -> None:
        self.left, self._price = steps, 1

    def spend(self, steps: int) -> None:
        self.left -= steps * self._price
        if self.left < 0:
            raise Exhausted

    def allow(self, bits: int) -> None:
        """Make room for a number of so many bits. Once there is a long one, any step may be on it."""
        if bits > limits.INTEGER_BITS:
            raise ValueError(
                f"this number would have {in_figures(bits)} bits; the limit is {limits.INTEGER_BITS:,}"
            )
        self._price = max(self._price, 1 + (bits >> 11))
        self.spend(bits * bits >> 16)


class Collection:
    """What a loop can run over. Unlike a tuple, it cannot be added, multiplied or compared."""

    def __init__(self, members: Sequence[Any]) -> None:
        self._members = members

    @property
    def count(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    def __getitem__(self, index: int) -> Any:
        return self._members[index]

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError

    @property
    def space(self) -> "Space | None":
        """The same members in the same order, if they are linear."""
        return None


class Interval(Collection):
    def __init__(self, first: int, last: int) -> None:
        super().__init__(range(first, last + 1))
        self._first, self._count = first, max(last + 1 - first, 0)

    @property
    def count(self) -> int:
        return self._count

    @property
    def space(self) -> "Space | None":
        if self._count.bit_count() != 1 or self._first % self._count:
            return None
        return Space(gf2.units(self._count.bit_length() - 1)[::-1], self._first)


class Space(Collection):
    """`offset` plus each sum of independent vectors. They count upward, with the first as the top bit."""

    def __init__(self, basis: Sequence[int], offset: int = 0) -> None:
        self.basis, self.offset = basis, offset

    @classmethod
    def of(cls, vectors: Iterable[int]) -> "Space":
        given = list(vectors)
        if not all(isinstance(each, int) and each >= 0 for each in given):
            raise TypeError
        return cls(gf2.independent(map(int, given)))

    @property
    def count(self) -> int:
        return 1 << len(self.basis)

    @cached_property
    def _members(self) -> Sequence[int]:  # type: ignore[override]
        members = [self.offset]
        for vector in reversed(self.basis):
            members += [member ^ vector for member in members]
        return members

    def __getitem__(self, index: int) -> int:
        return gf2.apply(self.basis[::-1], range(self.count)[index]) ^ self.offset

    @property
    def space(self) -> "Space":
        return self


class Used(Collection):
    """The words of another code as numbers, top bit first, in the order of their messages."""

    def __init__(self, code: Grammar) -> None:
        self.code = code

    @property
    def count(self) -> int:
        return self.code.size

    @cached_property
    def _members(self) -> Sequence[int]:  # type: ignore[override]
        limits.require(
            self.count * self.code.length,
            limits.LISTED_BITS,
            f"the words of {self.code.name} have {{}} bits",
            "Use fewer.",
        )
        return gf2.pack(all_words(self.code.messages, self.count)[:, ::-1])

    @cached_property
    def space(self) -> Space | None:
        matrices = matrix_form(self.code) if self.code.length <= limits.MATRIX_SIDE else None
        if not matrices or not matrices.has_messages:
            return None
        return Space(gf2.pack(matrices.generator[:, ::-1]), *gf2.pack(matrices.offset[None, ::-1]))


def parity(value: Any) -> Any:
    if type(value) is int and value >= 0:
        return value.bit_count() % 2
    return value.parity() if isinstance(value, Sum) and value.constant >= 0 else weight(value) % 2


def weight(value: Any) -> int:
    if not isinstance(value, int):
        raise TypeError
    if value < 0:
        raise ValueError(f"{shown(value)} is negative, so its ones cannot be counted")
    return value.bit_count()


def shown(value: Any) -> str:
    """A long number is shown in hexadecimal, as it is most likely a word."""
    if isinstance(value, int):
        return str(+value) if -(2**32) < value < 2**32 else hex(value)
    kinds = {float: str(value), Sum: "a loop's unknown", Used: "a code", Space: "a span"}
    return kinds.get(type(value), "a tuple" if isinstance(value, Collection) else "a comparison")
