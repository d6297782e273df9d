"""Pricing the parts that are parity checks, in every lane."""

from typing import Any

import numpy as np

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.vectors import (
    bits_of,
    converted,
    full,
    load,
    saturated_difference,
    saturated_sum,
    store,
    where,
)
from cfgcode.search.priced.workspace import SURE, WIDTH, WORST_FLIP, Workspace

# Sizes within a *blur* of each other count as tied, and lower a check's price; or else prices would jam.
FIRST_BLUR = WORST_FLIP // 32  # in a node whose gap is not yet known
_LEAST_BLUR, _MOST_BLUR, _BLUR_SHARES = WORST_FLIP // 160, WORST_FLIP // 8, 18


@inlined
def blur_for(work: Workspace, gap: int) -> int:
    """A wide blur raises the bound sooner, but each check then falls short. So they share out the gap."""
    return min(_LEAST_BLUR + _BLUR_SHARES * gap // max(work.checks, 1), _MOST_BLUR)


@inlined
def size_of(values: Any) -> Any:
    return max(values, 0 - values)


@inlined
def withdraw(work: Workspace, first: int, stop: int) -> tuple[Any, Any, Any, Any]:
    """Put in place of a check's prices what its bits' reduced costs would be without them.

    Returns the parity of those values in a sign, and their three least sizes.
    """
    parity = full(0, np.int16, WIDTH)
    least = second = third = full(SURE, np.int16, WIDTH)
    for edge in range(first, stop):
        reduced = load(work.reduced, work.edge_bits[edge], WIDTH)
        values = saturated_sum(reduced, load(work.prices, edge * WIDTH, WIDTH))
        store(work.prices, edge * WIDTH, values)
        parity, size = parity ^ values, size_of(values)
        third = min(third, max(size, second))
        second = min(second, max(size, least))
        least = min(least, size)
    return parity, least, second, third


@inlined
def charge(work: Workspace, edge: int, values: Any, price: Any) -> None:
    """Set an edge's price, and leave its bit the rest of `values`."""
    store(work.prices, edge * WIDTH, price)
    store(work.reduced, work.edge_bits[edge], saturated_difference(values, price))


@inlined
def signed(size: Any, signs: Any) -> Any:
    """Negative in the lanes where `signs` is −1, and unchanged where it is 0."""
    return (size ^ signs) - signs


@helper
def reprice_checks(work: Workspace) -> Any:
    """Each check gives its prices one size, and the signs of the odd pattern that is nearest to its bits.

    Its best word then goes against just one of them. Returns the checks' correlation; see `bounding`.
    """
    correlation, minus = full(0, np.int32, WIDTH), full(-1, np.int16, WIDTH)
    blur = load(work.blurs, 0, WIDTH)
    for check in range(work.checks):
        first, stop = work.first_terms[check], work.first_terms[check + 1]
        before = size_of(load(work.prices, first * WIDTH, WIDTH))
        parity, least, second, third = withdraw(work, first, stop)
        odd = parity < 0
        # Half of this would leave the two weakest bits equally sure. Going 7/4 of the way there is quicker.
        twice = where(odd, least, 0 - least) + second - (max(blur - (third - second), 0) >> 2)
        size = max(min(twice - before - (twice - 2 * before >> 3), second), 0)
        # Even signs are made odd by turning the weakest bit. If two are weakest, the size is 0.
        turned = where(odd, -(2**15), second)
        for edge in range(first, stop):
            values = load(work.prices, edge * WIDTH, WIDTH)
            charge(work, edge, values, signed(size, values >> 15 ^ where(size_of(values) < turned, minus, 0)))
        correlation += converted(size, np.int32) * (stop - first - 2)
    return correlation


@helper
def passing_lanes(work: Workspace, lanes: int) -> int:
    """Those of some lanes in which the signs of the reduced costs pass every test."""
    for test in range(work.tests):
        if not lanes:
            break
        parity = full(0, np.int16, WIDTH)
        for term in range(work.first_terms[test], work.first_terms[test + 1]):
            parity ^= load(work.reduced, work.term_bits[term], WIDTH)
        lanes &= bits_of(parity >= 0)
    return lanes
