"""Super-states whose productions have the closed form of Proposition 4.2.1."""

from functools import cache

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Floats
from cfgcode.chart import lowering
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.quotients import View, split
from cfgcode.grammar.rules import Affine, Rules
from cfgcode.grammar.tree import FIRST_BRANCH
from cfgcode.search.published import refinement
from cfgcode.search.published.partitions import Partitions
from cfgcode.search.published.refinement import LABEL, OLDER, RIGHT_POINTER, Forest, Layout, Q


def _uniform_productions(rules: Rules) -> list[tuple[int, int]] | None:
    """For each coarseness, q̄ and log2 I of the proposition; None unless the rules have its form."""
    if not isinstance(rules, Affine) or rules.state_bits > gf2.WORD_BITS:
        return None
    found = []
    for q in range(rules.state_bits + 1):
        coarse, left, right = split(rules, View((), tuple(gf2.units(q))))
        low = tuple(gf2.units(len(left.merged) + coarse.choices))
        if left != right or left.merged + left.kept != low or coarse.left != coarse.right:
            return None
        found.append((len(left.merged), coarse.choices))
    return found


def closed_form(grammar: Grammar) -> Layout | None:
    """What the kernels need, where the closed form holds at every node."""
    nodes, tree, uniform_of = grammar.nodes, grammar.tree, cache(_uniform_productions)
    if not grammar.llr_leaves or not all(map(uniform_of, grammar.distinct_rules)):
        return None
    if any(nodes[node.left].rules.states != nodes[node.right].rules.states for node in nodes):
        return None
    grammar.derived(lowering.check)
    bits = max(node.rules.states for node in nodes).bit_length()
    columns, uniform = np.zeros((len(nodes), 2, bits), np.int64), np.zeros((len(nodes), bits, 2), np.int64)
    for index, (rules, *_) in enumerate(nodes[FIRST_BRANCH:], FIRST_BRANCH):
        assert isinstance(rules, Affine)
        columns[index, :, : rules.state_bits] = rules.left[rules.choices :], rules.right[rules.choices :]
        columns[index, :, -1] = rules.offsets
        uniform[index, : rules.state_bits + 1] = np.array(uniform_of(rules))
    return Layout(tree.node, tree.left, tree.right, columns, uniform)


class PrefixPartitions(Partitions):
    def __init__(self, grammar: Grammar, layout: Layout, llrs: Floats) -> None:
        sites = grammar.tree.sites
        states = np.zeros((sites, RIGHT_POINTER + 1), np.int64)
        coarseness = np.array([node.rules.states.bit_length() - 1 for node in grammar.nodes])
        states[:, Q], states[:, OLDER] = coarseness[grammar.tree.site_nodes()], -1
        self._forest = Forest(states, np.zeros(sites), np.arange(sites), np.arange(sites))
        self._layout, self._llrs, self._used = layout, llrs, sites
        self.operations = len(llrs)  # step 2: the better of each bit's two values, which costs 0

    def parse(self) -> float:
        self.operations += refinement.parse(self._layout, self._forest)
        return float(self._forest.costs[self._forest.derivation[-1]])

    def refine(self) -> bool:
        states, costs, newest, derivation = self._forest
        if len(costs) < self._used + 2 * len(newest):
            more = max(len(costs), 2 * len(newest))
            self._forest = Forest(
                np.pad(states, ((0, more), (0, 0))), np.pad(costs, (0, more)), newest, derivation
            )
        before, self._used = self._used, refinement.refine(self._forest, self._used, self._llrs)
        return self._used > before

    def leaves(self) -> Bits:
        own = self._forest.states[self._forest.derivation[: len(self._llrs)]]
        return np.where(own[:, Q], self._llrs < 0, own[:, LABEL]).astype(np.uint8)

    def members(self, site: int) -> tuple[int, int]:
        own = self._forest.states[self._forest.derivation[site]].tolist()
        return own[LABEL] << own[Q], 1 << own[Q]

    @property
    def bytes(self) -> int:
        return 3 * (self._forest.states.nbytes + self._forest.costs.nbytes)
