"""The ways in which a family can fail. `reading` turns them into errors that quote the file."""

from collections.abc import Callable
from typing import TypeAlias

from cfgcode.cfg.source import Place


class Fault(Exception):
    """Something wrong at a place. `variables` are the keys of those in scope there."""

    def __init__(self, place: Place, cause: str, variables: tuple[str, ...] = ()) -> None:
        self.place, self.cause, self.variables = place, cause, variables
        self.contexts = 0  # how many instances and calls the cause names

    def as_a(self, kind: "type[Fault]") -> "Fault":
        return kind(self.place, self.cause, self.variables)


class Excess(Fault):
    """More to list than a file is allowed."""


class NotLinear(Fault):
    """No mistake, but a reason why the family has to be listed."""


class Exhausted(Exception):
    """The steps or the memory that a file is allowed are spent. Its text says which."""


Blame: TypeAlias = Callable[[str], Fault]  # makes the fault of one place, given the cause
