"""Calling the kernels: sizing a chart, refusing one that cannot fit, and keeping each call short."""

from collections.abc import Callable, Iterator

import numpy as np

from cfgcode.arrays import Floats, Ints, signs_of
from cfgcode.chart import lowering
from cfgcode.chart.best import best_parses
from cfgcode.chart.charts import Chart, LogSum, Quantised, SumProduct, borrowed
from cfgcode.chart.lowering import Lowered
from cfgcode.chart.program import Program, pool_entries
from cfgcode.chart.values import evaluate
from cfgcode.errors import TooLargeError, in_bytes, in_figures
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import BIT
from cfgcode.kernels.target import VECTOR_BYTES
from cfgcode.kernels.threads import interruptibly
from cfgcode.method import Found

_CALL_OPERATIONS = 2**27  # on whole rows, in one call of a kernel: some tens of milliseconds
_PIECE_VALUES = 2**17  # received values that are worked on at once, so that they stay in the cache
_LOGARITHM = 64  # operations that one costs
_MOST_ROWS = 2**31 - 8
_CHEAP_CHART = 2**26


def leaf_costs(grammar: Grammar, values: Ints, leaves: Ints) -> Ints:
    """What each leaf of each word costs in the given states."""
    if grammar.llr_leaves:
        return np.asarray(np.maximum(values * -signs_of(leaves), 0))
    states = grammar.nodes[BIT].rules.states
    return np.asarray(values.ravel()[states * np.arange(leaves.size).reshape(leaves.shape) + leaves])


def _table_bytes(grammar: Grammar) -> int:
    return 4 * sum(map(pool_entries, grammar.distinct_rules)) + 64 * grammar.length


def chart_bytes(grammar: Grammar, wide: bool) -> int:
    rows = grammar.states + grammar.length  # the second for tracing derivations
    return rows * (VECTOR_BYTES if wide else 8) + grammar.derived(_table_bytes)


def fits(grammar: Grammar, memory: int, wide: bool, copies: int = 1) -> bool:
    return copies * chart_bytes(grammar, wide) <= memory and copies * grammar.states < _MOST_ROWS


def require_fit(grammar: Grammar, memory: int, what: str, remedy: str, copies: int = 1) -> None:
    if not fits(grammar, memory, False, copies):
        raise TooLargeError(
            f"{what} of {grammar.name} needs a chart of {in_bytes(copies * chart_bytes(grammar, False))} and "
            f"{in_figures(grammar.operations)} operations a word; the memory allowed is {in_bytes(memory)}. "
            f"{remedy}"
        )


def goes_wide(grammar: Grammar, words: int, memory: int, copies: int = 1) -> bool:
    """Whether to give the chart all its lanes."""
    return fits(grammar, memory if words > 2 else min(memory, _CHEAP_CHART), True, copies)


def piece_for(grammar: Grammar, lanes: int) -> int:
    """How many words make a piece of work that is worth a call, and soon done."""
    groups = min(_CALL_OPERATIONS // max(grammar.operations, 1), _PIECE_VALUES // grammar.length // lanes)
    return lanes * max(1, groups)


def run(
    grammar: Grammar, kernel: Callable[..., None], program: Program, chart: Chart, *arguments: object
) -> None:
    """Call a kernel, in a way that leaves Ctrl-C working however large the grammar."""
    slow = grammar.operations * (_LOGARITHM if isinstance(chart, LogSum) else 1) > _CALL_OPERATIONS
    interruptibly(lambda: kernel(program, chart, *arguments), slow)


def parts_of(grammar: Grammar, words: int, chart: Chart) -> Iterator[slice]:
    """The words of each call of a kernel."""
    piece = chart.width if isinstance(chart, LogSum) else piece_for(grammar, chart.width)
    return (slice(start, start + piece) for start in range(0, words, piece))


def best_of(
    grammar: Grammar, values: Ints, kind: type[Chart], wide: bool, with_choices: bool
) -> tuple[Found, Floats]:
    """The best derivations by a full chart, and from a `Quantised` one each choice's lead."""
    program, count = grammar.derived(lowering.inside, True).program, len(values)
    lanes, columns = kind.lanes() if wide else 1, len(grammar.derivations.branches)
    groups, states = -(-count // lanes), np.zeros((grammar.tree.sites, lanes), np.int32)
    leaves, costs = np.empty((count, grammar.length), np.uint8), np.empty(count)
    choices = np.zeros((groups if with_choices else 1, columns + 1, lanes), np.int32)
    leads = np.empty((groups if kind is Quantised else 1, columns + 1, lanes))
    with borrowed(kind, program.rows, wide) as chart:
        for part in parts_of(grammar, count, chart):
            group = part.start // lanes
            own = choices[group % len(choices) :], leads[group % len(leads) :]
            run(grammar, best_parses, program, chart, values[part], states, leaves[part], costs[part], *own)

    def by_word(array: Ints) -> Ints:
        return array[:, :columns].transpose(0, 2, 1).reshape(len(array) * lanes, columns)[:count]

    found = Found(leaves, by_word(choices) if with_choices else None, costs, grammar.operations)
    return found, by_word(leads) if kind is Quantised else np.empty(0)


def results_of(
    grammar: Grammar,
    lowered: Lowered,
    values: Ints,
    kind: type[Chart],
    wide: bool,
    floor: float | None = None,
) -> tuple[Ints, Floats]:
    """A program's results for each word, and the logarithm of the factor taken out of the total."""
    program, wanted, stops = lowered
    if kind is SumProduct:
        program = program._replace(weights=np.exp(-program.weights))
    else:
        stops = stops[:0]
    start = float(kind.zero if floor is None else floor)
    found, scales = np.empty((len(values), len(wanted)), kind.dtype), np.zeros(len(values))
    with borrowed(kind, program.rows, wide) as chart:
        for part in parts_of(grammar, len(values), chart):
            run(
                grammar,
                evaluate,
                program,
                chart,
                values[part],
                start,
                stops,
                wanted,
                found[part],
                scales[part],
            )
    return found, scales
