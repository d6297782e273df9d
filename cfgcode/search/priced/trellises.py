"""One sweep over the parts that are trellises, in every lane.

A trellis has a *section* for each of its bits. Its states' rows follow row 0, which is a dead end for the
links that do not exist. The costs of paths are kept at 0 or more and saturate, so they are never overstated.
"""

from typing import Any

import numpy as np

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.vectors import converted, full, load, saturated_sum, store
from cfgcode.search.priced.checks import charge, size_of
from cfgcode.search.priced.workspace import SURE, WIDTH, Workspace

_DEAD = 2**15 - 1
_NEXT, _BEFORE = 0, 2  # where those two of a state's links start


@inlined
def _linked(work: Workspace, rows: Any, state: int, link: int) -> Any:
    return load(rows, work.links[4 * state + link], WIDTH)


@inlined
def _advance(work: Workspace, rows: Any, link: int, depth: int, base: int, price: Any, lowered: Any) -> Any:
    """Fill the rows of a depth's states from those linked to them, less `lowered`. Returns their least."""
    zero, one = max(0 - price, 0) - lowered, max(price, 0) - lowered
    least = full(_DEAD, np.int16, WIDTH)
    for state in range(work.first_states[depth], work.first_states[depth + 1]):
        costs = min(
            saturated_sum(_linked(work, rows, state, link), zero),
            saturated_sum(_linked(work, rows, state, link + 1), one),
        )
        store(rows, (state - base) * WIDTH, costs)
        least = min(least, costs)
    return least


@inlined
def _preference(work: Workspace, depth: int, base: int) -> Any:
    """The best path with a 1 just before a depth, less the best with a 0, without that bit's own price."""
    zero = one = full(_DEAD, np.int16, WIDTH)
    for state in range(work.first_states[depth], work.first_states[depth + 1]):
        onward = load(work.onward, (state - base) * WIDTH, WIDTH)
        zero = min(zero, saturated_sum(_linked(work, work.backward, state, _BEFORE), onward))
        one = min(one, saturated_sum(_linked(work, work.backward, state, _BEFORE + 1), onward))
    return one - zero


@inlined
def _withdrawn(work: Workspace, edge: int) -> Any:
    return saturated_sum(
        load(work.reduced, work.edge_bits[edge], WIDTH), load(work.prices, edge * WIDTH, WIDTH)
    )


@inlined
def _within(values: Any, most: int) -> Any:
    return max(min(values, most), -most)


@helper
def sweep_trellises(work: Workspace, believing: bool) -> Any:
    """A pass backward, and then one forward that changes each price in turn.

    If `believing`, these are a max-log turbo decoder's passes, and a price is minus a message. If not, it
    returns the trellises' correlation; see `bounding`.
    """
    correlation = full(0, np.int32, WIDTH)
    store(work.onward, 0, full(_DEAD, np.int16, WIDTH))
    store(work.backward, 0, full(_DEAD, np.int16, WIDTH))
    for at in range(0, 3 * work.trellises, 3):
        start, first_edge, sections = (
            work.trellis_table[at],
            work.trellis_table[at + 1],
            work.trellis_table[at + 2],
        )
        base, least = work.first_states[start] - 1, full(0, np.int16, WIDTH)
        store(work.onward, (work.first_states[start + sections] - base) * WIDTH, least)
        for section in range(sections - 1, -1, -1):
            edge = first_edge + section
            costs = _withdrawn(work, edge) if believing else load(work.prices, edge * WIDTH, WIDTH)
            least = _advance(work, work.onward, _NEXT, start + section, base, costs, least)
        least = full(0, np.int16, WIDTH)
        store(work.backward, WIDTH, least)
        for section in range(sections):
            edge, depth = first_edge + section, start + section + 1
            values, preference = _withdrawn(work, edge), _within(_preference(work, depth, base), 2 * SURE)
            if believing:
                price = _within((preference >> 2) - preference, SURE)
            else:
                # To move half of this would leave the part and the bit equally sure. More is quicker.
                before = load(work.prices, edge * WIDTH, WIDTH)
                difference = _within(values, 2 * SURE) - preference - 2 * before
                price = _within(before + difference - (difference >> 2), SURE)
            charge(work, edge, values, price)
            least = _advance(work, work.backward, _BEFORE, depth, base, values if believing else price, least)
            correlation += converted(size_of(price), np.int32) - 2 * converted(least, np.int32)
    return correlation
