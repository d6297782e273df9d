"""Super-states of any grammar, by the definition in thesis 4.1.

A → B C is a production of super-states if some production of states has its three symbols in them,
and it costs what the cheapest such does.
"""

from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Table
from cfgcode.parsing.charts import has_llr_leaves
from cfgcode.parsing.problem import bit_costs
from cfgcode.parsing.published.hierarchy import parts
from cfgcode.parsing.published.partitions import Partitions

BYTES_PER_PRODUCTION = 80


class _Coarse(NamedTuple):
    sizes: tuple[int, int, int]  # of the partitions that it was made for; they only ever grow
    table: Table


class ListedPartitions(Partitions):
    def __init__(self, grammar: Grammar, groups: list[Ints], values: Floats) -> None:
        self._grammar, self._node, self._groups = grammar, grammar.tree.site_nodes().tolist(), groups
        self._leaves = bit_costs(values) if has_llr_leaves(grammar) else values.reshape(grammar.length, -1)
        self._block = [
            np.zeros(grammar.nodes[node].rules.states, int) for node in self._node
        ]  # of each state
        self._sizes = [1] * len(self._node)
        self._coarse: dict[int, _Coarse] = {}
        self._derivation = [0] * len(self._node)
        self.operations = self._leaves.size - len(self._leaves)

    def _productions(self, site: int, table: Table, left: int, right: int) -> Table:
        sizes = self._sizes[site], self._sizes[left], self._sizes[right]
        if site not in self._coarse or self._coarse[site].sizes != sizes:
            triples = (
                self._block[site][table.owner],
                self._block[left][table.left],
                self._block[right][table.right],
            )
            keys = np.ravel_multi_index(triples, sizes)
            order = np.arange(len(keys)) if table.costs is None else np.argsort(table.costs, kind="stable")
            distinct, cheapest = np.unique(keys[order], return_index=True)
            costs = None if table.costs is None else table.costs[order[cheapest]]
            owner, lefts, rights = np.unravel_index(distinct, sizes)
            self._coarse[site] = _Coarse(sizes, Table.gathered(sizes[0], owner, lefts, rights, costs))
        return self._coarse[site].table

    def parse(self) -> float:
        costs = [np.full(size, np.inf) for size in self._sizes[: len(self._leaves)]] + [np.zeros(1)]
        for own, block, leaf in zip(costs, self._block, self._leaves):
            np.minimum.at(own, block, leaf)
        totals = {}
        for site, rules, left, right, _ in self._grammar.derivations.walk(downward=False):
            table = self._productions(site, rules.table, left, right)
            totals[site] = costs[left][table.left] + costs[right][table.right]
            totals[site] += 0 if table.costs is None else table.costs
            costs.append(np.minimum.reduceat(totals[site], table.first[:-1]))
            self.operations += 2 * table.productions - table.states
        for site, _, left, right, _ in self._grammar.derivations.walk(downward=True):
            table, chosen = self._coarse[site].table, self._derivation[site]
            choice = int(totals[site][table.first[chosen] : table.first[chosen + 1]].argmin())
            self._derivation[left], self._derivation[right] = table.child_pair(chosen, choice)
        return float(costs[-1][0])

    def _members(self, site: int) -> Ints:
        return np.flatnonzero(self._block[site] == self._derivation[site])

    def refine(self) -> bool:
        before = sum(self._sizes)
        for site, block in enumerate(self._block):
            if self._sizes[site] < len(block) and len(members := self._members(site)) > 1:
                part = parts(members, self._groups[self._node[site]])
                block[members[part > 0]] = self._sizes[site] - 1 + part[part > 0]
                self._sizes[site] += int(part.max())
        return sum(self._sizes) > before

    def leaves(self) -> Bits:
        members = map(self._members, range(len(self._leaves)))
        return np.array([own[leaf[own].argmin()] for own, leaf in zip(members, self._leaves)], np.uint8)

    def members(self, site: int) -> tuple[int, int]:
        own = self._members(site)
        return int(own[0]), len(own)

    @property
    def bytes(self) -> int:
        return 0  # all that it can need was allowed for at the start
