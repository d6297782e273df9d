"""Compiling a helper no further than a kernel needs to link it in.

Left alone, numba optimises each function together with all that it calls, and makes machine code of that. A
helper ten calls deep would go through both steps ten times, though only the kernel's copy ever runs.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler


class _Unfinished(codegen.JITCodeLibrary):  # type: ignore[misc]
    """It gets no machine code, and is optimised only if it is `small`: inlined, as is all that it calls.

    Those hold the inner loops, which run some 7% faster if they are optimised before they are inlined.
    """

    small = False

    @property
    def codegen(self) -> Any:
        """Numba would store the function's Python objects beside its machine code, and there are neither."""
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self.small &= all(getattr(library, "small", True) for library in self._linking_libraries)
        if self.small:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkOnly(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.small = self.state.flags.forceinline
        return super().compile_extra(function)
