"""Measuring time and memory."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

K7 = "conv:171,133,bits=1000"


def seconds(*calls: Callable[[], object], rounds: int = 3, summary: Any = np.median) -> list[float]:
    """The median time of each call, after a first run that compiles and plans."""
    times = np.empty((rounds + 1, len(calls)))
    rng = np.random.default_rng(0)
    for row in times:
        for index in rng.permutation(len(calls)):  # or one would always pay for another's use of the cache
            start = time.perf_counter()
            calls[index]()
            row[index] = time.perf_counter() - start
    return list(summary(times[1:], axis=0))


def micro(time: float) -> str:
    return f"{time * 1e6:,.0f}" if time > 1e-4 else f"{time * 1e6:.3g}"


def processes(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def afresh(function: Callable[..., Any], *arguments: object) -> Any:
    """A call in a process of its own, whose peak memory is then its own."""
    with processes(1) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes() -> int:
    """Of this process, on Linux. `getrusage` would count its parent's too."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1000
