"""Several codewords for each received word: the likeliest in order, or draws from the posterior."""

from collections.abc import Iterator

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.chart import lowering, more_derivations
from cfgcode.chart.charts import Chart, LogSum, MinPlus, borrowed
from cfgcode.chart.program import Program
from cfgcode.chart.running import fits, goes_wide, leaf_costs, piece_for, require_fit, run
from cfgcode.chart.timing import parse_time
from cfgcode.grammar.model import Grammar
from cfgcode.method import Found, Method, Task


class ChartLists(Method):
    """It finds `count` derivations for each word: the best, or with `rng` random ones."""

    def __init__(self, grammar: Grammar, memory: int, count: int, rng: np.random.Generator | None) -> None:
        super().__init__(grammar, memory)
        self._count, self._rng = count, rng

    @property
    def applies(self) -> bool:
        return fits(self.grammar, self.memory, False) and self._list_bytes <= self.memory

    def require_fit(self) -> None:
        require_fit(self.grammar, self.memory, "a list", "Use a smaller or thinned code, or more memory.")
        limits.require(
            self._list_bytes,
            self.memory,
            f"a list of {self._count} takes {{}} bytes a word",
            "Ask for fewer.",
        )

    def cost(self, words: int) -> float:
        return parse_time(self.grammar, words, MinPlus.lanes()) / words

    def piece(self, task: Task) -> int:
        return max(MinPlus.lanes(), piece_for(self.grammar, MinPlus.lanes()) // self._count)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        if self._rng is None:
            return _best_in_order(self.grammar, values, self._count, self.memory)
        return _drawn(self.grammar, values, self._count, self._rng, self.memory)

    @property
    def _list_bytes(self) -> int:
        return 32 * self._count * self.grammar.tree.sites


def filled_charts(
    grammar: Grammar, values: Floats, kind: type[Chart], memory: int
) -> Iterator[tuple[Program, Chart, int]]:
    """For each word, a filled chart and its lane there."""
    program = grammar.derived(lowering.inside, True).program
    # Logarithms are taken a lane at a time, so spare lanes are not free there.
    with borrowed(kind, program.rows, kind is MinPlus and goes_wide(grammar, len(values), memory)) as chart:
        for first in range(0, len(values), chart.width):
            run(grammar, more_derivations.fill, program, chart, values[first : first + chart.width])
            for lane in range(min(chart.width, len(values) - first)):
                yield program, chart, lane


def _found(grammar: Grammar, states: list[Ints], choices: list[Ints], costs: Floats) -> Found:
    leaves = np.concatenate(states)
    return Found(leaves, np.concatenate(choices) if choices else None, costs.ravel(), grammar.operations)


def _best_in_order(grammar: Grammar, values: Floats, count: int, memory: int) -> Found:
    """The `count` best derivations of the first word, then of the second, and so on."""
    tree, branches = grammar.tree, grammar.derivations.branches
    costs, leaves, choices = np.empty((len(values), count)), [], []
    queue, keys = np.empty((3, count * len(branches) + 1), np.int32), np.empty(count * len(branches) + 1)
    for own, place in zip(costs, filled_charts(grammar, values, MinPlus, memory)):
        states, chosen = np.zeros((count, tree.sites), np.int32), np.zeros((count, len(tree.node)), np.int32)
        run(grammar, more_derivations.best_in_order, *place, states, chosen, own, queue, keys)
        leaves.append(states[:, : grammar.length].astype(np.uint8))
        choices.append(chosen[:, branches])
    return _found(grammar, leaves, choices, costs)


def _drawn(grammar: Grammar, values: Floats, count: int, rng: np.random.Generator, memory: int) -> Found:
    """`count` independent derivations of each word, each as likely as its posterior."""
    tree, costs, leaves = grammar.tree, np.empty((len(values), count)), []
    for word, own, place in zip(values, costs, filled_charts(grammar, values, LogSum, memory)):
        states = np.zeros((count, tree.sites), np.int32)
        run(grammar, more_derivations.draw, *place, states, rng.random((count, len(tree.node))), own)
        leaves.append(states[:, : grammar.length].astype(np.uint8))
        own += leaf_costs(grammar, np.broadcast_to(word, (count, len(word))), leaves[-1]).sum(axis=1)
    return _found(grammar, leaves, [], costs)
