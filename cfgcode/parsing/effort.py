"""What a parse should take, in nanoseconds on the machine of docs/performance.md. Only ratios are used."""

import math

from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine, Rules
from cfgcode.grammar.tree import Node
from cfgcode.kernels.charts import ROW_BYTES
from cfgcode.kernels.tiles import directions

_TILED = (0.5, 0.45, 0.3, 0.2)  # an operation on whole rows, by the bits of a tile's side
_UNTILED = 0.8
_BYTE = 0.3  # storing one in main memory; in the caches it falls off as the root of the chart's size
_UNCACHED_BYTES = 2**28
_LEAF = 7  # loading and tracing one bit of one word
_CHOICE = 3  # trying one production again on the way down; at the root all lanes do so at once
_CALL = 40_000


def _operation(rules: Rules) -> float:
    return _TILED[min(len(directions(rules)), len(_TILED) - 1)] if isinstance(rules, Affine) else _UNTILED


def _arithmetic(grammar: Grammar) -> float:
    picoseconds = {rules: round(1000 * _operation(rules)) for rules in grammar.distinct_rules}
    return min(grammar.total(lambda node: node.operations * picoseconds[node.rules]), 2**80) / 1000


def _tracing(grammar: Grammar) -> float:
    def rivals(node: Node) -> int:
        return node.rules.productions // node.rules.states - 1

    return grammar.length * _LEAF + min(grammar.total(rivals) - rivals(grammar.nodes[-1]), 2**62) * _CHOICE


def sweep_effort(grammar: Grammar, wide: bool = True) -> float:
    """Filling a chart once."""
    size = min(grammar.states, 2**62) * (ROW_BYTES if wide else 8)
    return grammar.derived(_arithmetic) + size * _BYTE * math.sqrt(min(size / _UNCACHED_BYTES, 1))


def parse_effort(grammar: Grammar, words: int, lanes: int) -> float:
    """Finding the best derivations of some words."""
    return _CALL + -(-words // lanes) * sweep_effort(grammar, lanes > 1) + words * grammar.derived(_tracing)
