"""The list, with a path in each lane of a row.

A node of `size` bits keeps its LLRs in the rows from `size` on. Its word, once known, is in the rows of
`bits` that it spans. Rows are not copied when a path takes another's lane. Instead each size of node notes
where its paths came from, and sorts its rows out when it next needs them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.structs import Struct, opener
from cfgcode.kernels.vectors import (
    bits_of,
    converted,
    full,
    greatest,
    lane_numbers,
    load,
    lowest_bit,
    store,
    where,
)

PATHS = 64  # twice the textbook's, so as to do no worse than its exact metric would

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]


class Paths(Struct):
    length: int
    planes: int  # groups of 32 bits in u
    is_free: Bits
    changes: Int32s  # [bit, plane]: what changes in u with each free bit; nothing before it does

    llrs: Float32s
    bits: Bits
    futures: Int32s  # [plane, path]: u as it would be if no later free bit were changed
    metrics: Float32s
    rivals: Float32s  # the metric that each path would have if it went against its LLR
    origins: Int32s  # [level, path], where a node of level l has 2^l bits
    spare_llrs: Float32s
    spare_bits: Bits


paths_at = opener(Paths)


@helper
def _sort_out(
    paths: Paths, level: int, rows: NDArray[np.generic], first: int, count: int, spare: NDArray[np.generic]
) -> None:
    origins = level * PATHS
    moved = bits_of(load(paths.origins, origins, PATHS) != lane_numbers(np.int32, PATHS))
    for row in range(first * PATHS, (first + count) * PATHS if moved else 0, PATHS):
        store(spare, 0, load(rows, row, PATHS))
        left = moved
        while left:
            path, left = lowest_bit(left), left & left - 1
            rows[row + path] = spare[paths.origins[origins + path]]
    store(paths.origins, origins, lane_numbers(np.int32, PATHS))


@inlined
def _to_first_half(paths: Paths, half: int) -> None:
    """The word is (a ^ b, b). These are the LLRs of a."""
    for row in range(half * PATHS, 2 * half * PATHS, PATHS):
        x, y = load(paths.llrs, row + half * PATHS, PATHS), load(paths.llrs, row + 2 * half * PATHS, PATHS)
        store(paths.llrs, row, max(min(x, y), 0 - max(x, y)))


@inlined
def _to_second_half(paths: Paths, half: int, start: int) -> None:
    """And these of b, given a."""
    for row in range(half * PATHS, 2 * half * PATHS, PATHS):
        x, y = load(paths.llrs, row + half * PATHS, PATHS), load(paths.llrs, row + 2 * half * PATHS, PATHS)
        store(
            paths.llrs, row, where(load(paths.bits, row + (start - half) * PATHS, PATHS) != 0, y - x, y + x)
        )


@inlined
def _branch(paths: Paths, levels: int) -> None:
    """While the best rival beats the worst path, it takes that path's lane."""
    while True:
        metrics, rivals = load(paths.metrics, 0, PATHS), load(paths.rivals, 0, PATHS)
        worst = greatest(metrics)
        if not bits_of(rivals < worst):
            return
        best = -greatest(0 - rivals)
        source, target = lowest_bit(bits_of(rivals == best)), lowest_bit(bits_of(metrics == worst))
        paths.metrics[target], paths.llrs[PATHS + target] = best, -1 if paths.llrs[PATHS + source] >= 0 else 1
        paths.rivals[source] = paths.rivals[target] = math.inf
        for row in range(PATHS, (levels + 1) * PATHS, PATHS):
            paths.origins[row + target] = paths.origins[row + source]
        for row in range(0, paths.planes * PATHS, PATHS):
            paths.futures[row + target] = paths.futures[row + source]


@inlined
def _decide(paths: Paths, bit: int, levels: int) -> None:
    llrs, metrics, plane = load(paths.llrs, PATHS, PATHS), load(paths.metrics, 0, PATHS), bit >> 5
    against = metrics + max(llrs, 0 - llrs)
    if paths.is_free[bit]:
        store(paths.rivals, 0, against)
        _branch(paths, levels)
    values = load(paths.futures, plane * PATHS, PATHS) >> (bit & 31) & 1
    differs = (values != 0) ^ (load(paths.llrs, PATHS, PATHS) < 0)
    if paths.is_free[bit]:
        values = where(differs, values ^ 1, values)
        for later in range(plane, paths.planes):
            change = paths.changes[bit * paths.planes + later]
            if change:
                futures = load(paths.futures, later * PATHS, PATHS)
                store(paths.futures, later * PATHS, where(differs, futures ^ change, futures))
    else:
        store(paths.metrics, 0, where(differs, against, metrics))
    store(paths.bits, bit * PATHS, converted(values, np.uint8))


@inlined
def _decode(paths: Paths, levels: int) -> None:
    for bit in range(paths.length):
        level = lowest_bit(bit) if bit else levels
        if bit:
            _sort_out(paths, level + 1, paths.llrs, 2 << level, 2 << level, paths.spare_llrs)
            _to_second_half(paths, 1 << level, bit - (1 << level))
        for parent in range(level, 0, -1):
            store(paths.origins, parent * PATHS, lane_numbers(np.int32, PATHS))
            _to_first_half(paths, 1 << parent - 1)
        _decide(paths, bit, levels)
        for level in range(lowest_bit(bit + 1)):  # each node that ends here adds its second half to its first
            half, start = 1 << level, bit + 1 - (2 << level)
            _sort_out(paths, level + 1, paths.bits, start, half, paths.spare_bits)
            for row in range(start * PATHS, (start + half) * PATHS, PATHS):
                first, second = load(paths.bits, row, PATHS), load(paths.bits, row + half * PATHS, PATHS)
                store(paths.bits, row, first ^ second)


@kernel
def decode_lists(address: int, llrs: Float32s, codewords: Bits) -> None:
    """The codeword of the best path, for each word. Sums of the LLRs must be finite."""
    paths = paths_at(address)
    for word in range(len(llrs)):
        for bit in range(paths.length):
            store(paths.llrs, (paths.length + bit) * PATHS, full(llrs[word, bit], np.float32, PATHS))
        for plane in range(paths.planes):
            store(paths.futures, plane * PATHS, full(0, np.int32, PATHS))
        store(paths.metrics, 0, full(math.inf, np.float32, PATHS))
        paths.metrics[0] = 0
        _decode(paths, lowest_bit(paths.length))
        metrics = 0 - load(paths.metrics, 0, PATHS)
        best = lowest_bit(bits_of(metrics == greatest(metrics)))
        for bit in range(paths.length):
            codewords[word, bit] = paths.bits[bit * PATHS + best]
