"""Minimum distance and weight distribution, by dynamic programming on the grammar."""

from collections.abc import Sequence
from functools import cache

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.grammar.counting import at_root, fold, word_count
from cfgcode.grammar.linearity import is_coset
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Table
from cfgcode.grammar.tree import FIRST_BRANCH, Node, spans

_MOST_STEPS = 2**27
_STEPS_PER_NODE = 2**11  # what a node costs however small it is
_MOST_DIGIT_STEPS = 2**33
_REMEDY = "Use a smaller code."

_Pair = tuple[Floats, Floats]


def _require(nodes: Sequence[Node], power: int) -> None:
    sizes = [node.rules.productions**power for node in nodes[FIRST_BRANCH:]]
    what = "the distance takes {} steps"
    limits.require(sum(sizes) + _STEPS_PER_NODE * len(sizes), _MOST_STEPS, what, _REMEDY)
    limits.require(max(sizes), limits.LISTED_PRODUCTIONS, what + " at one node", _REMEDY)


def minimum_distance(code: Grammar) -> int | None:
    """The least distance between two codewords; None if there is only one."""
    if code.size == 1:
        return None
    if code.proved_distance is not None:
        return code.proved_distance
    return _least_weight(code) if is_coset(code) else _least_between_pairs(code)


def _least_weight(code: Grammar) -> int:
    """In a coset every word has the same neighbours, so measure from one of them."""
    _require(code.nodes, 1)
    nodes = code.nodes
    if code.affine:
        linear = cache(
            lambda rules: attrs.evolve(rules, offsets=(0, 0)) if isinstance(rules, Affine) else rules
        )
        nodes = tuple(node._replace(rules=linear(node.rules)) for node in nodes)
    elif code.derivations.words(code.derivations.choices(np.zeros((1, code.length), np.uint8))).any():
        return _least_between_pairs(code)

    def join(table: Table, left: _Pair, right: _Pair) -> _Pair:
        """For each state, the least weight of a word, and of a nonzero word."""
        (a, a_nonzero), (b, b_nonzero) = (
            (side[table.left] for side in left),
            (side[table.right] for side in right),
        )
        nonzero = np.minimum(a_nonzero + b, a + b_nonzero)
        return np.minimum.reduceat(a + b, table.first[:-1]), np.minimum.reduceat(nonzero, table.first[:-1])

    empty, bit = (np.zeros(1), np.full(1, np.inf)), (np.array([0.0, 1]), np.array([np.inf, 1]))
    return int(at_root(fold(nodes, empty, bit, join))[1][0])


def _least_between_pairs(code: Grammar) -> int:
    _require(code.nodes, 2)

    def join(table: Table, left: _Pair, right: _Pair) -> _Pair:
        """The least distance between words of two states, and between two words of one state."""
        starts = table.first[:-1]
        apart = left[0][np.ix_(table.left, table.left)] + right[0][np.ix_(table.right, table.right)]
        between = np.minimum.reduceat(np.minimum.reduceat(apart, starts, 0), starts, 1)
        # No word has two derivations, so two productions of one state never give the same word.
        np.fill_diagonal(apart, np.minimum(left[1][table.left], right[1][table.right]))
        return between, np.minimum.reduceat(np.minimum.reduceat(apart, starts, 0), starts, 1).diagonal()

    letters = len(code.alphabet)
    empty, bit = (np.zeros((1, 1)), np.full(1, np.inf)), (1 - np.eye(letters), np.full(letters, np.inf))
    return int(at_root(fold(code.nodes, empty, bit, join))[1][0])


def weight_distribution(code: Grammar) -> dict[int, int]:
    """The number of codewords of each weight that occurs.

    >>> import cfgcode
    >>> weight_distribution(cfgcode.load("rm:1,3"))
    {0: 1, 4: 14, 8: 1}
    """
    # The enumerator at x = 256^width is one integer whose digits are the counts.
    width, lengths = code.size.bit_length() // 8 + 1, spans(code.nodes)
    steps = sum(
        node.rules.productions
        * (200 + _product_steps(lengths[node.left] * width, lengths[node.right] * width))
        for node in code.nodes[FIRST_BRANCH:]
    )
    limits.require(steps, _MOST_DIGIT_STEPS, "the weight distribution takes {} steps", _REMEDY)
    held = max(node.rules.productions * (40 + length * width) for node, length in zip(code.nodes, lengths))
    limits.require(held, limits.MEMORY, "the weight distribution takes {} bytes", _REMEDY)
    digits = word_count(code.nodes, 1 << 8 * width).to_bytes((code.length + 1) * width, "little")
    found = (int.from_bytes(digits[at : at + width], "little") for at in range(0, len(digits), width))
    return {weight: count for weight, count in enumerate(found) if count}


def _product_steps(left_bytes: int, right_bytes: int) -> int:
    return (left_bytes // 4 + 1) * (right_bytes // 4 + 1)
