"""Text to a `Source`."""

from __future__ import annotations

import decimal
import math
import re
import unicodedata
from functools import cache
from typing import TYPE_CHECKING, Any

from cfgcode import limits
from cfgcode.cfg.source import Alternative, Place, Source
from cfgcode.errors import InputError, did_you_mean

if TYPE_CHECKING:
    import lark

# A name is anything but punctuation that has a meaning, so that every script can be written.
_SYNTAX = r"""
start: _statement? (_NEWLINE _statement?)*
_statement: rule | more | directive
rule: NAME ARROW body (BAR body)*
more: (BAR body)+
body: (NAME | QUOTED)* WEIGHT?
directive: DIRECTIVE NAME*

ARROW: /-+>|→|⟶/
BAR: "|"
DIRECTIVE: /%[ \t]*\w*/
NAME: /(?:[^\s'"|\[\]#%\\→⟶-]|-(?!-*>))+/
QUOTED: /'[^'\n]*'|"[^"\n]*"/
WEIGHT: /\[[^\]\n]*\]/
_NEWLINE: "\n"
%ignore /[^\S\n]+/
%ignore /#[^\n]*/
%ignore /\\[^\S\n]*(#[^\n]*)?\n/
"""
_BITS = re.compile("[01]*")
_FEATURES = re.compile(r"\[[^\]]*[=?+][^\]]*[^\W\d_]|\[[^\W\d_]+\s*=")
_FORM = "A rule looks like: S -> A B | '01' [0.5]"


class _Statements:
    """Leaves every part as a plain list, which is much faster than building trees."""

    def start(self, parts: list[Any]) -> list[Any]:
        return parts

    rule = more = body = directive = start


@cache
def _parser() -> lark.Lark:
    import lark

    return lark.Lark(_SYNTAX, parser="lalr", lexer="basic", transformer=_Statements())


def _place(token: lark.Token) -> Place:
    return Place(token.line or 1, token.column or 1)


def parse(lines: list[str], file: str) -> Source:
    """The rules in `lines`, with every symbol defined and every terminal a bit."""
    import lark

    text = unicodedata.normalize("NFC", "\n".join(lines)) + "\n"
    alternatives = text.count("|") + text.count("->") + text.count("→")
    limits.require(alternatives, limits.RULES, f"{file}: about {{}} alternatives", "Use a smaller grammar.")
    source = Source(file, text.split("\n"))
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
            symbol, statement = str(head), statement[1:]
        if symbol is None:
            raise source.error(_place(head), f"'|' continues a rule, but none has begun. {_FORM}")
        written = (_alternative(source, *pair) for pair in zip(statement[::2], statement[1::2]))
        source.rules.setdefault(symbol, []).extend(each for each in written if each.cost < math.inf)
    source.start = source.start or next(iter(source.defined_at))
    return source


def _explained(source: Source, error: lark.UnexpectedInput) -> InputError:
    place = Place(max(error.line, 1), max(error.column, 1))
    line = source.lines[place.line - 1]
    found = line[place.column - 1 :].split()[:1]
    if _FEATURES.search(line):
        return source.error(place, _not_a_code("a feature grammar"))
    if found and found[0][0] in "'\"[":
        cause = "this quote or bracket is not closed, or is out of place"
    elif not re.search("->|→|^\\s*[|%]", line):
        cause = "expected one symbol and then '->'"
    else:
        cause = f"'{found[0][:20]}' is out of place" if found else "the line ends too soon"
    return source.error(place, f"{cause}. {_FORM}")


def _not_a_code(kind: str) -> str:
    return f"this is {kind}, which does not define a binary code. Use plain symbols and the bits '0' and '1'."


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
        source.start = _defined(source, arguments[0])
    elif re.fullmatch("0*[1-9][0-9]{0,99}", value[:200]):
        source.length, source.length_at = int(value), place
        limits.require(int(value), limits.LENGTH, f"{source.where(place)}: %length is {{}}", "Lower it.")
    else:
        raise source.error(place, "the length must be a whole number from 1 up, as in '%length 8'.")


def _defined(source: Source, token: lark.Token) -> str:
    if token not in source.defined_at:
        hint = did_you_mean(token, source.defined_at) if len(source.defined_at) < 5000 else ""
        if re.fullmatch(r"[-+]?[\d.]+", token):
            hint = " A terminal is a bit, 0 or 1, and a weight goes in brackets."
        raise source.error(
            _place(token), f"the symbol '{token}' is undefined.{hint} Add a rule {token} -> ..."
        )
    return str(token)


def _alternative(source: Source, lead: lark.Token, body: list[lark.Token]) -> Alternative[str]:
    items: list[str | int] = []
    cost = 0.0
    for token in body:
        if token.type == "WEIGHT":
            cost, source.weighted = _cost(source, token), True
        elif token.type == "QUOTED":
            if not _BITS.fullmatch(bits := token[1:-1].replace(" ", "")):
                message = f"the terminal {token[:40]} is not a bit. A binary code has only '0' and '1'."
                raise source.error(_place(token), message)
            items += map(int, bits)
        elif token not in source.defined_at and _BITS.fullmatch(token):
            items += map(int, token)
        elif token != "ε" or token in source.defined_at:
            items.append(_defined(source, token))
    return Alternative(tuple(items), cost, _place(body[0] if body else lead))


def _cost(source: Source, token: lark.Token) -> float:
    if _FEATURES.match(token):
        raise source.error(_place(token), _not_a_code("a feature grammar"))
    try:
        weight = decimal.Decimal(token[1:-1].strip())
        if weight.is_finite() and weight >= 0:
            return -math.log(weight) if 1e-300 < float(weight) < 1e300 else -float(weight.ln())
    except decimal.DecimalException:
        pass
    raise source.error(_place(token), f"{token[:40]} is not a weight. Give a number from 0 up, as in [0.25].")
