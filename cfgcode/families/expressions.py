"""Expressions and clauses as Python functions of their variables. No text is ever handed to Python."""

import contextlib
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import lark

from cfgcode import limits
from cfgcode.errors import did_you_mean, in_figures
from cfgcode.families.parsing import Excess, Fault, Syntax, place_of
from cfgcode.families.unknowns import Equation, Sum
from cfgcode.families.values import Collection, Interval, Space, Work, parity, shown, weight

Values: TypeAlias = dict[str, Any]  # of the variables, by their keys
Function: TypeAlias = Callable[[Values], Any]

_UNARY: dict[str, Callable[..., Any]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "not": operator.not_,
}
_BINARY: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "/": operator.truediv,
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    ">>": operator.rshift,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
# These can take long or make a long number. Each has the bits of its result, or of its work.
_COSTLY: dict[str, tuple[Callable[..., Any], Callable[[Any, Any], int]]] = {
    "*": (operator.mul, lambda a, b: a.bit_length() + b.bit_length()),
    "//": (operator.floordiv, lambda a, _: a.bit_length()),
    "%": (operator.mod, lambda a, _: a.bit_length()),
    "<<": (operator.lshift, lambda a, b: a.bit_length() + b),
    "**": (operator.pow, lambda a, b: max(b, 0) * (abs(a) - 1).bit_length() + b.bit_length()),
}
_OF_ONE: dict[str, Callable[..., Any]] = {
    "parity": parity,
    "weight": weight,
    "abs": abs,
    "len": lambda each: each.count,
}
_OF_MANY: dict[str, Callable[..., Any]] = {"min": min, "max": max, "span": Space.of}
_MISTAKES = (TypeError, AttributeError, ArithmeticError, ValueError, IndexError)


class Clause(NamedTuple):
    kind: str  # loop, binding or guard
    key: str
    value: Function
    fault: Callable[[str], Fault]


