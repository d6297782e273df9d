"""A family as the plain rules of the instances that its start reaches."""

import contextlib
import math
from typing import Any

import attrs

from cfgcode import gf2, limits
from cfgcode.cfg.reading import lines_of_text, parsed
from cfgcode.cfg.source import Alternative as Rule
from cfgcode.cfg.source import Place
from cfgcode.cfg.writing import listed_text, productions_written
from cfgcode.codes.linear import balanced_grammar
from cfgcode.families.clauses import chained, in_context
from cfgcode.families.family import Family
from cfgcode.families.faults import Excess, Exhausted, Fault
from cfgcode.families.linear import solve_alternative
from cfgcode.families.operations import Constant, Function, Values
from cfgcode.families.rules import BITS, LETTERS, Alternative, Item, Signature
from cfgcode.families.values import Collection, Used, instance_name, shown
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar

_INSTANCE_STEPS, _RULE_STEPS = 120, 40
_INSTANCE_BYTES, _RULE_BYTES, _ITEM_BYTES = 600, 200, 30  # with the copies that the normal form makes
_MOST_BROUGHT_IN = 325_000  # rules
_MOST_SPELT = 2**12  # words of a used code; a larger one is brought in as rules
_LEAST_PART = 2**8  # turns of a loop from which it is worth asking whether the rest is linear
_MOST_LISTED_BITS = 14  # of choice, in a linear part

_Instance = tuple[str, tuple[int, ...]]


def _spelt(value: int, width: int, letters: int, place: Place) -> tuple[int, ...]:
    """Bits as the letters of an alphabet of 2, 4, 8, …, top bit first."""
    bits, step = f"{value:0{width:d}b}" if width else "", letters.bit_length() - 1
    if letters == 2:
        return tuple(map(int, bits))
    if letters.bit_count() > 1 or width % step:
        raise Fault(
            place, f"{width} bits make no whole letters of an alphabet of {letters}. Write letter(value)."
        )
    return tuple(int(bits[at : at + step], 2) for at in range(0, width, step))


