"""Where jobs run: here, in local processes, or on a Dask cluster."""

import contextlib
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from cfgcode.errors import Error, InputError
from cfgcode.simulation.frames import Experiment, Job
from cfgcode.simulation.rows import Row

logger = logging.getLogger(__name__)

Outcome: TypeAlias = tuple[list[Row], str | None]

_CONNECT_SECONDS = 10
_unpacked = threading.local()


class Pending(NamedTuple):
    result: Callable[[], Outcome]
    cancel: Callable[[], object]


class Executor(NamedTuple):
    submit: Callable[[Job], Pending]
    window: Callable[[], int]  # how many jobs to keep under way


def _run(packed: bytes, job: Job) -> Outcome:
    """Each thread keeps its own copy of the experiment, with the plans that decoding has made for it."""
    import cloudpickle

    if getattr(_unpacked, "packed", None) != packed:
        try:
            _unpacked.experiment, _unpacked.packed = cloudpickle.loads(packed), packed
        except (ImportError, AttributeError) as error:
            return [], f"a worker cannot load a decoder: {error}. Install its module on every worker."
    experiment: Experiment = _unpacked.experiment
    return experiment.run(job)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _awaited(future: Any, lost: type[BaseException] | tuple[type[BaseException], ...]) -> Pending:
    def result() -> Outcome:
        try:
            outcome: Outcome = future.result()
        except lost as error:
            cause = f"workers were lost ({type(error).__name__}): a decoder crashed, or memory ran out."
            raise Error(f"{cause} Finished rows are kept: run again to resume.") from None
        return outcome

    return Pending(result, future.cancel)


@contextlib.contextmanager
def executor(experiment: Experiment, workers: int | None, scheduler: Any) -> Iterator[Executor]:
    import cloudpickle
    import loky

    workers, packed = workers or loky.cpu_count(), b""
    try:
        packed = cloudpickle.dumps(experiment) if workers > 1 or scheduler is not None else b""
    except Exception as error:
        cause = f"a decoder cannot be sent to workers ({error}); put it in a module of its own"
        if scheduler is not None:
            raise InputError(f"{cause}.") from None
        logger.warning("%s. Running on one core.", cause)
    if scheduler is not None:
        with _cluster(packed, scheduler) as cluster:
            yield cluster
    elif not packed:
        yield Executor(lambda job: Pending(lambda: experiment.run(job), lambda: None), lambda: 1)
    else:
        pool = loky.ProcessPoolExecutor(workers, initializer=_follow, initargs=(os.getpid(),))
        try:
            # Jobs that turn out not to be needed are left to end: loky cannot both cancel and kill.
            yield Executor(
                lambda job: _awaited(pool.submit(_run, packed, job), loky.BrokenProcessPool)._replace(
                    cancel=lambda: None
                ),
                lambda: 2 * workers,
            )
        finally:
            pool.shutdown(kill_workers=True)


@contextlib.contextmanager
def _cluster(packed: bytes, scheduler: Any) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("running on a cluster needs Dask. Install the extra: cfgcode[dask].") from None
    with contextlib.ExitStack() as stack:
        client = scheduler
        if not isinstance(client, distributed.Client):
            try:
                client = stack.enter_context(
                    distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError, TypeError) as error:
                raise InputError(
                    f"cannot reach the scheduler {scheduler}: {error}. Is 'dask scheduler' running?"
                ) from None
        if not client.nthreads():
            logger.warning("the cluster has no workers yet. Waiting for 'dask worker' to join.")
        lost = (distributed.KilledWorker, distributed.CancelledError, OSError)
        yield Executor(
            lambda job: _awaited(client.submit(_run, packed, job, pure=False), lost),
            lambda: 2 * max(1, sum(client.nthreads().values())),
        )
