"""A code with its message bits as extra leaves, at positions n and up.

Priors on message bits are then costs of leaves, and their LLRs are those of leaves, so no parser
needs to know about messages.
"""

from functools import cache

import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.linear import compile_linear, null_space
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Rules, Table
from cfgcode.grammar.tree import BIT, EMPTY, FIRST_BRANCH, Node, leaves, spans, word_node


def with_message_leaves(code: Grammar) -> Grammar:
    if code.generator is not None:
        return tapped_matrix(code.generator, code.leaf_order)
    if not code.uniform:
        raise InputError(
            f"the message bits of {code.name} have no LLRs or priors: at some node the symbols do not all "
            "have the same power of two of productions, so a message is a rank, and each of its bits "
            "depends on the whole derivation. Use the code bits."
        )
    return _tapped_choices(code)


def tapped_matrix(generator: Bits, order: Ints) -> Grammar:
    """The code [G | I], each message bit beside the last code bit that is needed to know it."""
    dimension, length = generator.shape
    limits.require(
        length + dimension, limits.MATRIX_SIDE, "code and message have {} bits", "Use the code bits."
    )
    ordered = generator[:, order]
    inverse = gf2.unpack(gf2.Echelon(gf2.pack(ordered)).inverse(length), dimension)
    checks = gf2.Echelon(modulo=gf2.pack(null_space(ordered)))
    ends = [checks.reduce(parity)[0].bit_length() - 0.5 for parity in gf2.pack(inverse.T)]
    # A bit that is sent as it is goes beside its copy, wherever that lies.
    for column in np.flatnonzero(ordered.sum(axis=0) == 1):
        ends[ordered[:, column].argmax()] = column + 0.5
    every = np.concatenate([order, length + np.arange(dimension)])
    extended = np.hstack([generator, np.eye(dimension, dtype=np.uint8)])
    return compile_linear(extended, every[np.argsort([*range(length), *ends], kind="stable")])


def _tapped_choices(code: Grammar) -> Grammar:
    """Each choice is spelt out in leaves that follow the node's right child."""
    nodes, moved, tap = leaves(), [EMPTY, BIT], cache(_tap)
    words = cache(lambda bits: word_node(nodes, bits))
    for rules, left, right, names in code.nodes[FIRST_BRANCH:]:
        right = moved[right]
        if rules.choice_bits:
            word = words(rules.choice_bits)
            rules, below = tap(rules)
            nodes.append(Node(below, right, word))
            right = len(nodes) - 1
        nodes.append(Node(rules, moved[left], right, names))
        moved.append(len(nodes) - 1)
    return Grammar(nodes, code.name, _tapped_positions(code))


def _tap(rules: Rules) -> tuple[Rules, Rules]:
    """The rules with (right child, choice) as their right child, and rules that take that pair apart."""
    bits = rules.choice_bits or 0
    if isinstance(rules, Affine):
        pairs = [right << bits | (1 << at) % (1 << bits) for at, right in enumerate(rules.right)]
        basis = gf2.independent(pairs)
        numbers = gf2.Echelon(basis)
        upper = Affine(
            bits, rules.left, tuple(numbers.reduce(pair)[1] for pair in pairs), (rules.offsets[0], 0)
        )
        lower = Affine.of([], [divmod(pair, 1 << bits) for pair in basis])
        return upper, Affine(0, lower.left, lower.right, (rules.offsets[1], 0))
    table = rules.table
    used, right = np.unique(
        table.right << bits | np.arange(table.productions) % (1 << bits), return_inverse=True
    )
    return Table(table.first, table.left, right, table.costs), Table(
        np.arange(len(used) + 1), *divmod(used, 1 << bits)
    )


def _tapped_positions(code: Grammar) -> Ints:
    """A choice's leaves follow the last leaf of its node, and those of deeper nodes that end there."""
    tree, derivations = code.tree, code.derivations
    lengths = np.array(spans(code.nodes))[tree.node]
    branches = np.repeat(derivations.branches, derivations.bits)
    ends = np.concatenate([np.arange(code.length) + 1, (tree.start + lengths)[branches]])
    ranks = np.concatenate([np.full(code.length, -1), branches])
    every = np.concatenate([code.leaf_order, code.length + np.arange(code.dimension)])
    return every[np.lexsort((ranks, ends))]
