"""Finding a word with two derivations, by following the pairs of states that share a word."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Ints
from cfgcode.files.letters import BINARY, Alphabet, spelt
from cfgcode.grammar.rules import Table
from cfgcode.grammar.tree import FIRST_BRANCH, Node, Tree, unfold


class Ambiguity(NamedTuple):
    symbol: str  # where the two derivations part
    word: str
    derivations: tuple[str, str]

    def __str__(self) -> str:
        first, second = self.derivations
        return (
            f"the word {self.word} has two derivations, which part at '{self.symbol}':\n  {first}\n  {second}"
        )


class _Pairs:
    """The ordered pairs of a node's states that share a word, with productions that show it."""

    def __init__(self, states: int, keys: Ints, productions: Ints) -> None:
        self.states, self.keys, self.productions = states, keys, productions
        self.first, self.second = np.divmod(keys, states)

    def witness(self, first: int, second: int) -> Ints:
        return np.asarray(self.productions[np.searchsorted(self.keys, first * self.states + second)])


def _matches(wanted: Ints, ordered: Ints) -> tuple[Ints, Ints]:
    """All (i, j) with wanted[i] == ordered[j]."""
    starts = np.searchsorted(ordered, wanted)
    counts = np.searchsorted(ordered, wanted, "right") - starts
    what = "checking the grammar for ambiguity takes {} pairs of rules"
    limits.require(int(counts.sum()), limits.LISTED_PRODUCTIONS, what, "Let fewer symbols share words.")
    each = np.repeat(np.arange(len(wanted)), counts)
    return each, np.arange(len(each)) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def _overlaps(table: Table, left: _Pairs, right: _Pairs) -> Ints:
    """Every pair of productions that share a word."""
    production, at = _matches(table.left, left.first)
    each, right_at = _matches(table.right[production], right.first)
    keys = table.left * right.states + table.right
    order = np.argsort(keys, kind="stable")
    found, other = _matches(left.second[at[each]] * right.states + right.second[right_at], keys[order])
    return np.stack([production[each[found]], order[other]], axis=1)


def find_ambiguity(nodes: Sequence[Node], alphabet: Alphabet = BINARY) -> Ambiguity | None:
    """An example of ambiguity, if there is any. Every state must be reachable."""
    alike: dict[tuple[int, bytes], _Pairs] = {}

    @cache
    def join(table: Table, left: _Pairs, right: _Pairs) -> tuple[_Pairs, _Pairs, Ints]:
        overlaps = _overlaps(table, left, right)
        first, second = table.owner[overlaps.T]
        keys, shown_by = np.unique(first * table.states + second, return_index=True)
        pairs = _Pairs(table.states, keys, overlaps[shown_by])
        clashes = overlaps[(first == second) & (overlaps[:, 0] != overlaps[:, 1])]
        # Nodes with the same relation stand for each other, so a long chain is joined only once.
        return pairs, alike.setdefault((table.states, keys.tobytes()), pairs), clashes

    shared = [_Pairs(count, np.arange(count) * (count + 1), np.zeros(0, int)) for count in (1, len(alphabet))]
    standing = shared.copy()
    for index, node in enumerate(nodes[FIRST_BRANCH:], FIRST_BRANCH):
        pairs, stand_in, clashes = join(node.rules.table, standing[node.left], standing[node.right])
        shared.append(pairs)
        standing.append(stand_in)
        if len(clashes):
            return _example(nodes, shared, index, clashes[0], alphabet)
    return None


def _example(
    nodes: Sequence[Node], shared: list[_Pairs], index: int, clash: Ints, alphabet: Alphabet
) -> Ambiguity:
    tree = unfold(nodes, None)
    branch = int(np.argmax(tree.node == index))
    state = int(nodes[index].rules.table.owner[clash[0]])
    symbol, forced, site = nodes[index].name(state), {branch: clash}, tree.first_branch + branch
    for parent in range(branch + 1, len(tree.node)):
        if site in (tree.left[parent], tree.right[parent]):
            table = nodes[tree.node[parent]].rules.table
            production = np.argmax((table.left if site == tree.left[parent] else table.right) == state)
            forced[parent] = np.full(2, production)
            site, state = tree.first_branch + parent, table.owner[production]
    states = np.zeros((tree.sites, 2), int)
    for branch in reversed(range(len(tree.node))):
        table, (first, second) = nodes[tree.node[branch]].rules.table, states[tree.first_branch + branch]
        if branch in forced:
            chosen = forced[branch]
        else:
            chosen = (
                table.first[[first, first]]
                if first == second
                else shared[tree.node[branch]].witness(first, second)
            )
        states[tree.left[branch]], states[tree.right[branch]] = table.left[chosen], table.right[chosen]
    one, other = (_brackets(nodes, tree, each, alphabet) for each in states.T)
    return Ambiguity(symbol or "", spelt(states[: tree.length, 0], alphabet), (one, other))


def _brackets(nodes: Sequence[Node], tree: Tree, states: Ints, alphabet: Alphabet) -> str:
    """A derivation as nested brackets, such as (S (A 0) 1)."""
    parts: list[str] = []
    pending: list[int | str] = [tree.sites - 1]
    while pending:
        site = pending.pop()
        if isinstance(site, str):
            parts.append(site)
        elif site < tree.length:
            parts.append(f" {alphabet[states[site]]}")
        elif (branch := site - tree.first_branch) >= 0:
            children: list[int | str] = [int(tree.right[branch]), int(tree.left[branch])]
            name = nodes[tree.node[branch]].name(int(states[site]))
            pending += children if name is None else [")", *children, f" ({name}"]
    return "".join(parts).strip()
