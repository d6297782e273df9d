"""Mutable records that Python fills and kernels share, passed as one address.

Numba would pass a tuple of twenty arrays as 140 words, and take microseconds to find its type.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any, ClassVar, get_args, get_origin

import numba
import numpy as np
from numba.core import types
from numba.core.typing import templates
from numba.extending import lower_getattr_generic, lower_setattr_generic, models, register_model
from numpy.typing import NDArray

from cfgcode.kernels.compiling import intrinsic
from cfgcode.kernels.target import VECTOR_BYTES

_FIELD_BYTES = 8


def aligned(shape: int | tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """Zeros that start on a vector's boundary. Pages that are never touched take no memory."""
    size = (shape if isinstance(shape, int) else math.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + VECTOR_BYTES, np.uint8)
    return np.ndarray(shape, dtype, memory, -memory.ctypes.data % VECTOR_BYTES)


class Struct(ctypes.Structure):
    """Annotate a subclass's fields as `int`, `float` or `NDArray[...]`.

    A kernel takes `address`, and gets the struct from `opener(subclass)`. It sees an array as a bare
    pointer: flat, unchecked, and with no negative indices.
    """

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(value, np.ndarray):
            assert value.flags.c_contiguous
            assert numba.from_dtype(value.dtype) == _field_types(type(self))[name].dtype
            super().__setattr__(f"{name}_address", value.ctypes.data)
        super().__setattr__(name, value)

    def fill_with_zeros(self, size_of: Callable[[str], int]) -> None:
        """Make each array that is not yet set, as long as `size_of` its name."""
        for name, field in _field_types(type(self)).items():
            if isinstance(field, types.CPointer) and not hasattr(self, name):
                setattr(self, name, aligned(size_of(name), str(field.dtype)))

    @property
    def address(self) -> int:
        return ctypes.addressof(self)


def _field_types(kind: type[Struct]) -> dict[str, Any]:
    def type_of(annotation: Any) -> Any:
        if annotation in (int, float):
            return types.int64 if annotation is int else types.float64
        element = get_args(annotation)[-1]
        return types.CPointer(numba.from_dtype(get_args(element)[0] if get_origin(element) else element))

    if kind not in _StructType.known:
        _StructType.known[kind] = {name: type_of(each) for name, each in kind.__annotations__.items()}
    return _StructType.known[kind]


def opener(kind: type[Struct]) -> Any:
    """Lay out a subclass, and return the intrinsic that turns an address into one."""
    scalars: dict[Any, Any] = {types.int64: ctypes.c_int64, types.float64: ctypes.c_double}
    kind._fields_ = [
        (name, scalars[field]) if field in scalars else (f"{name}_address", ctypes.c_uint64)
        for name, field in _field_types(kind).items()
    ]
    struct = _StructType(kind)

    @intrinsic
    def opened(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(struct))

        return struct(types.intp), emit

    return opened


class _StructType(types.Type):  # type: ignore[misc]
    known: ClassVar[dict[type, dict[str, Any]]] = {}

    def __init__(self, kind: type[Struct]) -> None:
        self.fields = _field_types(kind)
        super().__init__(f"{kind.__module__}.{kind.__name__}")

    def place(self, context: Any, builder: Any, struct: Any, name: str) -> Any:
        offset = context.get_constant(types.intp, _FIELD_BYTES * list(self.fields).index(name))
        field = context.get_value_type(self.fields[name])
        return builder.bitcast(builder.gep(struct, [offset]), field.as_pointer())


register_model(_StructType)(models.OpaqueModel)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.fields.get(name)


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, kind: _StructType, struct: Any, name: str) -> Any:
    value = builder.load(kind.place(context, builder, struct, name))
    if isinstance(kind.fields[name], types.CPointer):  # only Python sets these, so a loop loads each once
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, given = signature.args
    value = context.cast(builder, arguments[1], given, kind.fields[name])
    builder.store(value, kind.place(context, builder, arguments[0], name))
