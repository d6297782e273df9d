"""A search by beam parses, ever wider, until one drops nothing that could have won.

It takes one word at a time. That suits a bent code, whose blocks are not cosets of one another and so
cannot share the lanes of a vector, and a thinned one, whose bounds are good only low in the tree.
"""

import math
from functools import partial

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.grammar.model import Grammar
from cfgcode.kernels import forests as f
from cfgcode.kernels.beams import NARROWEST, beam_parse
from cfgcode.kernels.forests import Forest, Passes
from cfgcode.parsing.charts import TIE, Found, Parser
from cfgcode.parsing.passes import SiteReader
from cfgcode.parsing.workers import interruptibly

_GROWTH = 4
_SLOW_EDGES = 2**16  # in a forest; from here a parse takes long enough to keep Ctrl-C waiting
_EDGE_BYTES, _PART_BYTES = 64, 20


def _capacity(passes: Passes, width: int) -> tuple[int, int]:
    """The most edges and parts that a forest can come to hold."""
    words, joins = passes.states.size, f.Join(*passes.joins.sum(axis=0, dtype=float).T)
    branches = slice(len(passes.states), None)
    edges = np.minimum(width, 2.0 ** (joins.bits + joins.z_bits))[branches].sum()
    return words + int(edges) + 1, int(np.minimum(width << f.STEP, 2.0**joins.own_bits).sum())


def _forest(passes: Passes, width: int, edges: int, parts: int) -> Forest:
    return Forest(
        edges=np.empty((2, edges, len(f.Edge._fields)), np.int64),
        sites=np.empty((passes.joins.shape[1], f.CHOSEN + 1), np.int64),
        inside=np.empty(parts),
        outside=np.empty(parts),
        items=np.empty(parts, np.int32),
        picks=np.empty(width, np.int64),
        totals=np.empty(width),
        words=np.empty(passes.states.shape),
        tally=np.empty(f.OPERATIONS + 1),
    )


def _beams(passes: Passes, memory: int) -> list[tuple[int, int, int]]:
    """Each width with its capacity, up to the widest that fits. The narrowest is always allowed."""
    fitting: list[tuple[int, int, int]] = []
    width = NARROWEST
    while width < 2**30:
        edges, parts = _capacity(passes, width)
        if fitting and (edges + width) * _EDGE_BYTES + parts * _PART_BYTES > memory:
            break
        fitting.append((width, edges, parts))
        width *= _GROWTH
    return fitting


class BeamSearch(Parser):
    piece = 32

    def __init__(
        self, grammar: Grammar, passes: Passes, memory: int, with_choices: bool, budget: int
    ) -> None:
        self._grammar, self._passes, self._beams = grammar, passes, _beams(passes, memory)
        self._with_choices, self._budget = with_choices, budget

    def __call__(self, values: Floats) -> Found:
        count, reader = len(values), self._grammar.derived(SiteReader)
        best, costs, floors = reader.first.repeat(count, axis=0), np.full(count, np.inf), np.zeros(count)
        operations, rounds = np.zeros(count, np.int64), np.zeros(count, np.int64)
        waiting = list(range(count))
        for width, *capacity in self._beams:
            forest = _forest(self._passes, width, *capacity)
            for word in waiting:
                budget = float(self._budget - operations[word]) if width > NARROWEST else math.inf
                forest.tally[:] = costs[word] * TIE, math.inf, 0
                parse = partial(beam_parse, self._passes, forest, values[word], budget)
                if (cost := interruptibly(parse, forest.edges.shape[1] > _SLOW_EDGES)) < math.inf:
                    best[word], costs[word] = forest.sites[:, f.CHOSEN], cost
                floors[word] = max(floors[word], forest.tally[f.DROPPED])
                operations[word] += int(forest.tally[f.OPERATIONS])
                rounds[word] += 1
            unproved = floors < costs * TIE
            if not (waiting := np.flatnonzero(unproved & (operations < self._budget)).tolist()):
                break
        gaps = np.subtract(costs, floors, out=np.zeros(count), where=unproved)
        choices = reader.choices(best) if self._with_choices else None
        return Found(reader.words(best), choices, costs, operations, rounds, gaps)
