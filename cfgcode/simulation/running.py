"""An error-rate run."""

import logging
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import as_count, as_floats
from cfgcode.channels.base import Channel
from cfgcode.channels.names import channel as channel_of
from cfgcode.decoding.functions import decode
from cfgcode.decoding.problem import Code
from cfgcode.errors import InputError
from cfgcode.files.text import PathLike
from cfgcode.loading.loader import as_grammar
from cfgcode.simulation.cluster import on_cluster
from cfgcode.simulation.decoders import Decoders, resolved
from cfgcode.simulation.executors import Executor, Pending, local
from cfgcode.simulation.fingerprint import fingerprint
from cfgcode.simulation.frames import Experiment, Job, blocks
from cfgcode.simulation.journal import journal
from cfgcode.simulation.points import ML, Point, added, distinct, points_of
from cfgcode.simulation.rows import Row

logger = logging.getLogger(__name__)


class _Limit(NamedTuple):
    errors: int | None
    frames: int


class _Tally:
    """What has been counted on one channel."""

    def __init__(self) -> None:
        self.totals: dict[str, Row] = {}
        self.ends: defaultdict[str, int] = defaultdict(int)

    def add(self, row: Row) -> None:
        self.totals[row.decoder] = added(self.totals.get(row.decoder), row)
        self.ends[row.decoder] = row.first_frame + row.frames

    def last_frame(self, limit: _Limit) -> int:
        """Maximum likelihood decides when to stop, and the others see the same frames."""
        errors, frames = limit
        enough = errors is not None and ML in self.totals and self.totals[ML].frame_errors >= errors
        return min(self.ends[ML], frames) if enough else frames


def simulate(
    code: Code,
    ebn0: ArrayLike | None = None,
    *,
    channel: str | Channel = "awgn",
    sweep: Mapping[str, ArrayLike] | None = None,
    errors: int | None = 100,
    frames: int = 10**7,
    decoders: Decoders = (),
    seed: int = 0,
    output: PathLike | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    posterior: bool = False,
    budget: int | None = None,
    memory: int = limits.MEMORY,
    progress: Callable[[list[Point]], None] | None = None,
) -> list[Point]:
    """Measure the error rates of maximum likelihood, and of other decoders on the very same noise.

    Args:
        code: a `Grammar`, or anything that `load` takes.
        ebn0: the values of Eb/N0 to simulate, in dB.
        channel: a `Channel` or its name. A name may leave out the parameter that varies.
        sweep: in place of `ebn0`, another parameter and its values, such as `{"p": [0.01, 0.02]}` for "bsc".
        errors: a point ends once maximum likelihood has made so many frame errors. None sets no such limit.
        frames: a point ends after so many frames, at the latest.
        decoders: others to compare. Each is "hard", "memoryless", "module:function", or a function from LLRs
            shaped (words, n) to codewords or messages. A dict gives them names.
        seed: fixes the messages and the noise, whatever the number of workers.
        output: a CSV file to add rows to. The same call resumes from it.
        workers: how many local processes to run; by default, one for each core.
        scheduler: the address of a Dask cluster, or a `Client`, to run on instead.
        posterior: whether to gather the `calibration` of the posteriors too.
        budget: the operations that a search may spend on each word, as in `Decoder`.
        memory: the bytes that each worker's decoder may work in.
        progress: a function that is given all the points so far, after each block of frames.

    Returns:
        A `Point` for each value of the parameter and each decoder.

    Examples:
        >>> [point.frames for point in simulate("golay:24", [0, 1], errors=None, frames=500, workers=1)]
        [500, 500]
    """
    code, frames = as_grammar(code), as_count(frames, "frames")
    errors = None if errors is None else as_count(errors, "errors")
    workers = None if workers is None else as_count(workers, "workers")
    if not code.dimension:
        raise InputError(f"{code.name} carries no message bits, so it has no error rate.")
    swept, channels = _channels(channel, ebn0, sweep)
    trial = channel_of(channels[0], code)  # decoding no words fails now if it must, not in every worker
    words = trial.transmit(code.encode(np.zeros((0, code.dimension))), 0)
    decode(code, words, trial, posterior=posterior, budget=budget, memory=memory)
    experiment = Experiment(
        code,
        fingerprint(code),
        swept,
        resolved(decoders),
        as_count(seed, "seed", 0),
        posterior,
        budget,
        memory,
    )
    if experiment.decoders:
        code.require_binary("a decoder of LLRs", "Leave out the other decoders.")
    names, tallies = [ML, *experiment.decoders], {str(each): _Tally() for each in channels}
    limit = _Limit(errors, frames)

    def points() -> list[Point]:
        return points_of(
            tally.totals[name] for tally in tallies.values() for name in names if name in tally.totals
        )

    executor = local(experiment, workers) if scheduler is None else on_cluster(experiment, scheduler)
    with journal(output) as (stored, append), executor as pool:
        _resume(
            tallies,
            (row for row in stored if (row.code_id, row.seed) == (experiment.code_id, seed)),
            posterior,
        )
        for each in channels:
            tally = tallies[str(each)]
            for rows in _finished(pool, _jobs(each, code.length, names, tally, limit), tally, limit):
                append(rows)
                for row in rows:
                    tally.add(row)
                if progress:
                    progress(points())
    return points()


