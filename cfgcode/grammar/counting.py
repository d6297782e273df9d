"""Counting a grammar's words in exact integers."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from cfgcode.arrays import Ints
from cfgcode.grammar.rules import Table
from cfgcode.grammar.tree import BIT, FIRST_BRANCH, Node

T = TypeVar("T")


def fold(nodes: Sequence[Node], empty: T, bit: T, join: Callable[[Table, T, T], T]) -> Iterator[T]:
    """A value for each node in turn, from the leaves up. None is held after its last parent."""
    last_parent = {child: index for index, node in enumerate(nodes) for child in (node.left, node.right)}
    values = dict(enumerate((empty, bit)))
    yield from (empty, bit)
    for index, node in enumerate(nodes[FIRST_BRANCH:], FIRST_BRANCH):
        values[index] = join(node.rules.table, values[node.left], values[node.right])
        yield values[index]
        for child in {node.left, node.right}:
            if last_parent[child] == index:
                del values[child]


def at_root(values: Iterator[T]) -> T:
    """The last value of a fold."""
    for value in values:
        root = value
    return root


def counts(nodes: Sequence[Node], one: int = 1) -> Iterator[Ints]:
    """For each node, the sum over each state's words of `one` to the power of the word's weight."""

    def join(table: Table, left: Ints, right: Ints) -> Ints:
        return np.add.reduceat(left[table.left] * right[table.right], table.first[:-1])

    leaf = np.array([1] + [one] * (nodes[BIT].rules.states - 1), object)  # only the first letter weighs 0
    return fold(nodes, np.array([1], object), leaf, join)


def word_count(nodes: Sequence[Node], one: int = 1) -> int:
    """`counts` for the start symbol."""
    return int(at_root(counts(nodes, one))[0])
