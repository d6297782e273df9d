"""The kernel: from LLRs to a codeword, its cost, and what no codeword can cost less than."""

import math

import numpy as np

from cfgcode.arrays import Bits, Floats
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.scalars import put
from cfgcode.kernels.vectors import (
    LANES,
    bit_count,
    bits_of,
    full,
    load,
    move,
    store,
    store_bits,
    viewed,
    where,
    xor_of,
)
from cfgcode.method import TIE
from cfgcode.search.algebraic.errors import find_errors, times
from cfgcode.search.algebraic.workspace import ROW, Workspace, workspace_at

REPORT = 2
COST, FLOOR = range(REPORT)  # the columns of a report
NOT_FOUND = -1.0  # in place of a cost

_SIZE = 2**63 - 1  # a float64 without its sign
_AT_ONCE = max(LANES, 8)  # LLRs, whose signs must fill whole bytes


@helper
def _read(work: Workspace, llrs: Floats, word: int) -> bool:
    """Set the hard decisions, the weaknesses and the erasures. Returns false for a word with a NaN."""
    invalid = erased = 0
    move(work.sizes, 0, llrs, word * work.length, work.length)
    for bit in range(0, work.length, _AT_ONCE):
        values = load(work.sizes, bit, _AT_ONCE)
        invalid |= bits_of(values != values)
        erased |= bits_of(values == 0)
        store_bits(work.packed, bit >> 3, values < 0)
        store(work.hard, bit, where(values < 0, full(1, np.uint8, _AT_ONCE), 0))
        store(work.sizes, bit, viewed(viewed(values, np.int64) & _SIZE, np.float64))
    for symbol in range(0 if work.binary else work.symbols):
        weakness = math.inf
        for bit in range(work.starts[symbol], work.starts[symbol + 1]):
            weakness = min(weakness, work.sizes[bit])
        work.weaknesses[symbol] = weakness
    work.erasures = 0
    for symbol in range(work.located if erased else 0):
        if work.weaknesses[symbol] == 0:
            work.erased[work.erasures] = symbol
            work.erasures += 1
    return not invalid


@inlined
def _parity(work: Workspace, row: int) -> int:
    sums = full(0, np.uint8, ROW)
    for byte in range(0, work.row_bytes, ROW):
        sums = sums ^ (load(work.checks, row * work.row_bytes + byte, ROW) & load(work.packed, byte, ROW))
    return int(bit_count(xor_of(viewed(sums, np.int64))) & 1)


@helper
def _find_syndromes(work: Workspace) -> None:
    row = 0
    for index in range(work.zeros):
        exponent, syndrome = work.first + index, 0
        if work.binary and exponent and exponent % 2 == 0:
            half = work.syndromes[exponent // 2 - work.first]
            syndrome = times(work, half, half)
        else:
            for bit in range(work.degree):
                syndrome |= _parity(work, row + bit) << bit
            row += work.degree
        work.syndromes[index] = syndrome


@helper
def _cost_of_error(work: Workspace, error: int) -> float:
    """NOT_FOUND if it needs a bit that the symbol lacks, as any value above 1 does in a binary code."""
    symbol, value, cost = work.positions[error], work.values[error], 0.0
    for bit in range(work.starts[symbol], work.starts[symbol + 1]):
        if value >> work.places[bit] & 1:
            value ^= 1 << work.places[bit]
            cost = max(cost, work.sizes[bit]) if work.by_symbol else cost + work.sizes[bit]
    return NOT_FOUND if value else cost


@helper
def _cost(work: Workspace) -> float:
    total = 0.0
    for error in range(work.errors):
        cost = _cost_of_error(work, error)
        if cost == NOT_FOUND:
            return NOT_FOUND
        total += cost
    return total


@helper
def _sum_of_weakest(work: Workspace, count: int) -> float:
    least, worst, total = work.least, math.inf, 0.0
    for rank in range(count):
        least[rank] = math.inf
    for symbol in range(work.symbols if count > 0 else 0):
        weakness = work.weaknesses[symbol]
        if weakness < worst:
            rank = count - 1
            while rank and least[rank - 1] > weakness:
                least[rank] = least[rank - 1]
                rank -= 1
            least[rank] = weakness
            worst = least[count - 1]
    for rank in range(count):
        total += least[rank]
    return total


@helper
def _floor_of_others(work: Workspace) -> float:
    """What every codeword but the one just found must cost."""
    bad = 0
    for error in range(work.errors):
        if _cost_of_error(work, error) > 0:
            work.spare[bad], work.hidden[bad] = work.positions[error], work.weaknesses[work.positions[error]]
            work.weaknesses[work.positions[error]] = math.inf
            bad += 1
    floor = _sum_of_weakest(work, work.zeros + 1 - bad)
    for each in range(bad):
        work.weaknesses[work.spare[each]] = work.hidden[each]
    return floor


@helper
def _floor_beyond_radius(work: Workspace) -> float:
    erasures = work.erasures + (work.located < work.symbols and work.weaknesses[work.located] == 0)
    return _sum_of_weakest(work, min((work.zeros + erasures) // 2 + 1, work.zeros + 1))


@helper
def _write(work: Workspace, codewords: Bits, word: int) -> None:
    move(codewords, word * work.length, work.hard, 0, work.length)
    for error in range(work.errors):
        symbol = work.positions[error]
        for bit in range(work.starts[symbol], work.starts[symbol + 1]):
            put(
                codewords,
                word * work.length + bit,
                work.hard[bit] ^ work.values[error] >> work.places[bit] & 1,
            )


@helper
def _decode(work: Workspace, codewords: Bits, word: int) -> tuple[float, float]:
    """The cost and the floor. Between them, the first two tries find any codeword within the radius.

    The third takes erased bits for zeros, as a decoder that knows of no erasures would. A subcode goes
    without it, lest a word that fails the further checks replace one that meets them.
    """
    best, floor = NOT_FOUND, 0.0
    for attempt in range(2 if work.subcode else 3):
        if (attempt and not work.erasures) or (attempt == 1 and work.located == work.symbols):
            continue
        found = find_errors(work, work.erasures if attempt < 2 else 0, attempt == 1)
        cost = _cost(work) if found else NOT_FOUND
        if cost != NOT_FOUND and (best == NOT_FOUND or cost < best):
            _write(work, codewords, word)
            best, floor = cost, max(floor, _floor_of_others(work))
            if floor >= best * TIE:
                return best, best
    floor = max(floor, _floor_beyond_radius(work))
    if best == NOT_FOUND:
        move(codewords, word * work.length, work.hard, 0, work.length)
    return best, best if best != NOT_FOUND and floor >= best * TIE else floor


@kernel
def decode_words(address: int, llrs: Floats, codewords: Bits, reports: Floats) -> bool:
    """Arrays are flat. Where no codeword is found, the hard decisions are left. Returns false at a NaN."""
    work = workspace_at(address)
    for word in range(len(llrs) // work.length):
        if not _read(work, llrs, word):
            return False
        _find_syndromes(work)
        cost, floor = _decode(work, codewords, word)
        put(reports, word * REPORT + COST, cost)
        put(reports, word * REPORT + FLOOR, floor)
    return True
