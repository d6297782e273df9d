"""Operators and built-in functions, applied so that a mistake in the operands gets its place and cause."""

import contextlib
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from cfgcode.errors import in_figures
from cfgcode.families.faults import Blame, Fault, NotLinear
from cfgcode.families.unknowns import Equation, Sum
from cfgcode.families.values import (
    Collection,
    Interval,
    Space,
    Used,
    Work,
    basis,
    cosets,
    linear_set,
    parity,
    shown,
    weight,
)

Values: TypeAlias = dict[str, Any]  # of the variables, by their keys
Function: TypeAlias = Callable[[Values], Any]

UNARY: dict[str, Callable[..., Any]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
}
BINARY: dict[str, Callable[..., Any]] = {
    "-": operator.sub,
    "/": operator.truediv,
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    ">>": operator.rshift,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
# These can take long or make a long number. Each has the bits of its result, or of its work.
COSTLY: dict[str, tuple[Callable[..., Any], Callable[[Any, Any], int]]] = {
    "*": (operator.mul, lambda a, b: a.bit_length() + b.bit_length()),
    "//": (operator.floordiv, lambda a, _: a.bit_length()),
    "%": (operator.mod, lambda a, _: a.bit_length()),
    "<<": (operator.lshift, lambda a, b: a.bit_length() + b),
    "**": (operator.pow, lambda a, b: max(b, 0) * (abs(a) - 1).bit_length() + b.bit_length()),
}
OF_ONE: dict[str, Callable[..., Any]] = {
    "parity": parity,
    "weight": weight,
    "abs": abs,
    "len": lambda each: each.count,
}
OF_MANY: dict[str, Callable[..., Any]] = {"min": min, "max": max, "span": Space.of}
OF_CODES: dict[str, tuple[Callable[..., Any], int]] = {"basis": (basis, 1), "cosets": (cosets, 2)}
_MISTAKES = (TypeError, AttributeError, ArithmeticError, ValueError, IndexError)


class Constant:
    """An expression whose value is known before any rule is run."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self, _: Values) -> Any:
        return self.value


def interval(first: Any, last: Any) -> Interval:
    return Interval(operator.index(first), operator.index(last))


class Operations:
    """Those that count their own work, or that can follow unknowns further if they are told to be `thorough`.

    They then take `and`, `not`, `!=`, `in` and an index as linear, where they are.
    """

    def __init__(self, work: Work) -> None:
        self._work, self.thorough = work, False

    def add(self, a: Any, b: Any) -> Any:
        if type(a) is int or not {type(a), type(b)} <= {Collection, Interval}:
            return a + b
        self._work.keep(40 * (a.count + b.count))
        self._work.spend(a.count + b.count >> 2)
        return Collection([*a, *b])

    def index(self, members: Any, number: Any) -> Any:
        if isinstance(members, Used) and members.space:
            members = members.space
        if self.thorough and isinstance(number, Sum) and members.space:
            return number.mapped(members.space.basis[::-1]) ^ members.space.offset
        return members[number]

    def negation(self, value: Any) -> Any:
        return value == 0 if self.thorough and isinstance(value, Sum) else not value

    def unequal(self, a: Any, b: Any) -> Any:
        if self.thorough and Sum in (type(a), type(b)):
            return a.differs(b) if isinstance(a, Sum) else b.differs(a)
        return a != b

    def is_member(self, negated: bool, value: Any, members: Any) -> Any:
        if not isinstance(members, Space | Used) or not (space := linear_set(members)):
            self._work.spend(members.count)
            return (value in members) != negated
        self._work.spend(len(space.basis))
        if self.thorough and isinstance(value, Sum) and not negated:
            self._work.spend(value.bit_length() * len(space.basis) >> 2)
            return space.holding(value)
        return (value in space) != negated

    def truth(self, value: Any, fault: Blame) -> bool | Equation:
        """Of a condition. An equation holds for some values of the unknowns only."""
        if self.thorough and isinstance(value, Sum):
            with contextlib.suppress(TypeError):
                return value.differs(0)
        return value if isinstance(value, Equation) else holds(value, fault)

    def chosen(self, kind: str, operands: Sequence[Function], fault: Blame) -> Function:
        """Python's `or`, `and` and `if … else`, which evaluate no more than they must."""
        if kind == "conditional":
            then, test, otherwise = operands
            return lambda values: then(values) if holds(test(values), fault) else otherwise(values)
        first, second = operands

        def either(values: Values) -> Any:
            return value if holds(value := first(values), fault) else second(values)

        def both(values: Values) -> Any:
            value = first(values)
            if not self.thorough or not isinstance(value, Sum | Equation):
                return second(values) if holds(value, fault) else value
            left, right = self.truth(value, fault), self.truth(second(values), fault)
            if isinstance(left, Equation) and isinstance(right, Equation):
                return Equation(left.zeros + right.zeros)
            return right and left

        return either if kind == "either" else both


def holds(value: Any, fault: Blame) -> bool:
    if isinstance(value, Sum | Equation):
        raise fault("this condition is not linear in the loops' unknowns.").as_a(NotLinear)
    return bool(value)


def applied(operation: Callable[..., Any], sign: str, operands: list[Function], fault: Blame) -> Function:
    """The common shapes have functions of their own, as they run millions of times."""

    def of_two(values: Values) -> Any:
        a, b = left(values), right(values)
        try:
            return operation(a, b)
        except _MISTAKES as error:
            raise _failure(fault, error, sign, [a, b]) from None

    def with_constant(values: Values) -> Any:
        a = left(values)
        try:
            return operation(a, known)
        except _MISTAKES as error:
            raise _failure(fault, error, sign, [a, known]) from None

    def of_one(values: Values) -> Any:
        a = left(values)
        try:
            return operation(a)
        except _MISTAKES as error:
            raise _failure(fault, error, sign, [a]) from None

    def of_any(values: Values) -> Any:
        given = [operand(values) for operand in operands]
        try:
            return operation(*given)
        except _MISTAKES as error:
            raise _failure(fault, error, sign, given) from None

    if all(isinstance(each, Constant) for each in operands):
        with contextlib.suppress(Fault):  # which counts only if the rule is ever used
            return Constant(of_any({}))
    left, right = operands[0], operands[-1]
    if len(operands) != 2:
        return of_any if operands[1:] else of_one
    known = getattr(right, "value", None)
    return with_constant if isinstance(right, Constant) else of_two


def _failure(fault: Blame, error: Exception, sign: str, given: list[Any]) -> Fault:
    if any(map(_is_unknown, given)):
        return fault(f"'{sign}' is not linear in the loops' unknowns.").as_a(NotLinear)
    return fault(_cause(error, sign, given))


def _is_unknown(value: Any) -> bool:
    members = value if type(value) is Collection else [value]
    return any(isinstance(each, Sum | Equation) for each in members)


def _cause(error: Exception, sign: str, given: list[Any]) -> str:
    operands = " and ".join(shown(each)[:40] for each in given[:4])
    if isinstance(error, ZeroDivisionError):
        return "this divides by zero."
    if isinstance(error, IndexError):
        return f"the index {shown(given[1])[:40]} is outside these {in_figures(given[0].count)} values."
    if not isinstance(error, TypeError | AttributeError):
        return f"'{sign}' fails on {operands}: {error.args[-1]}."
    kinds, hint = set(map(type, given)), ""
    if sign == "[]":
        hint = " A weight goes before for, if and let."
    elif sign in ("/", "//", "%", "-") and kinds <= {Used, Space}:
        hint = " For one word from each coset of a subcode, write cosets(Big, Sub)."
    elif sign in ("+", *BINARY, *COSTLY) and kinds & {Collection, Interval}:
        hint = " '+' joins two tuples, such as (5,) and (0..3). To change each member, use a loop."
    return f"'{sign}' cannot take {operands}.{hint}"
