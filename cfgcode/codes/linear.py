"""Any binary linear code, from its generator or its parity-check matrix."""

from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints, as_matrix
from cfgcode.codes.minimal import minimal_nodes
from cfgcode.codes.ordering import candidate_orders
from cfgcode.codes.trees import cheapest_layout
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar


def from_generator(generator: ArrayLike, *, reorder: bool = True) -> Grammar:
    """The code whose `encode(m)` is `m @ generator % 2`, on the cheapest tree that is found.

    Unless `reorder` is false, other coordinate orders are tried too. The caller never sees them.

    >>> from_generator([[1, 1, 0], [0, 1, 1]]).encode([1, 1])
    array([1, 0, 1], dtype=uint8)
    """
    matrix = as_matrix(generator, "the generator matrix")
    if relations := gf2.Echelon(gf2.pack(matrix)).relations:
        raise InputError(
            "the rows of a generator matrix must be independent, but (counting from 0) "
            + "; ".join(map(_dependence, relations[:5]))
            + ". Remove the dependent rows, or give the matrix as parity checks if that is what it holds."
        )
    return compile_linear(matrix, reorder=reorder)


def from_parity_check(checks: ArrayLike, *, reorder: bool = True) -> Grammar:
    """The words c with `checks @ c % 2 == 0`. Rows may be redundant.

    Encoding is systematic, on the first positions that form an information set.

    >>> from_parity_check([[1, 1, 1], [1, 1, 1]]).encode([1, 0])
    array([1, 0, 1], dtype=uint8)
    """
    return compile_linear(null_space(as_matrix(checks, "the parity-check matrix")), reorder=reorder)


def _dependence(relation: int) -> str:
    *others, row = (index for index in range(relation.bit_length()) if relation >> index & 1)
    return f"row {row} is " + (" + ".join(f"row {other}" for other in others) or "zero")


def null_space(matrix: Bits) -> Bits:
    """A generator of the dual code."""
    return gf2.unpack(gf2.dual(gf2.pack(matrix), matrix.shape[1]), matrix.shape[1])


def compile_linear(generator: Bits, order: Ints | None = None, reorder: bool = False) -> Grammar:
    """The grammar of independent rows, with its leaves in `order` unless `reorder` finds a better."""
    (dimension, length), checks = generator.shape, null_space(generator)
    natural = np.arange(length)
    orders = chain(
        [natural if order is None else order], candidate_orders(generator, checks) if reorder else ()
    )
    layout = min(
        (cheapest_layout(generator, checks, each) for each in orders), key=lambda each: each.operations
    )
    positions = None if (layout.order == natural).all() else layout.order
    return Grammar(minimal_nodes(layout), f"linear({length},{dimension})", positions, generator)
