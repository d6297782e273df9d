"""Choosing what a search opens next. A page holds the bounds of the blocks that one block splits into."""

import math

from cfgcode.arrays import Floats, Ints
from cfgcode.kernels.compiling import inlined, kernel
from cfgcode.kernels.heaps import sink

SATURATED = 2**15 - 1  # as in the chart that gives the bounds


@inlined
def _least(page: Ints) -> int:
    least = page[0]
    for index in range(len(page)):
        least = min(least, page[index])
    return int(least)


@inlined
def _least_cost(page: Ints, unit: float) -> float:
    """Units put every cost of interest below saturation."""
    low = _least(page)
    return low * unit if low < SATURATED else math.inf


@kernel
def page_minima(bounds: Ints, units: Floats, least: Floats) -> None:
    """The lowest bound of each page as a cost."""
    for page in range(len(bounds)):
        least[page] = _least_cost(bounds[page], units[page])


@kernel
def take_best(
    bounds: Ints,
    units: Floats,
    least: Floats,
    pages: Ints,
    starts: Ints,
    limits: Floats,
    quotas: Ints,
    taken: Ints,
) -> int:
    """Take each word's quota of its lowest bounds below its limit, and return how many that makes.

    Word w has `pages[starts[w] : starts[w + 1]]`. A row of `taken` gets a page and a place in it.
    """
    count = 0
    for word in range(len(limits)):
        heap = pages[starts[word] : starts[word + 1]]
        for at in range(len(heap) // 2 - 1, -1, -1):
            sink(heap, len(heap), least, at)
        for _ in range(quotas[word] if len(heap) else 0):
            page = heap[0]
            if not least[page] < limits[word]:
                break
            own, place = bounds[page], 0
            low = _least(own)
            while own[place] != low:
                place += 1
            taken[count, 0], taken[count, 1], own[place] = page, place, SATURATED
            count += 1
            least[page] = _least_cost(own, units[page])
            sink(heap, len(heap), least, 0)
    return count
