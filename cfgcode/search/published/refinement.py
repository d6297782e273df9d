"""Steps 4 to 6 of the thesis's coarse-to-fine algorithm (4.3), for rules of the Reed–Muller form.

The super-state (q, i) is the states whose numbers begin with i and go on for q more bits. Those in
use at a site form a binary tree: its leaves partition the states, and the others are interior.
"""

import math
from typing import NamedTuple

from cfgcode.arrays import Floats, Ints
from cfgcode.kernels.compiling import helper, kernel

# Columns of a super-state. HALVES is the first of its two halves, and 0 for a leaf. OLDER is the one made
# before it at its site. A leaf's pointer is its best pair of children; an interior's, its better half.
Q, LABEL, HALVES, OLDER, POINTER, RIGHT_POINTER = range(6)


class Layout(NamedTuple):
    """The tree, and for each node what Proposition 4.2.1 needs."""

    node: Ints
    left: Ints
    right: Ints
    columns: Ints  # [node, side, bit]: what a state's bit adds to a child; the offset is last
    uniform: Ints  # [node, q]: the children's coarseness q̄, and log2 of the number of productions


class Forest(NamedTuple):
    """Every super-state in use. The first of them are the roots, one for each site."""

    states: Ints
    costs: Floats
    newest: Ints  # for each site
    derivation: Ints  # the leaf super-state of each site in the best derivation


@helper
def _child(columns: Ints, state: int) -> int:
    child = columns[len(columns) - 1]
    for bit in range(len(columns) - 1):
        child ^= columns[bit] * (state >> bit & 1)
    return int(child)


@helper
def _cost_leaf(layout: Layout, forest: Forest, branch: int, own: int) -> int:
    """Find a leaf super-state's best production, and return the operations that took."""
    states, node, q = forest.states, layout.node[branch], forest.states[own, Q]
    coarseness, count = layout.uniform[node, q, 0], 1 << layout.uniform[node, q, 1]
    left = _child(layout.columns[node, 0], states[own, LABEL] << q) >> coarseness
    right = _child(layout.columns[node, 1], states[own, LABEL] << q) >> coarseness
    x, z = right & -count, left ^ right
    forest.costs[own], j, tried = math.inf, 0, 0
    while j < count:
        # Go down both children's trees as far as the production's super-states, or until either tree ends.
        a, b = layout.left[branch], layout.right[branch]
        t = states[a, Q] - coarseness
        while t > 0 and states[a, HALVES] and states[b, HALVES]:
            t -= 1
            a, b = states[a, HALVES] + ((x ^ j ^ z) >> t & 1), states[b, HALVES] + ((x ^ j) >> t & 1)
        cost = forest.costs[a] + forest.costs[b]
        if cost < forest.costs[own] or not tried:
            forest.costs[own], states[own, POINTER], states[own, RIGHT_POINTER] = cost, a, b
        j, tried = j + (1 << t), tried + 1
    return 2 * tried - 1


@helper
def _best_leaf(states: Ints, own: int) -> int:
    while states[own, HALVES]:
        own = states[own, POINTER]
    return own


@kernel
def parse(layout: Layout, forest: Forest) -> int:
    """Steps 4 and 5: cost every super-state and trace the best derivation. Returns the operations."""
    states, costs, operations = forest.states, forest.costs, 0
    first_branch = len(forest.newest) - len(layout.node)
    for branch in range(len(layout.node)):
        own = forest.newest[first_branch + branch]
        while own >= 0:  # newest first, so halves come before their whole
            half = states[own, HALVES]
            if half:
                states[own, POINTER] = half + (costs[half + 1] < costs[half])
                costs[own], operations = costs[states[own, POINTER]], operations + 1
            else:
                operations += _cost_leaf(layout, forest, branch, own)
            own = states[own, OLDER]
    forest.derivation[len(forest.newest) - 1] = len(forest.newest) - 1
    for branch in range(len(layout.node) - 1, -1, -1):
        own = forest.derivation[first_branch + branch]
        forest.derivation[layout.left[branch]] = _best_leaf(states, states[own, POINTER])
        forest.derivation[layout.right[branch]] = _best_leaf(states, states[own, RIGHT_POINTER])
    return operations


@kernel
def refine(forest: Forest, used: int, llrs: Floats) -> int:
    """Step 6: halve the best derivation's super-states, but single states. Returns the number in use."""
    states = forest.states
    for site in range(len(forest.newest)):
        own = forest.derivation[site]
        if states[own, Q] == 0:
            continue
        states[own, HALVES] = used
        for bit in range(2):
            states[used, Q], states[used, LABEL] = states[own, Q] - 1, 2 * states[own, LABEL] + bit
            states[used, HALVES], states[used, OLDER] = 0, forest.newest[site]
            if site < len(llrs):
                forest.costs[used] = max(llrs[site] if bit else -llrs[site], 0.0)
                states[own, POINTER] = states[own, HALVES] + (llrs[site] < 0)
            forest.newest[site], used = used, used + 1
    return used
