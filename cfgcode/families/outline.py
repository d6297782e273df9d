"""A linear family on its author's tree, with the author's symbols, for drawing and for writing it out.

A symbol's state is what its arguments say of the unknowns. Its choice is what its children's say besides.
"""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from cfgcode import gf2
from cfgcode.families.family import instance_name
from cfgcode.families.linear import CONSTANT, Site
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


_NOTHING = _Part(EMPTY, [])


def outline(sites: list[Site]) -> Grammar:
    nodes, parts = leaves(), [_NOTHING] * len(sites)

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

    for index, (name, arguments, given) in reversed(list(enumerate(sites))):
        children = [part for child in given for part in _parts_of(child, parts) if part.node != EMPTY]
        state = gf2.independent(row for rows, _ in arguments for row in rows)
        names = _Instances(name, [(_images(state, rows), constant) for rows, constant in arguments])
        parts[index] = branch(children, state, names) if children else _NOTHING
    return Grammar(nodes)


def _parts_of(child: int | list[int], parts: list[_Part]) -> list[_Part]:
    if isinstance(child, int):
        return [parts[child]]
    return [_Part(BIT, [form & ~CONSTANT], form & CONSTANT) for form in child]


def _images(basis: list[int], forms: Sequence[int]) -> tuple[int, ...]:
    """For each form of a basis, a mask of the `forms` that it is a term of."""
    terms = gf2.Echelon(basis)
    return tuple(gf2.pack(gf2.unpack([terms.reduce(form)[1] for form in forms], len(basis)).T))
