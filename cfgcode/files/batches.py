"""Words in batches: large ones from a file, and from a live pipe whatever has come."""

import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Flags
from cfgcode.errors import InputError
from cfgcode.files.letters import PAST_THE_END

T = TypeVar("T")

_BATCH_VALUES = 2**18
_PAUSE, _PATIENCE = 0.01, 0.25  # seconds after a batch's last word, and after its first, that end it
_READ_AHEAD = 64  # items


class Batch(NamedTuple):
    """Words, a row each, in float64 or complex128. NaN stands for '?'."""

    values: NDArray[Any]
    place: str  # what comes before a word's number in a message
    numbers: Iterable[int]

    def refuse(self, wrong: Flags, expected: str) -> None:
        """Raise for the first value that is `wrong`."""
        if wrong.any():
            word, index = np.argwhere(wrong)[0]
            found = f"{self.values[word, index]:g}".replace("nan", "'?'")
            raise InputError(
                f"{self.place}{list(self.numbers)[word]}: value {index + 1} is {found}; {expected}"
            )

    def bits(self, remedy: str = "") -> Bits:
        self.refuse((self.values != 0) & (self.values != 1), f"expected a bit, 0 or 1. {remedy}".strip())
        return self.values.astype(np.uint8)

    def letters(self, size: int) -> Bits:
        self.refuse(self.values == PAST_THE_END, "that stands for no letter. All words must have one length.")
        self.refuse(
            ~np.isin(self.values, np.arange(size)),
            f"a codeword has only the letters numbered 0 to {size - 1}.",
        )
        return self.values.astype(np.uint8)


def batch_size(length: int) -> int:
    return max(8, _BATCH_VALUES // max(length, 16))


def gathered(items: Iterator[T], share: Callable[[T], float], live: bool) -> Iterator[list[T]]:
    """Lists of items whose shares of a batch come to 1. A `live` source is not waited for."""
    batch: list[T] = []
    filled = began = 0.0
    for item in _arrivals(items) if live else items:
        if item is not None:
            began = began if batch else time.monotonic()
            batch.append(item)
            filled += share(item)
        if batch and (filled > 1 - 1e-9 or item is None or (live and time.monotonic() > began + _PATIENCE)):
            yield batch
            batch, filled = [], 0.0
    if batch:
        yield batch


def _arrivals(items: Iterator[T]) -> Iterator[T | None]:
    """The items, with None at every pause. A thread waits for them, as not every system can poll a pipe."""
    arrived: queue.Queue[T | Exception] = queue.Queue(_READ_AHEAD)

    def read() -> None:
        try:
            while True:
                arrived.put(next(items))
        except Exception as error:
            arrived.put(error)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            item = arrived.get(timeout=_PAUSE)
        except queue.Empty:
            yield None
            continue
        if isinstance(item, StopIteration):
            return
        if isinstance(item, Exception):
            raise item
        yield item
