"""Whether a code is linear, found from its rules."""

import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, Ints
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.counting import at_root, fold
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Table
from cfgcode.grammar.tree import FIRST_BRANCH

_MOST_STEPS = 2**22

_Hull = tuple[int, Ints, tuple[int, ...]]  # a span's length, a word of each state, and the differences


def _join(table: Table, left: _Hull, right: _Hull) -> _Hull:
    (low, left_words, left_basis), (high, right_words, right_basis) = left, right
    words = left_words[table.left] | right_words[table.right] << low
    firsts = words[table.first[:-1]]
    differences = [*left_basis, *(vector << low for vector in right_basis), *set(words ^ firsts[table.owner])]
    return low + high, firsts, tuple(gf2.independent(differences))


def affine_hull(code: Grammar) -> tuple[int, tuple[int, ...]]:
    """A codeword, and a basis of what the differences between codewords span."""
    steps = sum(node.rules.productions for node in code.nodes[FIRST_BRANCH:])
    steps = max(steps, len(code.nodes) * code.dimension // 4, code.length * code.dimension // 64)
    limits.require(steps, _MOST_STEPS, "testing for linearity takes {} steps", "Use a smaller grammar.")
    empty: _Hull = 0, np.array([0], object), ()
    _, words, basis = at_root(fold(code.nodes, empty, (1, np.array([0, 1], object), ()), _join))
    vectors = [int(words[0]), *basis]
    if code.positions is not None:
        vectors = gf2.pack(gf2.unpack(vectors, code.length)[:, np.argsort(code.positions)])
    return vectors[0], gf2.Echelon(vectors[1:]).basis()


def linear_basis(code: Grammar) -> tuple[int, ...] | None:
    """The reduced basis of a linear code, and None for any other."""
    word, basis = code.derived(affine_hull)
    return basis if code.size == 1 << len(basis) and word in gf2.Echelon(basis) else None


def is_coset(code: Grammar) -> bool:
    """Whether the code is a linear one plus a fixed word, perhaps zero."""
    if code.affine or code.generator is not None:
        return True
    return code.size.bit_count() == 1 and code.dimension == len(code.derived(affine_hull)[1])


def is_linear(code: Grammar) -> bool:
    """Whether sums of codewords are codewords."""
    if code.generator is not None:
        return True
    if not code.affine:
        return is_coset(code) and linear_basis(code) is not None
    # Only the squaring compiler gives offsets, and a coset of its own is never the linear code.
    return not any(any(getattr(rules, "offsets", ())) for rules in code.distinct_rules)


def matrix_form(code: Grammar) -> tuple[Bits, Bits, bool] | None:
    """A generator and an offset of a coset, and whether they give its messages too; None for other codes."""
    if code.generator is not None:
        return code.generator, np.zeros(code.length, np.uint8), True
    if code.affine:
        words = code.encode(np.eye(code.dimension + 1, code.dimension, dtype=np.uint8))
        return words[:-1] ^ words[-1], words[-1], True
    try:
        if not is_coset(code):
            return None
    except TooLargeError:
        return None
    word, basis = code.derived(affine_hull)
    return gf2.unpack(basis, code.length), gf2.unpack([word], code.length)[0], False


def generator_of(code: Grammar) -> Bits:
    """A generator matrix of a linear code. For rules that were read as text, it need not be `encode`'s."""
    if code.generator is not None:
        return code.generator
    limits.require(
        code.length, limits.MATRIX_SIDE, f"{code.name} has a matrix of {{}} columns", "Shorten it."
    )
    if not is_linear(code):
        raise InputError(f"{code.name} is not linear, so it has no matrix. Save it as a .cfg file.")
    if code.affine:
        return code.encode(np.eye(code.dimension, dtype=np.uint8))
    return gf2.unpack(linear_basis(code) or (), code.length)
