"""The kernel that decodes: from LLRs to the workspace, and from there to codewords and messages."""

import numpy as np

from cfgcode.arrays import Bits, Floats
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.scalars import put
from cfgcode.kernels.vectors import LANES, bits_of, full, load, move, store, viewed, where, xor_of
from cfgcode.search.punctured.rounds import search
from cfgcode.search.punctured.workspace import PLANE, Workspace, workspace_at

REPORT = 4
COST, GAP, OPERATIONS, ROUNDS = range(REPORT)  # the columns of a report
_SIZE = 2**63 - 1  # a float64 without its sign


@inlined
def _product(work: Workspace, plane: int, words: Bits, start: int) -> int:
    sums = full(0, np.int32, LANES)
    for bit in range(0, work.padded, LANES):
        added = load(work.products, plane * work.padded + bit, LANES)
        sums = where(load(words, start + bit, LANES) != 0, sums ^ added, sums)
    return int(xor_of(sums) ^ work.product_offsets[plane])


@helper
def read(work: Workspace, llrs: Floats, word: int) -> int:
    """Take in a word. Returns 1 if its hard decisions fail a check, 0 if not, and -1 if it holds a NaN."""
    sizes, invalid, failed = work.reliabilities, 0, 0
    move(sizes, 0, llrs, word * work.length, work.length)
    for bit in range(0, work.padded, LANES):
        values = load(sizes, bit, LANES)
        invalid |= bits_of(values != values)
        store(work.hard, bit, where(values < 0, full(1, np.uint8, LANES), 0))
        store(sizes, bit, viewed(viewed(values, np.int64) & _SIZE, np.float64))
    for plane in range(work.planes):
        work.syndrome[plane] = _product(work, plane, work.hard, 0)
        failed |= work.syndrome[plane]
    work.operations, work.rounds, work.tilt = 2.0 * work.length, 1, 0.0
    return -1 if invalid else int(failed != 0)


@helper
def _decode(work: Workspace, llrs: Floats, word: int, last_resort: bool) -> bool:
    """Returns false for a word with a NaN."""
    verdict = read(work, llrs, word)
    if verdict > 0 or (verdict == 0 and work.wanted > 1):
        search(work, last_resort)
    elif verdict == 0:
        move(work.words, 0, work.hard, 0, work.padded)
        work.costs[0] = work.floor = work.goal = work.shelves[0] = 0
    return verdict >= 0


@inlined
def _write(work: Workspace, rank: int, codewords: Bits, messages: Bits, reports: Floats, row: int) -> None:
    start, cost, ones = work.shelves[rank] * work.padded, work.costs[rank], full(1, np.uint8, PLANE)
    move(codewords, row * work.length, work.words, start, work.length)
    for plane in range(work.message_planes):
        store(
            work.message,
            PLANE * plane,
            where(_product(work, work.planes + plane, work.words, start), ones, 0),
        )
    move(messages, row * work.dimension, work.message, 0, work.dimension)
    gap = max(cost - work.floor, 0.0) if work.floor < work.goal else 0.0
    for column, value in (
        (COST, cost),
        (GAP, gap),
        (OPERATIONS, work.operations),
        (ROUNDS, float(work.rounds)),
    ):
        put(reports, row * REPORT + column, value)


@kernel
def decode_words(
    address: int,
    llrs: Floats,
    first: int,
    pause: float,
    last_resort: bool,
    codewords: Bits,
    messages: Bits,
    reports: Floats,
) -> int:
    """Decode the words from `first` on, each to as many rows as are wanted, and return where that stopped.

    Arrays are flat, and a word's first row of `codewords` holds any that it starts from. It stops after the
    word that takes the operations past `pause`, and at a NaN with -1.
    """
    work, spent = workspace_at(address), 0.0
    for word in range(first, len(llrs) // work.length):
        if work.has_start:
            move(work.start, 0, codewords, word * work.wanted * work.length, work.length)
        if not _decode(work, llrs, word, last_resort):
            return -1
        for rank in range(work.wanted):
            _write(work, rank, codewords, messages, reports, word * work.wanted + rank)
        spent += work.operations
        if spent > pause:
            return word + 1
    return int(len(llrs) // work.length)