class Scope:
    """The names that an expression may use. A variable that is bound twice gets a second key."""

    def __init__(self, constants: Mapping[str, Any], work: Work) -> None:
        self.work, self.steps, self._constants = work, 0, constants
        self._keys: dict[str, str] = {}
        self._shown: tuple[str, ...] = ()
        self.read: list[str] = []  # the key of every variable that has been used, in order

    def inner(self) -> "Scope":
        scope = Scope(self._constants, self.work)
        scope._keys, scope._shown, scope.read = self._keys.copy(), self._shown, self.read
        return scope

    def bind(self, name: str, in_errors: bool = True) -> str:
        self._keys[name] = key = self._keys[name] + "'" if name in self._keys else str(name)
        self._shown += (key,) * in_errors
        return key

    def knows(self, name: str) -> bool:
        return name in self._keys or name in self._constants

    def fault(self, syntax: Syntax) -> Callable[[str], Fault]:
        return partial(Fault, place_of(syntax), variables=self._shown)

    def clauses(self, given: Sequence[Syntax], depth: int = 0) -> list[Clause]:
        """Each may use the variables of those before it."""
        found = []
        for level, syntax in enumerate(given, depth + 1):
            name, *parts = ["", *syntax.children] if syntax.data == "guard" else syntax.children
            fault = self.fault(syntax)
            functions = [self.compile(part, level) for part in parts]
            value = functions[0] if len(parts) == 1 else _applied(_interval, "..", functions, fault)
            found.append(Clause(str(syntax.data), name and self.bind(name), value, fault))
        return found

    def compile(self, syntax: Syntax, depth: int = 0) -> Function:
        self.steps += 2
        if depth > limits.NESTING:
            raise Fault(
                place_of(syntax), f"this is nested over {limits.NESTING} deep. Name its parts with let."
            )
        if isinstance(syntax, lark.Token):
            return self._name(syntax) if syntax.type == "NAME" else Constant(self._number(syntax))
        kind, parts = syntax.data, syntax.children
        compiled = partial(self.compile, depth=depth + 1)
        if kind == "unary":
            return _applied(_UNARY[parts[0]], parts[0], [compiled(parts[1])], self.fault(parts[0]))
        if kind == "binary":
            return self._binary(parts[1], compiled(parts[0]), compiled(parts[2]))
        if kind == "comparison":
            return self._comparison(parts, compiled)
        if kind in ("call", "gathering"):
            return self._call(parts[0], parts[1:], kind == "gathering", depth + 1)
        if kind in ("either", "both", "conditional"):
            operands = parts if kind == "conditional" else parts[::2]
            return _chosen(kind, list(map(compiled, operands)), self.fault(syntax))
        operation = operator.getitem if kind == "index" else lambda *members: Collection(members)
        return _applied(operation, "[]", list(map(compiled, parts)), self.fault(syntax))

    def _name(self, name: lark.Token) -> Function:
        if name in self._keys:
            self.read.append(self._keys[name])
            return operator.itemgetter(self._keys[name])
        if name in self._constants:
            return Constant(self._constants[name])
        hint = did_you_mean(name, [*self._keys, *self._constants])
        remedy = "Bind it in the head, by %param, or by for or let in this same alternative."
        raise Fault(place_of(name), f"'{name}' is undefined.{hint} {remedy}")

    def _number(self, text: lark.Token) -> int | float:
        try:
            if text[:2].lower() not in ("0x", "0o", "0b") and not text.replace("_", "").isdigit():
                return float(text)
            self.work.allow((value := int(text, 0)).bit_length())
        except ValueError:
            cause = (
                f"'{text[:20]}' is not a number, or is too long. Binary starts with 0b, and octal with 0o."
            )
            raise Fault(place_of(text), cause) from None
        return value

    def _binary(self, sign: lark.Token, left: Function, right: Function) -> Function:
        if sign in _BINARY:
            return _applied(_BINARY[sign], sign, [left, right], self.fault(sign))
        (operation, bits_of), allow = _COSTLY[sign], self.work.allow
        if (
            sign in ("//", "%")
            and isinstance(right, Constant)
            and getattr(right.value, "bit_length", int)() < 30
        ):
            return _applied(operation, sign, [left, right], self.fault(sign))
        self.steps += 4

        def bounded(a: Any, b: Any) -> Any:
            if type(a) is not float and type(b) is not float and (bits := bits_of(a, b)) > 256:
                allow(bits)
            return operation(a, b)

        return _applied(bounded, sign, [left, right], self.fault(sign))

    def _comparison(self, parts: list[Syntax], compiled: Callable[[Syntax], Function]) -> Function:
        before = self.steps
        left, tests, negated = compiled(parts[0]), [], False
        for sign, operand in pairwise(parts[1:]):
            if isinstance(sign, lark.Token) and sign in (*_BINARY, "in"):
                test = partial(_is_member, self.work, negated) if sign == "in" else _BINARY[sign]
                tests.append(_applied(test, sign, [left, left := compiled(operand)], self.fault(sign)))
            negated = sign == "not"
        self.steps += (self.steps - before) * (len(tests) > 1)  # a middle operand is evaluated twice
        return tests[0] if len(tests) == 1 else _chosen("both", tests, self.fault(parts[1]))

    def _call(self, name: lark.Token, parts: list[Syntax], gathering: bool, depth: int) -> Function:
        if name not in _OF_MANY and (name not in _OF_ONE or len(parts) > 1):
            known = f"{', '.join(_OF_ONE)} take one value, and {', '.join(_OF_MANY)} any number"
            raise Fault(place_of(name), f"there is no such function. Here {known}. A range is a..b.")
        function, work = _OF_ONE.get(name) or _OF_MANY[name], self.work

        def of_many(*given: Any) -> Any:
            if len(given) == 1 and isinstance(given[0], Collection):
                work.spend(given[0].count)
                given = tuple(given[0])
            work.spend(len(given) ** 2 if name == "span" else 4)
            return function(given)

        operands = (
            [self._gathered(parts, depth)] if gathering else [self.compile(each, depth) for each in parts]
        )
        return _applied(function if name in _OF_ONE else of_many, name, operands, self.fault(name))

    def _gathered(self, parts: list[Syntax], depth: int) -> Function:
        """The values of an expression under its clauses."""
        scope, members = self.inner(), list[Any]()
        clauses, member = scope.clauses(parts[1:], depth), scope.compile(parts[0], depth + len(parts))
        run = chained(clauses, lambda values: members.append(member(values)), self.work, scope.steps + 20)

        def gather(values: Values) -> Collection:
            members.clear()
            run(values)
            return Collection(members.copy())

        return gather


