"""Expressions and clauses as Python functions of their variables. No text is ever handed to Python."""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import attrs
import lark

from cfgcode import limits
from cfgcode.errors import did_you_mean
from cfgcode.families.calls import Call, Calls
from cfgcode.families.clauses import Clause, chained, in_context
from cfgcode.families.faults import Blame, Fault, NotLinear
from cfgcode.families.operations import (
    BINARY,
    COSTLY,
    OF_CODES,
    OF_MANY,
    OF_ONE,
    UNARY,
    Constant,
    Function,
    Operations,
    Values,
    applied,
    interval,
)
from cfgcode.families.parsing import Syntax, place_of
from cfgcode.families.unknowns import Sum
from cfgcode.families.values import Collection, Work, instance_name, linear_set, shown, size_of

Words: TypeAlias = Callable[[str, tuple[int, ...], Blame], Collection]  # of an instance

_CALL_STEPS, _CALL_BYTES = 20, 250


@attrs.define
class Defined:
    """A function of the file's own."""

    name: str
    keys: list[str]
    body: Function | None = None  # None while it is being compiled
    steps: int = 0
    recursive: bool = False

    def __call__(self, arguments: Sequence[Any], work: Work) -> Any:
        assert self.body is not None
        work.spend(self.steps + _CALL_STEPS)
        values = dict(zip(self.keys, arguments))
        try:
            return self.body(values)
        except Fault as fault:
            raise (
                fault if fault.contexts else in_context(fault, instance_name(self.name, arguments), values)
            ) from None


class Globals:
    """What all the expressions of one file share."""

    def __init__(self, symbols: set[tuple[str, int]], words: Words) -> None:
        self.symbols, self.words = symbols, words  # each symbol's name, with its number of arguments
        self.constants: dict[str, Any] = {}
        self.functions: dict[str, Defined] = {}
        self.work, self.calls = Work(), Calls()
        self.operations = Operations(self.work)
        self.plain = True  # while no function, symbol or tuple with a loop has been met in an expression


