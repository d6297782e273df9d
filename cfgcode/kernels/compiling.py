"""How kernels are compiled, and where their machine code is kept."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

logger = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they run without numba's reference counts and compile much faster.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "cfgcode")
    yield Path(__file__).with_name("__pycache__")
    user = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    yield Path(user, "cfgcode")


@cache
def _cache_folder() -> Path | None:
    """A folder named for all the kernels' source: numba itself misses an edit in another file."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    for home in _homes():
        folder = home / f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def kernel(function: F) -> F:
    """Compile a function that Python calls, keeping the result on disk where that is possible."""
    folder, before = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = before


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A helper small enough that a call would cost more than it does."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _Notice(event.Listener):  # type: ignore[misc]
    """Tells the user once why there is a wait."""

    given = False

    def on_start(self, happening: Any) -> None:
        if not self.given and happening.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.given = True
            kept = "once" if _cache_folder() else "on every run; set NUMBA_CACHE_DIR to a writable folder"
            logger.warning("compiling kernels for this processor, which takes some seconds, %s.", kept)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Notice())
