"""Super-states of listed rules. Each is any set of states, so they may follow the user's hierarchy."""

from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Floats, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Rules, Table
from cfgcode.search.published.general import GeneralPartitions
from cfgcode.search.published.hierarchy import parts


class _Coarse(NamedTuple):
    sizes: tuple[int, int, int]  # of the partitions that it was made for; they only ever grow
    table: Table


class ListedPartitions(GeneralPartitions):
    def __init__(self, grammar: Grammar, groups: list[Ints], values: Floats) -> None:
        super().__init__(grammar, values)
        # For each site, the super-state of every state.
        self._block = [np.zeros(grammar.nodes[node].rules.states, int) for node in self._node]
        self._groups, self._sizes = groups, [1] * len(self._node)
        self._coarse: dict[int, _Coarse] = {}

    def _leaf_blocks(self, site: int) -> Ints:
        return self._block[site]

    def _productions(self, site: int, rules: Rules, left: int, right: int) -> Table:
        table, sizes = rules.table, (self._sizes[site], self._sizes[left], self._sizes[right])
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

    def members(self, site: int) -> tuple[int, int]:
        own = self._members(site)
        return int(own[0]), len(own)

    @property
    def bytes(self) -> int:
        return 0  # all that it can need was allowed for at the start
