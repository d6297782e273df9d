"""Any binary linear code, from its generator or its parity-check matrix."""

import logging
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate, islice
from math import comb, log2
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, Ints, as_count, as_matrix
from cfgcode.codes.minimal import minimal_nodes
from cfgcode.codes.ordering import LONGEST_REORDERED, candidate_orders
from cfgcode.codes.positions import positions_text
from cfgcode.codes.reed_muller import reed_muller
from cfgcode.codes.trees import Layout, cheapest_layout
from cfgcode.grammar.algebra import Algebra
from cfgcode.grammar.linearity import is_linear, matrix_form
from cfgcode.grammar.model import Deferred, Grammar
from cfgcode.grammar.origins import Origin
from cfgcode.grammar.parts import Parts
from cfgcode.grammar.rewiring import rewired

logger = logging.getLogger(__name__)

_SHORT = 32  # the best tree for so few bits is found in a moment
_USABLE, _PROMISING = 2.0**34, 2.0**44  # operations on a tree that took no search
_SAMPLED_ORDERS = 3
_MOST_NAMED = 4  # rows of a sum, in a note
_TANGLED = 256  # checks that join the two halves of a word
_SMALL_CHART = 2**10  # operations

Order: TypeAlias = Callable[[bool], Ints]  # given whether it may take a search itself


def from_generator(generator: ArrayLike, *, reorder: bool = True) -> Grammar:
    """The linear code that the rows of a generator matrix span.

    Args:
        generator: bits shaped (k, n), so that `encode(m)` is `m @ generator % 2`. A row that is a sum of
            earlier ones is left out, and a logged warning says which rows carry the message.
        reorder: whether to try other orders of the positions, in search of a smaller grammar. Words are
            always given and returned in the matrix's own order.

    Returns:
        The code. Its grammar is not worked out until something needs it.

    Examples:
        >>> from_generator([[1, 1, 0], [0, 1, 1]]).encode([1, 1])
        array([1, 0, 1], dtype=uint8)
    """
    matrix = as_matrix(generator, "the generator matrix")
    if relations := gf2.Echelon(gf2.pack(matrix)).relations:
        kept = np.delete(np.arange(len(matrix)), [relation.bit_length() - 1 for relation in relations])
        logger.warning(
            "the generator's rows are dependent, so the code is their span, of dimension %d. "
            "Counting from 0, %s; %s.",
            len(kept),
            f"rows {positions_text(kept, ',')} carry the message"
            if len(kept)
            else "no row carries a message",
            _dependence(relations[0])
            + (f", and {len(relations) - 1} more are such sums" * (len(relations) > 1)),
        )
        matrix = matrix[kept]
    return compile_linear(matrix, reorder=reorder)


def from_parity_check(checks: ArrayLike, *, reorder: bool = True) -> Grammar:
    """The linear code of the words c with `checks @ c % 2 == 0`.

    Args:
        checks: the parity-check matrix, shaped (rows, n). Rows may be redundant.
        reorder: as in `from_generator`.

    Returns:
        The code. Encoding is systematic, on the first positions that form an information set.

    Examples:
        >>> from_parity_check([[1, 1, 1], [1, 1, 1]]).encode([1, 0])
        array([1, 0, 1], dtype=uint8)
    """
    matrix = as_matrix(checks, "the parity-check matrix")
    return compile_linear(null_space(matrix), reorder=reorder, parts=Parts.of_matrix(matrix))


def _dependence(relation: int) -> str:
    *others, row = (index for index in range(relation.bit_length()) if relation >> index & 1)
    if len(others) > _MOST_NAMED:
        return f"row {row} is a sum of {len(others)} earlier rows"
    return f"row {row} is " + (" + ".join(f"row {other}" for other in others) or "zero")


def null_space(matrix: Bits) -> Bits:
    """A generator of the dual code."""
    return gf2.unpack(gf2.dual(gf2.pack(matrix), matrix.shape[1]), matrix.shape[1])


def systematic(generator: Bits) -> Bits:
    """The same code's generator that is the identity on the first positions that allow it."""
    length = generator.shape[1]
    return gf2.unpack(gf2.Echelon(modulo=gf2.pack(generator[:, ::-1])).basis(), length)[::-1, ::-1].copy()


def compile_linear(
    generator: Bits,
    order: Order | None = None,
    reorder: bool = False,
    offset: Bits | None = None,
    parts: Parts | None = None,
    algebra: Algebra | None = None,
) -> Grammar:
    """The grammar of independent rows, with its leaves in `order` unless `reorder` finds a better."""
    dimension, length = generator.shape
    code = Grammar(
        _TreeSearch(generator, order, reorder, parts, algebra is not None),
        f"linear({length},{dimension})",
        None,
        generator,
        parts=parts,
        algebra=algebra,
    )
    return code if offset is None else shifted(code, offset)


def as_length(length: int, least: int = 1) -> int:
    """The length of a code that will be made from its matrix."""
    length = as_count(length, "the length", least)
    limits.require(length, limits.MATRIX_SIDE, "the code would have {} bits", "Use a shorter code.")
    return length


def named(
    generator: Bits,
    name: str,
    distance: int = 1,
    offset: Bits | None = None,
    parts: Parts | None = None,
    algebra: Algebra | None = None,
    inner: Grammar | None = None,
) -> Grammar:
    """The code of a matrix that is known to be sound. Its distance is at least the one given."""
    code = compile_linear(generator, reorder=True, parts=parts, algebra=algebra)
    code = attrs.evolve(code, name=name, designed_distance=distance, inner=inner)
    return code if offset is None else shifted(code, offset)


