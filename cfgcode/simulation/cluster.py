"""Running jobs on a Dask cluster."""

import contextlib
import hashlib
import logging
import pickle
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from cfgcode.errors import Error, InputError
from cfgcode.simulation.executors import CRASHED, KEPT, Executor, Outcome, Pending, packed
from cfgcode.simulation.frames import Experiment, Job

logger = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 2  # between looks at the cluster while a job is awaited


@cache
def source_hash() -> str:
    """Tells versions apart even where they have the same number, as checkouts do."""
    paths = sorted(Path(__file__).parent.parent.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in paths).encode()).hexdigest()


def _task(own: str) -> Callable[[bytes, bytes], Outcome]:
    """An inner function travels as code, so it runs whatever version a worker has, or none."""

    def run(package: bytes, job: bytes) -> Outcome:
        import socket

        with contextlib.suppress(ImportError):
            from cfgcode.simulation import cluster, executors

            if cluster.source_hash() == own:
                return executors.run_packed(package, pickle.loads(job))
        cause = f"a worker on {socket.gethostname()} has another version of cfgcode, or none."
        return [], f"{cause} Install this one on every worker, and start them again."

    return run


class _Cluster:
    def __init__(self, client: Any, package: bytes) -> None:
        self._client, self._package, self._task, self._idle = client, package, _task(source_hash()), False

    def threads(self) -> int:
        """How many there are to run jobs. It says so whenever they are all gone."""
        with self._connected():
            count = sum(self._client.nthreads().values())
        if not count and not self._idle:
            logger.warning("the cluster has no workers. Waiting for 'dask worker' to join; Ctrl-C stops.")
        self._idle = not count
        return int(count)

    def submit(self, job: Job) -> Pending:
        with self._connected():
            future = self._client.submit(self._task, self._package, pickle.dumps(job), pure=False)
        return Pending(partial(self._awaited, future), partial(self._cancel, future))

    def _awaited(self, future: Any) -> Outcome:
        import distributed

        while True:
            with self._connected():
                try:
                    return future.result(_WATCH_SECONDS)  # type: ignore[no-any-return]
                except distributed.KilledWorker:
                    raise Error(CRASHED) from None
                except TimeoutError:
                    self.threads()

    def _cancel(self, future: Any) -> None:
        with contextlib.suppress(Error), self._connected():
            future.cancel()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        import distributed

        gone = Error(f"the connection to the Dask scheduler is lost. Start it again. {KEPT}")
        if self._client.status != "running":
            raise gone
        try:
            yield
        except (distributed.CancelledError, distributed.client.ClosedClientError, OSError):
            raise gone from None


@contextlib.contextmanager
def on_cluster(experiment: Experiment, scheduler: Any) -> Iterator[Executor]:
    """`scheduler` is an address or a `Client`."""
    try:
        import distributed
    except ImportError:
        raise InputError("running on a cluster needs Dask. Install the extra: cfgcode[dask].") from None
    package, client = packed(experiment), scheduler
    with contextlib.ExitStack() as stack:
        if not isinstance(client, distributed.Client):
            try:
                client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                message = f"cannot reach the scheduler {scheduler}: {error}."
                raise InputError(f"{message} Is 'dask scheduler' running?") from None
            stack.enter_context(contextlib.closing(client))
        cluster = _Cluster(client, package)
        yield Executor(cluster.submit, lambda: 2 * max(1, cluster.threads()))
