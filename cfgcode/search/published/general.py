"""Super-states of any grammar, by the definition in thesis 4.1.

A → B C is a production of super-states if some production of states has its three symbols in them,
and it costs what the cheapest such does.
"""

from abc import abstractmethod

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints, bit_costs
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Rules, Table
from cfgcode.search.published.partitions import Partitions

BYTES_PER_PRODUCTION = 80


class GeneralPartitions(Partitions):
    """The super-states of a site are numbered from 0."""

    def __init__(self, grammar: Grammar, values: Floats) -> None:
        self._grammar, self._node = grammar, grammar.tree.site_nodes().tolist()
        self._leaves = bit_costs(values) if grammar.llr_leaves else values.reshape(grammar.length, -1)
        self._derivation = [0] * len(self._node)
        self.operations = self._leaves.size - len(self._leaves)

    @abstractmethod
    def _productions(self, site: int, rules: Rules, left: int, right: int) -> Table:
        """Those of a branch's super-states."""

    @abstractmethod
    def _leaf_blocks(self, site: int) -> Ints:
        """The super-state of each state of a leaf."""

    def parse(self) -> float:
        logs = [np.full(len(leaf), -np.inf) for leaf in self._leaves] + [np.zeros(1)]
        for site, leaf in enumerate(self._leaves):
            np.maximum.at(logs[site], self._leaf_blocks(site), -leaf)
        tables, totals = {}, {}
        for site, rules, left, right, _ in self._grammar.derivations.walk(downward=False):
            table = tables[site] = self._productions(site, rules, left, right)
            best, totals[site] = table.inside(logs[left], logs[right], np.maximum)
            logs.append(best)
            self.operations += 2 * table.productions - table.states
        for site, _, left, right, _ in self._grammar.derivations.walk(downward=True):
            table, chosen = tables[site], self._derivation[site]
            choice = int(totals[site][table.first[chosen] : table.first[chosen + 1]].argmax())
            self._derivation[left], self._derivation[right] = table.child_pair(chosen, choice)
        return 0.0 - float(logs[-1][0])

    def leaves(self) -> Bits:
        members = (
            np.flatnonzero(self._leaf_blocks(site) == self._derivation[site])
            for site in range(len(self._leaves))
        )
        return np.array([own[leaf[own].argmin()] for own, leaf in zip(members, self._leaves)], np.uint8)
