"""The loop: parse the coarse grammar, refine the best derivation, and stop when it is all single states."""

from collections.abc import Callable, Iterator

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats
from cfgcode.chart.running import leaf_costs
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Computed
from cfgcode.kernels.threads import checkpoint
from cfgcode.method import Found, Method, Task
from cfgcode.search.published.closed_form import PrefixPartitions, closed_form
from cfgcode.search.published.computed import ComputedPartitions
from cfgcode.search.published.general import BYTES_PER_PRODUCTION
from cfgcode.search.published.hierarchy import Hierarchy, groupings
from cfgcode.search.published.listed import ListedPartitions
from cfgcode.search.published.partitions import Partitions


def partitioner(grammar: Grammar, memory: int, hierarchy: Hierarchy | None) -> Callable[[Floats], Partitions]:
    """A function from a word's leaves to its coarsest partitions."""
    if hierarchy is None and (layout := grammar.derived(closed_form)):
        return lambda llrs: PrefixPartitions(grammar, layout, llrs)
    if hierarchy is None and all(isinstance(rules, Computed) for rules in grammar.distinct_rules):
        return lambda values: ComputedPartitions(grammar, values)
    productions = grammar.total(lambda node: node.rules.productions)
    what = f"the published algorithm must list the productions of {grammar.name}, which takes {{}} bytes"
    limits.require(BYTES_PER_PRODUCTION * productions, memory, what, "Try method 'search'.")
    groups = groupings(grammar, hierarchy)
    return lambda values: ListedPartitions(grammar, groups, values)


def iterations(partitions: Partitions) -> Iterator[float]:
    """The cost of the best coarse derivation after each iteration. The last is the best codeword's."""
    yield partitions.parse()
    while partitions.refine():
        checkpoint()
        yield partitions.parse()


class CoarseToFine(Method):
    """It holds no codeword until it ends. Cut short, it gives the first of all, with the gap to its bound."""

    speed = 0.02

    def __init__(self, grammar: Grammar, memory: int, hierarchy: Hierarchy | None = None) -> None:
        super().__init__(grammar, memory)
        self._start = partitioner(grammar, memory, hierarchy)

    @property
    def applies(self) -> bool:
        return True

    def cost(self, words: int) -> float:
        return 10_000.0 * self.grammar.length

    def piece(self, task: Task) -> int:
        return 1

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        partitions, count = self._start(values[0]), 0
        for count, bound in enumerate(iterations(partitions), 1):
            if partitions.operations > task.budget or partitions.bytes > self.memory or bound == np.inf:
                word = self.grammar.derivations.first_word[None]
                cost = (
                    np.full(1, np.inf)
                    if self.grammar.weighted
                    else leaf_costs(self.grammar, values, word).sum(axis=1)
                )
                gap = 0.0 if bound == np.inf else np.maximum(cost - bound, 0)
                return Found(word, None, cost, partitions.operations, count, gap)
        return Found(partitions.leaves()[None], None, np.array([bound]), partitions.operations, count)
