"""A file's directives and rules, checked and ready to run."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs
import lark

from cfgcode import limits
from cfgcode.cfg.source import Place, Source
from cfgcode.errors import Error, InputError, did_you_mean
from cfgcode.families.expressions import Clause, Constant, Function, Scope, Values
from cfgcode.families.parsing import Fault, Syntax, parse, place_of
from cfgcode.families.unknowns import Sum
from cfgcode.families.values import Used, Work, shown
from cfgcode.grammar.model import Grammar

Use: TypeAlias = Callable[[str], Grammar]

BITS = "bits"
_USE = re.compile(r"%use\s+([^\W\d]\w*)\s*=\s*(\S.*?)\s*")


class Item(NamedTuple):
    """A symbol in a rule's body. Written bits are an item `bits` too."""

    name: str
    arguments: list[Function]
    fault: Callable[[str], Fault]
    variables: frozenset[str] = frozenset()

    @classmethod
    def of(cls, name: str, arguments: Sequence[Syntax], syntax: Syntax, scope: Scope) -> "Item":
        before, functions = len(scope.read), [scope.compile(each) for each in arguments]
        return cls(name, functions, scope.fault(syntax), frozenset(scope.read[before:]))

    def values(self, values: Values) -> tuple[Any, ...]:
        given = []
        for argument in self.arguments:
            if type(each := argument(values)) is not int and not isinstance(each, int | Sum):
                hint = " Divide with //." * isinstance(each, float)
                raise self.fault(f"{self.name} takes whole numbers, not {shown(each)}.{hint}")
            given.append(each)
        return tuple(given)

    def width(self, value: Sum | int, width: Sum | int) -> int:
        """Of the item `bits`, once the value is known to fit."""
        if isinstance(width, Sum) or not 0 <= width <= limits.LENGTH:
            raise self.fault(f"the width must be from 0 to {limits.LENGTH:,}, not {shown(width)[:40]}.")
        if value.bit_length() > width or (value.constant if isinstance(value, Sum) else value) < 0:
            raise self.fault(f"{shown(value)[:40]} does not fit in {width} bit{'s' * (width != 1)}.")
        return width


@attrs.define(eq=False)
class Alternative:
    """One alternative of a rule, with its own copy of the head."""

    keys: list[str]  # of the variable that each argument binds
    matched: list[tuple[int, Function]]  # the arguments that must equal something instead
    clauses: list[Clause]
    items: list[Item]
    weight: Item | None
    place: Place
    steps: int

    def cost(self, values: Values) -> float:
        if self.weight is None:
            return 0.0
        weight = self.weight.arguments[0](values)
        if not isinstance(weight, int | float) or not 0 <= weight < math.inf:
            raise self.weight.fault(f"a weight is a number from 0 up, not {shown(weight)[:40]}.")
        return -math.log(weight) if weight else math.inf


def instance_name(name: str, arguments: Sequence[Any]) -> str:
    return f"{name}({', '.join(map(shown, arguments))})" if arguments else name


