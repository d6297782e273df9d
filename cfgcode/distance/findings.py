"""What is proved so far."""

import math
from typing import NamedTuple

import attrs

from cfgcode.arrays import Bits

TOLERANCE = 1e-9  # squared Euclidean distances that differ by less are equal


class Nearest(NamedTuple):
    """A least distance, the mean number of neighbours at it, and perhaps two codewords so far apart."""

    distance: float
    neighbours: float
    pair: Bits | None = None


@attrs.define
class Findings:
    """The distance is from `low` to `high`. That holds at every moment, so work may be cut off anywhere."""

    low: float
    high: float = math.inf
    neighbours: float | None = None
    pair: Bits | None = None  # two codewords at distance `high`

    @property
    def proved(self) -> bool:
        return self.low >= self.high - TOLERANCE

    def offer(self, distance: float, pair: Bits | None) -> None:
        """Take note that some two codewords are so far apart."""
        if distance < self.high - TOLERANCE:
            self.high, self.pair = distance, pair
        elif distance <= self.high + TOLERANCE and self.pair is None:
            self.pair = pair

    def settle(self, nearest: Nearest) -> None:
        self.offer(nearest.distance, nearest.pair)
        self.low = self.high = nearest.distance
        self.neighbours = nearest.neighbours
