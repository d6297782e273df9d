"""Roughly how many nanoseconds a parse takes. The figures are round ones, for a desktop core."""

from cfgcode.grammar.model import Grammar
from cfgcode.kernels.target import VECTOR_BYTES

_OPERATION = 0.3  # on whole rows, where they are computed and so can be tiled
_LISTED = 0.8
_UNCACHED_BYTE = 0.2
_CACHE = 2**23
_LEAF = 8  # loading and tracing one bit of one word
_CALL = 30_000


def sweep_time(grammar: Grammar, wide: bool = True) -> float:
    """Filling a chart once."""
    size = min(grammar.states, 2**62) * (VECTOR_BYTES if wide else 8)
    arithmetic = min(grammar.operations, 2**80) * (_OPERATION if grammar.affine else _LISTED)
    return arithmetic + max(size - _CACHE, 0) * _UNCACHED_BYTE


def parse_time(grammar: Grammar, words: int, lanes: int) -> float:
    """Finding the best derivations of some words."""
    return _CALL + -(-words // lanes) * sweep_time(grammar, lanes > 1) + words * grammar.length * _LEAF
