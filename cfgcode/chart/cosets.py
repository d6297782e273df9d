"""A linear code as the cosets of a subcode.

Parsing a coset is parsing the subcode with some received signs flipped. So one word's cosets can
fill a vector's lanes, and a chart too large for the cache can be taken a small part at a time.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from cfgcode.arrays import Bits, Floats, signs_of
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.quotients import trimmed
from cfgcode.grammar.rules import Affine

_MOST_BITS = 16
_LONGEST = 4096
_JOB_VALUES = 2**17


def has_cosets(grammar: Grammar) -> bool:
    return grammar.affine and grammar.llr_leaves and grammar.length <= _LONGEST


def words_of_bits(grammar: Grammar, bits: Sequence[tuple[int, int]]) -> tuple[Bits, Bits]:
    """The word of no choices at all, and what each (branch, bit of its choice) adds to it."""
    derivations = grammar.derivations
    choices = np.zeros((len(bits) + 1, len(derivations.branches)), derivations.dtype)
    for row, (branch, bit) in enumerate(bits, 1):
        choices[row, derivations.column[branch]] = 1 << bit
    words = derivations.words(choices)
    return words[0], words[1:] ^ words[0]


def sums_of(rows: Bits) -> Bits:
    """Every sum of some of the rows; row i counts as bit i of the sum's number."""
    sums = np.zeros((1, rows.shape[1]), np.uint8)
    for row in rows:
        sums = np.concatenate([sums, sums ^ row])
    return sums


def flipped(llrs: np.ndarray, words: Bits) -> np.ndarray:
    """The LLRs under which `words` look like zero."""
    return np.asarray(llrs * signs_of(words))


class Cosets:
    """The subcode in which the top `bits` of the root's choice are 0."""

    def __init__(self, grammar: Grammar, bits: int) -> None:
        *nodes, root = grammar.nodes
        assert isinstance(root.rules, Affine)
        self._grammar, self.bits, kept = grammar, bits, root.rules.choices - bits
        rules = Affine(kept, root.rules.left[:kept], root.rules.right[:kept])
        self.subcode = Grammar(trimmed([*nodes, root._replace(rules=rules)]), grammar.name, grammar.positions)
        self.operations = self.subcode.operations << bits
        self._fixed = [(len(grammar.tree.node) - 1, bit) for bit in range(kept, kept + bits)]

    @cached_property
    def leaders(self) -> Bits:
        """A word of each coset."""
        base, rows = words_of_bits(self._grammar, self._fixed)
        return sums_of(rows) ^ base

    @cached_property
    def _signs(self) -> np.ndarray:
        return signs_of(self.leaders)

    def jobs(self, llrs: Floats) -> Iterator[Floats]:
        """The LLRs of every coset of the first word, then of the second and so on, in pieces."""
        piece = max(32, _JOB_VALUES >> (llrs.shape[1] - 1).bit_length())
        words = max(1, piece >> self.bits)
        for word in range(0, len(llrs), words):
            for coset in range(0, 1 << self.bits, piece):
                job = llrs[word : word + words, None] * self._signs[coset : coset + piece]
                yield job.reshape(-1, llrs.shape[1])


def splits(grammar: Grammar) -> Iterator[Cosets]:
    """Ever finer ways to split a linear grammar, from none at all."""
    for bits in range(min(grammar.nodes[-1].rules.choice_bits or 0, _MOST_BITS) + 1):
        yield grammar.derived(Cosets, bits)
