"""Running a batch in pieces, on several threads, so that Ctrl-C is never kept waiting."""

import contextlib
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_current = threading.local()


class _Abandoned(BaseException):
    """Ends a worker whose caller has gone."""


def checkpoint() -> None:
    """Call this between kernels in any long loop."""
    if (stop := getattr(_current, "stop", None)) and stop.is_set():
        raise _Abandoned


def _on_threads(work: Callable[[], None], threads: int) -> None:
    stop, errors = threading.Event(), []
    halts: dict[int, Callable[[], None] | None] = {}

    def abandon() -> None:
        stop.set()
        for halt in filter(None, halts.copy().values()):
            halt()

    def run() -> None:
        _current.stop, _current.halts = stop, halts
        with contextlib.suppress(_Abandoned):
            try:
                work()
            except Exception as error:
                errors.append(error)
                abandon()

    # A pool's threads are joined at exit, which would make an interrupted program wait for them.
    workers = [threading.Thread(target=run, daemon=True) for _ in range(threads)]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            while worker.is_alive():
                worker.join(0.2)
    finally:
        abandon()
    if errors:
        raise errors[0]


def interruptibly(call: Callable[[], T], slow: bool, halt: Callable[[], None] | None = None) -> T:
    """Make a call that cannot itself be interrupted. A `slow` one leaves the main thread free for signals.

    `halt` is called if the caller goes away meanwhile, and should make the call end soon.
    """
    if slow and threading.current_thread() is threading.main_thread():
        results: list[T] = []
        _on_threads(lambda: results.append(interruptibly(call, slow, halt)), 1)
        return results[0]
    halts = getattr(_current, "halts", {})
    halts[threading.get_ident()] = halt
    checkpoint()
    try:
        return call()
    finally:
        halts[threading.get_ident()] = None


def in_pieces(work: Callable[[slice], None], count: int, piece: int, threads: int) -> None:
    """Call `work` on slices that cover `count` items."""
    starts = iter(range(0, count, piece))

    def run() -> None:
        for start in starts:
            checkpoint()
            work(slice(start, min(start + piece, count)))

    if threads > 1 and count > piece:
        _on_threads(run, min(threads, -(-count // piece)))
    else:
        run()
