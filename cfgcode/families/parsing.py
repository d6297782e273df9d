"""Text to a syntax tree, by the grammar in syntax.lark."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

import lark

from cfgcode import limits
from cfgcode.cfg.source import Place
from cfgcode.families.faults import Fault

Syntax: TypeAlias = Any  # a tree or a token of lark's

_OPENING, _CLOSING = ("(", "["), (")", "]")
_CONTINUING = ("|", "+", "for", "if", "let")  # a line that starts with one of these goes on from the last
_DIRECTIVES = {"part": "_PART", "message": "_MESSAGE"}
_FORM = "A rule looks like: A(n) -> bits(b, 1) A(n - 1) if n > 0 for b in 0..1"
_UNKNOWN = "unknown directive. There are %param, %let, %alphabet, %use, %start, %length, %part and %message."
_DIRECTIVE_FORMS = {
    "%part": "A part looks like: %part Row at (8 * i + j for j in 0..7) for i in 0..7",
    "%message": "It looks like: %message 0..3, or %message (0, 2, 4)",
    "%let": "It looks like: %let n = 8, or %let f(i, j) = 8 * i + j",
    "%": "A directive looks like: %param n = 8",
}


def place_of(syntax: Syntax) -> Place:
    where = syntax if isinstance(syntax, lark.Token) else syntax.meta
    return Place(getattr(where, "line", None) or 1, getattr(where, "column", None) or 1)


class _Layout(lark.lark.PostLex):
    """Settles what brackets and line ends mean."""

    always_accept = ("_NEWLINE",)

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        return _with_keywords(self._laid_out(stream))

    def _laid_out(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        brackets, line_end, held = list[lark.Token](), None, list[lark.Token]()
        for count, token in enumerate(stream):
            if count == limits.FAMILY_TOKENS:
                cause = f"by here the file has {count:,} names, numbers and signs, which is the limit."
                raise Fault(place_of(token), f"{cause} Use loops, or format 1.")
            if brackets and (token.type in ("_ARROW", "USE", "ALPHABET") or (token[0] == "%" and token[1:])):
                break
            if token.type == "_NEWLINE":
                line_end = None if brackets else line_end or token
                continue
            held += [line_end] if line_end and token not in _CONTINUING else []
            line_end = None
            if token in _OPENING:
                brackets.append(token)
            elif token in _CLOSING:
                del brackets[-1:]
            held.append(token.update("_BAR") if token == "|" and not brackets else token)
            if not brackets:  # held until now, so that an open bracket is blamed and not what follows it
                yield from held
                held = []
        if brackets:
            raise Fault(place_of(brackets[-1]), "this bracket is never closed.")
        yield from [line_end] if line_end else []


def _with_keywords(stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
    """Some words are keywords in one place only. Elsewhere `at` is a name, and `i %part` a remainder."""
    last, wants_at = "_NEWLINE", False
    for token in stream:
        if token == "%" and last == "_NEWLINE":
            if not (kind := _DIRECTIVES.get(next(stream, ""))):
                raise Fault(place_of(token), _UNKNOWN)
            token, wants_at = token.update(kind), kind == "_PART"
        elif wants_at and token == "at" and last in ("NAME", "RPAR"):
            token, wants_at = token.update("_AT"), False
        last = token.type
        yield token


@cache
def _parser() -> lark.Lark:
    return lark.Lark(
        files(__package__).joinpath("syntax.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        postlex=_Layout(),
        start=["start", "settings", "expression"],
        propagate_positions=True,
    )


def parse(text: str, start: str = "start") -> Syntax:
    try:
        return _parser().parse(text, start)
    except lark.UnexpectedInput as error:
        place = Place(max(error.line, 1), max(error.column, 1))
        raise Fault(place, _cause(error, text.split("\n")[place.line - 1], place.column)) from None


def _cause(error: lark.UnexpectedInput, line: str, column: int) -> str:
    token = getattr(error, "token", line[column - 1 : column])
    if line.lstrip().startswith("%") and column == len(line) - len(line.lstrip()) + 1:
        return _UNKNOWN
    if token == "=" and "if" in line[:column]:
        return "'=' is out of place. Equality is written '=='."
    if token == "[" and line[: column - 1].rstrip().endswith((" in", "=", " at", "%message")):
        return "'[' is out of place. A list is written in round brackets, as in (0, 3)."
    if token == "&" and line[: column - 1].endswith("&"):
        return "'&&' is out of place. Write 'and'."
    if token == "->" and "|" in line[:column]:
        return f"a rule starts a line. {_FORM}"
    if "|" in line[:column] and "->" in line and line[column - 1 :][:1] in "<>=!&^+-*":
        return f"'{token}' is out of place. A '|' parts alternatives, unless it stands inside brackets."
    found = f"'{token[:20]}' is out of place" if token.strip() else "the line ends too soon"
    forms = (form for start, form in _DIRECTIVE_FORMS.items() if line.lstrip().startswith(start))
    return f"{found}. {next(forms, _FORM)}"
