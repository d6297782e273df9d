"""Whether a code is linear, found from its rules."""

from functools import partial
from typing import NamedTuple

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


def _join(with_choices: bool, table: Table, left: _Hull, right: _Hull) -> _Hull:
    (low, left_words, left_basis), (high, right_words, right_basis) = left, right
    words, length = left_words[table.left] | right_words[table.right] << low, low + high
    if with_choices and table.choice_bits:
        words |= (np.arange(table.productions) % (1 << table.choice_bits)).astype(object) << length
        length += table.choice_bits
    firsts = words[table.first[:-1]]
    differences = [*left_basis, *(vector << low for vector in right_basis), *set(words ^ firsts[table.owner])]
    return length, firsts, tuple(gf2.independent(differences))


def _hull(code: Grammar, with_choices: bool) -> _Hull:
    """`with_choices` counts the message bits as bits of the word."""
    code.require_binary("a matrix", "Keep to its grammar, in a .cfg file.")
    steps = sum(node.rules.productions for node in code.nodes[FIRST_BRANCH:])
    steps = max(steps, len(code.nodes) * code.dimension // 4, code.length * code.dimension // 64)
    limits.require(steps, _MOST_STEPS, "testing for linearity takes {} steps", "Use a smaller grammar.")
    empty: _Hull = 0, np.array([0], object), ()
    return at_root(fold(code.nodes, empty, (1, np.array([0, 1], object), ()), partial(_join, with_choices)))


def affine_hull(code: Grammar) -> tuple[int, tuple[int, ...]]:
    """A codeword, and a basis of what the differences between codewords span."""
    _, words, basis = _hull(code, False)
    vectors = [int(words[0]), *basis]
    if code.positions is not None:
        vectors = gf2.pack(gf2.unpack(vectors, code.length)[:, np.argsort(code.positions)])
    return vectors[0], gf2.Echelon(vectors[1:]).basis()


def is_coset(code: Grammar) -> bool:
    """Whether the code is a binary linear one plus a fixed word, perhaps zero."""
    if code.affine or code.generator is not None:
        return True
    return code.binary and code.size.bit_count() == 1 and code.dimension == len(code.derived(affine_hull)[1])


def is_linear(code: Grammar) -> bool:
    """Whether sums of codewords are codewords."""
    if code.generator is not None:
        shifted = code.offset is not None and bool(code.offset.any())
    elif code.affine:
        shifted = any(any(getattr(rules, "offsets", ())) for rules in code.distinct_rules)
    else:
        return is_coset(code) and code.derived(affine_hull)[0] in gf2.Echelon(code.derived(affine_hull)[1])
    zero = np.zeros((1, code.length), np.uint8)
    return not shifted or not code.messages.encode(code.messages.recover(zero)[0]).any()


class Matrices(NamedTuple):
    """The codewords are `message @ generator + offset`. If it `has_messages`, those are the code's own."""

    generator: Bits
    offset: Bits
    has_messages: bool = True


def matrix_form(code: Grammar) -> Matrices | None:
    """None unless the code is known to be a coset."""
    limits.require(
        code.length, limits.MATRIX_SIDE, f"{code.name} has a matrix of {{}} columns", "Shorten it."
    )
    return code.derived(_matrices)


def _matrices(code: Grammar) -> Matrices | None:
    if code.generator is not None:
        return Matrices(
            code.generator, np.zeros(code.length, np.uint8) if code.offset is None else code.offset
        )
    try:
        if not is_coset(code):
            return None
    except TooLargeError:
        return None
    # Messages are linear just when joining them to the words adds no dimension.
    if code.affine or (code.uniform and len(_hull(code, True)[2]) == code.dimension):
        words = code.encode(np.eye(code.dimension + 1, code.dimension, dtype=np.uint8))
        return Matrices(words[:-1] ^ words[-1], words[-1])
    word, basis = code.derived(affine_hull)
    return Matrices(gf2.unpack(basis, code.length), gf2.unpack([word], code.length)[0], False)


def generator_of(code: Grammar) -> Bits:
    """A generator matrix of a linear code. For rules that were read as text, it need not be `encode`'s."""
    code.require_binary("a matrix", "Keep to its grammar, in a .cfg file.")
    matrices = matrix_form(code)
    if not is_linear(code) or matrices is None:
        raise InputError(f"{code.name} is not linear, so it has no matrix. Save it as a .cfg file.")
    if code.affine or code.generator is not None:
        return matrices.generator
    return gf2.unpack(gf2.Echelon(gf2.pack(matrices.generator)).basis(), code.length)
