"""Counting work against a budget. No clock is read, so every run gives the same answer."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeAlias, TypeVar

import attrs

T = TypeVar("T")

# Costs here are in nanoseconds of a typical core. A budget is in the operations of a decoder's search.
OPERATIONS_PER_NANOSECOND = 50

Watcher: TypeAlias = Callable[[str, float], None]  # is told the stage, and the share of it that is done


@attrs.frozen
class Way(Generic[T]):
    """A computation that has not begun, and what it will cost."""

    stage: str
    cost: float
    run: Callable[["Effort"], T]


class Effort:
    """The work that is `left`, and who is told as it goes."""

    def __init__(self, budget: int, watcher: Watcher | None = None) -> None:
        self.left = min(budget, 10**30) / OPERATIONS_PER_NANOSECOND
        self._watcher = watcher
        self.begin("starting", 1)

    def begin(self, stage: str, cost: float) -> None:
        self._stage, self._expected, self._done = stage, max(cost, 1), 0.0

    def spend(self, cost: float) -> None:
        self.left -= cost
        self._done += cost
        if self._watcher:
            self._watcher(self._stage, min(self._done / self._expected, 1))

    def take(self, way: Way[T]) -> T:
        self.begin(way.stage, way.cost)
        return way.run(self)


def cheapest(ways: Iterable[Way[T]]) -> Way[T]:
    return min(ways, key=lambda way: way.cost)


def capped(count: int) -> float:
    """A count as a float. One too large for that is far past any budget."""
    return float(min(count, 10**100))
