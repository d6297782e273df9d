"""A file's directives and rules, checked and ready to run."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import attrs
import lark

from cfgcode import limits
from cfgcode.cfg.source import Place, Source
from cfgcode.errors import Error, InputError
from cfgcode.families.alphabets import alphabet_of
from cfgcode.families.expressions import Defined, Globals, Scope
from cfgcode.families.faults import Blame, Exhausted, Fault
from cfgcode.families.operations import OF_MANY, OF_ONE
from cfgcode.families.parsing import Syntax, parse, place_of
from cfgcode.families.rules import (
    BITS,
    LETTERS,
    Alternative,
    Item,
    Signature,
    alternatives_of,
    item_of,
    signature_of,
)
from cfgcode.families.values import Collection, Used, shown
from cfgcode.files.letters import BINARY
from cfgcode.grammar.model import Grammar

Use: TypeAlias = Callable[[str], Grammar]
WordsOf: TypeAlias = Callable[["Family", str, tuple[int, ...], Blame], Collection]

_USE = re.compile(r"%use\s+([^\W\d]\w*)\s*=\s*(\S.*)")
_ODD_SPACE = re.compile("[\x1c-\x1f\x85\u2028\u2029]")  # written out again, these would be spelt as escapes
_DEFINITIONS = ("parameter", "constant", "function")


class Family:
    """`settings` overrides parameters, as in "n=16,w=8".

    `use` loads the codes that the file names, and `words` finds the words of one of its own instances. If it
    is being `checked`, `applied` is kept complete.
    """

    def __init__(self, source: Source, settings: str, use: Use, words: WordsOf, checked: bool) -> None:
        self.source, self._use, self.checked = source, use, checked
        self.text, self.length = _ODD_SPACE.sub(" ", "\n".join(source.lines) + "\n"), None
        self.used: dict[str, Used] = {}
        self.applied: set[Place] = set()  # the alternatives that have been seen to apply in some word
        self.unmatched: dict[Place, dict[str, None]] = defaultdict(dict)  # instances that fit no head
        self.statements: dict[str, list[Syntax]] = defaultdict(list)
        self.written: dict[Signature, list[Syntax]] = {}  # each symbol's rules
        self._compiled: dict[Signature, list[Alternative]] = {}
        for statement in parse(self.text).children:
            kind = getattr(statement, "data", "constant")
            self.statements["definition" if kind in _DEFINITIONS else kind].append(statement)
        for rule in self.statements["rule"]:
            self.written.setdefault(signature_of(rule.children[0]), []).append(rule)
        self._defined, self._has_alphabet = set(self.written), False
        self.globals = Globals(set(self.written), partial(words, self))
        self.work = self.globals.work
        self._settings, self._edits = self._read_settings(settings), list[tuple[int, int, str]]()
        for statement in self.statements["definition"]:
            self._define(statement)
        self._finish_settings(settings)
        for signature in self.written:
            self.rules(signature)
        self.start = self._start()
        if given := self.only("length"):
            self.length, source.length_at = self.evaluate(given.children[0]), place_of(given)
            if not isinstance(self.length, int) or not 0 < self.length <= limits.LENGTH:
                raise Fault(
                    place_of(given), f"the length must be a whole number from 1 to {limits.LENGTH:,}."
                )

    def rules(self, signature: Signature) -> list[Alternative]:
        """They are compiled when first needed, so that a `%let` can use a symbol's words."""
        if signature not in self._compiled:
            rules = self.written.get(signature, [])
            if rules and signature[0] in (BITS, "ε", *self.used):
                raise _taken(rules[0], signature[0])
            self._compiled[signature] = [
                each
                for rule in rules
                for each in alternatives_of(rule, self.scope(), self._defined, self.source.alphabet)
            ]
        return self._compiled[signature]

    @property
    def binary(self) -> bool:
        return len(self.source.alphabet) == 2

    def scope(self) -> Scope:
        return Scope(self.globals)

    def item(self, symbol: Syntax, scope: Scope) -> Item:
        return item_of(symbol, scope, self._defined, self.source.alphabet)

    def evaluate(self, syntax: Syntax) -> Any:
        scope = self.scope()
        with within_limits(syntax):
            function = scope.compile(syntax)
            self.work.spend(scope.steps)
            return function({})

    def only(self, kind: str) -> Syntax | None:
        """The directive of a kind that may be given once."""
        first, *others = self.statements[kind] or [None]
        if others:
            raise Fault(place_of(others[0]), "this directive is given twice. Keep one.")
        return first

    def _read_settings(self, settings: str) -> dict[str, tuple[Any, str]]:
        """Each value, and its text."""
        try:
            parts = parse(settings, "settings").children if settings else []
            texts = (text.strip() for text in re.split(r"(?:^|,)\s*\w+\s*=(?!=)", settings)[1:])
            return {
                str(name): (self.evaluate(value), text)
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
        if getattr(statement, "type", "") == "ALPHABET":
            self._define_alphabet(statement)
            return
        if isinstance(statement, lark.Token):
            if not (match := _USE.fullmatch(statement.rstrip())):
                raise Fault(place_of(statement), "%use gives a name to a code, as in: %use A = hamming:8,4")
            name = match[1]
            self.used[name] = value = Used(self._used(match[2], place_of(statement)), name)
            self._defined.add((name, 0))
        elif statement.data == "function":
            self._define_function(*statement.children)
            return
        elif (name := str(statement.children[0])) in self._settings and statement.data == "parameter":
            value, text = self._settings.pop(name)
            self._edits.append((statement.meta.start_pos, statement.meta.end_pos, f"%param {name} = {text}"))
        else:
            value = self.evaluate(statement.children[1])
        if name in self.globals.constants or name in self.globals.functions or name in (BITS, "ε"):
            raise _taken(statement, name)
        self.globals.constants[name] = value

    def _define_alphabet(self, directive: lark.Token) -> None:
        if self._has_alphabet:
            raise Fault(place_of(directive), "this directive is given twice. Keep one.")
        if self._compiled:
            raise Fault(place_of(directive), "a line above needs the rules. Put %alphabet before it.")
        self.source.alphabet = alphabet_of(directive, self.evaluate, self.globals.constants)
        self._has_alphabet = True

    def _define_function(self, name: lark.Token, *parts: Syntax) -> None:
        (*arguments, body), scope, shared = parts, self.scope(), self.globals
        if name in (
            BITS,
            "ε",
            *OF_ONE,
            *OF_MANY,
            *shared.constants,
            *shared.functions,
            *dict(shared.symbols),
        ):
            raise _taken(name, name)
        if twice := [each for at, each in enumerate(arguments) if each in arguments[:at]]:
            raise _taken(twice[0], twice[0])
        shared.functions[name] = defined = Defined(str(name), [scope.bind(each, False) for each in arguments])
        defined.body, defined.steps = scope.compile(body), scope.steps

    def _used(self, name: str, place: Place) -> Grammar:
        try:
            name = re.sub(
                r"\{([^{}]*)\}", lambda part: shown(self.evaluate(parse(part[1], "expression"))), name
            )
            code = self._use(name)
            code.require_binary("%use", "Copy its rules into this file.")
        except Fault as fault:
            raise Fault(place, fault.cause) from None
        except Error as error:
            hint = " An expression goes in { }." * ("whole number" in str(error))
            hint += " In %use, write it after the name, as in G.txt:matrix=generator." * (
                "--matrix" in str(error)
            )
            raise Fault(place, f"in the code used here: {error}{hint}") from None
        self.work.allow(min(code.length, limits.INTEGER_BITS))
        return code if code.alphabet == BINARY else attrs.evolve(code, alphabet=BINARY, text=None)

    def _start(self) -> Item | None:
        """A file with parts needs none."""
        if given := self.only("first"):
            if (start := self.item(given.children[0], self.scope())).name in (BITS, LETTERS):
                raise Fault(place_of(given), "the start is a symbol, not bits. Write a rule for it.")
            return start
        if self.statements["part"]:
            return None
        if not (rules := self.statements["rule"]):
            raise Fault(Place(1, 1), "there are no rules. A rule looks like: S -> bits(x, 4) for x in 0..9")
        name, *arguments = rules[0].children[0].children
        if arguments:
            raise Fault(
                place_of(name),
                f"say which instance is the start, as in: %start {name}({', '.join('4' * len(arguments))})",
            )
        return self.item(rules[0].children[0], self.scope())


@contextlib.contextmanager
def within_limits(directive: Syntax) -> Iterator[None]:
    try:
        yield
    except Exhausted as spent:
        cause = f"by this point the file takes {spent}. Use shorter loops, and functions that end sooner."
        raise Fault(place_of(directive), cause) from None


def _taken(syntax: Syntax, name: str) -> Fault:
    return Fault(place_of(syntax), f"the name '{name}' is taken. Choose another.")
