"""List decoding as a method."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Flags, Floats, as_floats, costs_of, signs_of
from cfgcode.codes.polar import transformed
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Parts
from cfgcode.method import Found, Method, Task
from cfgcode.search.successive.paths import PATHS, Int32s, Paths, decode_lists

_STEP_TIME = 40  # nanoseconds for each bit at each level
_PIECE_TIME = 2 * 10**7
_CERTAIN = 1e20  # times a word's typical LLR; sums of these are still finite in float32


class _Polar(NamedTuple):
    """The linear polar code whose bits, or sums of them, are sent."""

    is_free: Bits
    changes: Int32s
    constant: Flags  # the bits that are 0 in all its words
    copies: Any  # a sparse matrix, [position, bit]: 1 where that bit is sent
    codewords: gf2.Multiplier  # from its words, with the offset still to add
    offset: Bits


class ListDecoder(Method):
    needs_tree, speed, guesses, proves = False, 50.0, True, False

    @property
    def applies(self) -> bool:
        return self.cost(1) < math.inf and self._polar is not None

    def cost(self, words: int) -> float:
        length = self.grammar.parts.polar if self.grammar.parts else 0
        return _STEP_TIME * length * math.log2(length) + 1e5 / words if length > 1 else math.inf

    def hard_cost(self, words: int) -> float:
        return math.inf

    def piece(self, task: Task) -> int:
        return 1 + int(_PIECE_TIME / self.cost(task.words))

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        polar = self._polar
        assert polar is not None
        typical = _typical_sizes(as_floats(values, "received"))
        with np.errstate(over="ignore"):
            scaled = (values * signs_of(polar.offset) / typical[:, None]).clip(-_CERTAIN, _CERTAIN)
        llrs = np.ascontiguousarray(scaled @ polar.copies, np.float32)
        llrs[:, polar.constant] = _CERTAIN
        words = np.empty(llrs.shape, np.uint8)
        paths = _paths_for(polar)
        decode_lists(paths.address, llrs, words)
        leaves = polar.codewords(words) ^ polar.offset
        costs = costs_of(leaves, values)
        return Found(leaves, None, costs, int(self.speed * self.cost(len(values) * 2**20)), 1, costs)

    @cached_property
    def _polar(self) -> _Polar | None:
        return self.grammar.derived(_polar_of)


def _typical_sizes(llrs: Floats) -> Floats:
    """For each word, the median of the sizes that are neither 0 nor infinite; or 1 if there are none."""
    sizes = np.sort(np.where(llrs == 0, np.inf, np.abs(llrs)))
    medians = sizes[np.arange(len(sizes)), (sizes < np.inf).sum(axis=1) // 2]
    return np.where(medians < np.inf, medians, 1.0)


def _paths_for(polar: _Polar) -> Paths:
    paths = Paths()
    paths.length, paths.planes = polar.changes.shape
    paths.is_free, paths.changes = polar.is_free, polar.changes
    rows = {"llrs": 2 * paths.length, "bits": paths.length, "futures": paths.planes}
    paths.fill_with_zeros(lambda name: PATHS * rows.get(name, 1 + paths.length.bit_length()))
    return paths


def _unpunctured(generator: Bits, parts: Parts) -> Bits | None:
    """The generator's columns for all bits of the polar word. The checks give those that are not sent."""
    columns = dict(zip(parts.sent.tolist(), gf2.pack(generator.T)))
    if missing := [bit for bit in range(parts.polar) if bit not in columns]:
        equations = gf2.Echelon()
        for check in parts.checks:
            known = 0
            for bit in check:
                known ^= columns.get(bit, 0)
            equations.add(sum(1 << bit for bit in check if bit not in columns), known)
        for bit in missing:
            unknown, columns[bit] = equations.reduce(1 << bit)
            if unknown:
                return None
    return gf2.unpack([columns[bit] for bit in range(parts.polar)], len(generator)).T


def _polar_of(code: Grammar) -> _Polar | None:
    from scipy.sparse import csr_array  # which is slow to load

    form, parts = matrix_form(code), code.parts
    generator = _unpunctured(form.generator, parts) if form and parts else None
    if not form or not parts or generator is None:
        return None
    length, words = generator.shape[1], gf2.Echelon(gf2.pack(generator))
    if words.relations:
        return None
    # Reversed, a row's leading bit is its first.
    rows = gf2.Echelon(modulo=gf2.pack(transformed(np.ascontiguousarray(generator))[:, ::-1])).basis()
    changes, free = (
        np.zeros((length, length + -length % 32), np.uint8),
        [length - r.bit_length() for r in rows],
    )
    changes[free, :length] = gf2.unpack(rows, length)[:, ::-1]
    return _Polar(
        changes.max(axis=1),
        np.packbits(changes, axis=1, bitorder="little").view("<i4"),
        generator.sum(axis=0) == 0,
        csr_array(parts.sent[:, None] == np.arange(length), dtype=float),
        gf2.Multiplier(gf2.Multiplier(form.generator)(gf2.unpack(words.inverse(length), len(generator)))),
        form.offset,
    )
