"""The nearest codeword to hard bits, where the distance counts the groups of bits that differ."""

from typing import NamedTuple

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Flags, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.search.algebraic.method import AlgebraicDecoder

_LLR_OF = np.array([1.0, -1.0, 0.0])  # a 0, a 1 and an erasure


class Nearest(NamedTuple):
    """A row for each word. A group is *bad* if it differs from the codeword in a bit that is not erased."""

    codewords: Bits  # real ones, even where none was `found`
    bad: Ints
    floors: Ints  # no codeword has fewer bad groups, so a codeword is proved where this equals `bad`
    found: Flags  # whether the algebra found the codeword, as it does any within the radius


def distance_in_symbols(code: Grammar, size: int) -> int | None:
    """The designed distance in groups of `size` bits. None unless each group lies in a symbol of its own."""
    return code.derived(_distance, size)


def _distance(code: Grammar, size: int) -> int | None:
    origin = code.origin
    algebra = (origin.code if origin else code).algebra
    if algebra is None or code.length % size or (origin.repeats if origin else code.offset is not None):
        return None
    sent = origin.sent if origin else np.arange(code.length)
    groups = algebra.symbols[sent].reshape(-1, size)
    if (groups != groups[:, :1]).any() or len(np.unique(groups)) < len(groups):
        return None
    return max(algebra.distance - len(np.unique(np.delete(algebra.symbols, sent))), 1)


def nearest_in_symbols(code: Grammar, bits: Bits, size: int) -> Nearest | None:
    """Decode rows of 0, 1 and 2, an erasure, by the code's algebra. None if that does not fit the `size`.

    If f groups hold an erasure and e others are bad, a codeword is found if 2e + f is less than
    `distance_in_symbols`. It is proved too, unless some of those f are bad in their other bits.
    """
    if distance_in_symbols(code, size) is None:
        return None
    origin, llrs = code.origin, _LLR_OF.take(bits.astype(np.uint8, copy=False))
    decoder = (origin.code if origin else code).derived(AlgebraicDecoder, limits.MEMORY, True)
    codewords, costs, floors, found = decoder.corrected(origin.widened(llrs) if origin else llrs)
    codewords = origin.narrowed(codewords) if origin else codewords
    return Nearest(codewords, costs.astype(np.int64), floors.astype(np.int64), found)
