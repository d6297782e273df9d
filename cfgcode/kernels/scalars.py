"""Single numbers, without the tests and branches that numba would add."""

from typing import Any

from numba.core import types

from cfgcode.kernels.compiling import intrinsic


@intrinsic
def at(_: Any, array: Any, index: Any) -> Any:
    """`array.flat[index]` of a C array, with no test of the index; an integer comes at full width."""
    assert array.layout == "C"
    result = types.intp if isinstance(array.dtype, types.Integer) else array.dtype

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return context.cast(builder, builder.load(builder.gep(data, [arguments[1]])), array.dtype, result)

    return result(array, types.intp), emit


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Likewise `array.flat[index] = value`."""
    assert array.layout == "C"

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        builder.store(arguments[2], builder.gep(data, [arguments[1]]))

    return types.void(array, types.intp, array.dtype), emit


@intrinsic
def either(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, never by a branch: noise makes these conditions unpredictable."""
    kind = types.intp if isinstance(yes, types.Integer) else types.float64

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return kind(types.boolean, kind, kind), emit
