"""Text to a `Source`."""

from __future__ import annotations

import decimal
import math
import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from cfgcode import limits
from cfgcode.cfg.source import Alternative, Place, Source
from cfgcode.errors import InputError, did_you_mean

if TYPE_CHECKING:
    import lark

# A name is anything but punctuation that has a meaning, so that every script can be written.
# Nothing that follows a repetition here can fail, so none is ever taken back.
_NAME = r"""(?:[^\s'"|\[\]#%\\→⟶-]+|-+(?![->]))+"""
_SPACE = r"(?:[^\S\n]|\\[^\S\n]*(?:#[^\n]*)?\n)"  # a backslash continues the line
_QUOTED = r"""'[^'\n]*'|"[^"\n]*["]"""
_WEIGHT = r"\[[^\]\n]*\]"
_BODY = rf"(?:{_SPACE}|{_NAME}|{_QUOTED})*(?:{_WEIGHT}{_SPACE}*)?"

# All the alternatives on a line are one token, from the arrow or bar on: lark's time goes by the token.
_SYNTAX = rf"""
start: (rule | more | directive | _END)*
rule: NAME ALTERNATIVES _END
more: FURTHER _END
directive: DIRECTIVE NAME* _END

ALTERNATIVES: /(?:-+>|→|⟶){_BODY}(?:[|]{_BODY})*/
FURTHER: /(?:[|]{_BODY})+/
DIRECTIVE: /%[ \t]*\w*/
NAME: /{_NAME}/
_END: "\n"
%ignore /{_SPACE}+/
%ignore /#[^\n]*/
"""
_ITEM = re.compile(rf"{_SPACE}*(?:({_NAME})|({_QUOTED})|({_WEIGHT})|([|]|\Z))")
_NLTK_TITLE = re.compile(r"\A(\s*)Grammar with \d+ productions \(start state = (\S+)\)")
_BITS = re.compile("[01]*")
_FEATURES = re.compile(r"\[[^\]]*[=?+][^\]]*[^\W\d_]|\[[^\W\d_]+\s*=")
_LONGEST_GUESSED = 300  # characters; the search above takes the cube of their number
_FEATURE_GRAMMAR = "this is a feature grammar, not a binary code. Use plain symbols and the bits '0' and '1'."
_FORM = "A rule looks like: S -> A B | '01' [0.5]"


class _Statements:
    """Leaves every part as a plain list, which is much faster than building trees."""

    def start(self, parts: list[Any]) -> list[Any]:
        return parts

    rule = more = directive = start


@cache
def _parser() -> lark.Lark:
    import lark

    return lark.Lark(_SYNTAX, parser="lalr", lexer="basic", transformer=_Statements())


def _place(token: lark.Token, item: re.Match[str] | None = None) -> Place:
    """Where a token starts, or an item within it."""
    offset = item.start(item.lastindex) if item and item.lastindex else 0
    if token.line == token.end_line or not (breaks := token.count("\n", 0, offset)):
        return Place(token.line or 1, (token.column or 1) + offset)
    return Place((token.line or 1) + breaks, offset - token.rindex("\n", 0, offset))


def parse(lines: list[str], file: str) -> Source:
    """The rules in `lines`, with every symbol defined and every terminal a bit."""
    import lark

    text = "\n".join(lines) + "\n\n"  # the last line may be continued
    alternatives = text.count("|") + text.count("->") + text.count("→")
    limits.require(alternatives, limits.RULES, f"{file}: about {{}} alternatives", "Use a smaller grammar.")
    source = Source(file, text.split("\n"))
    text = _NLTK_TITLE.sub(r"\1%start \2", text)  # as NLTK prints a grammar
    try:
        statements: Any = _parser().parse(text)
    except lark.UnexpectedInput as error:
        raise _explained(source, error) from None
    for head, *_ in statements:
        if head.type == "NAME":
            source.defined_at.setdefault(str(head), _place(head))
    if not source.defined_at:
        raise InputError(f"{file}:1:1: there are no rules. {_FORM}")
    symbol = None
    for statement in statements:
        head = statement[0]
        if head.type == "DIRECTIVE":
            _obey(source, head, statement[1:])
            continue
        if head.type == "NAME":
            symbol = str(head)
        if symbol is None:
            raise source.error(_place(head), f"'|' continues a rule, but none has begun. {_FORM}")
        source.rules.setdefault(symbol, []).extend(_alternatives(source, statement[-1]))
    source.start = source.start or next(iter(source.defined_at))
    return source


