"""The facts about a code, gathered."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.arrays import signs_of
from cfgcode.errors import TooLargeError
from cfgcode.grammar.distance import minimum_distance, weight_distribution
from cfgcode.grammar.linearity import is_linear, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import FIRST_BRANCH, spans, uses
from cfgcode.method import Task

T = TypeVar("T")

_DISTANCE_BUDGET = 5 * 10**10  # about a second


class Level(NamedTuple):
    """The nodes that span `bits` bits, with the most states and productions that one of them has."""

    bits: int
    nodes: int
    states: int
    productions: int


@attrs.frozen(kw_only=True)
class Info:
    """What is known of a code. A fact that would cost too much is None, and `unknown` says why.

    Where only the distance of a linear code is unknown, `distance_bounds` has the least that it can be and
    the weight of the lightest word found.
    """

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
    distance_bounds: tuple[int, int] | None = None
    alphabet: tuple[str, ...] = ("0", "1")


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

    if not code.binary:
        unknown["linear"] = "only binary codes are tested"
    distance = attempt("distance", minimum_distance)
    bounds = _distance_bounds(code) if "distance" in unknown else None
    if bounds and bounds[0] == bounds[1]:
        distance, bounds = bounds[0], None
        del unknown["distance"]
    return Info(
        name=code.name,
        length=code.length,
        dimension=code.dimension,
        size=code.size,
        linear=attempt("linear", is_linear) if code.binary else None,
        alphabet=code.alphabet,
        distance=distance,
        distance_bounds=bounds,
        operations=code.operations,
        levels=_levels(code),
        weights=attempt("weights", weight_distribution) if weights else None,
        unknown=unknown,
    )


def _distance_bounds(code: Grammar) -> tuple[int, int] | None:
    """Receive a codeword without error. The second likeliest word is its nearest neighbour."""
    from cfgcode.search.punctured.method import PuncturedSearch

    search = PuncturedSearch(code, limits.MEMORY, 2)
    if not search.applies or (matrices := matrix_form(code)) is None:
        return None
    generator, offset, _ = matrices
    found = search.run(signs_of(offset[None]).astype(float), Task(1, _DISTANCE_BUDGET))
    lightest = round(found.costs[1])
    least = max(code.designed_distance, math.ceil(lightest - np.ravel(found.gaps)[1] - 1e-6))
    all_even = not (generator.sum(axis=1) % 2).any()
    return least + least % 2 * all_even, lightest


def _levels(code: Grammar) -> list[Level]:
    levels: dict[int, Level] = {}
    for node, bits, count in list(zip(code.nodes, spans(code.nodes), uses(code.nodes)))[FIRST_BRANCH:]:
        _, nodes, states, productions = levels.get(bits, (bits, 0, 0, 0))
        rules = node.rules
        levels[bits] = Level(
            bits, nodes + count, max(states, rules.states), max(productions, rules.productions)
        )
    return sorted(levels.values(), reverse=True)
