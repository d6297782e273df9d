"""Calling the kernels: sizing a chart, refusing one that cannot fit, and keeping each call short."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.errors import TooLargeError, in_bytes, in_figures
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import BIT
from cfgcode.kernels import lowering
from cfgcode.kernels.best import best_parses
from cfgcode.kernels.charts import ROW_BYTES, Chart, SumProduct, allocate
from cfgcode.kernels.lowering import Lowered
from cfgcode.kernels.program import pool_entries
from cfgcode.kernels.values import evaluate
from cfgcode.parsing.workers import checkpoint

_CALL_OPERATIONS = 2**27  # on whole rows, in one call of a kernel: some tens of milliseconds
_PIECE_VALUES = 2**17  # received values that are worked on at once, so that they stay in the cache
_MOST_ROWS = 2**31 - 8
_CHEAP_CHART = 2**26


class Found(NamedTuple):
    """The best derivations that a parser found, a row each."""

    leaves: Bits
    choices: Ints | None
    costs: Floats
    operations: Ints | int
    iterations: Ints | int = 1
    gaps: Floats | float = 0.0  # how much cheaper another derivation might be


class Parser(ABC):
    """A way to find best derivations. What it finds for a word does not depend on the words beside it."""

    piece: int  # the words to give it at once
    slow: bool  # whether one call of a kernel can be long

    @abstractmethod
    def __call__(self, values: Floats) -> Found: ...


def has_llr_leaves(grammar: Grammar) -> bool:
    return grammar.nodes[BIT].rules.states == 2


def _table_bytes(grammar: Grammar) -> int:
    return 4 * sum(map(pool_entries, grammar.distinct_rules)) + 64 * grammar.length


def chart_bytes(grammar: Grammar, wide: bool) -> int:
    return grammar.states * (ROW_BYTES if wide else 8) + grammar.derived(_table_bytes)


def fits(grammar: Grammar, memory: int, wide: bool, copies: int = 1) -> bool:
    return copies * chart_bytes(grammar, wide) <= memory and copies * grammar.states < _MOST_ROWS


def require_fit(grammar: Grammar, memory: int, what: str, remedy: str, copies: int = 1) -> None:
    if not fits(grammar, memory, False, copies):
        raise TooLargeError(
            f"{what} of {grammar.name} needs a chart of {in_bytes(copies * chart_bytes(grammar, False))} and "
            f"{in_figures(grammar.operations)} operations a word; the memory allowed is {in_bytes(memory)}. {remedy}"
        )


def goes_wide(grammar: Grammar, words: int, memory: int, copies: int = 1) -> bool:
    """Whether to give the chart all its lanes."""
    return fits(grammar, memory if words > 2 else min(memory, _CHEAP_CHART), True, copies)


def is_slow(grammar: Grammar) -> bool:
    return grammar.operations > _CALL_OPERATIONS


def piece_for(grammar: Grammar, lanes: int) -> int:
    """How many words make a piece of work that is worth a call, and soon done."""
    groups = min(_CALL_OPERATIONS // max(grammar.operations, 1), _PIECE_VALUES // grammar.length // lanes)
    return lanes * max(1, groups)


def calls(grammar: Grammar, words: int, lanes: int) -> Iterator[slice]:
    piece = piece_for(grammar, lanes)
    for start in range(0, words, piece):
        checkpoint()
        yield slice(start, start + piece)


def best_of(grammar: Grammar, values: Ints, kind: type[Chart], wide: bool, with_choices: bool) -> tuple[Found, Floats]:
    """The best derivations by a full chart, and how far each leads the next best."""
    program, count = grammar.derived(lowering.inside, True).program, len(values)
    chart = allocate(kind, program.rows, wide)
    states = np.zeros((grammar.tree.sites + 1, chart.width), np.int32)
    leaves, costs, margins = np.empty((count, grammar.length), np.uint8), np.empty(count), np.empty(count)
    choices = np.empty((count, len(grammar.derivations.branches) * with_choices), np.int32)
    for part in calls(grammar, count, chart.width):
        best_parses(program, chart, values[part], states, leaves[part], choices[part], costs[part], margins[part])
    return Found(leaves, choices if with_choices else None, costs, grammar.operations), margins


def results_of(
    grammar: Grammar, lowered: Lowered, values: Ints, kind: type[Chart], wide: bool, floor: float | None = None
) -> tuple[Ints, Floats]:
    """A program's results for each word, and the logarithm of the factor taken out of the total."""
    program, wanted, stops = lowered
    if kind is SumProduct:
        program = program._replace(weights=np.exp(-program.weights))
    else:
        stops = stops[:0]
    chart, start = allocate(kind, program.rows, wide), float(kind.zero if floor is None else floor)
    found, scales = np.empty((len(values), len(wanted)), kind.dtype), np.zeros(len(values))
    for part in calls(grammar, len(values), chart.width):
        evaluate(program, chart, values[part], start, stops, wanted, found[part], scales[part])
    return found, scales
