"""Grammars for subcodes and supercodes of a linear grammar, by linear algebra on its states.

A *view* of a node keeps a subspace of its states and merges those that differ by a smaller one. The
merged classes are the thesis's super-states, and `split` is its Proposition 4.2.1 for any linear
rules. Offsets are dropped: a coset is parsed as its linear code, with the received signs flipped.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from cfgcode import gf2
from cfgcode.grammar.rules import EITHER_BIT, Affine
from cfgcode.grammar.tree import BIT, EMPTY, FIRST_BRANCH, Assembly, Node, Recipe


class View(NamedTuple):
    kept: tuple[int, ...]  # the old state that stands for each bit of the new
    merged: tuple[int, ...]


ONE_STATE = View((), ())
_WHOLE_BIT = View((1,), ())


def view_of(states: Sequence[int], merged: Iterable[int] = ()) -> tuple[View, list[int]]:
    """The least view that holds `states`, and their numbers in it."""
    ignored = gf2.Echelon(modulo=merged)
    classes = [ignored.reduce(state)[0] for state in states]
    kept = gf2.Echelon(modulo=classes).basis()
    numbering = gf2.Echelon(kept)
    return View(kept, ignored.basis()), [numbering.reduce(state)[1] for state in classes]


@lru_cache(maxsize=4096)
def split(rules: Affine, view: View) -> tuple[Affine, View, View]:
    """The rules of a view, and the views of the two children that they need."""
    free = [*gf2.units(rules.choices), *(state << rules.choices for state in view.merged)]
    pairs = [rules.linear_pair(production) for production in free]
    lefts, rights = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    # What one child may change alone merges into that child; the rest remain choices here.
    left_alone, right_alone = gf2.Echelon(rights).relations, gf2.Echelon(lefts).relations
    choices = gf2.independent(gf2.units(len(free)), modulo=left_alone + right_alone)
    chosen = [pairs[choice.bit_length() - 1] for choice in choices]
    merged = [gf2.apply(lefts, x) for x in left_alone], [gf2.apply(rights, x) for x in right_alone]
    return _renumbered(rules, view, chosen, merged)


def restrict(rules: Affine, view: View) -> tuple[Affine, View, View]:
    """Like `split`, for a view that merges nothing; every choice stays here, in its order."""
    return _renumbered(rules, view, list(map(rules.linear_pair, gf2.units(rules.choices))), ([], []))


def _renumbered(
    rules: Affine, view: View, choices: list[tuple[int, int]], merged: tuple[list[int], list[int]]
) -> tuple[Affine, View, View]:
    pairs = choices + [rules.linear_pair(state << rules.choices) for state in view.kept]
    left_view, left = view_of([pair[0] for pair in pairs], merged[0])
    right_view, right = view_of([pair[1] for pair in pairs], merged[1])
    return Affine(len(choices), tuple(left), tuple(right)), left_view, right_view


def views(source: Sequence[Node]) -> Assembly[tuple[int, View]]:
    """An assembly whose keys are a node of `source` and a view of it."""

    def recipe(key: tuple[int, View]) -> Recipe[tuple[int, View]]:
        index, view = key
        if index < FIRST_BRANCH:
            return (EITHER_BIT, (BIT, _WHOLE_BIT), (EMPTY, ONE_STATE), "X") if view.merged else index
        rules, left, right, names = source[index]
        assert isinstance(rules, Affine)
        rules, left_view, right_view = split(rules, view)
        return rules, (left, left_view), (right, right_view), names if isinstance(names, str) else "S"

    return Assembly(recipe)


def trimmed(nodes: Sequence[Node]) -> list[Node]:
    """The same linear code on the same tree, without the states that the root cannot reach."""
    assembly = views(nodes)
    assembly.add((len(nodes) - 1, ONE_STATE))
    return assembly.nodes
