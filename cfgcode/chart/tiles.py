"""Finding the convolutions in affine rules.

Where a few states use the same left and right children, only paired otherwise, they form a *tile*:
state m of the tile joins left child k ^ m to right child k. Its children then load once for all.
"""

from functools import lru_cache
from typing import NamedTuple

from cfgcode import gf2
from cfgcode.arrays import Ints
from cfgcode.grammar.rules import Affine


class Tiling(NamedTuple):
    """Each part is a list of offsets; the three that apply to a production combine by exclusive or."""

    corners: tuple[Ints, Ints, Ints]  # of each tile: its first state, left child and right child
    members: tuple[Ints, Ints, Ints]  # within a tile: state m, left child k and right child k
    choices: tuple[Ints, Ints]  # of the choices that a tile does not cover: left and right child


@lru_cache(maxsize=4096)
def directions(rules: Affine) -> list[tuple[int, int]]:
    """Changes of state that keep both sets of children, each with the choice by which it shifts the left."""
    low = rules.choices
    lefts, rights = gf2.Echelon(rules.left[:low]), gf2.Echelon(rules.right[:low])
    shift = max(rules.left, default=0).bit_length()
    moves = zip(rules.left[low:], rules.right[low:])
    kept = gf2.Echelon(lefts.reduce(left)[0] | rights.reduce(right)[0] << shift for left, right in moves)
    found, shifts = [], gf2.Echelon()
    for state in kept.relations:
        left, right = rules.linear_pair(state << low)
        # Undo the change on the right by a choice; what remains on the left is a choice too.
        choice = lefts.reduce(left)[1] ^ rights.reduce(right)[1]
        if shifts.add(choice):
            found.append((state, choice))
    return found


def tiling(rules: Affine, bits: int) -> Tiling:
    """Tiles of 2^bits states."""
    every = directions(rules)
    states, shifts = [state for state, _ in every[:bits]], [choice for _, choice in every[:bits]]
    # Tiles that share children come next to each other, for the cache's sake.
    corners = gf2.independent([state for state, _ in every] + gf2.units(rules.state_bits), modulo=states)
    others = gf2.independent(gf2.units(rules.choices), modulo=shifts)

    def children(productions: list[int], offsets: tuple[int, int] = (0, 0)) -> tuple[Ints, Ints]:
        pairs = list(map(rules.linear_pair, productions))
        return gf2.images([a for a, _ in pairs], offsets[0]), gf2.images([b for _, b in pairs], offsets[1])

    return Tiling(
        (gf2.images(corners), *children([state << rules.choices for state in corners], rules.offsets)),
        (gf2.images(states), *children(shifts)),
        children(others),
    )
