"""The code that sends some of another's bits, in any order and any number of times."""

import attrs
import numpy as np

from cfgcode import gf2, limits
from cfgcode.arrays import Ints
from cfgcode.codes.linear import named, rewired_lazily
from cfgcode.errors import InputError
from cfgcode.grammar.ambiguity import find_ambiguity
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.origins import Origin
from cfgcode.grammar.rewiring import SAME_WORD, rewired


def selected(code: Grammar, sent: Ints, name: str, refusal: str = SAME_WORD) -> Grammar:
    """`sent` has a position for each new bit. `refusal` is said if two messages would give the same word."""
    most = limits.LENGTH if code.generator is None else max(limits.MATRIX_SIDE, code.length)
    limits.require(len(sent), most, "the code would have {} bits", "Send fewer.")
    kept, places, copies = np.unique(sent, return_inverse=True, return_counts=True)
    dropped = code.length - len(kept)
    made = _punctured(code, kept, refusal) if dropped else code
    if not np.array_equal(sent, kept):
        made = _with_matrices(rewired_lazily(made, places, np.zeros(len(kept), np.uint8)), made, places)
    former = Origin.of(code)
    origin = Origin(former.code, former.sent[sent], former.inverted[sent])
    nearly_all_words = 2 * former.code.size > 1 << former.code.length  # which leaves no structure to keep
    fewest, evenly = int(copies.min()), not dropped and copies.min() == copies.max()
    return Grammar(
        made.deferred or made.nodes,
        name,
        None if made.deferred else made.positions,
        made.generator,
        offset=made.offset,
        origin=None if origin.repeats and nearly_all_words else origin,
        proved_distance=fewest * code.proved_distance if evenly and code.proved_distance else None,
        designed_distance=fewest * max(code.assured_distance - dropped, 1),
        parts=code.parts and code.parts.selected(sent),
    )


def _punctured(code: Grammar, kept: Ints, refusal: str) -> Grammar:
    """A tree that was put off is sought anew, as the shorter code may have a far smaller one."""
    matrices = matrix_form(code) if code.length <= limits.MATRIX_SIDE else None
    if not len(kept) or (matrices and gf2.Echelon(gf2.pack(matrices.generator[:, kept])).relations):
        raise InputError(refusal)
    if matrices and code.deferred:
        return named(matrices.generator[:, kept], "", 1, matrices.offset[kept])
    shorter = rewired(code, kept, np.zeros(code.length, np.uint8))
    if not matrices and code.assured_distance <= code.length - len(kept) and find_ambiguity(shorter.nodes):
        raise InputError(refusal)
    return _with_matrices(shorter, code, kept)


def _with_matrices(tree: Grammar, code: Grammar, sent: Ints) -> Grammar:
    """`tree` with the code's messages, if a matrix gives them."""
    if code.generator is None:
        return tree
    offset = None if code.offset is None else code.offset[sent]
    return attrs.evolve(tree, generator=code.generator[:, sent], offset=offset)
