"""A grammar's own tree and choices, with some of its bits inverted and some dropped."""

from functools import cache

import numpy as np

from cfgcode.arrays import Bits, Flags
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Rules, Table
from cfgcode.grammar.tree import BIT, EMPTY, Node, leaves

SAME_WORD = "two messages would give the same codeword. Puncture less, or other positions."

_Change = tuple[int, int]  # a child's state is multiplied by the first, and the second is added


def rewired(code: Grammar, kept: Flags, inverted: Bits) -> Grammar:
    """Both arrays go by position. The caller must see to it that words stay distinct."""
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

    sites = [(BIT, flip) if keep else (EMPTY, 0) for keep, flip in zip(kept.tolist(), inverted.tolist())]
    sites.append((EMPTY, 0))
    for index, left, right in zip(tree.node.data, tree.left.data, tree.right.data):
        sites.append((branch(index, sites[left], sites[right]), 0))
    order = code.positions
    return Grammar(nodes, code.name, None if order is None else (np.cumsum(kept) - 1)[order[kept[order]]])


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
