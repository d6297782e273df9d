"""Machine code kept on disk.

A file's name is a hash of all that its code depends on, so unlike processes never write the same file, and
like ones write equivalent files. A checksum turns a damaged file into a missing one. Numba's own cache
does neither: it numbers its files, and misses an edit to a function that a kernel calls.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize

from cfgcode.errors import InputError
from cfgcode.files.output import replacing
from cfgcode.kernels.target import TARGET

logger = logging.getLogger(__name__)

_CHECKSUM_BYTES = 32


def _homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "cfgcode")
    yield Path(__file__).with_name("__pycache__")
    user = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    yield Path(user, "cfgcode")


@cache
def _writable_home() -> Path | None:
    for home in _homes():
        with contextlib.suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=home).close()
            return home
    return None


@cache
def _source_hash(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()


def _sources(function: Callable[..., Any]) -> list[str]:
    """A kernel is built from its own folder, this one, and those of the helpers that it imports."""
    imported = (each.py_func for each in function.__globals__.values() if numba.extending.is_jitted(each))
    files = {__file__, *(each.__code__.co_filename for each in (function, *imported))}
    return sorted({_source_hash(Path(file).parent) for file in files})


@cache
def _say_once(note: str) -> None:
    logger.warning(note)


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The compiled forms of one function, behind the interface that numba's dispatcher calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__name__
        self._origin = function.__module__, _sources(function)

    def _path(self, signature: Any) -> Path | None:
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        key = hashlib.sha256(repr((self._origin, tools, TARGET, list(map(str, signature)))).encode())
        home = _writable_home()
        return home and home / f"{self._name}-{key.hexdigest()[:32]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        path, stored = self._path(signature), b""
        with contextlib.suppress(OSError):
            stored = path.read_bytes() if path else b""
        checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum == hashlib.sha256(code).digest():
            return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        kept = "once" if path else "on every run; set NUMBA_CACHE_DIR to a writable folder"
        _say_once(f"compiling kernels for this processor, which takes some seconds, {kept}.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if path := self._path(signature):
            code = serialize.dumps(compiled._reduce())
            try:
                with replacing(path) as stream:
                    stream.write(hashlib.sha256(code).digest() + code)
            except InputError:
                _say_once(f"{path.parent} has no room for compiled kernels, so the next run compiles again.")
