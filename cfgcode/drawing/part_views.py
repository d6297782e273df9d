"""When a code is drawn as its parts, and the derivation of each part in one codeword."""

import re
from functools import cache

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Ints, bit_costs, signs_of
from cfgcode.codes.intersection import checks_of
from cfgcode.codes.linear import shifted
from cfgcode.codes.parity import parity
from cfgcode.drawing.view import Heard, View
from cfgcode.errors import InputError
from cfgcode.grammar.linearity import matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.parts import Part, Parts

_COPIES_TOLD = 3
_LONGEST_WITH_TREE = 2048  # for a longer code, it takes seconds only to learn that it has no small tree


def chosen_parts(
    code: Grammar, view: str | None, part: int | None, depth: int | None, refinement: bool
) -> Parts | None:
    """The code's parts, if they are what these arguments of `draw` ask for."""
    if view not in (None, "tree", "parts"):
        raise InputError(f"view is 'tree' or 'parts', not {view!r}.")
    parts = code.parts if code.parts and (code.parts.codes or code.parts.checks) else None
    if view != "parts" and part is None:
        by_default = parts and view is None and depth is None and not refinement
        return parts if by_default and (_written_as_parts(code) or not _has_small_tree(code)) else None
    if not parts:
        raise InputError(
            f"{code.name} has no parts to draw. Most polar codes have them, and so have codes from a sparse "
            "parity-check matrix or from %part lines. Draw its tree."
        )
    if view == "tree" or refinement or (part is None and depth is not None):
        raise InputError(
            "the parts are drawn without the whole code's tree, so leave out the refinement and the view "
            "'tree'. A depth needs one part to be chosen."
        )
    return parts


def _written_as_parts(code: Grammar) -> bool:
    return bool((code.parts and code.parts.codes) or re.search(r"^\s*%part\b", code.text or "", re.MULTILINE))


def _has_small_tree(code: Grammar) -> bool:
    return not code.deferred or (code.length <= _LONGEST_WITH_TREE and code.deferred.promising)


class PartViews:
    """`parts` has the small codes and then the single checks. `copies` has the positions of each bit."""

    def __init__(self, whole: View, parts: Parts) -> None:
        even = cache(parity)
        self.whole, self._sent, self._count = whole, parts.sent, parts.bits
        self.parts = [*parts.codes, *(Part(even(len(bits)), np.array(bits)) for bits in parts.checks if bits)]
        self.copies: list[list[int]] = [[] for _ in range(parts.bits)]
        for position, bit in enumerate(parts.sent.tolist()):
            self.copies[bit].append(position)
        self._solved: tuple[Bits, bool] | None = None

    def positions(self, index: int) -> Ints:
        """Where in the codeword a part's bits are sent."""
        return np.array([at for bit in self.parts[index].positions for at in self.copies[bit]], int)

    def view(self, index: int) -> View:
        """A bit with several copies shows the first, and is corrected if it goes against their sum."""
        (code, bits), whole = self.parts[index], self.whole
        values, as_sent = self._solved = self._solved or self._solution()
        own, copies = (
            values[bits] if as_sent else values[bits] ^ _offset(code),
            [self.copies[b] for b in bits],
        )
        word = np.array([whole.word[at[0]] if at else value for at, value in zip(copies, own)], np.uint8)
        heard = None
        if whole.heard:
            favouring = np.diff(whole.heard.costs)[:, 0] * signs_of(whole.word)
            heard = Heard(
                ["\n".join(whole.heard.texts[each] for each in at[:_COPIES_TOLD]) for at in copies],
                bit_costs(np.array([sum(favouring[at].tolist()) for at in copies], float) * signs_of(word)),
            )
        return View(
            shifted(code.as_written, word ^ own),
            word,
            heard,
            places=[at[0] if at else None for at in copies],
        )

    def _solution(self) -> tuple[Bits, bool]:
        """Values of all bits that meet the parts, and whether they are the bits as sent.

        They are not if some were inverted. Then they are the word's difference from a fixed codeword, which
        meets the parts without their constants.
        """
        code, word = self.whole.code, self.whole.word
        if (values := self._filled(word, with_constants=True)) is not None:
            return values, True
        values = self._filled(word ^ _offset(code), with_constants=False)
        assert values is not None
        return values, False

    def _filled(self, word: Bits, with_constants: bool) -> Bits | None:
        """An equation is a mask, with a bit for each hidden one above a lowest bit for the term 1."""
        values = np.zeros(self._count, np.uint8)
        values[self._sent] = word
        hidden, equations = np.array([not at for at in self.copies]), gf2.Echelon()
        terms = np.cumsum(hidden)
        for code, bits in self.parts:
            checks, unknown = checks_of(code), hidden[bits]
            constants = np.bitwise_xor.reduce(checks[:, :-1] & values[bits], axis=1)
            masks = [1 << term for term in terms[bits[unknown]].tolist()]
            for row, constant in zip(checks[:, :-1][:, unknown], constants ^ checks[:, -1] * with_constants):
                equations.add(int(constant) + sum(masks[at] for at in np.flatnonzero(row).tolist()))
        if 1 in equations or (values[self._sent] != word).any():
            return None
        values[hidden] = [equations.reduce(1 << term)[0] & 1 for term in terms[hidden].tolist()]
        return values


def _offset(code: Grammar) -> Bits:
    """The word of the message of zeros, or some other if the messages are not linear."""
    if code.generator is None and (matrices := matrix_form(code)):
        return matrices.offset
    return code.encode(np.zeros(code.dimension, np.uint8))
