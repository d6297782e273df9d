"""The plan of a search: in what order a linear grammar's top choices are fixed, and with what bounds.

The *crown* is the root and perhaps some nodes under it. A *block* is the set of codewords that share
the crown's choice bits fixed so far. Letting the subtrees under the crown disagree about the other
bits gives a coarse grammar, in the sense of thesis 4.2, whose best cost bounds the block's from
below. All blocks of a stage are cosets of one another, so one small grammar serves for all.
"""

from typing import NamedTuple

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits
from cfgcode.chart.cosets import sums_of, words_of_bits
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.quotients import view_of, views
from cfgcode.grammar.rules import Affine
from cfgcode.grammar.tree import Node, pruned

ChoiceBit = tuple[int, int]  # a branch, and a bit of its choice

_MOST_BITS = 128  # in the crown; past this no search ends, and planning itself is slow
_WIDEST = 10
_FREE_OPERATIONS = 2**17  # a stage this cheap costs little more than its bookkeeping
_GROWTH = 2.0


class Stage(NamedTuple):
    grammar: Grammar  # the states of its root are the blocks that one block splits into
    shifts: Bits  # from a word of a block to a word of each of those, packed


class Plan(NamedTuple):
    base: Bits  # a codeword
    stages: list[Stage]
    last: Grammar  # of a block with all of the crown's choices fixed

    @property
    def dive(self) -> int:
        """The operations that reach one codeword."""
        return sum(stage.grammar.operations for stage in self.stages) + self.last.operations


class _Crown:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar, self.tree = grammar, grammar.tree
        self.branches: list[int] = []  # parents first
        self.free: list[ChoiceBit] = []  # in the order in which they will be fixed
        self.effects: dict[int, dict[ChoiceBit, int]] = {
            self.tree.sites - 1: {}
        }  # on the states under the crown
        self.nodes, self.assembly = self.tree.site_nodes().tolist(), views(grammar.nodes)
        self.bits = 0

    def grow(self, site: int) -> None:
        branch, rules = site - self.tree.first_branch, self.grammar.nodes[self.nodes[site]].rules
        assert isinstance(rules, Affine)
        own = {(branch, bit): 1 << bit for bit in range(rules.choices)}
        productions = {bit: state << rules.choices for bit, state in self.effects.pop(site).items()} | own
        for side, child in enumerate((self.tree.left, self.tree.right)):
            self.effects[child.item(branch)] = {
                bit: rules.linear_pair(p)[side] for bit, p in productions.items()
            }
        self.branches.append(branch)
        self.free = sorted([*self.free, *own], key=lambda bit: -bit[1])
        self.bits += len(own)

    def parts(self, width: int) -> dict[int, tuple[int, list[int]]]:
        """For each subtree under the crown, its coarse node and the state that each opened bit adds there."""
        made = {}
        for site, effect in self.effects.items():
            states = [effect.get(bit, 0) for bit in self.free]
            view, numbers = view_of(states[:width], states[width:])
            made[site] = self.assembly.add((self.nodes[site], view)), numbers
        return made

    def coarse(self, width: int) -> Grammar:
        """The grammar that opens the next `width` bits."""
        made = self.parts(width)
        for branch in reversed(self.branches):
            (left, a), (right, b) = made[self.tree.left.item(branch)], made[self.tree.right.item(branch)]
            node = self.assembly.append(Node(Affine(0, tuple(a), tuple(b)), left, right))
            made[self.tree.first_branch + branch] = node, gf2.units(width)
        return Grammar(
            pruned(self.assembly.nodes, len(self.assembly.nodes) - 1), "stage", self.grammar.positions
        )

    def costliest(self, width: int) -> list[int]:
        costs = {
            site: Grammar(pruned(self.assembly.nodes, node)).operations
            for site, (node, _) in self.parts(width).items()
            if site >= self.tree.first_branch
        }
        return [site for site, cost in costs.items() if 4 * cost >= max(costs.values())]


def plan_search(grammar: Grammar, most_operations: int, most_states: int) -> Plan | None:
    """A plan in which no grammar is larger than given, or None if there is none worth following."""

    def small(coarse: Grammar) -> bool:
        return coarse.operations <= most_operations and coarse.states <= most_states

    crown, growing = _Crown(grammar), [grammar.tree.sites - 1]
    stages: list[tuple[Grammar, list[ChoiceBit]]] = []
    while True:
        for site in growing:
            crown.grow(site)
        if crown.bits > _MOST_BITS or len(crown.branches) > _MOST_BITS:
            return None
        width = min(1, len(crown.free))
        coarse = crown.coarse(width)
        growing = [] if small(coarse) else crown.costliest(width)
        if not small(coarse):
            if not growing:
                return None
            continue
        if not width:
            break
        allowed = max(_FREE_OPERATIONS, _GROWTH * coarse.operations)
        while width < min(_WIDEST, len(crown.free)):
            wider = crown.coarse(width + 1)
            if wider.operations > allowed or not small(wider):
                break
            coarse, width = wider, width + 1
        stages.append((coarse, crown.free[:width]))
        del crown.free[:width]
    base, rows = words_of_bits(grammar, [bit for _, bits in stages for bit in bits])
    groups = np.split(np.packbits(rows, axis=1), np.cumsum([len(bits) for _, bits in stages], dtype=int))
    return (
        Plan(base, [Stage(each, sums_of(group)) for (each, _), group in zip(stages, groups)], coarse)
        if stages
        else None
    )
