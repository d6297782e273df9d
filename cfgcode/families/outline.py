"""A linear family on its author's tree, with the author's symbols, for drawing and for writing it out.

A symbol's state is what its arguments say of the unknowns. Its choice is what its children's say besides.
A loop's word is one of the parent's choices, so in the tree grafted over it each state is all the bits below.
"""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from cfgcode import gf2
from cfgcode.families.sites import CONSTANT, Child, Graft, Site, as_argument, with_grafts
from cfgcode.families.values import instance_name
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import Affine
from cfgcode.grammar.tree import BIT, EMPTY, Names, Node, leaves


class _Part(NamedTuple):
    node: int
    forms: list[int]  # of each bit of its state
    constant: int = 0


@attrs.frozen
class _Instances:
    """The names of one site's states."""

    name: str
    arguments: list[tuple[tuple[int, ...], int]]  # what each bit of the state adds to each, and its constant

    def __call__(self, state: int) -> str:
        return instance_name(self.name, [gf2.apply(bits, state) ^ base for bits, base in self.arguments])


@attrs.frozen
class _Words:
    """The names of the states at the root of a graft, such as "u + (v=0110 ∈ A(2))"."""

    variable: str
    added: str
    name: str
    width: int
    bits: tuple[int, ...]  # what each bit of the state adds to the word
    constant: int

    @classmethod
    def of(cls, graft: Graft, state: list[int]) -> "_Words":
        rows, constant = as_argument(graft.word[::-1], 0)
        return cls(graft.variable, graft.added, graft.name, len(rows), _images(state, rows), constant)

    def __call__(self, state: int) -> str:
        word, text = gf2.apply(self.bits, state) ^ self.constant, self.variable
        if self.width <= _LONGEST_SHOWN:
            text += f"={word:0{self.width}b}"
        text += f" ∈ {self.name}"
        return f"{self.added}({text})" if self.added else text


_NOTHING = _Part(EMPTY, [])
_LONGEST_SHOWN = 8


def outline(sites: list[Site]) -> Grammar:
    grown = with_grafts(sites)
    nodes, parts = leaves(), [_NOTHING] * len(grown)

    def branch(children: list[_Part], state: list[int] | None, names: Names) -> _Part:
        """With no state of its own, it is a part of a longer rule."""
        if len(children) == 1 and state is None:
            return children[0]
        middle = (len(children) + 1) // 2
        left = branch(children[:middle], None, None)
        right = branch(children[middle:], None, None) if children[middle:] else _NOTHING
        state = gf2.independent(left.forms + right.forms) if state is None else state
        choices = gf2.independent(left.forms + right.forms, modulo=state)
        lefts, rights = (_images(choices + state, side.forms) for side in (left, right))
        nodes.append(
            Node(
                Affine(len(choices), lefts, rights, (left.constant, right.constant)),
                left.node,
                right.node,
                names,
            )
        )
        return _Part(len(nodes) - 1, state)

    for index, ((name, arguments, given), graft, known) in reversed(list(enumerate(grown))):
        children = [part for child in given for part in _parts_of(child, parts) if part.node != EMPTY]
        forms = [row for rows, _ in arguments for row in rows] + [form & ~CONSTANT for form in known]
        state = gf2.independent(forms)
        names: Names = _Instances(name, [(_images(state, rows), constant) for rows, constant in arguments])
        if graft:
            names = _Words.of(graft, state)
        parts[index] = branch(children, state, names) if children else _NOTHING
    return Grammar(nodes)


def _parts_of(child: Child, parts: list[_Part]) -> list[_Part]:
    if isinstance(child, int):
        return [parts[child]]
    assert not isinstance(child, Graft)
    return [_Part(BIT, [form & ~CONSTANT], form & CONSTANT) for form in child]


def _images(basis: list[int], forms: Sequence[int]) -> tuple[int, ...]:
    """For each form of a basis, a mask of the `forms` that it is a term of."""
    terms = gf2.Echelon(basis)
    return tuple(gf2.pack(gf2.unpack([terms.reduce(form)[1] for form in forms], len(basis)).T))
