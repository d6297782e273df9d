"""The priced search as a method."""

import math
from functools import cached_property

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, as_floats, costs_of
from cfgcode.grammar.model import Grammar
from cfgcode.method import Found, Method, Task
from cfgcode.search.merging import Merger, merger_of
from cfgcode.search.priced.graph import Graph
from cfgcode.search.priced.guesser import Guesser
from cfgcode.search.priced.rounds import search_in_rounds
from cfgcode.search.priced.sparse import find_checks
from cfgcode.search.priced.tables import workspace_for
from cfgcode.search.priced.workspace import MOST_BITS, MOST_EDGES, WIDTH, Workspace
from cfgcode.search.punctured.method import PuncturedSearch

_SHORT, _FEW_CHECKS = 128, 64  # up to either, the punctured search is quicker at any noise
_HASTY = 10**8  # operations
# Near a long code's threshold most proofs are out of reach, and the few that are barely within it would take
# all the time. So such a code gets a part of the budget.
_LONG, _LONG_SHARE = 1536, 10
_MOST_LACKING = 32  # checks that are no part
_EASY_SWEEPS, _HARD_SWEEPS = 15, 1000
_GUESSING_SHARE = 400  # a word in doubt that is not proved gets this part of the budget for more guesses
_PIECE_VALUES = 2**19
_LEAST_PIECES = 4  # so that a few threads can share a small batch


class PricedSearch(Method):
    needs_tree, speed, guesses, shares_lanes = False, 50.0, True, True

    def __init__(self, grammar: Grammar, memory: int) -> None:
        super().__init__(grammar, memory)
        self._spare = list[Workspace]()

    @property
    def applies(self) -> bool:
        code = self.grammar
        large = code.llr_leaves and code.length > _SHORT and bool(code.parts or code.deferred)
        return large and code.length - code.dimension > _FEW_CHECKS and self._graph is not None

    def cost(self, words: int) -> float:
        if not self.applies or self._graph is None:
            return math.inf
        return _EASY_SWEEPS * self._graph.sweep_cost * max(WIDTH / words, 1) / self.speed + 1e5 / words

    def hard_cost(self, words: int) -> float:
        return self.cost(words) + (_HARD_SWEEPS * self._graph.sweep_cost / self.speed if self._graph else 0)

    def piece(self, task: Task) -> int:
        values = min(_PIECE_VALUES, self.memory // 32)
        return max(min(values // self.grammar.length, task.words // _LEAST_PIECES), 1)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        graph, merger, count = self._graph, self._merger, len(values)
        assert graph is not None
        try:
            work = self._spare.pop()
        except IndexError:
            work = workspace_for(graph, merger.offset)
        work.llrs = llrs = merger.merged(as_floats(values, "received"))
        work.best = best = np.tile(merger.offset, (count, 1)) if start is None else merger.narrowed(start)
        work.costs = costs = np.full(count, np.inf) if start is None else costs_of(best, llrs)
        work.floors, work.ceilings = np.zeros((2, count))
        work.sweeps, work.deadlines, work.queue = np.zeros((3, count), np.int64)
        worth = self._worth(graph, task)
        doubtful = self._guesser.guess(work, start is not None and task.guessed)
        rounds = search_in_rounds(work, np.ones(count, bool), worth, graph.sweep_cost)
        bettered = self._guesser.persist(work, doubtful & (work.floors < costs), worth // _GUESSING_SHARE)
        if bettered.any():
            rounds += bettered * search_in_rounds(work, bettered, worth, graph.sweep_cost)
        gaps = np.subtract(costs, work.floors, out=np.zeros(count), where=work.floors < costs)
        operations = work.sweeps * graph.sweep_cost
        self._spare.append(work)
        leaves, costs, gaps = merger.restored(values, best, costs, gaps)
        return Found(leaves, None, costs, operations, rounds, gaps)

    def _worth(self, graph: Graph, task: Task) -> int:
        """The operations that a proof is worth."""
        length = self.grammar.length
        if graph.lacking and length <= _SHORT + 8 * len(graph.lacking) and not task.last:
            return min(task.budget, _HASTY)  # a CRC raises no bound here, as it does in the punctured search
        return task.budget // _LONG_SHARE if length > _LONG else task.budget

    @cached_property
    def _guesser(self) -> Guesser:
        assert self._graph
        return Guesser(self._graph, self.grammar.derived(PuncturedSearch, self.memory))

    @cached_property
    def _graph(self) -> Graph | None:
        return self.grammar.derived(_graph_of)

    @cached_property
    def _merger(self) -> Merger:
        return self.grammar.derived(merger_of)  # type: ignore[return-value]


def _graph_of(code: Grammar) -> Graph | None:
    """A bare matrix is looked into for sparse checks. A code that was made some other way has none."""
    bare = code.deferred and code.assured_distance == 1 and not (code.inner and not code.inner.deferred)
    if (
        not (code.parts or bare)
        or code.length > limits.MATRIX_SIDE
        or not (merger := code.derived(merger_of))
    ):
        return None
    graph = _usable(Graph(code.parts, merger.places, merger.generator)) if code.parts else None
    if not graph and bare and (parts := find_checks(merger.generator)):
        return _usable(Graph(parts, parts.sent, merger.generator))
    return graph


def _usable(graph: Graph) -> Graph | None:
    fits = graph.bits <= MOST_BITS and 0 < graph.edges <= MOST_EDGES
    return graph if fits and len(graph.lacking) <= _MOST_LACKING else None
