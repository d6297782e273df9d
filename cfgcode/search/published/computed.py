"""Super-states of rules that are too many to list. Each is the states that share their top bits.

When one is halved, each production that it stood in is tried again with either half.
"""

from itertools import product

import numpy as np

from cfgcode.arrays import Floats, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Computed, Prefix, Rules, Table
from cfgcode.search.published.general import BYTES_PER_PRODUCTION, GeneralPartitions


class ComputedPartitions(GeneralPartitions):
    def __init__(self, grammar: Grammar, values: Floats) -> None:
        super().__init__(grammar, values)
        self._prefixes = [
            [Prefix(0, grammar.nodes[node].rules.states.bit_length() - 1)] for node in self._node
        ]
        whole = Table(np.arange(2), np.zeros(1, int), np.zeros(1, int))
        self._tables = dict.fromkeys(range(grammar.tree.first_branch, grammar.tree.sites), whole)

    def _productions(self, site: int, rules: Rules, left: int, right: int) -> Table:
        return self._tables[site]

    def _leaf_blocks(self, site: int) -> Ints:
        blocks = np.empty(self._leaves.shape[1], int)
        for block, (first, free) in enumerate(self._prefixes[site]):
            blocks[first : first + (1 << free)] = block
        return blocks

    def refine(self) -> bool:
        halves = []  # of each site's super-state in the derivation
        for prefixes, own in zip(self._prefixes, self._derivation):
            first, free = prefixes[own]
            halves.append([own, len(prefixes)] if free else [own])
            if free:
                prefixes[own] = Prefix(first, free - 1)
                prefixes.append(Prefix(first | 1 << free - 1, free - 1))
        for site, rules, left, right, _ in self._grammar.derivations.walk(downward=False):
            assert isinstance(rules, Computed)
            if len(halves[site] + halves[left] + halves[right]) > 3:
                self._tables[site] = self._refined(rules, (site, left, right), halves)
        return any(len(each) > 1 for each in halves)

    def _refined(self, rules: Computed, sites: tuple[int, int, int], halves: list[list[int]]) -> Table:
        table, (parents, lefts, rights) = self._tables[sites[0]], (self._prefixes[site] for site in sites)
        split = [halves[site] if len(halves[site]) > 1 else [-1] for site in sites]
        triples = np.stack([table.owner, table.left, table.right], axis=1)
        stale = (triples == [each[0] for each in split]).any(axis=1)
        fresh = [
            (a, b, c)
            for triple in triples[stale].tolist()
            for a, b, c in product(*(both if own == both[0] else [own] for own, both in zip(triple, split)))
            if rules.joins(parents[a], lefts[b], rights[c])
        ]
        kept = np.concatenate([triples[~stale], np.array(fresh, int).reshape(-1, 3)])
        owner, left, right = kept[np.lexsort(kept.T[::-1])].T
        return Table.gathered(len(parents), owner, left, right, None)

    def members(self, site: int) -> tuple[int, int]:
        first, free = self._prefixes[site][self._derivation[site]]
        return first, 1 << free

    @property
    def bytes(self) -> int:
        return BYTES_PER_PRODUCTION * sum(table.productions for table in self._tables.values())
