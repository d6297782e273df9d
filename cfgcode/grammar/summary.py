"""The facts about a code, gathered."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import attrs

from cfgcode.errors import TooLargeError
from cfgcode.grammar.distance import minimum_distance, weight_distribution
from cfgcode.grammar.linearity import is_linear
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import FIRST_BRANCH, spans, uses

T = TypeVar("T")


class Level(NamedTuple):
    """The nodes that span `bits` bits, with the most states and productions that one of them has."""

    bits: int
    nodes: int
    states: int
    productions: int


@attrs.frozen(kw_only=True)
class Info:
    """What is known of a code. A fact that would cost too much is None, and `unknown` says why."""

    name: str
    length: int
    dimension: int
    size: int
    linear: bool | None
    distance: int | None
    operations: int
    levels: list[Level]
    weights: dict[int, int] | None
    unknown: dict[str, str]


def info(code: Grammar, *, weights: bool = False) -> Info:
    """A code's size, linearity, minimum distance and cost, and its weight distribution if asked.

    >>> import cfgcode
    >>> info(cfgcode.load("golay:24")).distance
    8
    """
    unknown = {}

    def attempt(fact: str, find: Callable[[Grammar], T]) -> T | None:
        try:
            return find(code)
        except TooLargeError as error:
            unknown[fact] = str(error).partition(";")[0]
            return None

    return Info(
        name=code.name,
        length=code.length,
        dimension=code.dimension,
        size=code.size,
        linear=attempt("linear", is_linear),
        distance=attempt("distance", minimum_distance),
        operations=code.operations,
        levels=_levels(code),
        weights=attempt("weights", weight_distribution) if weights else None,
        unknown=unknown,
    )


def _levels(code: Grammar) -> list[Level]:
    levels: dict[int, Level] = {}
    for node, bits, count in list(zip(code.nodes, spans(code.nodes), uses(code.nodes)))[FIRST_BRANCH:]:
        _, nodes, states, productions = levels.get(bits, (bits, 0, 0, 0))
        rules = node.rules
        levels[bits] = Level(
            bits, nodes + count, max(states, rules.states), max(productions, rules.productions)
        )
    return sorted(levels.values(), reverse=True)
