"""The recurrence from a frame's end back to its start, and the way forward through its decisions.

A *group* is the frames that share a vector: one, or as many as it has lanes. Costs are stored by state, and
within that by frame. A *label* is a step's output bits; a *window* is a state under the bit shifted in.
"""

import math
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.scalars import at, put
from cfgcode.kernels.shuffles import interleaved
from cfgcode.kernels.vectors import bits_of, converted, load, load_row, move, row_length, store, store_bits

ROW_BYTES = 64  # of a vector of costs, whatever the target's
UNREACHED = 2**14  # as an integer cost; the method keeps all others further than this from the ends
RESCALED = 16  # steps after which state 0's cost is taken off all
_CHUNK = 16


class Tables(NamedTuple):
    # Only the lengths of these three count. Being part of a type, they are constants to the compiler.
    outputs: tuple[int, ...]
    memory: tuple[int, ...]
    group: tuple[int, ...]
    signs: Ints  # [output, lane]: −1 where the lane's label differs in that bit from the first lane's
    labels: Ints  # [vector, 4]: the first lane's, for an even and an odd state and each way on
    final: Ints  # the costs after the last step
    spelt: Bits  # [window]: its output bits, and then its message bit


@inlined
def _cost_labels(tables: Tables, room: Ints, values: Ints, start: int, rows: int) -> None:
    """A row of costs for each label. Each output doubles the labels that have one."""
    lanes = row_length(room)
    for output in range(len(tables.outputs)):
        if len(tables.group) == 1:
            llrs = load_row(tables.signs, output * lanes) * at(values, start + output)
        else:
            llrs = load_row(values, (start + output) * lanes)
        zero, one = max(0 - llrs, 0), max(llrs, 0)
        for label in range(1 << output):
            own = rows + label * lanes
            before = load_row(room, own)
            store(room, own, before + zero if output else zero)
            store(room, own + (lanes << output), before + one if output else one)


@inlined
def _butterflies(
    tables: Tables, room: Ints, old: int, new: int, rows: int, decisions: Bits, byte: int
) -> None:
    """The decisions are a bit for each even state's cost, and then for each odd one's."""
    labels, lanes, half = tables.labels, row_length(room), len(tables.group) << len(tables.memory) - 1
    for vector in range(half // lanes):
        first = vector * lanes
        low, high = load_row(room, old + first), load_row(room, old + half + first)
        even_low = low + load_row(room, rows + at(labels, 4 * vector))
        even_high = high + load_row(room, rows + at(labels, 4 * vector + 1))
        odd_low = low + load_row(room, rows + at(labels, 4 * vector + 2))
        odd_high = high + load_row(room, rows + at(labels, 4 * vector + 3))
        even, odd = min(even_low, even_high), min(odd_low, odd_high)
        if len(tables.group) == 1:
            store(room, new + 2 * first, interleaved(even, odd))
        else:
            store(room, new + 2 * first, even)
            store(room, new + 2 * first + lanes, odd)
        store_bits(decisions, byte + vector * (lanes >> 3), even_high < even_low)
        store_bits(decisions, byte + vector * (lanes >> 3) + (half >> 3), odd_high < odd_low)


@inlined
def _take_off_first(tables: Tables, room: Ints, start: int, totals: Floats) -> None:
    """Move state 0's cost from every state to the frame's total."""
    for frame in range(len(totals)):
        totals[frame] += at(room, start + frame)
    first, alone, lanes = load_row(room, start), at(room, start), row_length(room)
    for vector in range((len(tables.group) << len(tables.memory)) // lanes):
        costs = load_row(room, start + vector * lanes)
        store(room, start + vector * lanes, costs - alone if len(tables.group) == 1 else costs - first)


@helper
def _go_back(tables: Tables, room: Ints, values: Ints, steps: int, decisions: Bits, totals: Floats) -> None:
    """`room` holds this step's costs, the last step's, and the labels'. Integers must be rescaled."""
    size, older, integers = len(tables.group) << len(tables.memory), 0, room.itemsize == 2
    move(room, 0, tables.final, 0, size)
    for step in range(steps - 1, -1, -1):
        _cost_labels(tables, room, values, step * len(tables.outputs), 2 * size)
        _butterflies(tables, room, older, size - older, 2 * size, decisions, step * (size >> 3))
        older = size - older
        if step == 0 or (integers and step % RESCALED == 0):
            _take_off_first(tables, room, older, totals)


@helper
def _go_forward(tables: Tables, decisions: Bits, states: Ints, codewords: Bits, messages: Bits) -> None:
    memory, outputs, group, spelt = len(tables.memory), len(tables.outputs), len(tables.group), tables.spelt
    (count, length), bits = codewords.shape, messages.shape[1]
    for frame in range(count):
        put(states, frame, 0)
    for step in range(length // outputs):
        for frame in range(count):
            state = at(states, frame)
            bit = ((2 * step + (state & 1) << memory - 1) + (state >> 1)) * group + frame
            window = state | (at(decisions, bit >> 3) >> (bit & 7) & 1) << memory
            put(states, frame, window >> 1)
            move(codewords, frame * length + step * outputs, spelt, window * (outputs + 1), outputs)
            if step < bits:
                put(messages, frame * bits + step, at(spelt, window * (outputs + 1) + outputs))


@kernel
def viterbi(
    tables: Tables,
    values: Ints,
    room: Ints,
    decisions: Bits,
    states: Ints,
    codewords: Bits,
    messages: Bits,
    costs: Floats,
) -> None:
    """Decode frames of LLRs in the tables' type, adding to `costs`. `room` ends with a group's LLRs."""
    group, length = len(tables.group), values.shape[1]
    by_position = room[len(room) - group * length :]
    for first in range(0, len(values), group):
        own, count = slice(first, first + group), min(group, len(values) - first)
        for position in range(length):
            for frame in range(count):
                put(by_position, position * group + frame, at(values, (first + frame) * length + position))
        _go_back(tables, room, by_position, length // len(tables.outputs), decisions, costs[own])
        _go_forward(tables, decisions, states, codewords[own], messages[own])


@kernel
def as_whole(llrs: Floats, largest: int, whole: Ints, units: Floats) -> bool:
    """Whether each frame's LLRs are small multiples of one unit. If so, it leaves them and the units."""
    length = llrs.shape[1]
    for word in range(len(llrs) if length >= _CHUNK else 0):
        unit = 1.0
        for index in range(length):
            size = abs(llrs[word, index])
            if size:
                unit = 1.0 if size <= largest and size == math.floor(size) else size
                break
        units[word], inverse = unit, (1 + 1e-9) / unit
        for index in range(0, length, _CHUNK):
            start = word * length + min(index, length - _CHUNK)
            values = load(llrs, start, _CHUNK)
            times = converted(min(max(values * inverse, -largest), largest), np.int32)
            if not 0 < inverse < math.inf or bits_of(converted(times, np.float64) * unit != values):
                return False
            store(whole, start, converted(times, np.int16))
    return bool(length >= _CHUNK)
