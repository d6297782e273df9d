"""Compiling a helper no further than a kernel needs to link it in.

Left alone, numba links each function with all that it calls, optimises the whole, and makes machine code of
it. A helper ten calls deep would go through those steps ten times, though only the kernel's copy ever runs.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen


class KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of one function. It links in each helper that it reaches, once."""

    def _reached(self) -> list[Any]:
        """Each comes after those that it calls."""
        paths = ([*getattr(callee, "unlinked", []), callee] for callee in self._linking_libraries)
        return list(dict.fromkeys(library for path in paths for library in path))

    def _optimize_functions(self, module: Any) -> None:
        """Numba would also set up these passes for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def finalize(self) -> None:
        self._linking_libraries: list[Any] = self._reached()[::-1]  # LLVM drops what nothing calls yet
        super().finalize()


class HelperLibrary(KernelLibrary):
    """It gets no machine code. It is linked and optimised only if it is `small`: inlined, as is all it calls.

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

    def finalize(self) -> None:
        self.small &= all(getattr(callee, "small", True) for callee in self._linking_libraries)
        self.unlinked = [] if self.small else self._reached()
        if self.small:
            super().finalize()
        self._finalized = True

    def _finalize_final_module(self) -> None:
        pass


def library_for(state: Any, name: str) -> KernelLibrary:
    """For the function that a compiler is at. A helper is one that Python cannot call."""
    if state.flags.no_cpython_wrapper:
        library = HelperLibrary(state.targetctx.codegen(), name)
        library.small = state.flags.forceinline
        return library
    kernel = KernelLibrary(state.targetctx.codegen(), name)
    kernel.enable_object_caching()
    return kernel