class Listing:
    """`source` has the rules, each with the place of the alternative that gave it."""

    def __init__(self, family: Family, start: Item, length: int | None) -> None:
        self._family, self._work = family, family.work
        self._letters = len(family.source.alphabet)
        self._names: dict[_Instance, str] = {}
        self._bits: dict[_Instance, tuple[int, ...]] = {}
        self._waiting: list[_Instance] = []
        self._rules: list[Rule[str]] = []  # of the instance being made
        self._parts, self._start_place = 0, start.fault("").place
        self._runs: dict[Signature, list[tuple[Alternative, Function]]] = {}
        self._first_use: dict[_Instance, Item] = {}
        self.absorbed: set[Alternative] = set()  # those inside linear parts
        self.unmatched: list[tuple[Place, str]] = []  # instances that fit no head, and where they stand
        self.source = attrs.evolve(family.source, rules={}, defined_at={}, length=length)
        self.source.start = self._name((start.name, start.values({})), start)
        made = {instance: self._instantiate(instance) for instance in self._waiting}  # it grows meanwhile
        self.source.rules |= {self._names[instance]: made[instance] for instance in sorted(made)}

    def _name(self, instance: _Instance, item: Item) -> str:
        self._names[instance] = name = instance_name(*instance)
        self._work.spend(_INSTANCE_STEPS + 2 * len(name))
        self._work.keep(_INSTANCE_BYTES + 2 * len(name))
        self._waiting.append(instance)
        self._first_use[instance] = item
        return name

    def _bits_of(self, item: Item, value: int, width: int) -> tuple[int, ...]:
        self._work.spend(_RULE_STEPS + 2 * item.width(value, width))
        self._work.keep(8 * width)
        spelt = _spelt(value, width, self._letters, item.fault("").place)
        return self._bits.setdefault((BITS, (value, width)), spelt)

    def _letters_of(self, item: Item, numbers: tuple[int, ...]) -> tuple[int, ...]:
        for number in numbers:
            if not 0 <= number < self._letters:
                cause = f"there is no letter {shown(number)[:40]}. They count from 0 to {self._letters - 1}."
                raise item.fault(cause)
        return self._bits.setdefault((LETTERS, numbers), tuple(map(int, numbers)))

    def _runs_of(self, signature: Signature) -> list[tuple[Alternative, Function]]:
        if signature not in self._runs:
            self._runs[signature] = [(each, self._run(each)) for each in self._family.rules(signature)]
            self.source.weighted |= any(each.weight for each in self._family.rules(signature))
        return self._runs[signature]

    def _instantiate(self, instance: _Instance) -> list[Rule[str]]:
        (symbol, arguments), name, values = instance, self._names[instance], dict[str, Any]()
        self._rules, place, matched = [], self._start_place, symbol in self._family.used
        try:
            if matched:
                self._spell(self._family.used[symbol], name, place)
            for alternative, run in self._runs_of((symbol, len(arguments))):
                values, place = dict(zip(alternative.keys, arguments)), alternative.place
                self._work.spend(alternative.steps)
                for at, value in alternative.matched:
                    if arguments[at] != value(values):
                        break
                else:
                    matched = True
                    run(values)
        except Fault as fault:
            raise in_context(fault, name, values) from None
        except Exhausted as spent:
            cause = (
                f"the family is too large to list: it takes {spent}, with no end in sight at instance "
                f"{len(self._names):,}. Use fewer instances, shorter loops, or a guard that stops sooner."
            )
            raise in_context(Excess(place, cause), name, {}) from None
        if not matched:
            self.unmatched.append((self._first_use[instance].fault("").place, name))
        self.source.defined_at[name] = self._rules[0].place if self._rules else place
        return self._rules

    def _run(self, alternative: Alternative) -> Function:
        """A function that adds an alternative's rules, given the variables of its head."""
        names, bits, spend, keep = self._names, self._bits, self._work.spend, self._work.keep

        def add(values: Values) -> None:
            if (cost := alternative.cost(values) if alternative.weight else 0.0) == math.inf:
                return
            items: list[str | int] = []
            for item in alternative.items:
                if (instance := (item.name, item.values(values))) in bits:
                    items += bits[instance]
                elif item.name == BITS:
                    items += self._bits_of(item, *instance[1])
                elif item.name == LETTERS:
                    items += self._letters_of(item, instance[1])
                else:
                    items.append(names.get(instance) or self._name(instance, item))
                if len(items) > limits.LENGTH:
                    raise item.fault(f"by here the rule has over {limits.LENGTH:,} bits. Use a shorter code.")
            spend(_RULE_STEPS + len(items))
            keep(_RULE_BYTES + _ITEM_BYTES * len(items))
            self._rules.append(Rule(tuple(items), cost, alternative.place))

        run: Function = add
        for index, clause in reversed(list(enumerate(alternative.clauses))):
            run = chained([clause], run, self._work, alternative.steps)
            if clause.kind == "loop" and self._family.binary:
                run = self._unless_linear(alternative, index, run)
        return run

    def _unless_linear(self, alternative: Alternative, index: int, run: Function) -> Function:
        """A large linear loop, with the items that depend on it, becomes a code of its own."""
        clauses, items = alternative.clauses[index:], alternative.items
        loop, keys = clauses[0].value, {clause.key for clause in clauses}
        inside = [at for at, item in enumerate(items) if item.variables & keys]
        hopeful = bool(inside) and not (alternative.weight and alternative.weight.variables & keys)
        if not hopeful or (isinstance(loop, Constant) and getattr(loop.value, "count", 0) < _LEAST_PART):
            return run
        part = attrs.evolve(
            alternative, clauses=clauses, items=items[inside[0] : inside[-1] + 1], weight=None
        )

        def run_or_solve(values: Values) -> None:
            nonlocal hopeful
            members, solved = loop(values) if hopeful else None, None
            if isinstance(members, Collection) and members.count >= _LEAST_PART and members.space:
                with contextlib.suppress(Fault, TypeError):
                    solved = solve_alternative(self._family, part, values)
                hopeful = solved is not None and len(solved.generator) > _MOST_LISTED_BITS
            if not solved or not hopeful:
                run(values)
                return
            self.absorbed |= solved.applied
            self.unmatched += solved.unmatched
            basis = gf2.unpack(gf2.independent(gf2.pack(solved.generator)), len(solved.offset))
            symbol = self._brought_in(balanced_grammar(basis, solved.offset), "Part", alternative.place)
            around = [*items[: inside[0]], Item(symbol, [], items[0].fault), *items[inside[-1] + 1 :]]
            self._run(attrs.evolve(alternative, clauses=[], items=around))(values)

        return run_or_solve

    def _spell(self, used: Used, name: str, place: Place) -> None:
        code = used.code
        if used.count <= _MOST_SPELT and not code.weighted:
            self._work.spend(used.count * (_RULE_STEPS + code.length))
            self._rules += [
                Rule(_spelt(word, code.length, self._letters, place), 0.0, place) for word in used
            ]
            return
        if not self._family.binary:
            raise Fault(
                place,
                f"to be spelt in letters, {code.name} must have no weights and at most {_MOST_SPELT:,} "
                "words. Decode its bits in groups instead, as with the channel hard:symbol=2.",
            )
        if code.deferred or code.positions is not None:
            if code.weighted or not (matrices := matrix_form(code)):
                raise Fault(
                    place,
                    f"{code.name} has an order line, so no rule can hold it. Write it in the order sent.",
                )
            code = balanced_grammar(*matrices[:2])
        self._rules.append(Rule((self._brought_in(code, name, place),), 0.0, place))

    def _brought_in(self, code: Grammar, name: str, place: Place) -> str:
        """Add a code's rules under new names, and return its start symbol."""
        if (count := productions_written(code)) > _MOST_BROUGHT_IN:
            cause = f"this family is listed, so the codes in it must be too, but one has {count:,} rules."
            raise Excess(place, f"{cause} Use a smaller code.")
        self._work.spend(100 * count)
        self._parts += 1
        part, prefix = parsed(lines_of_text(listed_text(code, 1))), f"{name}{self._parts}/"
        for symbol, rules in part.rules.items():
            self.source.defined_at[prefix + symbol] = place
            self.source.rules[prefix + symbol] = [
                Rule(tuple(item if isinstance(item, int) else prefix + item for item in items), cost, place)
                for items, cost, _ in rules
            ]
        self.source.weighted |= part.weighted
        return self._names.setdefault((prefix + part.start, ()), prefix + part.start)
