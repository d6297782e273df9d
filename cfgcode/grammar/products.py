"""The product of a grammar with a Markov channel, which the same kernels then parse.

A state also carries the bit before its span and the span's last bit, as `state << 2 | before << 1 | last`.
A production also chooses the bit at its cut. Each leaf then knows a pair of neighbours, and has
that pair's cost where its `last` is its own bit.
"""

from functools import cache

import numpy as np

from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Rules, Table
from cfgcode.grammar.tree import EMPTY, FIRST_BRANCH, Node, leaves

CARRIED_BITS = 2

_BEFORE, _LAST = 2, 1
_ANY_LAST_BIT = Affine.of([(_LAST, 0)], [])


def with_neighbours(grammar: Grammar) -> Grammar:
    """The product, whose leaves have eight states. Its root has a 0 before it."""
    product = cache(_product)
    nodes = leaves(2 << CARRIED_BITS)
    for rules, left, right, _ in grammar.nodes[FIRST_BRANCH:]:
        nodes.append(Node(product(rules, left != EMPTY, right != EMPTY), left, right))
    nodes.append(Node(_ANY_LAST_BIT, len(nodes) - 1, EMPTY))
    return Grammar(nodes, f"{grammar.name} on a Markov channel", grammar.positions)


def _product(rules: Rules, has_left: bool, has_right: bool) -> Rules:
    # Where the carried bits go: the cut's bit if there is one, then the last, then the one before.
    if has_left and has_right:
        cut, carried = [(_LAST, _BEFORE)], [(0, _LAST), (_BEFORE, 0)]
    else:
        cut, carried = [], [(bit * has_left, bit * has_right) for bit in (_LAST, _BEFORE)]
    if isinstance(rules, Affine):
        pairs = [(a << CARRIED_BITS, b << CARRIED_BITS) for a, b in zip(rules.left, rules.right)]
        linear = Affine.of(pairs[: rules.choices] + cut, carried + pairs[rules.choices :])
        offsets = rules.offsets[0] << CARRIED_BITS, rules.offsets[1] << CARRIED_BITS
        return Affine(linear.choices, linear.left, linear.right, offsets)
    table, ends = rules.table, Affine.of(cut, carried).table
    owner, left, right = (
        (own[:, None] << CARRIED_BITS | extra).ravel()
        for own, extra in ((table.owner, ends.owner), (table.left, ends.left), (table.right, ends.right))
    )
    costs = None if table.costs is None else np.repeat(table.costs, ends.productions)
    return Table.gathered(table.states << CARRIED_BITS, owner, left, right, costs)
