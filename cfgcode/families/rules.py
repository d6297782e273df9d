"""A rule's alternatives, checked and ready to run."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import lark

from cfgcode import limits
from cfgcode.cfg.source import Place
from cfgcode.errors import did_you_mean
from cfgcode.families.clauses import Clause
from cfgcode.families.expressions import Scope
from cfgcode.families.faults import Blame, Fault, NotLinear
from cfgcode.families.operations import Constant, Function, Values
from cfgcode.families.parsing import Syntax, place_of
from cfgcode.families.unknowns import Equation, Sum
from cfgcode.families.values import shown
from cfgcode.files.letters import BINARY, Alphabet, alphabet_text, split_letters

BITS = "bits"
LETTERS = "the letters"  # whose arguments are their numbers; no symbol can have this name
_LETTER = ("letter", 1)

Signature = tuple[str, int]  # a symbol's name, and how many arguments it takes


class Item(NamedTuple):
    """A symbol in a rule's body. Terminals are an item too: `BITS`, or with over two letters `LETTERS`."""

    name: str
    arguments: list[Function]
    fault: Blame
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
                raise self._wrong(each, f"{self.name} takes whole numbers, not {shown(each)}.{hint}")
            given.append(each)
        return tuple(given)

    def width(self, value: Sum | int, width: Sum | int) -> int:
        """Of the item `bits`, once the value is known to fit."""
        if isinstance(width, Sum) or not 0 <= width <= limits.LENGTH:
            raise self._wrong(
                width, f"the width must be from 0 to {limits.LENGTH:,}, not {shown(width)[:40]}."
            )
        if value.bit_length() > width or (value.constant if isinstance(value, Sum) else value) < 0:
            raise self._wrong(value, f"{shown(value)[:40]} does not fit in {width} bit{'s' * (width != 1)}.")
        return width

    def _wrong(self, value: Any, cause: str) -> Fault:
        """Where the value is not yet known, only a listing can tell whether it is a mistake."""
        return self.fault(cause).as_a(NotLinear if isinstance(value, Sum | Equation) else Fault)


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


def signature_of(symbol: Syntax) -> Signature:
    return str(symbol.children[0]), len(symbol.children) - 1


def binders(head: Syntax) -> list[lark.Token | None]:
    """For each argument of a head, the name that it binds. A second use of a name binds nothing."""
    names = [each if getattr(each, "type", "") == "NAME" else None for each in head.children[1:]]
    return [None if each in names[:at] else each for at, each in enumerate(names)]


def alternatives_of(
    rule: Syntax, outer: Scope, defined: set[Signature], alphabet: Alphabet
) -> list[Alternative]:
    (head, *bodies), found = rule.children, []
    keys = [outer.bind(each, False) if each else "" for each in binders(head)]
    matched = [(at, outer.compile(each)) for at, each in enumerate(head.children[1:]) if not keys[at]]
    for body in bodies:
        scope, parts = outer.inner(), defaultdict(list)
        for part in body.children:
            kind = getattr(part, "data", "symbol")
            parts[kind if kind in ("symbol", "weight") else "clause"].append(part)
        clauses = scope.clauses(parts["clause"])
        symbols = [each for each in parts["symbol"] if getattr(each, "children", 0) != ["ε"]]
        items = [item_of(each, scope, defined, alphabet) for each in symbols]
        weight = next((Item.of("", each.children, each, scope) for each in parts["weight"]), None)
        place, steps = place_of(body if body.children else head), outer.steps + scope.steps
        found.append(Alternative(keys, matched, clauses, items, weight, place, steps + 4 * len(items) + 4))
    return found


def _terminals(token: lark.Token, alphabet: Alphabet, fault: Blame) -> Item:
    written = split_letters(token.strip("'\""), alphabet)
    if not set(written) <= set(alphabet):
        if alphabet == BINARY:
            cause = "is not bits. For a number, write bits(value, width); for other letters, %alphabet."
        else:
            cause = (
                f"is not made of the letters {alphabet_text(alphabet)}. For a number, write letter(value)."
            )
        raise Fault(place_of(token), f"{token[:40]} {cause}")
    numbers = list(map(alphabet.index, written))
    if len(alphabet) > 2:
        return Item(LETTERS, list(map(Constant, numbers)), fault)
    return Item(BITS, [Constant(int("".join(map(str, numbers)) or "0", 2)), Constant(len(numbers))], fault)


def item_of(syntax: Syntax, scope: Scope, defined: set[Signature], alphabet: Alphabet) -> Item:
    if isinstance(syntax, lark.Token):
        return _terminals(syntax, alphabet, scope.fault(syntax))
    name, count = signature_of(syntax)
    if (name, count) == _LETTER and _LETTER not in defined:
        item = Item.of(LETTERS, syntax.children[1:], syntax, scope)
        return (
            item if len(alphabet) > 2 else item._replace(name=BITS, arguments=[*item.arguments, Constant(1)])
        )
    if (name, count) not in defined and (name, count) != (BITS, 2):
        counts = sorted(own for other, own in [*defined, (BITS, 2), _LETTER] if other == name)
        hint = did_you_mean(name, {other for other, _ in defined})
        cause = f"is undefined.{hint} Add a rule for it."
        if counts:
            cause = f"takes {counts[0]} argument{'s' * (counts[0] != 1)}, not {count}."
        elif scope.knows(name):
            terminal = f"bits({name}, width)" if alphabet == BINARY else f"letter({name})"
            cause = f"is undefined. For the number {name}, write {terminal}."
        elif set(split_letters(name, alphabet)) <= set(alphabet):
            cause = f"is undefined. Letters go in quotes: '{name}'."
        raise Fault(place_of(syntax), f"the symbol '{name}' {cause}")
    return Item.of(name, syntax.children[1:], syntax, scope)
