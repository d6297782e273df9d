"""One derivation, with all that a picture may say of each of its sites."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.drawing.doubt import Doubt
from cfgcode.drawing.labels import short_name
from cfgcode.files.letters import BINARY
from cfgcode.grammar.messages import MultipliedMessages
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import Node, Tree, spans

RIVALS = 3

_LONGEST_RULE, _MOST_RUNS, _LEAST_RUN = 64, 16, 8


class Heard(NamedTuple):
    """What was received, by position: a text to show, and what each letter would cost there."""

    texts: Sequence[str]
    costs: Floats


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


def places_of(code: Grammar) -> range | None:
    """Positions are worth writing under a tree whose leaves are not in the order sent."""
    return None if code.positions is None else range(code.length)


class View:
    """`others` are some other codewords, nearest first, to give rivals where there is no `doubt`.

    `places` has each bit's position in the word sent, or None for a hidden bit, if a picture is to say so.
    A rule that is too long to draw is cut into *runs*, which are numbered after the tree's own sites.
    """

    def __init__(
        self,
        code: Grammar,
        word: Bits,
        heard: Heard | None = None,
        doubt: Doubt | None = None,
        bit_probabilities: Sequence[float] | None = None,
        others: Sequence[Bits] = (),
        places: Sequence[int | None] | None = None,
    ) -> None:
        self.code, self.word, self.heard, self.places = code, word, heard, places
        self._doubt, self._bit_probabilities, self._others = doubt, bit_probabilities, others
        self.paid = self._paid(word)
        self.corrected = self.paid > 0
        self._runs: list[list[int]] = []
        self._children: dict[int, list[int]] = {}

    def _paid(self, word: Bits) -> Floats:
        return self.heard.costs[np.arange(len(word)), word] if self.heard else np.zeros(len(word))

    @property
    def tree(self) -> Tree:
        """A picture of bits alone never asks for it, and so is spared the search for one."""
        return self.code.tree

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
        if self._run(site):
            return "…"
        return self._name(site, self.word[site] if site < self.code.length else self.states[site])

    def label(self, site: int) -> str:
        """The name as a box shows it."""
        above = self._parents.item(site) if site > self.code.length and not self._run(site) else -1
        while above >= 0 and self.name(above) is None:
            above = self._parents.item(above)
        return short_name(self.name(site) or "", (above >= 0 and self.name(above)) or "")

    @cached_property
    def _parents(self) -> Ints:
        tree, parents = self.tree, np.full(self.tree.sites, -1)
        parents[tree.left] = parents[tree.right] = np.arange(tree.first_branch, tree.sites)
        return parents

    def _run(self, site: int) -> list[int]:
        """Its members, or none if the site is the tree's own."""
        return self._runs[site - self.tree.sites] if self._runs and site >= self.tree.sites else []

    def _name(self, site: int, state: int) -> str | None:
        return self.code.alphabet[state] if site < self.code.length else self.node(site).name(state)

    @property
    def unit(self) -> str:
        return "bit" if self.code.alphabet == BINARY else "letter"

    def is_coarse(self, site: int) -> bool:
        return False

    def children(self, site: int) -> list[int]:
        """The symbols and bits of the rule as its author wrote it, or runs of them if they are many."""
        if site not in self._children:
            found = self._run(site) or self._body(site)
            if len(found) > _LONGEST_RULE:
                size = max(_LEAST_RUN, 1 << ((len(found) - 1) // _MOST_RUNS).bit_length())
                first = self.tree.sites + len(self._runs)
                self._runs += [found[start : start + size] for start in range(0, len(found), size)]
                found = list(range(first, self.tree.sites + len(self._runs)))
            self._children[site] = found
        return self._children[site]

    def _body(self, site: int) -> list[int]:
        tree, found, pending = self.tree, list[int](), [site] * (site > self.code.length)
        while pending:
            own = pending.pop()
            if own == site or (own > tree.length and self.name(own) is None):
                pending += [side.item(own - tree.first_branch) for side in (tree.right, tree.left)]
            elif own != tree.length:
                found.append(own)
        return found

    def length(self, site: int) -> int:
        if site <= self.code.length:
            return int(site < self.code.length)
        if run := self._run(site):
            return sum(map(self.length, run))
        return self._lengths[int(self.tree.node[site - self.tree.first_branch])]

    def leaves(self, site: int) -> range:
        """The numbers of the leaves under a branch, from the left."""
        start = self.tree.start.item(site - self.tree.first_branch)
        return range(start, start + self.length(site))

    def positions(self, site: int) -> Ints:
        if site <= self.code.length:
            return np.array([site] * self.length(site), int)
        if run := self._run(site):
            return np.concatenate([self.positions(member) for member in run])
        leaves, order = self.leaves(site), self.code.positions
        return np.arange(leaves.start, leaves.stop) if order is None else order[leaves.start : leaves.stop]

    def probability(self, site: int) -> float | None:
        """That the word sent has this symbol, or this bit, here."""
        if self._doubt and self._doubt.probabilities and not self._run(site):
            return min(float(self._doubt.probabilities[site][self.states[site]]), 1.0)
        if self._bit_probabilities is not None and site < self.code.length:
            return self._bit_probabilities[site]
        return None

    def rivals(self, site: int) -> list[Rival]:
        """The other symbols that could stand here, nearest first."""
        if self._run(site):
            return []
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
        own = float(self.paid.sum())
        return [(states_of(self.code, word), float(self._paid(word).sum()) - own) for word in self._others]


def _spans(code: Grammar) -> list[int]:
    return spans(code.nodes)


class CoarseView(View):
    """An iteration of coarse-to-fine. Each branch has the first of some states, and how many."""

    def __init__(
        self, code: Grammar, word: Bits, heard: Heard | None, members: dict[int, tuple[int, int]]
    ) -> None:
        super().__init__(code, word, heard, places=places_of(code))
        self._members = members

    def name(self, site: int) -> str:
        if site < self.code.length:
            return self.code.alphabet[self.word.item(site)]
        first, size = self._members[site]
        return (self.node(site).name(first) or "·") + (f" +{size - 1}" if size > 1 else "")

    def is_coarse(self, site: int) -> bool:
        return site > self.code.length and self._members[site][1] > 1

    def rivals(self, site: int) -> list[Rival]:
        return []
