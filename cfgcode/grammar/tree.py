"""Nodes, which equal subtrees share, and the tree that they unfold to."""

from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from cfgcode.arrays import Ints
from cfgcode.grammar.rules import Affine, Rules, Table

EMPTY = 0  # the node that yields nothing; it is the other child of a rule with one symbol
BIT = 1  # the node that yields its state: a bit, or a letter of a larger alphabet
FIRST_BRANCH = 2

Key = TypeVar("Key", bound=Hashable)
Names: TypeAlias = str | tuple[str | None, ...] | Callable[[int], str] | None


class Node(NamedTuple):
    """Rules over two earlier nodes of the same list.

    `names` is a prefix for the numbers of the states, or each state's symbol, or a function that gives it.
    A state named None stands for a part of a longer rule; it has one production and no place in drawings
    or files.
    """

    rules: Rules
    left: int
    right: int
    names: Names = "S"

    def name(self, state: int) -> str | None:
        if isinstance(self.names, str):
            return f"{self.names}_{state}"
        return self.names(state) if callable(self.names) else self.names[state] if self.names else None

    @property
    def is_named(self) -> bool:
        return any(self.names) if isinstance(self.names, tuple) else self.names is not None

    @property
    def operations(self) -> int:
        """Additions and comparisons to find the best production of every state."""
        additions = 0 if EMPTY in (self.left, self.right) else self.rules.productions
        return additions + self.rules.productions - self.rules.states


def leaves(states: int = 2) -> list[Node]:
    """The start of every list of nodes. Of a leaf's rules only the number of states counts."""
    zeros, none = (0,) * (states.bit_length() - 1), np.zeros(states, int)
    leaf = Affine(0, zeros, zeros) if states.bit_count() == 1 else Table(np.arange(states + 1), none, none)
    return [Node(Affine(0, (), ()), EMPTY, EMPTY), Node(leaf, EMPTY, EMPTY)]


def word_node(nodes: list[Node], bits: int) -> int:
    """Append nodes that spell a state in `bits` bits, the top one first, and return the index of the last."""
    word = min(bits, BIT)
    for length in range(2, bits + 1):
        rules = Affine.of([], [(0, 1 << bit) for bit in range(length - 1)] + [(1, 0)])
        nodes.append(Node(rules, BIT, word, f"W{length}"))
        word = len(nodes) - 1
    return word


Recipe: TypeAlias = int | tuple[Rules, Key, Key, Names]


class Assembly(Generic[Key]):
    """Builds a list of nodes top-down without recursion, making each distinct key once.

    `recipe` turns a key into an existing node's index, or into a node whose children are keys.
    """

    def __init__(self, recipe: Callable[[Key], Recipe[Key]], letters: int = 2) -> None:
        self.nodes = leaves(letters)
        self._recipe = recipe
        self._made: dict[Key, int] = {}

    def add(self, root: Key) -> int:
        """Make a node and all that is under it, and return its index."""
        pending: list[tuple[Key, Recipe[Key] | None]] = [(root, None)]
        while pending:
            key, recipe = pending.pop()
            if recipe is None:
                if key not in self._made:
                    pending.append((key, recipe := self._recipe(key)))
                    pending += [] if isinstance(recipe, int) else [(recipe[2], None), (recipe[1], None)]
            elif isinstance(recipe, int):
                self._made[key] = recipe
            else:
                self._made[key] = self.append(
                    Node(recipe[0], self._made[recipe[1]], self._made[recipe[2]], recipe[3])
                )
        return self._made[root]

    def append(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1


def pruned(nodes: Sequence[Node], root: int) -> list[Node]:
    """The nodes under `root`, as a list of their own."""
    assembly: Assembly[int] = Assembly(lambda index: nodes[index] if index >= FIRST_BRANCH else index)
    assembly.add(root)
    return assembly.nodes


def spans(nodes: Sequence[Node]) -> list[int]:
    """The number of bits under each node."""
    lengths = [0, 1]
    for node in nodes[FIRST_BRANCH:]:
        lengths.append(lengths[node.left] + lengths[node.right])
    return lengths


def uses(nodes: Sequence[Node]) -> list[int]:
    """How often each node stands in the tree of the last."""
    counts = [0] * (len(nodes) - 1) + [1]
    for index in range(len(nodes) - 1, BIT, -1):
        counts[nodes[index].left] += counts[index]
        counts[nodes[index].right] += counts[index]
    return counts


class Tree(NamedTuple):
    """Every branch of a grammar's tree, children before parents.

    A *site* numbers anything that has a state: site i is bit i of the codeword, site `length` is
    the empty child, and branch t is site `length + 1 + t`.
    """

    length: int
    node: Ints
    left: Ints  # sites
    right: Ints
    level: Ints  # depth in the author's rules, in which the parts of a long rule do not count
    start: Ints  # the number of leaves to the left

    @property
    def first_branch(self) -> int:
        return self.length + 1

    @property
    def sites(self) -> int:
        return self.first_branch + len(self.node)

    def site_nodes(self) -> Ints:
        """The node of every site."""
        return np.concatenate([np.full(self.length, BIT), [EMPTY], self.node])


def unfold(nodes: Sequence[Node], positions: Ints | None) -> Tree:
    """The tree under the last node, whose i-th leaf is bit `positions[i]` of the codeword."""
    lengths, sizes, named = spans(nodes), [0, 0], [node.is_named for node in nodes]
    for node in nodes[FIRST_BRANCH:]:
        sizes.append(1 + sizes[node.left] + sizes[node.right])
    length, count = lengths[-1], sizes[-1]
    index_of, left, right, level, start = (array("i", bytes(4 * count)) for _ in range(5))
    index_of[-1] = len(nodes) - 1
    for branch in range(count - 1, -1, -1):
        _, left_node, right_node, _ = nodes[index_of[branch]]
        below, begin = level[branch] + named[index_of[branch]], start[branch]
        # The larger subtree comes first, so that few results ever wait for their parent.
        left_last = sizes[left_node] < sizes[right_node]
        for sites, child, at, offset in (
            (left, left_node, branch - 1 - (0 if left_last else sizes[right_node]), begin),
            (
                right,
                right_node,
                branch - 1 - (sizes[left_node] if left_last else 0),
                begin + lengths[left_node],
            ),
        ):
            if child >= FIRST_BRANCH:
                sites[branch], index_of[at], level[at], start[at] = length + 1 + at, child, below, offset
            else:
                sites[branch] = offset if child == BIT else length
    tree = Tree(length, *(np.frombuffer(column, np.intc) for column in (index_of, left, right, level, start)))
    if positions is not None:
        for side in (tree.left, tree.right):
            side[side < length] = positions[side[side < length]]
    return tree
