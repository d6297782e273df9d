"""A code on a tree in the order of transmission, as a channel with memory needs."""

import numpy as np

from cfgcode import limits
from cfgcode.codes.linear import compile_linear
from cfgcode.codes.tapping import tapped_matrix, with_message_leaves
from cfgcode.errors import InputError
from cfgcode.grammar.linearity import generator_of, is_linear
from cfgcode.grammar.model import Grammar

_NEED = "a channel with memory needs the bits in the order sent"


def in_transmission_order(code: Grammar, tapped: bool) -> Grammar:
    """The same words, and if `tapped` the same message bits as leaves."""
    if code.positions is None:
        return with_message_leaves(code) if tapped else code
    what = f"{_NEED}, so {code.name} must be compiled again from a matrix of {{}} columns"
    limits.require(code.length, limits.MATRIX_SIDE, what, "Use a shorter code.")
    known = code.generator is not None or is_linear(with_message_leaves(code) if tapped else code)
    if code.weighted or not known:
        raise InputError(
            f"{_NEED}, but {code.name} has an order line, and only unweighted linear codes with linear "
            "messages can be reordered. Write its rules in the order sent."
        )
    if tapped:
        return tapped_matrix(code.encode(np.eye(code.dimension, dtype=np.uint8)), None)
    return compile_linear(generator_of(code))
