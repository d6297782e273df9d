"""Running a batch in pieces, on several threads, so that Ctrl-C is never kept waiting."""

import contextlib
import threading
from collections.abc import Callable

_current = threading.local()


class _Abandoned(BaseException):
    """Ends a worker whose caller has gone."""


def checkpoint() -> None:
    """Call this between kernels in any long loop."""
    if (stop := getattr(_current, "stop", None)) and stop.is_set():
        raise _Abandoned


def in_pieces(work: Callable[[slice], None], count: int, piece: int, threads: int, slow: bool) -> None:
    """Call `work` on slices that cover `count` items.

    A kernel cannot be interrupted, so `slow` work leaves the calling thread free even if it has only one.
    """
    pieces = (slice(start, min(start + piece, count)) for start in range(0, count, piece))
    threads = min(threads, -(-count // piece))
    if threads <= 1 and not slow:
        for each in pieces:
            work(each)
        return
    lock, stop, errors = threading.Lock(), threading.Event(), []

    def run() -> None:
        _current.stop = stop
        with contextlib.suppress(_Abandoned):
            try:
                while not stop.is_set():
                    with lock:
                        each = next(pieces, None)
                    if each is None:
                        return
                    work(each)
            except Exception as error:
                errors.append(error)
                stop.set()

    # A pool's threads are joined at exit, which would make an interrupted program wait for them.
    workers = [threading.Thread(target=run, daemon=True) for _ in range(threads)]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            while worker.is_alive():
                worker.join(0.2)
    finally:
        stop.set()
    if errors:
        raise errors[0]
