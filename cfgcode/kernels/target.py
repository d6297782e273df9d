"""The processor that kernels are compiled for. That is numba's *target*, which need not be this machine's."""

import numba
from numba.core.registry import cpu_target

from cfgcode.errors import Error

if numba.config.DISABLE_JIT:
    raise Error(
        "NUMBA_DISABLE_JIT is set, but cfgcode's kernels are vector code that runs only when compiled. "
        "Unset it to decode."
    )

TARGET: tuple[str, str, str] = cpu_target.target_context.codegen().magic_tuple()  # system, model, features


def has(*features: str) -> bool:
    """Whether the target has all these features, by their names in LLVM."""
    return {f"+{feature}" for feature in features} <= set(TARGET[2].split(","))


VECTOR_BYTES = 64 if has("avx2", "avx512f", "avx512bw") else 32
