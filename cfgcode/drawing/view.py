"""One derivation, with all that a picture may say of each of its sites."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints, against_signs
from cfgcode.drawing.doubt import Doubt
from cfgcode.grammar.messages import MultipliedMessages
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import Node, spans

RIVALS = 3


class Heard(NamedTuple):
    """What was received, by position."""

    texts: Sequence[str]
    llrs: Floats


class Rival(NamedTuple):
    name: str
    excess: float  # of its best word's cost
    probability: float | None


def states_of(code: Grammar, word: Bits) -> list[int]:
    """The state of every site in a word's derivation."""
    messages, derivations = code.messages, code.derivations
    if isinstance(messages, MultipliedMessages):  # its rules may be too many to try, and not invertible
        return derivations.states(messages.choices(messages.recover(word[None])[0])[0].tolist())
    return derivations.states(derivations.choices(word[None])[0].tolist())


class View:
    """`others` are some other codewords, nearest first, to give rivals where there is no `doubt`."""

    def __init__(
        self,
        code: Grammar,
        word: Bits,
        heard: Heard | None = None,
        doubt: Doubt | None = None,
        bit_probabilities: Floats | None = None,
        others: Sequence[Bits] = (),
    ) -> None:
        self.code, self.tree, self.word, self.heard = code, code.tree, word, heard
        self._doubt, self._bit_probabilities, self._others = doubt, bit_probabilities, others
        self.llrs = heard.llrs if heard else np.zeros(code.length)
        self.corrected = against_signs(word, self.llrs)

    @cached_property
    def states(self) -> list[int]:
        return states_of(self.code, self.word)

    @cached_property
    def _lengths(self) -> list[int]:
        return self.code.derived(_spans)

    def node(self, site: int) -> Node:
        return self.code.nodes[int(self.tree.node[site - self.tree.first_branch])]

    def name(self, site: int) -> str | None:
        """None for a part of a longer rule."""
        return self._name(site, self.word[site] if site < self.tree.length else self.states[site])

    def _name(self, site: int, state: int) -> str | None:
        return str(state) if site < self.tree.length else self.node(site).name(state)

    def is_coarse(self, site: int) -> bool:
        return False

    def children(self, site: int) -> list[int]:
        """The symbols and bits of the rule as its author wrote it."""
        tree, found, pending = self.tree, list[int](), [site] * (site > self.tree.length)
        while pending:
            own = pending.pop()
            if own == site or (own > tree.length and self.name(own) is None):
                pending += [side.item(own - tree.first_branch) for side in (tree.right, tree.left)]
            elif own != tree.length:
                found.append(own)
        return found

    def length(self, site: int) -> int:
        tree = self.tree
        return (
            self._lengths[tree.node.item(site - tree.first_branch)]
            if site > tree.length
            else int(site < tree.length)
        )

    def leaves(self, site: int) -> range:
        """The numbers of the leaves under a branch, from the left."""
        start = self.tree.start.item(site - self.tree.first_branch)
        return range(start, start + self.length(site))

    def positions(self, site: int) -> Ints:
        if site <= self.tree.length:
            return np.array([site] * self.length(site), int)
        leaves, order = self.leaves(site), self.code.positions
        return np.arange(leaves.start, leaves.stop) if order is None else order[leaves.start : leaves.stop]

    def probability(self, site: int) -> float | None:
        """That the word sent has this symbol, or this bit, here."""
        if self._doubt and self._doubt.probabilities:
            return min(float(self._doubt.probabilities[site][self.states[site]]), 1.0)
        if self._bit_probabilities is not None and site < self.tree.length:
            return float(self._bit_probabilities[site])
        return None

    def rivals(self, site: int) -> list[Rival]:
        """The other symbols that could stand here, nearest first."""
        if self._doubt:
            each = self._doubt.excesses[site]
            nearest = np.argpartition(each, min(RIVALS, len(each) - 1))[: RIVALS + 1].tolist()
            excesses = {state: float(each[state]) for state in nearest}
        else:
            excesses = {states[site]: excess for states, excess in reversed(self._other_derivations)}
        chances, found = self._doubt.probabilities if self._doubt else None, []
        for state, excess in sorted(excesses.items(), key=lambda pair: pair[1]):
            if state != self.states[site] and excess < np.inf and (name := self._name(site, state)):
                found.append(Rival(name, max(excess, 0.0), float(chances[site][state]) if chances else None))
        return found[:RIVALS]

    @cached_property
    def _other_derivations(self) -> list[tuple[list[int], float]]:
        def cost(word: Bits) -> float:
            return float(np.abs(self.llrs)[against_signs(word, self.llrs)].sum())

        return [(states_of(self.code, word), cost(word) - cost(self.word)) for word in self._others]


def _spans(code: Grammar) -> list[int]:
    return spans(code.nodes)


class CoarseView(View):
    """An iteration of coarse-to-fine. Each branch has the first of some states, and how many."""

    def __init__(
        self, code: Grammar, word: Bits, heard: Heard | None, members: dict[int, tuple[int, int]]
    ) -> None:
        super().__init__(code, word, heard)
        self._members = members

    def name(self, site: int) -> str:
        if site < self.tree.length:
            return str(self.word[site])
        first, size = self._members[site]
        return (self.node(site).name(first) or "·") + (f" +{size - 1}" if size > 1 else "")

    def is_coarse(self, site: int) -> bool:
        return site > self.tree.length and self._members[site][1] > 1

    def rivals(self, site: int) -> list[Rival]:
        return []
