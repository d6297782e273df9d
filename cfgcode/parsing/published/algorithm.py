"""The loop: parse the coarse grammar, refine the best derivation, and stop when it is all single states."""

from collections.abc import Callable, Iterator

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.errors import TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Computed
from cfgcode.parsing.charts import Found, Parser, leaf_costs
from cfgcode.parsing.methods import parser_for
from cfgcode.parsing.published.closed_form import PrefixPartitions, closed_form
from cfgcode.parsing.published.computed import ComputedPartitions
from cfgcode.parsing.published.general import BYTES_PER_PRODUCTION
from cfgcode.parsing.published.hierarchy import Hierarchy, groupings
from cfgcode.parsing.published.listed import ListedPartitions
from cfgcode.parsing.published.partitions import Partitions
from cfgcode.parsing.workers import checkpoint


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


class CoarseToFine(Parser):
    piece = 1

    def __init__(self, grammar: Grammar, budget: int, memory: int, hierarchy: Hierarchy | None) -> None:
        self._grammar, self._budget, self._memory = grammar, budget, memory
        self._start = partitioner(grammar, memory, hierarchy)

    def __call__(self, values: Floats) -> Found:
        partitions, count = self._start(values[0]), 0
        for count, bound in enumerate(iterations(partitions), 1):
            if partitions.operations > self._budget or partitions.bytes > self._memory or bound == np.inf:
                return self._cut_short(values, partitions.operations, count, bound)
        return Found(partitions.leaves()[None], None, np.array([bound]), partitions.operations, count)

    def _cut_short(self, values: Floats, operations: int, count: int, bound: float) -> Found:
        found = self._some_codeword(values)
        gaps = np.minimum(found.gaps, 0.0 if bound == np.inf else np.maximum(found.costs - bound, 0))
        return found._replace(operations=found.operations + operations, iterations=count, gaps=gaps)

    def _some_codeword(self, values: Floats) -> Found:
        """The algorithm holds none until it ends, so a search's first dive supplies one if it can."""
        grammar, memory = self._grammar, max(self._memory, 2**26)
        try:
            return parser_for("search", grammar, 1, 1, memory, False, values.__getitem__)(values)
        except TooLargeError:
            if grammar.weighted:
                raise
        word = grammar.derivations.first_word[None]
        return Found(word, None, leaf_costs(grammar, values, word).sum(axis=1), 0, gaps=np.inf)
