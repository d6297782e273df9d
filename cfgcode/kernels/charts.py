"""Charts. A row is one state of one node, with a lane for each of several words.

The class of a chart is its semiring, so one recurrence compiles to each. A chart with a single axis
has one lane; it serves where a wider one would not fit in memory.
"""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from llvmlite import binding
from numpy.typing import NDArray

ROW_BYTES = 64 if binding.get_host_cpu_features().get("avx512bw") else 32
SATURATED = 2**16 - 1


class Rows(NamedTuple):
    rows: NDArray[Any]


class Chart(Rows):
    dtype: type = np.float64
    zero = math.inf
    one = 0.0

    @classmethod
    def lanes(cls) -> int:
        return ROW_BYTES // np.dtype(cls.dtype).itemsize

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


def allocate(kind: type[C], rows: int, wide: bool = True) -> C:
    """A chart whose rows are aligned as vector loads need."""
    if not wide:
        return kind(np.empty(rows, kind.dtype))
    raw = np.empty((rows + 1) * ROW_BYTES, np.uint8)
    start = -raw.ctypes.data % ROW_BYTES
    return kind(raw[start : start + rows * ROW_BYTES].view(kind.dtype).reshape(rows, kind.lanes()))
