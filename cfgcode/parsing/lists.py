"""Several codewords for each received word: the likeliest in order, or draws from the posterior."""

from collections.abc import Iterator

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.kernels import lists, lowering
from cfgcode.kernels.charts import Chart, LogSum, MinPlus, borrowed
from cfgcode.kernels.program import Program
from cfgcode.parsing.charts import Found, Parser, goes_wide, leaf_costs, piece_for, require_fit, run
from cfgcode.parsing.collecting import collect
from cfgcode.parsing.posterior import totals_for
from cfgcode.parsing.problem import Problem
from cfgcode.parsing.result import Result


class _Lister(Parser):
    def __init__(self, grammar: Grammar, count: int, rng: np.random.Generator | None, memory: int) -> None:
        self._grammar, self._count, self._rng, self._memory = grammar, count, rng, memory
        self.piece = max(MinPlus.lanes(), piece_for(grammar, MinPlus.lanes()) // count)

    def __call__(self, values: Floats) -> Found:
        if self._rng is None:
            return _best_in_order(self._grammar, values, self._count, self._memory)
        return _drawn(self._grammar, values, self._count, self._rng, self._memory)


def listing(
    problem: Problem, count: int, rng: np.random.Generator | None, threads: int, memory: int
) -> Result:
    """The `count` best codewords of each word, or with `rng` as many random ones."""
    grammar = problem.grammar
    require_fit(grammar, memory, "a list", "Use a smaller or thinned code, or more memory.")
    size = 32 * count * grammar.tree.sites
    limits.require(size, memory, f"a list of {count} takes {{}} bytes a word", "Ask for fewer.")
    totals = (
        totals_for(grammar, problem.count, limits.BUDGET, memory)
        if problem.channel.has_probabilities
        else None
    )
    return collect(problem, _Lister(grammar, count, rng, memory), totals, threads, count)


def _filled(
    grammar: Grammar, values: Floats, kind: type[Chart], memory: int
) -> Iterator[tuple[Program, Chart, int]]:
    """For each word, a filled chart and its lane there."""
    program = grammar.derived(lowering.inside, True).program
    # Logarithms are taken a lane at a time, so spare lanes are not free there.
    with borrowed(kind, program.rows, kind is MinPlus and goes_wide(grammar, len(values), memory)) as chart:
        for first in range(0, len(values), chart.width):
            run(grammar, lists.fill, program, chart, values[first : first + chart.width])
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
    for own, place in zip(costs, _filled(grammar, values, MinPlus, memory)):
        states, chosen = np.zeros((count, tree.sites), np.int32), np.zeros((count, len(tree.node)), np.int32)
        run(grammar, lists.best_in_order, *place, states, chosen, own, queue, keys)
        leaves.append(states[:, : grammar.length].astype(np.uint8))
        choices.append(chosen[:, branches])
    return _found(grammar, leaves, choices, costs)


def _drawn(grammar: Grammar, values: Floats, count: int, rng: np.random.Generator, memory: int) -> Found:
    """`count` independent derivations of each word, each as likely as its posterior."""
    tree, costs, leaves = grammar.tree, np.empty((len(values), count)), []
    for word, own, place in zip(values, costs, _filled(grammar, values, LogSum, memory)):
        states = np.zeros((count, tree.sites), np.int32)
        run(grammar, lists.draw, *place, states, rng.random((count, len(tree.node))), own)
        leaves.append(states[:, : grammar.length].astype(np.uint8))
        own += leaf_costs(grammar, np.broadcast_to(word, (count, len(word))), leaves[-1]).sum(axis=1)
    return _found(grammar, leaves, [], costs)