def _explained(source: Source, error: lark.UnexpectedInput) -> InputError:
    place = Place(max(error.line, 1), max(error.column, 1))
    line = source.lines[place.line - 1]
    found = line[place.column - 1 :].split()[:1]
    if _FEATURES.search(line[:_LONGEST_GUESSED]):
        return source.error(place, _FEATURE_GRAMMAR)
    if not re.search("->|→|^\\s*[|%]", line):
        cause = "expected one symbol and then '->', or '|' to go on with the rule above"
    elif found and found[0][0] in "'\"[":
        cause = "this quote or bracket is not closed, or is out of place; a name can hold neither"
    else:
        cause = f"'{found[0][:20]}' is out of place" if found else "the line ends too soon"
    return source.error(place, f"{cause}. {_FORM}")


def _obey(source: Source, directive: lark.Token, arguments: list[lark.Token]) -> None:
    name, place = directive[1:].strip().lower(), _place(directive)
    if name not in ("start", "length"):
        raise source.error(place, f"unknown directive '{directive}'. There are %start and %length.")
    if len(arguments) != 1:
        raise source.error(place, f"%{name} takes one value, as in '%start S' or '%length 8'.")
    if getattr(source, name):
        raise source.error(place, f"%{name} is given twice. Keep one.")
    value, place = str(arguments[0]), _place(arguments[0])
    if name == "start":
        if value not in source.defined_at:
            raise _undefined(source, value, place)
        source.start = value
    elif re.fullmatch("0*[1-9][0-9]{0,99}", value[:200]):
        source.length, source.length_at = int(value), place
        limits.require(int(value), limits.LENGTH, f"{source.where(place)}: %length is {{}}", "Lower it.")
    else:
        raise source.error(place, "the length must be a whole number from 1 up, as in '%length 8'.")


def _undefined(source: Source, name: str, place: Place) -> InputError:
    hint = did_you_mean(name, source.defined_at) if len(source.defined_at) < 5000 else ""
    if name[-1] in ",;":
        return source.error(
            place, f"'{name[-1]}' is out of place. Spaces part symbols, and a line ends a rule."
        )
    if re.fullmatch(r"[-+]?[\d.]+", name):
        hint = " A terminal is a bit, 0 or 1, and a weight goes in brackets."
    return source.error(place, f"the symbol '{name}' is undefined.{hint} Add a rule {name} -> ...")


def _alternatives(source: Source, token: lark.Token) -> Iterator[Alternative[str]]:
    """Those that have any weight."""
    items: list[str | int] = []
    cost, place = 0.0, None
    for match in _ITEM.finditer(token, len(token) - len(token.lstrip("-")) + 1):
        name, quoted, weight, end = match.groups()
        place = place or _place(token, match)
        if name in source.defined_at:
            items.append(name)
        elif end is not None:
            if cost < math.inf:
                yield Alternative(tuple(items), cost, place)
            if not end:
                return
            items, cost, place = [], 0.0, None
        elif weight:
            cost, source.weighted = _cost(source, weight, _place(token, match)), True
        elif _BITS.fullmatch(bits := name or quoted[1:-1].replace(" ", "")):
            items += map(int, bits)
        elif quoted:
            message = f"the terminal {quoted[:40]} is not a bit. A binary code has only '0' and '1'."
            raise source.error(_place(token, match), f"{message} For other letters, format 2 has %alphabet.")
        elif name != "ε":
            raise _undefined(source, name, _place(token, match))


def _cost(source: Source, text: str, place: Place) -> float:
    if _FEATURES.match(text[:_LONGEST_GUESSED]):
        raise source.error(place, _FEATURE_GRAMMAR)
    try:
        weight = decimal.Decimal(text[1:-1].strip())
        if weight.is_finite() and weight >= 0:
            return -math.log(weight) if 1e-300 < float(weight) < 1e300 else -float(weight.ln())
    except decimal.DecimalException:
        pass
    raise source.error(place, f"{text[:40]} is not a weight. Give a number from 0 up, as in [0.25].")