def _resume(tallies: dict[str, _Tally], stored: Iterable[Row], posterior: bool) -> None:
    lacking = set()
    for row in distinct(row for row in stored if row.channel in tallies):
        tallies[row.channel].add(row)
        lacking |= {"have words that were not proved"} if row.unproved else set()
        lacking |= (
            {"have no posteriors"} if posterior and row.decoder == ML and not row.calibration else set()
        )
    for what in sorted(lacking):
        logger.warning("some stored rows %s. They are not run again; for that, use a new file.", what)


def _channels(
    channel: str | Channel, ebn0: ArrayLike | None, sweep: Mapping[str, ArrayLike] | None
) -> tuple[str, list[Channel]]:
    sweeps = [*(sweep or {}).items(), *([] if ebn0 is None else [("ebn0", ebn0)])]
    if len(sweeps) > 1:
        raise InputError("sweep one parameter at a time. For a family of curves, run again on the same file.")
    if not sweeps:
        if channel == "awgn":
            raise InputError("say what to sweep, as in --ebn0 0:4:0.5 (ebn0=[0, 1, 2] in Python).")
        return "", [channel_of(channel)]
    name, values = sweeps[0][0].lower(), as_floats(sweeps[0][1], sweeps[0][0]).ravel()
    if not len(values):
        raise InputError(f"there are no values of {name} to run.")
    start = f"{channel}{',' if ':' in str(channel) else ':'}{name}="
    return name, list(
        dict.fromkeys(channel_of(f"{start}{round(value, 12) + 0.0:.12g}") for value in values.tolist())
    )


def _jobs(channel: Channel, length: int, names: Iterable[str], tally: _Tally, limit: _Limit) -> Iterator[Job]:
    for block in blocks(length):
        if block.start >= (last := tally.last_frame(limit)):
            return
        stop = min(block.stop, last)
        if starts := {name: max(block.start, tally.ends[name]) for name in names if tally.ends[name] < stop}:
            yield Job(channel, block, starts, stop)


def _finished(pool: Executor, jobs: Iterator[Job], tally: _Tally, limit: _Limit) -> Iterator[list[Row]]:
    """Results in the order of their frames, so that neither the workers nor their timing changes a count."""
    waiting: deque[tuple[Job, Pending]] = deque()
    try:
        while True:
            for _, job in zip(range(pool.window() - len(waiting)), jobs):
                waiting.append((job, pool.submit(job)))
            if not waiting or waiting[0][0].block.start >= tally.last_frame(limit):
                return
            rows, failure = waiting.popleft()[1].result()
            yield rows
            if failure:
                raise InputError(failure)
    finally:
        for _, pending in waiting:
            pending.cancel()
