"""The search by beams as a method: ever wider ones, until one drops nothing that could have won."""

import math
from functools import partial

import numpy as np

from cfgcode.arrays import Bits, Floats, costs_of
from cfgcode.chart.charts import MinPlus
from cfgcode.chart.running import leaf_costs
from cfgcode.chart.timing import parse_time
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.threads import interruptibly
from cfgcode.method import TIE, Found, Method, Task
from cfgcode.search.beams import forests as f
from cfgcode.search.beams.forests import Forest, Passes
from cfgcode.search.beams.parse import NARROWEST, beam_parse
from cfgcode.search.beams.passes import SiteReader, plan_passes

_GROWTH = 4
_CALL_TIME = 100_000  # nanoseconds
_BIT_TIME = 200  # and for each bit and pass of the narrowest beam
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


def _beams(grammar: Grammar, memory: int) -> list[tuple[int, int, int]]:
    """Each width with its capacity, up to the widest that fits. The narrowest is always allowed."""
    fitting: list[tuple[int, int, int]] = []
    width, passes = NARROWEST, grammar.derived(plan_passes)
    assert passes is not None
    while width < 2**30:
        edges, parts = _capacity(passes, width)
        if fitting and (edges + width) * _EDGE_BYTES + parts * _PART_BYTES > memory:
            break
        fitting.append((width, edges, parts))
        width *= _GROWTH
    return fitting


class BeamSearch(Method):
    speed = 0.5

    @property
    def applies(self) -> bool:
        return self._passes is not None

    def cost(self, words: int) -> float:
        if self._passes is None:
            return math.inf
        return _CALL_TIME / words + _BIT_TIME * self.grammar.length * len(self._passes.joins)

    def hard_cost(self, words: int) -> float:
        """A beam may have to widen toward the whole chart."""
        return math.sqrt(
            self.cost(words) * max(self.cost(words), parse_time(self.grammar, words, MinPlus.lanes()) / words)
        )

    def piece(self, task: Task) -> int:
        return 32

    @property
    def _passes(self) -> Passes | None:
        return self.grammar.derived(plan_passes)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        count, reader, passes = len(values), self.grammar.derived(SiteReader), self._passes
        assert passes is not None
        best, costs, floors = reader.first.repeat(count, axis=0), np.full(count, np.inf), np.zeros(count)
        unbeaten = np.full(count, start is not None)
        costs = costs if start is None else costs_of(start, values)
        operations, rounds = np.zeros(count, np.int64), np.zeros(count, np.int64)
        waiting = list(range(count))
        for width, *capacity in self.grammar.derived(_beams, self.memory):
            forest = _forest(passes, width, *capacity)
            for word in waiting:
                budget = float(task.budget - operations[word]) if width > NARROWEST else math.inf
                forest.tally[:] = costs[word] * TIE, math.inf, 0
                parse = partial(beam_parse, passes, forest, values[word], budget)
                if (cost := interruptibly(parse, forest.edges.shape[1] > _SLOW_EDGES)) < math.inf:
                    best[word], costs[word], unbeaten[word] = forest.sites[:, f.CHOSEN], cost, False
                floors[word] = max(floors[word], forest.tally[f.DROPPED])
                operations[word] += int(forest.tally[f.OPERATIONS])
                rounds[word] += 1
            unproved = floors < costs * TIE
            if not (waiting := np.flatnonzero(unproved & (operations < task.budget)).tolist()):
                break
        words = (
            reader.words(best) if start is None else np.where(unbeaten[:, None], start, reader.words(best))
        )
        if (wordless := np.isinf(costs)).any():  # no beam ended in a codeword, so these have the first of all
            costs[wordless] = leaf_costs(self.grammar, values[wordless], words[wordless]).sum(axis=1)
        gaps = np.subtract(costs, floors, out=np.zeros(count), where=unproved & (floors < costs))
        choices = reader.choices(best) if task.with_messages and not unbeaten.any() else None
        return Found(words, choices, costs, operations, rounds, gaps)
