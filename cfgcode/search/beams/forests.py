"""What a beam search keeps of a chart, and how one more pass divides it.

The super-states still in play are *items*, numbered at each site, and the productions between them are
*edges*. A pass tells a few more bits of the states apart, and so splits each item into *parts*.
"""

from typing import NamedTuple

from cfgcode.arrays import Floats, Ints
from cfgcode.kernels.compiling import inlined
from cfgcode.kernels.scalars import at, put

STEP = 3  # the most bits in a pass; 2 to 4 measure alike, and whole fields are far slower on hard words
BLOCK = 8  # the bits under a lowest site; its edges are simply its words

# Columns of a site's record. In the best derivation, BEST is its part, and CHOSEN is its right child's state
# or, at a lowest site, its word.
FIRST_EDGE, STOP_EDGE, FIRST_PART, ITEMS, BEST, CHOSEN = range(6)
# The tally: what a derivation must cost less than, the least that a dropped one might cost, and the work.
LIMIT, DROPPED, OPERATIONS = range(3)


class Passes(NamedTuple):
    """Sites are numbered level by level, lowest first: site `len(states)` + s is over 2s and 2s + 1."""

    joins: Ints  # [pass, site, field of Join]
    states: Ints  # [lowest site, word]: the state that derives the word, or -1


class Join(NamedTuple):
    """One site in one pass. The children's new bits are x + z, or x ⊕ z, and x, in one field."""

    own_bits: int  # how many new bits the site has: those of z, and above them some of the right child's
    x_at: int  # where the latter lie in the right child's state
    z_bits: int = 0
    z_fixed: int = 0  # what the coset gives for z
    bits: int = 0  # how many new bits the children have
    child_at: int = 0
    carries: int = 0  # 1 if the last pass took the bits just below
    adds: int = 0  # all ones for the cyclic twist


class Forest(NamedTuple):
    edges: Ints  # [generation, edge, field of Edge]
    sites: Ints
    inside: Floats  # of each part
    outside: Floats
    items: Ints  # the item that each part becomes
    picks: Ints  # the new edges of one site, each an old edge packed with x and z; the beam is this wide
    totals: Floats  # the cost of the best derivation through each
    words: Floats  # [lowest site, word]: its cost
    tally: Floats


class Edge(NamedTuple):
    """At a lowest site, `left` is a place in `Forest.words` and `known` is the site's own state."""

    parent: int
    left: int
    right: int
    known: int  # the right child's state so far, and below it the carry out of x + z


@inlined
def edge_at(edges: Ints, index: int) -> Edge:
    start = 4 * index
    return Edge(at(edges, start), at(edges, start + 1), at(edges, start + 2), at(edges, start + 3))


@inlined
def put_edge(edges: Ints, index: int, parent: int, left: int, right: int, known: int) -> None:
    for field, value in enumerate((int(parent), int(left), int(right), int(known))):
        put(edges, 4 * index + field, value)


@inlined
def join_at(joins: Ints, site: int) -> Join:
    own = joins[site]
    return Join(own[0], own[1], own[2], own[3], own[4], own[5], own[6], own[7])


@inlined
def children(forest: Forest, site: int) -> tuple[int, int]:
    left = 2 * (site - len(forest.words))
    return left, left + 1


@inlined
def first_parts(forest: Forest, site: int) -> tuple[int, int, int]:
    """Of a site and its children, if it has any."""
    left = max(children(forest, site)[0], 0)
    return forest.sites[site, FIRST_PART], forest.sites[left, FIRST_PART], forest.sites[left + 1, FIRST_PART]


@inlined
def packed(edge: int, x: int, z: int) -> int:
    return (edge << STEP | x) << STEP | z


@inlined
def unpacked(pick: int) -> tuple[int, int, int]:
    return pick >> 2 * STEP, pick >> STEP & (1 << STEP) - 1, pick & (1 << STEP) - 1


@inlined
def split(edge: Edge, join: Join, firsts: tuple[int, int, int], x: int, z: int) -> Edge:
    """The part of an edge that has these new bits. Its ends are parts, not yet items."""
    twist, right = z | join.z_fixed, edge.known >> 1 | x << join.child_at
    total = (x ^ twist) + 2 * (x & twist & join.adds) + (edge.known & join.carries)
    own = (right >> join.x_at << join.z_bits | z) & (1 << join.own_bits) - 1
    return Edge(
        firsts[0] + (edge.parent << join.own_bits) + own,
        firsts[1] + (edge.left << join.bits) + (total & (1 << join.bits) - 1),
        firsts[2] + (edge.right << join.bits) + x,
        right << 1 | total >> join.bits,
    )
