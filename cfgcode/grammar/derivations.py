"""From choices of productions to the word that they derive, and back."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints
from cfgcode.grammar.rules import Rules
from cfgcode.grammar.tree import BIT, Node, Tree

_FEWEST_IN_ARRAYS = 12  # fewer words are faster one by one, in Python integers
_CHART_CELLS = 2**26


class Derivations:
    """A derivation is a row of choices: one for each branch that has any, in the order of the message.

    That order is top-down, level by level, left to right.
    """

    def __init__(self, nodes: Sequence[Node], tree: Tree) -> None:
        self.nodes, self.tree = nodes, tree
        choosing = np.array([node.rules.productions > node.rules.states for node in nodes])
        branches = np.flatnonzero(choosing[tree.node])
        self.branches: Ints = branches[np.lexsort((tree.start[branches], tree.level[branches]))]
        self.column: Ints = np.full(len(tree.node), -1, np.int32)  # of each branch, in a row of choices
        self.column[self.branches] = np.arange(len(branches))

    @cached_property
    def bits(self) -> Ints:
        """The message bits that each choice takes, in a uniform grammar."""
        bits = np.array([node.rules.choice_bits or 0 for node in self.nodes])
        return bits[self.tree.node[self.branches]]

    @cached_property
    def dtype(self) -> Any:
        return gf2.integers(self.bits.max(initial=0))

    @cached_property
    def first_word(self) -> Bits:
        """The word in which every choice is 0."""
        return np.asarray(self.words(np.zeros((1, len(self.branches)), self.dtype))[0])

    def walk(self, downward: bool) -> Iterator[tuple[int, Rules, int, int, int]]:
        """Each branch as its site, rules, child sites and column."""
        tree, step = self.tree, -1 if downward else 1
        sites = range(tree.first_branch, tree.sites)[::step]
        columns = (array[::step].data for array in (tree.node, tree.left, tree.right, self.column))
        for site, node, left, right, column in zip(sites, *columns):
            yield site, self.nodes[node].rules, left, right, column

    def states(self, choices: Sequence[int]) -> list[int]:
        """The state of every site in one derivation."""
        child_pair = cache(lambda rules, state, choice: rules.child_pair(state, choice))
        return self._descend([*choices, 0], 0, child_pair)

    def words(self, choices: Ints) -> Bits:
        """The words that rows of choices derive."""
        length = self.tree.length
        if len(choices) < _FEWEST_IN_ARRAYS:
            words = [self.states(row)[:length] for row in choices.tolist()]
            return np.array(words, np.uint8).reshape(len(choices), length)
        zero = np.zeros(len(choices), np.int64)
        states = self._descend([*choices.T, zero], zero, lambda rules, *chosen: rules.children(*chosen))
        return np.ascontiguousarray(np.array(states[:length], np.uint8).T)

    def _descend(self, choices: list[Any], start: Any, children: Callable[..., Any]) -> list[Any]:
        states = [start] * self.tree.sites
        for site, rules, left, right, column in self.walk(downward=True):
            states[left], states[right] = children(rules, states[site], choices[column])
        return states

    def choices(self, words: Bits) -> Ints:
        """The derivation of each codeword. Any other word gets that of some codeword."""
        if self._invertible:
            return self._by_inversion(words)
        cells = np.array([node.rules.table.productions for node in self.nodes])[self.tree.node].sum()
        batches = np.array_split(words, 1 + min(len(words), len(words) * cells // _CHART_CELLS))
        return np.concatenate([self._by_recognition(batch) for batch in batches])

    @cached_property
    def _invertible(self) -> bool:
        return all(self.nodes[node].rules.invertible for node in np.unique(self.tree.node))

    def _by_inversion(self, words: Bits) -> Ints:
        choices = np.zeros(
            (len(self.branches) + 1, len(words)), self.dtype if self.bits.max(initial=0) > 30 else np.int32
        )
        states: list[Ints] = [*np.ascontiguousarray(words.T), np.zeros(len(words), np.uint8)]
        for _, rules, left, right, column in self.walk(downward=False):
            state, choices[column] = rules.parent(states[left], states[right])
            states.append(state)
        return choices[:-1].T

    def _by_recognition(self, words: Bits) -> Ints:
        """Mark the productions that derive their part of the word, and follow the marks down."""
        letters = np.arange(self.nodes[BIT].rules.states)
        derives = [*(words.T[:, None] == letters[:, None]), np.ones((1, len(words)), bool)]
        marked = {}
        for site, rules, left, right, column in self.walk(downward=False):
            table = rules.table
            fits = derives[left][table.left] & derives[right][table.right]
            if column >= 0:
                number = np.arange(1, len(fits) + 1, dtype=np.min_scalar_type(len(fits)))[:, None]
                fits = marked[site] = np.maximum.reduceat(fits * number, table.first[:-1])
            derives.append(fits > 0)
        choices, each = np.zeros((len(words), len(self.branches) + 1), np.int64), np.arange(len(words))
        states = {self.tree.sites - 1: choices[:, -1]}
        for site, rules, left, right, column in self.walk(downward=True):
            state = states.pop(site)
            if column >= 0:
                choices[:, column] = np.maximum(marked[site][state, each] - rules.table.first[state] - 1, 0)
            states[left], states[right] = rules.table.children(state, choices[:, column])
        return choices[:, :-1]
