"""The decorators that compile a function."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import types

from cfgcode.kernels.caching import KernelCache
from cfgcode.kernels.pipeline import Pipeline

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they run without numba's reference counts and compile much faster.
_compiled = partial(
    numba.njit, nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=Pipeline
)


def kernel(function: F) -> F:
    """Compile a function that Python calls, keeping the result on disk where that is possible."""
    dispatcher = _compiled()(function)
    dispatcher._cache = KernelCache(function)
    return cast(F, dispatcher)


def helper(function: F, inline: bool = False) -> F:
    """Compile a function that only kernels call.

    Left alone, numba would compile it again for each constant and each width of integer that it is passed.
    """
    dispatcher = _compiled(no_cpython_wrapper=True, forceinline=inline)(function)
    template = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    dispatcher.get_call_template = lambda kinds, named: template(tuple(map(widened, kinds)), named)
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """A helper small enough that a call would cost more than it does."""
    return helper(function, inline=True)


def intrinsic(definition: Callable[..., Any]) -> Any:
    """An operation written in LLVM. `definition` maps its arguments' types to a signature and an emitter."""
    return extending.intrinsic(definition)


def with_constants(definition: Callable[..., Any]) -> Any:
    """An intrinsic that sees the values of its constant arguments, such as a number of lanes."""
    return extending.intrinsic(prefer_literal=True)(definition)
