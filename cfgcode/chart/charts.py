"""Charts. A row is one state of one node, with a lane for each of several words.

The class of a chart is its semiring, so one recurrence compiles to each. A chart with a single axis
has one lane; it serves where a wider one would not fit in memory.
"""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cfgcode.kernels.target import VECTOR_BYTES

SATURATED = 2**15 - 1  # two of these add without overflow, and every minimum starts from one

_LARGEST_SPARE = 2**24
_spare: list[NDArray[np.uint8]] = []


class Rows(NamedTuple):
    rows: NDArray[Any]


class Chart(Rows):
    dtype: Any = np.float64
    zero = math.inf
    one = 0.0

    @classmethod
    def lanes(cls) -> int:
        return VECTOR_BYTES // int(np.dtype(cls.dtype).itemsize)

    @property
    def width(self) -> int:
        return self.lanes() if self.rows.ndim == 2 else 1


class MinPlus(Chart):
    """The least cost."""


class Quantised(Chart):
    """The least cost in 16-bit integers that saturate: a lower bound, in four times the lanes."""

    dtype = np.uint16
    zero = SATURATED


class LogSum(Chart):
    """-ln of the total probability. It cannot underflow, but it is slow."""


class SumProduct(Chart):
    """The total probability."""

    zero = 0.0
    one = 1.0


C = TypeVar("C", bound=Chart)


@contextlib.contextmanager
def borrowed(kind: type[C], rows: int, wide: bool = True) -> Iterator[C]:
    """A chart, aligned as vector loads need. Small ones are used again, as fresh pages are slow."""
    size = rows * (VECTOR_BYTES if wide else np.dtype(kind.dtype).itemsize)
    try:
        memory = _spare.pop()
    except IndexError:
        memory = np.empty(0, np.uint8)
    if len(memory) < size:
        memory = np.empty(size + VECTOR_BYTES, np.uint8)
        memory = memory[-memory.ctypes.data % VECTOR_BYTES :]
    cells = memory[:size].view(kind.dtype)
    yield kind(cells.reshape(rows, kind.lanes()) if wide else cells)
    # Not after an error: an interrupted kernel may still be writing to it.
    if len(memory) <= _LARGEST_SPARE:
        _spare.append(memory)
