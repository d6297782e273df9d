"""What is kept of a linear family's rules once it is solved: its author's tree, for pictures.

A *form* is a mask of the unknowns that add up to a bit. Its lowest bit is the constant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from cfgcode import gf2

CONSTANT = 1


class AuthorsTree(NamedTuple):
    """Every form is in the `free` unknowns alone, which are the message bits. The root is the first site."""

    sites: list[Site]
    free: list[int]


class Graft(NamedTuple):
    """Bits that are a loop's word, perhaps with something added. The word's own tree is drawn over them."""

    forms: list[int]
    word: list[int]  # the forms without what is added
    message: list[int]  # a form for each of the word's own message bits
    variable: str
    added: str  # such as "u + "
    name: str  # of the code or the instance that the loop runs over
    tree: AuthorsTree | None


Child: TypeAlias = int | list[int] | Graft  # a later site, the forms of some bits, or a graft


class Site(NamedTuple):
    name: str
    arguments: list[tuple[Sequence[int], int]]  # the rows and the constant of each
    children: list[Child]


class Grown(NamedTuple):
    """A site of the whole tree, in which no child is a graft any more."""

    site: Site
    graft: Graft | None = None  # that it is the root of
    known: Sequence[int] = ()  # forms that its state must settle, besides its arguments


def as_argument(forms: Sequence[int], constant: int) -> tuple[list[int], int]:
    """The rows and the constant of a number whose bits, lowest first, are some forms plus a constant."""
    ones = sum((form & CONSTANT) << at for at, form in enumerate(forms))
    return [form & ~CONSTANT for form in forms], constant ^ ones


def with_grafts(sites: list[Site]) -> list[Grown]:
    """The sites, and then those of each graft, and of the grafts in those."""
    grown = [Grown(site._replace(children=site.children.copy())) for site in sites]
    for (_, _, children), _, _ in grown:  # it grows meanwhile
        for at, child in enumerate(children):
            if isinstance(child, Graft):
                children[at] = len(grown)
                grown += _sites_of(child, len(grown))
    return grown


def _sites_of(graft: Graft, first: int) -> list[Grown]:
    """Numbered from `first`, in the unknowns of the whole tree, and over the bits that are really sent."""
    if graft.tree is None:
        return [Grown(Site(graft.name, [], [graft.forms]), graft, graft.forms + graft.word)]
    sites, free = graft.tree
    images = [CONSTANT] + [0] * max(free, default=0)
    for unknown, form in zip(free, graft.message):
        images[unknown] = form

    def renamed(forms: Sequence[int]) -> list[int]:
        return [gf2.apply(images, form) for form in forms]

    widths = [0] * len(sites)

    def width_of(child: Child) -> int:
        return widths[child] if isinstance(child, int) else len(getattr(child, "forms", child))

    for index, site in reversed(list(enumerate(sites))):
        widths[index] = sum(map(width_of, site.children))
    starts, grown = [0] * len(sites), []
    for index, (name, given, children) in enumerate(sites):
        start, own = starts[index], list[Child]()
        for child in children:
            sent = graft.forms[start : start + width_of(child)]
            if isinstance(child, int):
                starts[child] = start
                own.append(first + child)
            elif isinstance(child, Graft):
                own.append(
                    child._replace(forms=sent, word=renamed(child.word), message=renamed(child.message))
                )
            else:
                own.append(sent)
            start += len(sent)
        arguments: list[tuple[Sequence[int], int]] = [
            as_argument(renamed(rows), base) for rows, base in given
        ]
        below = slice(starts[index], start)
        grown.append(
            Grown(
                Site(name, arguments, own), None if index else graft, graft.forms[below] + graft.word[below]
            )
        )
    return grown