class Scope:
    """The names that an expression may use. A variable that is bound twice gets a second key."""

    def __init__(self, shared: Globals) -> None:
        self.work, self.steps, self._globals, self._constants = shared.work, 0, shared, shared.constants
        self._keys: dict[str, str] = {}
        self._shown: tuple[str, ...] = ()
        self.read: list[str] = []  # the key of every variable that has been used, in order

    def inner(self) -> "Scope":
        scope = Scope(self._globals)
        scope._keys, scope._shown, scope.read = self._keys.copy(), self._shown, self.read
        return scope

    def bind(self, name: str, in_errors: bool = True) -> str:
        self._keys[name] = key = self._keys[name] + "'" if name in self._keys else str(name)
        self._shown += (key,) * in_errors
        return key

    def knows(self, name: str) -> bool:
        return name in self._keys or name in self._constants

    def fault(self, syntax: Syntax) -> Blame:
        return partial(Fault, place_of(syntax), variables=self._shown)

    def clauses(self, given: Sequence[Syntax], depth: int = 0) -> list[Clause]:
        """Each may use the variables of those before it."""
        found = []
        for level, syntax in enumerate(given, depth + 1):
            name, expression = ["", *syntax.children] if syntax.data == "guard" else syntax.children
            fault, value = self.fault(syntax), self.compile(expression, level)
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
        kind, parts, operations = syntax.data, syntax.children, self._globals.operations
        compiled = partial(self.compile, depth=depth + 1)
        if kind == "unary":
            operation = UNARY.get(parts[0], operations.negation)
            return applied(operation, parts[0], [compiled(parts[1])], self.fault(parts[0]))
        if kind == "binary":
            return self._binary(parts[1], compiled(parts[0]), compiled(parts[2]))
        if kind == "comparison":
            return self._comparison(parts, compiled)
        if kind == "call":
            return self._call(parts[0], list(map(compiled, parts[1:])))
        if kind == "gathering":
            return self._call(parts[0], [self._gathered(parts[1:], depth + 1)])
        if kind == "tuple":
            self._globals.plain = False
            return self._gathered(parts, depth + 1)
        if kind in ("either", "both", "conditional"):
            operands = parts if kind == "conditional" else parts[::2]
            return operations.chosen(kind, list(map(compiled, operands)), self.fault(syntax))
        if kind == "row":
            return applied(lambda *row: Collection(row), "()", list(map(compiled, parts)), self.fault(syntax))
        operation, sign = (interval, "..") if kind == "interval" else (operations.index, "[]")
        return applied(operation, sign, list(map(compiled, parts)), self.fault(syntax))

    def _name(self, name: lark.Token) -> Function:
        if name in self._keys:
            self.read.append(self._keys[name])
            return operator.itemgetter(self._keys[name])
        if name in self._constants:
            return Constant(self._constants[name])
        if (name, 0) in self._globals.symbols:
            return self._words(name, [], self.fault(name))
        if name in self._globals.functions or name in dict(self._globals.symbols):
            raise Fault(place_of(name), self._no_such_function(name, 0))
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
        if sign not in COSTLY:
            plain = BINARY.get(sign, self._globals.operations.add)
            return applied(plain, sign, [left, right], self.fault(sign))
        (operation, bits_of), allow = COSTLY[sign], self.work.allow
        if (
            sign in ("//", "%")
            and isinstance(right, Constant)
            and getattr(right.value, "bit_length", int)() < 30
        ):
            return applied(operation, sign, [left, right], self.fault(sign))
        self.steps += 4

        def bounded(a: Any, b: Any) -> Any:
            if type(a) is not float and type(b) is not float and (bits := bits_of(a, b)) > 256:
                allow(bits)
            return operation(a, b)

        return applied(bounded, sign, [left, right], self.fault(sign))

    def _comparison(self, parts: list[Syntax], compiled: Callable[[Syntax], Function]) -> Function:
        before, operations = self.steps, self._globals.operations
        left, tests, negated = compiled(parts[0]), [], False
        for sign, operand in pairwise(parts[1:]):
            if isinstance(sign, lark.Token) and sign in (*BINARY, "!=", "in"):
                own: Callable[..., Any] = (
                    operations.unequal if sign == "!=" else partial(operations.is_member, negated)
                )
                operands = [left, left := compiled(operand)]
                tests.append(applied(BINARY.get(sign, own), sign, operands, self.fault(sign)))
            negated = sign == "not"
        self.steps += (self.steps - before) * (len(tests) > 1)  # a middle operand is evaluated twice
        return _all_of(tests, lambda *pair: operations.chosen("both", pair, self.fault(parts[1])))

    def _call(self, name: lark.Token, operands: list[Function]) -> Function:
        """A built-in function comes before a symbol of the same name, unless it takes codes."""
        fault, count, work = self.fault(name), len(operands), self.work
        if name in OF_ONE and count == 1:
            return applied(OF_ONE[name], name, operands, fault)
        if name in OF_MANY:
            return applied(partial(_of_many, name, work), name, operands, fault)
        self._globals.plain = False
        defined = self._globals.functions.get(name)
        if defined and count == len(defined.keys):
            return self._call_of(defined, operands, fault)
        if (name, count) in self._globals.symbols:
            return self._words(name, operands, fault)
        if name in OF_CODES and count == OF_CODES[name][1]:
            return applied(partial(_of_codes, name, work), name, operands, fault)
        raise fault(self._no_such_function(name, count))

    def _no_such_function(self, name: str, count: int) -> str:
        takes = dict.fromkeys(OF_ONE, 1) | {each: own for each, (_, own) in OF_CODES.items()}
        takes |= dict(sorted(self._globals.symbols))
        takes |= {each: len(own.keys) for each, own in self._globals.functions.items()}
        if name in takes:
            return f"'{name}' takes {takes[name]} argument{'s' * (takes[name] != 1)}, not {count}."
        return (
            f"there is no such function or symbol.{did_you_mean(name, [*takes, *OF_MANY])} A range is a..b, "
            "and a function is defined before its use, as in: %let f(i) = 2 * i"
        )

    def _call_of(self, defined: Defined, operands: list[Function], fault: Blame) -> Function:
        defined.recursive |= defined.body is None
        work, calls = self.work, self._globals.calls

        def kept(given: list[Any]) -> Any:
            value = defined(given, work)
            work.keep(_CALL_BYTES + size_of(value) + sum(map(size_of, given)))
            return value

        def call(values: Values) -> Any:
            given = [operand(values) for operand in operands]
            if defined.recursive and all(isinstance(each, int) for each in given):
                work.spend(_CALL_STEPS)
                name = partial(instance_name, defined.name, given)
                return calls.value(Call((defined.name, *given), name, partial(kept, given), fault))
            try:
                return defined(given, work)
            except RecursionError:
                cause = f"'{defined.name}' never ends, or calls itself too deeply. Give it a case that ends."
                raise fault(cause) from None

        return call

    def _words(self, name: str, operands: list[Function], fault: Blame) -> Function:
        def words(values: Values) -> Collection:
            given = tuple(operand(values) for operand in operands)
            for each in given:
                if isinstance(each, Sum):
                    raise fault(f"the words of '{name}' depend on a loop's unknown.").as_a(NotLinear)
                if not isinstance(each, int):
                    raise fault(f"{name} takes whole numbers, not {shown(each)}.")
            return self._globals.words(str(name), given, fault)

        self._globals.plain = False
        return words

    def _gathered(self, parts: list[Syntax], depth: int) -> Function:
        """The values of an expression under its clauses."""
        scope, work, begun = self.inner(), self.work, list[list[Any]]()  # recursion may begin several
        clauses, member = scope.clauses(parts[1:], depth), scope.compile(parts[0], depth + len(parts))

        def add(values: Values) -> None:
            work.keep(size_of(value := member(values)))
            begun[-1].append(value)

        run = chained(clauses, add, work, scope.steps + 20)

        def gather(values: Values) -> Collection:
            begun.append(members := list[Any]())
            try:
                run(values)
            finally:
                begun.pop()
            return Collection(members)

        return gather


def _all_of(tests: list[Function], both: Callable[[Function, Function], Function]) -> Function:
    """Joined by halves, so that a long chain does not nest deeply."""
    half = len(tests) // 2
    return both(_all_of(tests[:half], both), _all_of(tests[half:], both)) if half else tests[0]


def _of_many(name: str, work: Work, *given: Any) -> Any:
    members = given[0] if len(given) == 1 and isinstance(given[0], Collection) else Collection(given)
    work.spend(members.count * (members is given[0]) + (members.count**2 if name == "span" else 4))
    return OF_MANY[name](members)


def _of_codes(name: str, work: Work, *given: Any) -> Any:
    if space := linear_set(given[0]):
        work.spend(len(space.basis) ** (1 if name == "basis" else 2) >> 1)
    return OF_CODES[name][0](*given)
