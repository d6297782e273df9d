"""A code on a tree in the order of transmission, as a channel with memory needs."""

from cfgcode import limits
from cfgcode.codes.linear import compile_linear
from cfgcode.codes.tapping import tapped_matrix, with_message_leaves
from cfgcode.errors import InputError
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar

_NEED = "a channel with memory needs the bits in the order sent"


def in_transmission_order(code: Grammar, tapped: bool) -> Grammar:
    """The same words, and if `tapped` the same message bits as leaves."""
    if code.positions is None:
        return with_message_leaves(code) if tapped else code
    what = f"{_NEED}, so {code.name} must be compiled again from a matrix of {{}} columns"
    limits.require(code.length, limits.MATRIX_SIDE, what, "Use a shorter code.")
    matrices = None if code.weighted else matrix_form(code)
    if matrices is None or (tapped and not matrices.has_messages):
        raise InputError(
            f"{_NEED}, but an order line or +select has moved those of {code.name}, and only unweighted "
            "linear codes with linear messages can be reordered. Write its rules in the order sent."
        )
    generator, offset, _ = matrices
    return tapped_matrix(generator, offset, None) if tapped else compile_linear(generator, offset=offset)