def with_parity(words: Bits) -> Bits:
    return np.concatenate([words, np.bitwise_xor.reduce(words, axis=-1, keepdims=True)], axis=-1)


def shifted(code: Grammar, word: Bits) -> Grammar:
    """The code with a word added to each of its own."""
    if not word.any():
        return code
    origin, moved = Origin.of(code), rewired_lazily(code, np.arange(code.length), word)
    return attrs.evolve(
        moved,
        name=code.name,
        generator=code.generator,
        offset=None if code.generator is None else word if code.offset is None else word ^ code.offset,
        origin=Origin(origin.code, origin.sent, origin.inverted ^ word),
        proved_distance=code.proved_distance,
        designed_distance=code.designed_distance,
        parts=code.parts,
        algebra=code.algebra,
    )


def rewired_lazily(code: Grammar, sent: Ints, inverted: Bits) -> Grammar:
    """As `rewired`, but a tree that was put off stays so. The caller adds the generator."""
    if code.deferred:
        return Grammar(_Rewired(code.deferred, sent, inverted))
    return rewired(code, sent, inverted)


@attrs.frozen(eq=False, slots=False)
class _Rewired(Deferred):
    search: Deferred
    sent: Ints
    inverted: Bits

    @cached_property
    def grammar(self) -> Grammar:
        return rewired(self.search.grammar, self.sent, self.inverted)

    @cached_property
    def first_try(self) -> Grammar | None:
        return self.search.first_try and rewired(self.search.first_try, self.sent, self.inverted)

    @property
    def promising(self) -> bool:
        return self.search.promising


def compile_now(generator: Bits) -> Grammar:
    """For a code whose bits are in a good order already, so that every method may use its tree."""
    code = compile_linear(generator)
    return Grammar(code.nodes, code.name, None, generator)


@attrs.frozen(eq=False, slots=False)
class _TreeSearch(Deferred):
    generator: Bits
    order: Order | None
    reorder: bool
    parts: Parts | None
    cyclic: bool  # or shortened from such a code, so that in its own order it has as many states as any has

    @cached_property
    def _tangled(self) -> bool:
        """Whether its construction shows that no small tree is likely. To make sure could take a minute."""
        dimension, length = self.generator.shape
        if self.cyclic and length > LONGEST_REORDERED:
            return bool(min(dimension, length - dimension) > log2(_PROMISING))
        return min(dimension, length - dimension) > _TANGLED and bool(
            self.parts and self.parts.crossing > _TANGLED
        )

    def _layout(self, order: Ints, thorough: bool) -> Layout:
        return cheapest_layout(self.generator, self._checks, order, thorough)

    @cached_property
    def _checks(self) -> Bits:
        return null_space(self.generator)

    def _orders(self, thorough: bool) -> Iterator[Ints]:
        yield np.arange(self.generator.shape[1]) if self.order is None else self.order(thorough)
        if self.reorder:
            yield from candidate_orders(self.generator, self._checks)

    @cached_property
    def grammar(self) -> Grammar:
        layouts = (self._layout(order, True) for order in self._orders(True))
        return _on(min(layouts, key=lambda each: each.operations))

    @cached_property
    def first_try(self) -> Grammar | None:
        if self.generator.shape[1] <= _SHORT:
            return self.grammar
        if known := _as_reed_muller(self.generator):
            return known
        if self._tangled:
            return None
        layout = self._layout(next(self._orders(False)), False)
        return _on(layout) if layout.operations <= _USABLE else None

    @cached_property
    def promising(self) -> bool:
        layouts = (self._layout(order, False) for order in islice(self._orders(True), _SAMPLED_ORDERS))
        return not self._tangled and any(layout.operations <= _PROMISING for layout in layouts)


def quickest_tree(code: Grammar) -> Grammar | None:
    """The same words on a tree that takes no search. Listed rules may have a linear language and a matrix."""
    if code.deferred:
        return code.deferred.first_try
    plain = code.llr_leaves and not code.weighted and code.length <= limits.MATRIX_SIDE
    if code.affine or not plain or code.operations < _SMALL_CHART or not (form := matrix_form(code)):
        return code
    twin = quickest_tree(
        compile_linear(form.generator, reorder=True, offset=form.offset * (not is_linear(code)))
    )
    return twin if twin and twin.operations <= 2 * code.operations else code  # computed rules run faster


def balanced_grammar(generator: Bits, offset: Bits) -> Grammar:
    """Codes of one length then have the same tree. The messages are not the generator's."""
    checks = gf2.minimal_spans(gf2.pack(null_space(generator)))
    layout = Layout(0, np.arange(len(offset)), checks, lambda start, stop: (start + stop + 1) // 2)
    return rewired(_on(layout), layout.order, offset)


def _on(layout: Layout) -> Grammar:
    in_order = (layout.order == np.arange(len(layout.order))).all()
    return Grammar(minimal_nodes(layout), positions=None if in_order else layout.order)


def _as_reed_muller(generator: Bits) -> Grammar | None:
    dimension, length = generator.shape
    m = length.bit_length() - 1
    dimensions = list(accumulate(comb(m, r) for r in range(m + 1)))
    if length != 1 << m or dimension not in dimensions:
        return None
    code = reed_muller(dimensions.index(dimension), m)
    pieces = np.split(generator, range(1, dimension, 256))  # the first row alone tells of most other codes
    return (
        code if all((code.encode(code.messages.recover(rows)[0]) == rows).all() for rows in pieces) else None
    )
