"""One sweep of layered belief propagation over the checks, in every lane.

Here a price is minus a check's message, and a reduced cost is a bit's belief.
"""

from typing import Any

import numpy as np

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.vectors import full, load, store, where
from cfgcode.search.priced.checks import charge, signed, size_of, withdraw
from cfgcode.search.priced.workspace import SURE, WIDTH, Workspace


@inlined
def _send(work: Workspace, edge: int, values: Any, parity: Any, size: Any) -> None:
    charge(work, edge, values, signed(size, (parity ^ values ^ -1) >> 15))


@helper
def min_sum(work: Workspace) -> None:
    """With messages scaled by 13/16. It is quick, and the same at any scale of the LLRs."""
    for check in range(work.checks):
        first, stop = work.first_terms[check], work.first_terms[check + 1]
        parity, least, second, _ = withdraw(work, first, stop)
        to_weakest, to_others = second - (3 * second >> 4), least - (3 * least >> 4)
        for edge in range(first, stop):
            values = load(work.prices, edge * WIDTH, WIDTH)
            _send(work, edge, values, parity, where(size_of(values) == least, to_weakest, to_others))


@inlined
def _softening(size: Any, one: Any) -> Any:
    """ln(1 + e^−size) in two straight pieces, where an LLR of 1 is `one` units."""
    return max(max(11 * one - 6 * min(size, SURE), 6 * one - 2 * size) >> 4, 0)


@inlined
def _of_sum(a: Any, b: Any, one: Any) -> Any:
    """The size of the LLR of the sum of two bits, from the sizes of theirs."""
    return max(min(a, b) + _softening(a + b, one) - _softening(size_of(a - b), one), 0)


@helper
def sum_product(work: Workspace) -> None:
    """It is three times as slow, and better where the noise is near the code's threshold."""
    one, before = load(work.ones, 0, WIDTH), work.unheld  # of each edge, the sum of those before it
    for check in range(work.checks):
        first, stop = work.first_terms[check], work.first_terms[check + 1]
        parity, so_far = withdraw(work, first, stop)[0], full(SURE, np.int16, WIDTH)
        for edge in range(first, stop):
            store(before, (edge - first) * WIDTH, so_far)
            so_far = _of_sum(so_far, min(size_of(load(work.prices, edge * WIDTH, WIDTH)), SURE), one)
        so_far = full(SURE, np.int16, WIDTH)
        for edge in range(stop - 1, first - 1, -1):
            values = load(work.prices, edge * WIDTH, WIDTH)
            _send(
                work, edge, values, parity, _of_sum(so_far, load(before, (edge - first) * WIDTH, WIDTH), one)
            )
            so_far = _of_sum(so_far, min(size_of(values), SURE), one)
