"""Integers whose bits are sums of unknowns, so that a linear loop can be followed once for all its values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import zip_longest
from operator import xor
from typing import Any, NoReturn

import attrs

from cfgcode import gf2


@attrs.frozen(eq=False)
class Equation:
    """That some sums are zero. Only a guard or a head can ask that."""

    zeros: tuple[Sum | int, ...]

    def __bool__(self) -> NoReturn:
        raise TypeError

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError


class Sum:
    """`constant`, with the unknowns in the mask `rows[i]` added to its bit i.

    An operation whose result is no such sum raises `TypeError`. `spend` is told of the work done.
    """

    def __init__(self, rows: tuple[int, ...], constant: int, spend: Callable[[int], None]) -> None:
        spend(len(rows) + 10)
        self.rows, self.constant, self._spend = rows, constant, spend

    def _made(self, rows: Iterable[int], constant: int) -> Sum | int:
        kept = list(rows)
        while kept and not kept[-1]:
            kept.pop()
        return Sum(tuple(kept), constant, self._spend) if kept else constant

    def bit_length(self) -> int:
        return max(len(self.rows), self.constant.bit_length())

    def parity(self) -> Sum | int:
        return self._made([reduce(xor, self.rows)], self.constant.bit_count() % 2)

    def mapped(self, images: Sequence[int]) -> Sum | int:
        """Under the linear map that takes bit i to `images[i]`."""
        if self.constant < 0 or self.bit_length() > len(images):
            raise TypeError
        width = max(images).bit_length()
        self._spend(width * len(self.rows) >> 4)
        terms = gf2.pack(gf2.unpack(images[: len(self.rows)], width).T)
        return self._made((gf2.apply(self.rows, each) for each in terms), gf2.apply(images, self.constant))

    def differs(self, other: Sum | int) -> Equation:
        """Where only one bit can differ, `!=` says as much as `==`."""
        difference = self ^ other
        if (bit := _possible_ones(difference)) < 0 or bit.bit_count() != 1:
            raise TypeError
        return Equation((difference ^ bit,))

    def __xor__(self, other: Sum | int) -> Sum | int:
        rows, constant = parts_of(other)
        return self._made(
            (a ^ b for a, b in zip_longest(self.rows, rows, fillvalue=0)), self.constant ^ constant
        )

    def __and__(self, mask: int) -> Sum | int:
        return self._made(
            (row * (_plain(mask) >> at & 1) for at, row in enumerate(self.rows)), self.constant & mask
        )

    def __or__(self, other: Sum | int) -> Sum | int:
        return self + other if isinstance(other, Sum) else self & ~other ^ other

    def __add__(self, other: Sum | int) -> Sum | int:
        """Only where no bit can be 1 in both."""
        if _possible_ones(self) & _possible_ones(other):
            raise TypeError
        return self ^ other

    def __invert__(self) -> Sum | int:
        return self ^ -1

    def __lshift__(self, count: int) -> Sum | int:
        return self._made((0,) * _plain(count) + self.rows, self.constant << count)

    def __rshift__(self, count: int) -> Sum | int:
        return self._made(self.rows[_plain(count) :], self.constant >> count)

    def __mul__(self, factor: int) -> Sum | int:
        return self << _exponent(factor) if _plain(factor) else 0

    def __floordiv__(self, divisor: int) -> Sum | int:
        return self >> _exponent(divisor)

    def __mod__(self, divisor: int) -> Sum | int:
        return self & (1 << _exponent(divisor)) - 1

    def __eq__(self, other: Any) -> Any:
        return Equation((self ^ other,))

    def __bool__(self) -> NoReturn:
        raise TypeError

    __rxor__, __rand__, __ror__, __radd__, __rmul__ = __xor__, __and__, __or__, __add__, __mul__


def parts_of(value: Sum | int) -> tuple[tuple[int, ...], int]:
    """The rows and the constant."""
    return (value.rows, value.constant) if isinstance(value, Sum) else ((), _plain(value))


def _plain(value: object) -> int:
    if not isinstance(value, int):
        raise TypeError
    return value


def _exponent(power: int) -> int:
    if _plain(power) < 1 or power.bit_count() != 1:
        raise TypeError
    return power.bit_length() - 1


def _possible_ones(value: Sum | int) -> int:
    rows, constant = parts_of(value)
    return constant | sum(1 << at for at, row in enumerate(rows) if row)
