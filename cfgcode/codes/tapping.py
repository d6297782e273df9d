"""A code with its message bits as extra leaves, at positions n and up.

Priors on message bits are then costs of leaves, and their LLRs are those of leaves, so no parser
needs to know about messages.
"""

from functools import cache, partial

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, Ints
from cfgcode.codes.linear import compile_linear, null_space
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.quotients import view_of
from cfgcode.grammar.rules import Affine, Rules, Table
from cfgcode.grammar.tree import BIT, EMPTY, FIRST_BRANCH, Node, leaves, spans, word_node


def with_message_leaves(code: Grammar) -> Grammar:
    if code.generator is not None and code.weighted:
        raise InputError(
            f"{code.name} has both weights and generator lines, and its message bits are found from the "
            "matrix alone. Remove the weights and give the prior as LLRs, or use the code bits."
        )
    if code.generator is not None:
        return tapped_matrix(code.generator, code.offset, code)
    if not code.uniform:
        raise InputError(
            f"the message bits of {code.name} have no LLRs or priors: at some node the symbols do not all "
            "have the same power of two of productions, so a message is a rank, and each of its bits "
            "depends on the whole derivation. Use the code bits."
        )
    return _tapped_choices(code)


def tapped_matrix(generator: Bits, offset: Bits | None, ordered_as: Grammar | None) -> Grammar:
    """The code [G | I]. Its code bits are in the order of another grammar's leaves, or as they are sent."""
    dimension, length = generator.shape
    limits.require(
        length + dimension, limits.MATRIX_SIDE, "code and message have {} bits", "Use the code bits."
    )
    extended = np.hstack([generator, np.eye(dimension, dtype=np.uint8)])
    offset = None if offset is None else np.pad(offset, (0, dimension))
    parts = ordered_as.parts.lengthened(dimension) if ordered_as and ordered_as.parts else None
    return compile_linear(extended, partial(_tapped_order, generator, ordered_as), offset=offset, parts=parts)


def _tapped_order(generator: Bits, ordered_as: Grammar | None, thorough: bool) -> Ints:
    """Each message bit goes beside the last code bit that is needed to know it."""
    dimension, length = generator.shape
    at_hand = ordered_as is not None and (thorough or not ordered_as.deferred)
    order = ordered_as.leaf_order if ordered_as and at_hand else np.arange(length)
    ordered = generator[:, order]
    inverse = gf2.unpack(gf2.Echelon(gf2.pack(ordered)).inverse(length), dimension)
    checks = gf2.Echelon(modulo=gf2.pack(null_space(ordered)))
    ends = [checks.reduce(parity)[0].bit_length() - 0.5 for parity in gf2.pack(inverse.T)]
    # A bit that is sent as it is goes beside its copy, wherever that lies.
    for column in np.flatnonzero(ordered.sum(axis=0) == 1):
        ends[ordered[:, column].argmax()] = column + 0.5
    every = np.concatenate([order, length + np.arange(dimension)])
    return every[np.argsort([*range(length), *ends], kind="stable")]


def _tapped_choices(code: Grammar) -> Grammar:
    """Each choice is spelt out in leaves that follow one of its node's children."""
    nodes, moved, tap = leaves(len(code.alphabet)), [EMPTY, BIT], cache(_tap)
    words = cache(lambda bits: word_node(nodes, bits))
    lengths, reach = spans(code.nodes), [0, 0]  # the leaves of each node that come before its choice's
    for (rules, left, right, names), length in zip(code.nodes[FIRST_BRANCH:], lengths[FIRST_BRANCH:]):
        children, side = [moved[left], moved[right]], 1
        if rules.choice_bits:
            word, sides = words(rules.choice_bits), (1,) if left == EMPTY else (1, 0)
            side = min(sides, key=lambda side: tap(rules, side)[1].states)
            rules, below = tap(rules, side)
            nodes.append(Node(below, children[side], word))
            children[side] = len(nodes) - 1
        nodes.append(Node(rules, children[0], children[1], names))
        moved.append(len(nodes) - 1)
        reach.append(length if side else lengths[left])
    return Grammar(nodes, code.name, _tapped_positions(code, np.array(reach)), alphabet=code.alphabet)


def _tap(rules: Rules, side: int) -> tuple[Rules, Rules]:
    """The rules with (child, choice) in place of the child on `side`, and rules that take that pair apart."""
    bits = rules.choice_bits or 0
    if isinstance(rules, Affine):
        columns, offsets = [rules.left, rules.right], list(rules.offsets)
        pairs = [child << bits | (1 << at) % (1 << bits) for at, child in enumerate(columns[side])]
        view, numbers = view_of(pairs)
        lower = Affine.of([], [divmod(pair, 1 << bits) for pair in view.kept])
        lower = attrs.evolve(lower, offsets=(offsets[side], 0))
        columns[side], offsets[side] = tuple(numbers), 0
        return Affine(bits, columns[0], columns[1], (offsets[0], offsets[1])), lower
    table = rules.table
    children, choice = [table.left, table.right], np.arange(table.productions) % (1 << bits)
    used, children[side] = np.unique(children[side] << bits | choice, return_inverse=True)
    upper = attrs.evolve(table, left=children[0], right=children[1])
    return upper, Table(np.arange(len(used) + 1), *divmod(used, 1 << bits))


def _tapped_positions(code: Grammar, reach: Ints) -> Ints:
    """Where several choices follow one leaf, the deepest node's comes first."""
    tree, branches = code.tree, np.repeat(code.derivations.branches, code.derivations.bits)
    ends = np.concatenate([np.arange(code.length) + 1, (tree.start + reach[tree.node])[branches]])
    ranks = np.concatenate([np.full(code.length, -1), branches])
    every = np.concatenate([code.leaf_order, code.length + np.arange(code.dimension)])
    return every[np.lexsort((ranks, ends))]
