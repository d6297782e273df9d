"""A binary heap of indices in a plain array, least key first and, among equals, the latest index."""

from cfgcode.arrays import Floats, Ints
from cfgcode.kernels.compiling import helper, inlined


@inlined
def _before(keys: Floats, a: int, b: int) -> bool:
    return bool(keys[a] < keys[b] or (keys[a] == keys[b] and a > b))


@helper
def sink(heap: Ints, size: int, keys: Floats, at: int) -> None:
    item = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _before(keys, heap[child + 1], heap[child]):
            child += 1
        if not _before(keys, heap[child], item):
            break
        heap[at], at = heap[child], child
    heap[at] = item


@helper
def rise(heap: Ints, keys: Floats, at: int) -> None:
    item = heap[at]
    while at and _before(keys, item, heap[(at - 1) // 2]):
        heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
    heap[at] = item
