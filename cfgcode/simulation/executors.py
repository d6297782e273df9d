"""Where jobs run: here, or in local processes. `cluster` has the same for Dask."""

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from cfgcode.errors import Error, InputError
from cfgcode.simulation.frames import Experiment, Job
from cfgcode.simulation.rows import Row

logger = logging.getLogger(__name__)

Outcome: TypeAlias = tuple[list[Row], str | None]

KEPT = "Finished rows are kept: run again to resume."
CRASHED = f"workers were lost: a decoder crashed, or memory ran out. {KEPT}"

# There is a worker for each core, so a decoder's matrix products should not take every core too.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_unpacked = threading.local()


class Pending(NamedTuple):
    result: Callable[[], Outcome]
    cancel: Callable[[], object] = lambda: None


class Executor(NamedTuple):
    submit: Callable[[Job], Pending]
    window: Callable[[], int]  # how many jobs to keep under way


def packed(experiment: Experiment) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(experiment))
    except Exception as error:
        raise InputError(
            f"a decoder cannot be sent to workers ({error}). Put it in a module of its own."
        ) from None


def run_packed(package: bytes, job: Job) -> Outcome:
    """Each thread keeps its own copy of the experiment, with the plans that decoding has made for it."""
    import cloudpickle

    if getattr(_unpacked, "package", None) != package:
        try:
            _unpacked.experiment, _unpacked.package = cloudpickle.loads(package), package
        except (ImportError, AttributeError) as error:
            return [], f"a worker cannot load a decoder: {error}. Install its module on every worker."
    experiment: Experiment = _unpacked.experiment
    return experiment.run(job)


@contextlib.contextmanager
def local(experiment: Experiment, workers: int | None) -> Iterator[Executor]:
    import loky

    workers, package = workers or loky.cpu_count(), b""
    try:
        package = packed(experiment) if workers > 1 else b""
    except InputError as error:
        logger.warning("%s Running on one core.", error)
    if not package:
        yield Executor(lambda job: Pending(lambda: experiment.run(job)), lambda: 1)
        return

    def submit(job: Job) -> Pending:
        """Jobs that turn out not to be needed are left to end: loky cannot both cancel and kill."""
        with _interrupts_held():
            future = pool.submit(run_packed, package, job)
        return Pending(future.result)

    threads = {name: "1" for name in _THREAD_COUNTS if name not in os.environ}
    lifeline, held = loky.backend.get_context().Pipe(duplex=False)
    with lifeline, held:
        pool = loky.ProcessPoolExecutor(workers, initializer=_follow, initargs=(lifeline,), env=threads)
        try:
            yield Executor(submit, lambda: 2 * workers)
        except loky.BrokenProcessPool:
            raise Error(CRASHED) from None
        finally:
            pool.shutdown(kill_workers=True)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, so Ctrl-C cannot break into its imports."""
    if os.name == "nt":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it would let interrupts in again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed: it holds the pipe's other end."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
