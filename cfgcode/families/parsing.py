"""Text to a syntax tree, by the grammar in syntax.lark."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

import lark

from cfgcode.cfg.source import Place

Syntax: TypeAlias = Any  # a tree or a token of lark's

_OPENING, _CLOSING = ("(", "["), (")", "]")
_CONTINUING = ("|", "for", "if", "let")  # a line that starts with one of these goes on with the rule above
_FORM = "A rule looks like: A(n) -> bits(b, 1) A(n - 1) if n > 0 for b in 0..1"


class Fault(Exception):
    """Something wrong at a place. `variables` are the keys of those in scope there."""

    def __init__(self, place: Place, cause: str, variables: tuple[str, ...] = ()) -> None:
        self.place, self.cause, self.variables = place, cause, variables


class Excess(Fault):
    """More to list than a file is allowed."""


def place_of(syntax: Syntax) -> Place:
    where = syntax if isinstance(syntax, lark.Token) else syntax.meta
    return Place(getattr(where, "line", None) or 1, getattr(where, "column", None) or 1)


class _Layout(lark.lark.PostLex):
    """Settles what brackets and line ends mean."""

    always_accept = ("_NEWLINE",)

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        brackets, line_end, held = list[lark.Token](), None, list[lark.Token]()
        for token in stream:
            if brackets and (token.type in ("_ARROW", "USE") or (token[0] == "%" and token[1:])):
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
        return "unknown directive. There are %param, %let, %use, %start and %length."
    if token == "=" and "if" in line[:column]:
        return "'=' is out of place. Equality is written '=='."
    if token == "[" and line[: column - 1].rstrip().endswith((" in", "=")):
        return "'[' is out of place. A list is written in round brackets, as in (0, 3)."
    if token == "&" and line[: column - 1].endswith("&"):
        return "'&&' is out of place. Write 'and'."
    if token == "->" and "|" in line[:column]:
        return f"a rule starts a line. {_FORM}"
    if "|" in line[:column] and "->" in line and line[column - 1 :][:1] in "<>=!&^+-*":
        return f"'{token}' is out of place. A '|' parts alternatives, unless it stands inside brackets."
    found = f"'{token[:20]}' is out of place" if token.strip() else "the line ends too soon"
    return f"{found}. " + ("A directive looks like: %param n = 8" if line.lstrip().startswith("%") else _FORM)