class Family:
    """`settings` overrides parameters, as in "n=16,w=8". `use` loads the codes that the file names."""

    def __init__(self, source: Source, settings: str, use: Use) -> None:
        self.source, self.work, self._use = source, Work(limits.FAMILY_STEPS), use
        self.text, self.length = "\n".join(source.lines) + "\n", None
        self.rules: dict[tuple[str, int], list[Alternative]] = defaultdict(list)
        self.used: dict[str, Used] = {}
        self._constants: dict[str, Any] = {}
        statements = defaultdict(list)
        self._settings, self._edits = self._read_settings(settings), list[tuple[int, int, str]]()
        for statement in parse(self.text).children:
            if isinstance(statement, lark.Token) or statement.data in ("parameter", "constant"):
                self._define(statement)
            else:
                statements[statement.data].append(statement)
        self._finish_settings(settings)
        self._defined = {_signature(rule.children[0]) for rule in statements["rule"]} | {
            (name, 0) for name in self.used
        }
        for rule in statements["rule"]:
            self._add(*rule.children)
        self.start = self._start(statements["first"], statements["rule"])
        if given := _only(statements["length"]):
            self.length, source.length_at = self._evaluate(given.children[0]), place_of(given)
            if not isinstance(self.length, int) or not 0 < self.length <= limits.LENGTH:
                raise Fault(
                    place_of(given), f"the length must be a whole number from 1 to {limits.LENGTH:,}."
                )

    def alternatives(self) -> Iterator[tuple[str, Alternative]]:
        return ((name, each) for (name, _), group in self.rules.items() for each in group)

    def _scope(self) -> Scope:
        return Scope(self._constants, self.work)

    def _evaluate(self, syntax: Syntax) -> Any:
        scope = self._scope()
        function = scope.compile(syntax)
        self.work.spend(scope.steps)
        return function({})

    def _read_settings(self, settings: str) -> dict[str, tuple[Any, str]]:
        """Each value, and its text."""
        try:
            parts = parse(settings, "settings").children if settings else []
            texts = (text.strip() for text in re.split(r"(?:^|,)\s*\w+\s*=(?!=)", settings)[1:])
            return {
                str(name): (self._evaluate(value), text)
                for name, value, text in zip(parts[::2], parts[1::2], texts)
            }
        except Fault:
            raise InputError(
                f"{self.source.file}: cannot read the parameters '{settings}'. Write n=16,w=8."
            ) from None

    def _finish_settings(self, settings: str) -> None:
        if unknown := next(iter(self._settings), None):
            known = ", ".join(re.findall(r"^\s*%param\s+(\w+)", self.text, re.MULTILINE)) or "none"
            raise InputError(f"{self.source.file} has no parameter '{unknown}'. It has {known}.")
        for start, stop, new in reversed(self._edits):
            self.text = self.text[:start] + new + self.text[stop:]

    def _define(self, statement: Syntax) -> None:
        if isinstance(statement, lark.Token):
            if not (match := _USE.fullmatch(statement)):
                raise Fault(place_of(statement), "%use gives a name to a code, as in: %use A = hamming:8,4")
            name, value = match[1], self._used(match[2], place_of(statement))
            self.used[name] = value
        elif (name := str(statement.children[0])) in self._settings and statement.data == "parameter":
            value, text = self._settings.pop(name)
            self._edits.append((statement.meta.start_pos, statement.meta.end_pos, f"%param {name} = {text}"))
        else:
            value = self._evaluate(statement.children[1])
        if name in self._constants or name in (BITS, "ε"):
            raise Fault(place_of(statement), f"the name '{name}' is taken. Choose another.")
        self._constants[name] = value

    def _used(self, name: str, place: Place) -> Used:
        try:
            name = re.sub(
                r"\{([^{}]*)\}", lambda part: shown(self._evaluate(parse(part[1], "expression"))), name
            )
            used = Used(self._use(name))
        except Fault as fault:
            raise Fault(place, fault.cause) from None
        except Error as error:
            hint = " An expression goes in { }." * ("whole number" in str(error))
            raise Fault(place, f"in the code used here: {error}{hint}") from None
        self.work.allow(min(used.code.length, limits.INTEGER_BITS))
        return used

    def _add(self, head: Syntax, *bodies: Syntax) -> None:
        (name, *arguments), outer = head.children, self._scope()
        if name in (BITS, "ε", *self.used):
            raise Fault(place_of(name), f"the name '{name}' is taken. Choose another.")
        names = [each if getattr(each, "type", "") == "NAME" else None for each in arguments]
        keys = [
            outer.bind(each, False) if each and each not in names[:at] else ""
            for at, each in enumerate(names)
        ]
        matched = [(at, outer.compile(each)) for at, each in enumerate(arguments) if not keys[at]]
        for body in bodies:
            scope, parts = outer.inner(), defaultdict(list)
            for part in body.children:
                kind = getattr(part, "data", "symbol")
                parts[kind if kind in ("symbol", "weight") else "clause"].append(part)
            clauses = scope.clauses(parts["clause"])
            items = [
                self._item(each, scope) for each in parts["symbol"] if getattr(each, "children", 0) != ["ε"]
            ]
            weight = next(
                (Item.of("", each.children, each, scope) for each in parts["weight"]),
                None,
            )
            place, steps = (
                place_of(body if body.children else head),
                outer.steps + scope.steps + 4 * len(items) + 4,
            )
            self.rules[_signature(head)].append(
                Alternative(keys, matched, clauses, items, weight, place, steps)
            )

    def _item(self, syntax: Syntax, scope: Scope) -> Item:
        if isinstance(syntax, lark.Token):
            bits = syntax.strip("'\"").replace(" ", "")
            if bits.strip("01"):
                raise Fault(
                    place_of(syntax), f"{syntax[:40]} is not bits. For a number, write bits(value, width)."
                )
            value = int(bits or "0", 2)
            return Item(BITS, [Constant(value), Constant(len(bits))], scope.fault(syntax))
        name, count = _signature(syntax)
        if (name, count) not in self._defined and (name, count) != (BITS, 2):
            counts = sorted(own for other, own in [*self._defined, (BITS, 2)] if other == name)
            hint = did_you_mean(name, {other for other, _ in self._defined})
            cause = f"is undefined.{hint} Add a rule for it."
            if counts:
                cause = f"takes {counts[0]} argument{'s' * (counts[0] != 1)}, not {count}."
            elif scope.knows(name):
                cause = f"is undefined. For the number {name}, write bits({name}, width)."
            raise Fault(place_of(syntax), f"the symbol '{name}' {cause}")
        return Item.of(name, syntax.children[1:], syntax, scope)

    def _start(self, directives: list[Syntax], rules: list[Syntax]) -> Item:
        if given := _only(directives):
            if given.children[0].children[0] == BITS:
                raise Fault(place_of(given), "the start is a symbol, not bits. Write a rule for it.")
            return self._item(given.children[0], self._scope())
        if not rules:
            raise Fault(Place(1, 1), "there are no rules. A rule looks like: S -> bits(x, 4) for x in 0..9")
        name, *arguments = rules[0].children[0].children
        if arguments:
            raise Fault(
                place_of(name),
                f"say which instance is the start, as in: %start {name}({', '.join('4' * len(arguments))})",
            )
        return self._item(rules[0].children[0], self._scope())


def _signature(symbol: Syntax) -> tuple[str, int]:
    return str(symbol.children[0]), len(symbol.children) - 1


def _only(directives: list[Syntax]) -> Syntax | None:
    if len(directives) > 1:
        raise Fault(place_of(directives[1]), "this directive is given twice. Keep one.")
    return directives[0] if directives else None


def in_instance(fault: Fault, name: str, values: Values) -> Fault:
    """The fault with the instance that was being made, and the values of its variables."""
    known = [f"{key.rstrip(chr(39))} = {shown(values[key])[:40]}" for key in fault.variables if key in values]
    return type(fault)(
        fault.place, f"in {name[:100]}{', with ' * bool(known)}{', '.join(known)}: {fault.cause}"
    )
