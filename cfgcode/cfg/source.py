"""A grammar as its author wrote it, with the place of everything."""

import re
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import attrs

from cfgcode.errors import InputError
from cfgcode.files.letters import BINARY, Alphabet

Symbol = TypeVar("Symbol")

_QUOTED_WIDTH = 100
_LONG_WORD = re.compile(r"(?<!\S)(\S{60})\S{300,}")


class Place(NamedTuple):
    line: int
    column: int


class Alternative(NamedTuple, Generic[Symbol]):
    items: tuple[Symbol | int, ...]  # an integer is a bit, or a letter
    cost: float  # -ln weight
    place: Place


class Sized(NamedTuple):
    """A symbol that yields exactly `length` bits."""

    name: str
    length: int


RuleSet: TypeAlias = dict[Symbol, list[Alternative[Symbol]]]


@attrs.define
class Source:
    file: str
    lines: list[str]
    rules: RuleSet[str] = attrs.Factory(dict)
    defined_at: dict[str, Place] = attrs.Factory(dict)
    start: str = ""
    length: int | None = None
    length_at: Place = attrs.Factory(lambda: Place(1, 1))
    weighted: bool = False
    alphabet: Alphabet = BINARY

    def where(self, place: Place) -> str:
        return f"{self.file}:{place.line}:{place.column}"

    def error(self, place: Place, message: str) -> InputError:
        """An error that quotes its line, with a caret under the column."""
        skipped = max(0, place.column - _QUOTED_WIDTH * 2 // 3)
        line = "".join(self.lines[place.line - 1 : place.line])[skipped : skipped + _QUOTED_WIDTH]
        shown = "".join(char if char.isprintable() else " " for char in line)
        message = _LONG_WORD.sub(r"\1…", message)
        return InputError(f"{self.where(place)}: {message}\n    {shown}\n    {'^':>{place.column - skipped}}")