def chained(clauses: Sequence[Clause], last: Function, work: Work, steps: int) -> Function:
    """Calls `last` for every way of passing the clauses. Each turn of a loop is charged so many steps."""
    for clause in reversed(clauses):
        last = _before(clause, last, work, steps)
    return last


def _before(clause: Clause, rest: Function, work: Work, steps: int) -> Function:
    (kind, key, value, fault), most = clause, limits.FAMILY_STEPS // steps

    def guard(values: Values) -> None:
        if (truth := value(values)) is True or (truth is not False and holds(truth, fault)):
            rest(values)

    def binding(values: Values) -> None:
        values[key] = value(values)
        rest(values)

    def loop(values: Values) -> None:
        members = as_collection(value(values), fault)
        if (count := members.count) > most:
            plain = fault(f"this loop has {in_figures(count)} turns, which are too many to list. Use fewer.")
            raise Excess(plain.place, plain.cause, plain.variables)
        work.spend(count * steps)
        for values[key] in members:
            rest(values)

    return {"guard": guard, "binding": binding, "loop": loop}[kind]


def holds(value: Any, fault: Callable[[str], Fault]) -> bool:
    if isinstance(value, Sum | Equation):
        raise fault("this condition is not linear in the loops' unknowns.")
    return bool(value)


def as_collection(value: Any, fault: Callable[[str], Fault]) -> Collection:
    if not isinstance(value, Collection):
        raise fault(f"a loop cannot run over {shown(value)}. Give a..b, a tuple, a span or a used code.")
    return value


class Constant:
    """An expression whose value is known before any rule is run."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self, _: Values) -> Any:
        return self.value


def _interval(first: Any, last: Any) -> Interval:
    return Interval(operator.index(first), operator.index(last))


def _is_member(work: Work, negated: bool, value: Any, members: Any) -> bool:
    work.spend(members.count)
    return (value in members) != negated


def _chosen(kind: str, operands: list[Function], fault: Callable[[str], Fault]) -> Function:
    """Python's `or`, `and` and `if … else`, which evaluate no more than they must."""
    *others, last = operands
    if kind == "conditional":
        return lambda values: others[0](values) if holds(others[1](values), fault) else last(values)

    def first_decisive(values: Values) -> Any:
        for operand in others:
            if holds(value := operand(values), fault) == (kind == "either"):
                return value
        return last(values)

    return first_decisive


def _applied(
    operation: Callable[..., Any], sign: str, operands: list[Function], fault: Callable[[str], Fault]
) -> Function:
    """The common shapes have functions of their own, as they run millions of times."""

    def of_two(values: Values) -> Any:
        a, b = left(values), right(values)
        try:
            return operation(a, b)
        except _MISTAKES as error:
            raise fault(_cause(error, sign, [a, b])) from None

    def with_constant(values: Values) -> Any:
        a = left(values)
        try:
            return operation(a, known)
        except _MISTAKES as error:
            raise fault(_cause(error, sign, [a, known])) from None

    def of_one(values: Values) -> Any:
        a = left(values)
        try:
            return operation(a)
        except _MISTAKES as error:
            raise fault(_cause(error, sign, [a])) from None

    def of_any(values: Values) -> Any:
        given = [operand(values) for operand in operands]
        try:
            return operation(*given)
        except _MISTAKES as error:
            raise fault(_cause(error, sign, given)) from None

    left, right = operands[0], operands[-1]
    if all(isinstance(each, Constant) for each in operands):
        with contextlib.suppress(Fault):  # which counts only if the rule is ever used
            return Constant(of_any({}))
    if len(operands) != 2:
        return of_any if operands[1:] else of_one
    known = getattr(right, "value", None)
    return with_constant if isinstance(right, Constant) else of_two


def _cause(error: Exception, sign: str, given: list[Any]) -> str:
    operands = " and ".join(shown(each)[:40] for each in given[:4])
    if any(isinstance(each, Sum | Equation) for each in given):
        return f"'{sign}' is not linear in the loops' unknowns."
    if isinstance(error, ZeroDivisionError):
        return "this divides by zero."
    if isinstance(error, IndexError):
        return f"the index {shown(given[1])[:40]} is outside these {in_figures(given[0].count)} values."
    if isinstance(error, TypeError | AttributeError):
        return f"'{sign}' cannot take {operands}." + " A weight goes before for, if and let." * (sign == "[]")
    return f"'{sign}' fails on {operands}: {error.args[-1]}."
