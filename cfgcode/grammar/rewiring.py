"""A grammar's own tree and choices, with some of its bits inverted, dropped, moved or repeated."""

from functools import cache

import numpy as np

from cfgcode.arrays import Bits, Ints
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Rules, Table
from cfgcode.grammar.tree import BIT, EMPTY, Node, leaves

SAME_WORD = "two messages would give the same codeword. Puncture less, or other positions."

_TWICE = Affine(0, (1,), (1,))

_Change = tuple[int, int]  # a child's state is multiplied by the first, and the second is added


def rewired(code: Grammar, sent: Ints, inverted: Bits) -> Grammar:
    """The code that inverts some of these bits, and then sends those at the positions `sent`.

    The caller must see to it that words stay distinct.
    """
    tree, nodes, changed = code.tree, leaves(), cache(_changed)

    @cache
    def branch(index: int, left: tuple[int, int], right: tuple[int, int]) -> int:
        """A child is its new node, and whether it is an inverted bit."""
        rules, old_left, old_right, names = code.nodes[index]
        if left[0] == right[0] == EMPTY:
            if rules.choice_bits != 0:
                raise InputError(SAME_WORD)
            if rules.weighted:
                raise InputError("a weighted symbol would be left with no bits. Write the rules without it.")
            return EMPTY
        changes = (
            (int(new != EMPTY or old == EMPTY), flip)
            for (new, flip), old in ((left, old_left), (right, old_right))
        )
        nodes.append(Node(changed(rules, *changes), left[0], right[0], names))
        return len(nodes) - 1

    @cache
    def copies(count: int) -> int:
        """A node whose state is a bit, which it yields so many times."""
        if count < 2:
            return BIT if count else EMPTY
        nodes.append(Node(_TWICE, copies(count // 2), copies(count - count // 2), None))
        return len(nodes) - 1

    counts = np.bincount(sent, minlength=code.length).tolist()
    sites = [(copies(count), flip if count else 0) for count, flip in zip(counts, inverted.tolist())]
    sites.append((EMPTY, 0))
    for index, left, right in zip(tree.node.data, tree.left.data, tree.right.data):
        sites.append((branch(index, sites[left], sites[right]), 0))
    order = np.argsort(np.argsort(code.leaf_order)[sent], kind="stable")
    return Grammar(nodes, code.name, None if (np.diff(order) == 1).all() else order)


def _changed(rules: Rules, left: _Change, right: _Change) -> Rules:
    if left == right == (1, 0):
        return rules
    if isinstance(rules, Affine):
        lefts, rights = (
            tuple(each * keep for each in side)
            for side, (keep, _) in ((rules.left, left), (rules.right, right))
        )
        offsets = rules.offsets[0] * left[0] ^ left[1], rules.offsets[1] * right[0] ^ right[1]
        return Affine(rules.choices, lefts, rights, offsets)
    table = rules.table
    return Table(table.first, table.left * left[0] ^ left[1], table.right * right[0] ^ right[1], table.costs)
