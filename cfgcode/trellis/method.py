"""Viterbi's algorithm as a method."""

import math
from functools import partial
from typing import Any

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.grammar.frames import Frame
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.structs import aligned
from cfgcode.kernels.threads import interruptibly
from cfgcode.method import Found, Method, Task
from cfgcode.trellis.viterbi import RESCALED, ROW_BYTES, UNREACHED, Tables, as_whole, viterbi

_LEAST_MEMORY = 6  # alone in a vector, a shorter register gets idle bits, so that its butterflies fill one
_MOST_MEMORY, _MOST_OUTPUTS = 20, 6
_MOST_GROUPED = 8  # bits of memory; with more, a group's costs outgrow the fastest cache
_CALL_STATES = 2**27  # over all steps and frames of one call: some tens of milliseconds
_PIECE_VALUES = 2**17
_WIDEST = ROW_BYTES // 2


class Viterbi(Method):
    @property
    def applies(self) -> bool:
        frame = self.grammar.frame
        if frame is None or frame.memory > _MOST_MEMORY or len(frame.taps) > _MOST_OUTPUTS:
            return False
        return _frame_bytes(frame) <= self.memory

    def cost(self, words: int) -> float:
        if (frame := self.grammar.frame) is None:
            return math.inf
        states = 2.0 ** (frame.memory if self._grouped(frame, words) else max(frame.memory, _LEAST_MEMORY))
        return 20_000 / words + frame.steps * (states / 6 + 2 * len(frame.taps))

    def piece(self, task: Task) -> int:
        frame = self.grammar.frame
        assert frame is not None
        group = _WIDEST if self._grouped(frame, task.words) else 1
        most = min(_PIECE_VALUES // self.grammar.length, _CALL_STATES // (frame.steps << frame.memory))
        return max(most - most % group, group)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        frame, count, llrs = self.grammar.frame, len(values), values
        assert frame is not None
        length = frame.steps * len(frame.taps)
        if frame.sent is not None:
            llrs = np.zeros((count, length))
            llrs[:, frame.sent] = values
        whole, units = np.empty(llrs.shape, np.int16), np.empty(count)
        spread = (2 * max(frame.memory, _LEAST_MEMORY) + RESCALED) * len(frame.taps)  # in LLRs
        in_integers = as_whole(llrs, (UNREACHED - 1) // spread, whole, units)
        given: Ints = whole if in_integers else llrs
        tables = self.grammar.derived(_tables, given.dtype, self._grouped(frame, task.words))
        size, group = len(tables.final), len(tables.group)
        room = aligned(2 * size + (tables.signs.shape[1] << len(frame.taps)) + group * length, given.dtype)
        scratch = room, np.empty(frame.steps * size // 8, np.uint8), np.empty(group, np.int64)
        found = np.empty((count, length), np.uint8), np.empty((count, frame.bits), np.uint8), np.zeros(count)
        interruptibly(partial(viterbi, tables, given, *scratch, *found), frame.steps * size > _CALL_STATES)
        codewords, messages, costs = found
        if in_integers:
            with np.errstate(over="ignore"):
                costs *= units
        leaves = codewords if frame.sent is None else codewords[:, frame.sent]
        return Found(leaves, None, costs, 3 * frame.steps << frame.memory, messages=messages)

    def _grouped(self, frame: Frame, words: int) -> bool:
        small = frame.memory <= _MOST_GROUPED and _WIDEST * _frame_bytes(frame) <= min(self.memory, 2**26)
        return small and words >= _WIDEST // 2


def _frame_bytes(frame: Frame) -> int:
    states = 1 << max(frame.memory, _LEAST_MEMORY)
    return frame.steps * (states // 8 + 12 * len(frame.taps)) + 64 * states


def _tables(grammar: Grammar, dtype: np.dtype[Any], grouped: bool) -> Tables:
    frame = grammar.frame
    assert frame is not None
    lanes, memory = ROW_BYTES // dtype.itemsize, max(frame.memory, 1 if grouped else _LEAST_MEMORY)
    group, states, outputs = lanes if grouped else 1, 1 << memory, len(frame.taps)

    def parities(windows: Ints, polynomials: tuple[int, ...]) -> Bits:
        return np.asarray(
            np.bitwise_count(windows[..., None] & np.array(polynomials) << memory - frame.memory) & 1
        )

    signs = 1 - 2 * parities(2 * np.arange(lanes), frame.taps).T.astype(dtype, order="C")
    firsts = np.arange(0, states, 2 * lanes // group)[:, None]
    labels = parities(firsts + np.array([0, states, 1, states + 1]), frame.taps) @ (
        lanes << np.arange(outputs)
    )
    unreached = np.inf if dtype.kind == "f" else UNREACHED
    final = np.where(np.arange(states) >> memory - frame.tail, unreached, 0).astype(dtype).repeat(group)
    spelt = parities(np.arange(2 * states), (*frame.taps, frame.feedback or 1 << frame.memory))
    return Tables((0,) * outputs, (0,) * memory, (0,) * group, signs, labels, final, spelt)
