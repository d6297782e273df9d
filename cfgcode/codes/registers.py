"""The shift registers of a convolutional encoder, with MATLAB's conventions."""

from collections.abc import Sequence
from itertools import accumulate

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.errors import InputError

_MOST_MEMORY = 60
_MOST_STREAMS = 16


@attrs.frozen
class Registers:
    """One register for each input, side by side in the state, each with its newest bit on top."""

    taps: list[list[int]]  # for each input, a polynomial for each output
    feedback: list[int]
    memories: list[int]

    @classmethod
    def of(cls, taps: ArrayLike, feedback: ArrayLike | None, constraint: ArrayLike | None) -> "Registers":
        rows = _whole_numbers(taps, "the taps", 2).tolist()
        limits.require(
            max(len(rows), len(rows[0])), _MOST_STREAMS, "the encoder has {} streams", "Use fewer."
        )
        loops = [0] * len(rows) if feedback is None else _one_each(feedback, "feedback", len(rows))
        needed = needed_lengths(rows, loops)
        lengths = needed if constraint is None else _one_each(constraint, "constraint", len(rows))
        if not all(map(any, rows)):
            raise InputError("an input has no taps. Give each at least one polynomial that is not 0.")
        if any(length < least for length, least in zip(lengths, needed)):
            raise InputError(f"the polynomials need constraint lengths of {needed}, not {lengths}.")
        limits.require(
            sum(lengths) - len(rows), _MOST_MEMORY, "the encoder has {} bits of memory", "Use less."
        )
        if any(loop and loop.bit_length() != length for loop, length in zip(loops, lengths)):
            raise InputError(f"a feedback polynomial must tap the newest bit, so they need {lengths} bits.")
        return cls(rows, loops, [length - 1 for length in lengths])

    @property
    def inputs(self) -> int:
        return len(self.taps)

    @property
    def outputs(self) -> int:
        return len(self.taps[0])

    @property
    def lengths(self) -> list[int]:
        """The constraint lengths."""
        return [memory + 1 for memory in self.memories]

    @property
    def memory(self) -> int:
        return sum(self.memories)

    def step(self, state: int, inputs: int | None, sent: Sequence[int]) -> tuple[int, int]:
        """The outputs `sent`, and the next state; the first input and output are the top bits.

        None is the input that shifts a zero into every register, as a tail does.
        """
        outputs, following = [0] * self.outputs, 0
        for index, at in enumerate(accumulate(self.memories[:-1], initial=0)):
            memory = self.memories[index]
            window = state >> at & (1 << memory) - 1
            if inputs is not None:
                newest = (inputs >> self.inputs - 1 - index) + (window & self.feedback[index]).bit_count()
                window |= newest % 2 << memory
            outputs = [bit + (window & tap).bit_count() for bit, tap in zip(outputs, self.taps[index])]
            following |= window >> 1 << at
        return sum(outputs[output] % 2 << at for at, output in enumerate(reversed(sent))), following


def needed_lengths(taps: list[list[int]], feedback: list[int]) -> list[int]:
    """The constraint lengths that the polynomials show."""
    return [max(*row, loop).bit_length() for row, loop in zip(taps, feedback)]


def _whole_numbers(values: ArrayLike, what: str, axes: int) -> np.ndarray:
    array = np.array(values, object, ndmin=axes)
    if (
        array.ndim != axes
        or not array.size
        or not all(isinstance(x, int | np.integer) and x >= 0 for x in array.flat)
    ):
        raise InputError(f"{what} must be whole numbers, in rows of equal length. Octal is written 0o171.")
    return np.asarray(np.frompyfunc(int, 1, 1)(array))


def _one_each(values: ArrayLike, what: str, inputs: int) -> list[int]:
    if len(found := _whole_numbers(values, what, 1)) != inputs:
        raise InputError(f"{what} takes one value for each of the {inputs} inputs, not {len(found)}.")
    return list(found)
