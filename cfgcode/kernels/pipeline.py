"""Numba's compiler, less the work that kernels do not need. That work would be a third of a first run."""

import gc
from functools import cache
from typing import Any

from numba.core import compiler, errors, typed_passes, types, untyped_passes
from numba.cpython.builtins import cast_int
from numba.extending import models, register_model

from cfgcode.kernels.linking import library_for

# No kernel uses what these serve: `with`, closures, array expressions, numba's inlining and reference counts.
_IDLE_PASSES = {
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
    typed_passes.IRLegalization,
}

# What a kernel calls in place of a built-in. Numba would compile a function for each type of argument.
STAND_INS: dict[Any, Any] = {int: cast_int}


class _Remembering(types.Function):  # type: ignore[misc]
    """A function or operator that looks through its templates just once for each list of argument types."""

    def __init__(self, templates: Any) -> None:
        super().__init__(templates)
        self._known: dict[Any, Any] = {}

    def get_call_type(self, context: Any, arguments: Any, named: Any) -> Any:
        key = (*arguments, *dict(named).items())
        if key not in self._known:
            try:
                self._known[key] = super().get_call_type(context, arguments, named)
            except errors.TypingError as error:
                self._known[key] = error
        if isinstance(self._known[key], errors.TypingError):
            raise self._known[key]
        return self._known[key]


register_model(_Remembering)(models.OpaqueModel)
_remembering = cache(_Remembering)


class _Typing:
    """Numba's typing context as kernels see it. A user's own compiled code sees none of this."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_value_type(self, value: Any) -> Any:
        kind = self._context.resolve_value_type(STAND_INS.get(value, value) if callable(value) else value)
        return _remembering(kind.templates) if type(kind) is types.Function else kind


class Pipeline(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        (manager,) = super().define_pipelines()
        manager.passes = [each for each in manager.passes if each[0] not in _IDLE_PASSES]
        return [manager]

    def compile_extra(self, function: Any) -> Any:
        state, collecting = self.state, gc.isenabled()
        state.typingctx = state.targetctx.typing_context = _Typing(state.typingctx)
        state.library = library_for(state, function.__qualname__)
        gc.disable()  # it would walk millions of live objects again and again
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()
