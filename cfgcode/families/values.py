"""What an expression can be besides a number, and the arithmetic that must be kept within bounds."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from operator import index, xor
from typing import Any, NoReturn

from cfgcode import gf2, limits
from cfgcode.errors import in_bytes, in_figures
from cfgcode.families.faults import Exhausted
from cfgcode.families.sites import AuthorsTree
from cfgcode.families.unknowns import Equation, Sum
from cfgcode.grammar.linearity import Matrices, matrix_form
from cfgcode.grammar.messages import all_words
from cfgcode.grammar.model import Grammar


class Work:
    """Counts *steps*, each about one operation on small numbers, and the bytes of what is kept.

    A clock, or the memory really taken, would make a file's fate vary.
    """

    def __init__(self) -> None:
        self.left, self.room, self._price = limits.FAMILY_STEPS, limits.FAMILY_MEMORY, 1

    def spend(self, steps: int) -> None:
        self.left -= steps * self._price
        if self.left < 0:
            raise Exhausted(f"over {limits.FAMILY_STEPS:,} steps")

    def keep(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise Exhausted(f"over {in_bytes(limits.FAMILY_MEMORY)} of memory")

    def allow(self, bits: int) -> None:
        """Make room for a number of so many bits. Once there is a long one, any step may be on it."""
        if bits > limits.INTEGER_BITS:
            raise ValueError(
                f"this number would have {in_figures(bits)} bits; the limit is {limits.INTEGER_BITS:,}"
            )
        self._price = max(self._price, 1 + (bits >> 11))
        self.spend(bits * bits >> 16)


class Collection:
    """What a loop can run over. Unlike Python's tuple, it cannot be multiplied or compared."""

    def __init__(self, members: Sequence[Any]) -> None:
        self._members = members

    @property
    def count(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    def __getitem__(self, number: int) -> Any:
        return self._members[number]

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError

    def __bool__(self) -> bool:
        return self.count > 0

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

    def __iter__(self) -> Iterator[int]:
        """Counting up by one flips the lowest zero and all the bits below it."""
        flips, member = list(accumulate(reversed(self.basis), xor)), self.offset
        yield member
        for number in range(1, self.count):
            yield (member := member ^ flips[(number & -number).bit_length() - 1])

    @cached_property
    def sums(self) -> gf2.Echelon:
        return gf2.Echelon(modulo=self.basis)

    def __contains__(self, value: Any) -> bool:
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        return not isinstance(value, float) and index(value) >= 0 and value ^ self.offset in self.sums

    def holding(self, value: Sum) -> Equation:
        """That the value is a member."""
        remainders = [self.sums.reduce(unit)[0] for unit in gf2.units(value.bit_length())]
        return Equation((value.mapped(remainders) ^ self.sums.reduce(self.offset)[0],))

    def __getitem__(self, number: int) -> int:
        return gf2.apply(self.basis[::-1], range(self.count)[number]) ^ self.offset

    @property
    def space(self) -> "Space":
        return self


class Used(Collection):
    """The words of a code as numbers, top bit first, in the order of their messages.

    The code is another file's or a named one, or is one of this file's instances. `name` is the author's.
    """

    def __init__(self, code: Grammar, name: str, tree: AuthorsTree | None = None) -> None:
        self.code, self.name, self.tree = code, name, tree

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
    def _matrices(self) -> Matrices | None:
        return matrix_form(self.code) if self.code.length <= limits.MATRIX_SIDE else None

    @cached_property
    def in_any_order(self) -> Space | None:
        """The same members, if they are linear."""
        if not self._matrices:
            return None
        generator, offset, _ = self._matrices
        return Space(gf2.pack(generator[:, ::-1]), *gf2.pack(offset[None, ::-1]))

    @property
    def space(self) -> Space | None:
        return self.in_any_order if self._matrices and self._matrices.has_messages else None


def linear_set(value: Any) -> Space | None:
    """The members of a code, a span or a range as a span, perhaps in another order."""
    return value.in_any_order if isinstance(value, Used) else value.space


def basis(value: Any) -> Collection:
    return Collection(_as_linear(value).basis)


def cosets(big: Any, sub: Any) -> Space:
    """One word for each copy of `sub` in `big`, which moves `sub` onto that copy."""
    outer, inner = _as_linear(big), _as_linear(sub)
    if isinstance(big, Used) and isinstance(sub, Used) and big.code.length != sub.code.length:
        lengths = f"{big.name} has {big.code.length} bits, and {sub.name} has {sub.code.length}"
        raise ValueError(f"{lengths}. Give two codes of one length")
    if not all(vector in outer.sums for vector in inner.basis):
        raise ValueError(
            "the second is not a subcode of the first. Give the larger code first, and one inside it"
        )
    return Space(gf2.independent(outer.basis, modulo=inner.basis), outer.offset ^ inner.offset)


def _as_linear(value: Any) -> Space:
    if (space := linear_set(value)) is None:
        name = value.name if isinstance(value, Used) else "a tuple or a range"
        raise ValueError(f"{name} is not linear. Give a linear code, a coset or a span")
    return space


def size_of(value: Any) -> int:
    """About the bytes of a number or a sum. A tuple's members were counted when it was made."""
    if isinstance(value, Sum):
        return 8 * len(value.rows) + sum(map(int.bit_length, value.rows)) // 8
    return 40 + value.bit_length() // 8 if isinstance(value, int) else 64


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


def instance_name(name: str, arguments: Sequence[Any]) -> str:
    return f"{name}({', '.join(map(shown, arguments))})" if arguments else name
