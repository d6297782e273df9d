"""The full parse, in float64."""

import numpy as np

from cfgcode.arrays import Bits, Floats
from cfgcode.chart.charts import MinPlus
from cfgcode.chart.cosets import Cosets, has_cosets, splits
from cfgcode.chart.running import best_of, fits, goes_wide, piece_for
from cfgcode.chart.timing import parse_time
from cfgcode.grammar.model import Grammar
from cfgcode.method import Found, Method, Task

_LARGE_CHART = 2**18  # rows from which even a full batch may gain by taking a coset at a time
_LEAST_SPLIT = 2**18  # operations below which the work of splitting is not repaid


class FullParse(Method):
    """Each lane of the chart has a word. With few words or a large chart, each has a coset of one."""

    @property
    def applies(self) -> bool:
        return fits(self.grammar, self.memory, False)

    def cost(self, words: int) -> float:
        return self._way(words)[1] / words

    def piece(self, task: Task) -> int:
        if cosets := self._way(task.words)[0]:
            return max(1, piece_for(cosets.subcode, MinPlus.lanes()) >> cosets.bits)
        return piece_for(
            self.grammar, MinPlus.lanes() if goes_wide(self.grammar, task.words, self.memory) else 1
        )

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        if cosets := self._way(task.words)[0]:
            return _by_cosets(cosets, values)
        wide = goes_wide(self.grammar, task.words, self.memory)
        return best_of(
            self.grammar, values, MinPlus, wide, task.with_messages and self.grammar.messages.reads_choices
        )[0]

    def _way(self, words: int) -> tuple[Cosets | None, float]:
        return self.grammar.derived(_fastest_way, words, self.memory)


def _fastest_way(grammar: Grammar, words: int, memory: int) -> tuple[Cosets | None, float]:
    """The cosets to split each word into, if any, and the time for all words."""
    lanes, chosen = MinPlus.lanes(), None
    least = parse_time(grammar, words, lanes if goes_wide(grammar, words, memory) else 1)
    awkward = words < lanes or grammar.states > _LARGE_CHART
    if awkward and grammar.operations >= _LEAST_SPLIT and has_cosets(grammar):
        for cosets in splits(grammar):
            if cosets.operations > 4 * grammar.operations * (1 + 1 / words):
                break
            time = parse_time(cosets.subcode, words << cosets.bits, lanes)
            if time < 0.9 * least and fits(cosets.subcode, memory, True):
                chosen, least = cosets, time
    return chosen, least


def _by_cosets(cosets: Cosets, values: Floats) -> Found:
    parts = [best_of(cosets.subcode, job, MinPlus, True, False)[0] for job in cosets.jobs(values)]
    leaves, costs = parts[0].leaves, parts[0].costs
    if len(parts) > 1:
        leaves = np.concatenate([part.leaves for part in parts])
        costs = np.concatenate([part.costs for part in parts])
    coset = costs.reshape(len(values), -1).argmin(axis=1)
    job = coset + np.arange(0, len(costs), 1 << cosets.bits)
    words = leaves.take(job, axis=0) ^ cosets.leaders.take(coset, axis=0)
    return Found(words, None, costs.take(job), cosets.operations + (1 << cosets.bits) - 1)
