"""Vectors of any element type and length, for kernels. LLVM splits them to suit the target.

Arithmetic, comparisons, `min` and `max` work lane by lane, and a plain number stands for itself in every
lane. A comparison gives a *mask*, a vector of booleans. Memory is a C array or a pointer, and is flat.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from cfgcode.kernels.compiling import intrinsic, with_constants
from cfgcode.kernels.pipeline import STAND_INS
from cfgcode.kernels.target import VECTOR_BYTES

LANES = VECTOR_BYTES // 4  # of 32-bit numbers in one of the target's vectors


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count, self.real = dtype, count, isinstance(dtype, types.Float)
        self.bits = 1 if dtype == types.boolean else dtype.bitwidth
        floating = ir.DoubleType() if self.bits == 64 else ir.FloatType()
        self.llvm = ir.VectorType(floating if self.real else ir.IntType(self.bits), count)
        self.suffix = f"v{count}{'f' if self.real else 'i'}{self.bits}"
        self.sign = "f" if self.real else "s" if getattr(dtype, "signed", False) else "u"
        super().__init__(f"Vector({dtype}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def call(builder: Any, name: str, result: Any, *arguments: Any, flags: tuple[str, ...] = ()) -> Any:
    """Call one of LLVM's own intrinsics."""
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}")
    return builder.call(function, arguments, fastmath=flags)


def repeated(builder: Any, value: Any, count: int) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, count)(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, count)(None))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    return repeated(builder, context.cast(builder, value, given, wanted.dtype), wanted.count)


def address(context: Any, builder: Any, kind: Any, memory: Any, index: Any) -> Any:
    if isinstance(kind, types.Array):
        assert kind.layout == "C"
        memory = context.make_array(kind)(context, builder, memory).data
    return builder.gep(memory, [index])


def _emit_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    start = address(context, builder, signature.args[0], *arguments[:2])
    return builder.load(builder.bitcast(start, signature.return_type.llvm.as_pointer()), align=1)


@with_constants
def load(_: Any, memory: Any, index: Any, count: Any) -> Any:
    """`count` elements from `index` on, aligned or not."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    vector = Vector(memory.dtype, count.literal_value)
    return vector(memory, types.intp, count), _emit_load


@intrinsic
def load_row(_: Any, memory: Any, index: Any) -> Any:
    """As many elements as make 64 bytes."""
    return Vector(memory.dtype, 512 // memory.dtype.bitwidth)(memory, types.intp), _emit_load


@intrinsic
def row_length(_: Any, memory: Any) -> Any:
    """How many that is, as a constant."""
    return types.intp(memory), lambda *_: cgutils.intp_t(512 // memory.dtype.bitwidth)


@intrinsic
def store(_: Any, memory: Any, index: Any, vector: Any) -> Any:
    assert vector.dtype == memory.dtype

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = address(context, builder, memory, *arguments[:2])
        builder.store(arguments[2], builder.bitcast(start, vector.llvm.as_pointer()), align=1)

    return types.void(memory, types.intp, vector), emit


@intrinsic
def store_bits(_: Any, memory: Any, index: Any, mask: Any) -> Any:
    """A mask in bytes, eight lanes to each."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start, packed = address(context, builder, memory, *arguments[:2]), ir.IntType(mask.count)
        builder.store(
            builder.bitcast(arguments[2], packed), builder.bitcast(start, packed.as_pointer()), align=1
        )

    return types.void(memory, types.intp, mask), emit


@intrinsic
def move(_: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """`target[to:][:count] = source[start:][:count]`. They may overlap."""
    assert target.dtype == source.dtype

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        ends = (
            address(context, builder, target, *arguments[:2]),
            address(context, builder, source, *arguments[2:4]),
        )
        cgutils.raw_memmove(builder, *ends, arguments[4], target.dtype.bitwidth // 8)

    return types.void(target, types.intp, source, types.intp, types.intp), emit


@with_constants
def full(_: Any, value: Any, dtype: Any, count: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral):
        return None
    vector = Vector(dtype.instance_type, count.literal_value)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_vector(context, builder, arguments[0], value, vector)

    return vector(value, dtype, count), emit


@with_constants
def lane_numbers(_: Any, dtype: Any, count: Any) -> Any:
    """0, 1, 2, …"""
    if not isinstance(count, types.IntegerLiteral):
        return None
    vector = Vector(dtype.instance_type, count.literal_value)
    return vector(dtype, count), lambda *_: vector.llvm(list(range(vector.count)))


@intrinsic
def converted(_: Any, vector: Any, dtype: Any) -> Any:
    """Each lane as another type, rounded toward zero. It must fit, unless both are integers."""
    result = Vector(dtype.instance_type, vector.count)
    if vector.real == result.real:
        widening = {"f": "fpext", "s": "sext", "u": "zext"}[vector.sign]
        name = widening if result.bits > vector.bits else "fptrunc" if vector.real else "trunc"
    else:
        name = "fptosi" if vector.real else f"{vector.sign}itofp"
    return result(vector, dtype), lambda _, builder, __, given: getattr(builder, name)(given[0], result.llvm)


@intrinsic
def viewed(_: Any, vector: Any, dtype: Any) -> Any:
    """The same bits as lanes of another type."""
    result = Vector(dtype.instance_type, vector.count * vector.bits // dtype.instance_type.bitwidth)
    return result(vector, dtype), lambda _, builder, __, given: builder.bitcast(given[0], result.llvm)


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes of `mask`, which may be an integer with a bit for each lane, and `no` elsewhere."""
    vector = yes if isinstance(yes, Vector) else no

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = arguments[0]
        if not isinstance(mask, Vector):
            flags = builder.trunc(context.cast(builder, flags, mask, types.int64), ir.IntType(vector.count))
            flags = builder.bitcast(flags, Vector(types.boolean, vector.count).llvm)
        sides = (_as_vector(context, builder, *side, vector) for side in zip(arguments[1:], (yes, no)))
        return builder.select(flags, *sides)

    return vector(mask, yes, no), emit


@intrinsic
def bits_of(_: Any, mask: Any) -> Any:
    """A mask as an integer; lane 0 is the lowest bit."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), emit


def _reduction(name: str) -> Any:
    @intrinsic
    def reduced(_: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            element = vector.llvm.element
            if name == "add" and vector.real:
                sum_of = f"vector.reduce.fadd.{vector.suffix}"
                return call(builder, sum_of, element, element(-0.0), *arguments, flags=("reassoc",))
            prefix = vector.sign if name in ("min", "max") else ""
            return call(builder, f"vector.reduce.{prefix}{name}.{vector.suffix}", element, *arguments)

        return vector.dtype(vector), emit

    return reduced


total, greatest, xor_of = _reduction("add"), _reduction("max"), _reduction("xor")


def _saturated(name: str) -> Any:
    """An operation whose result stops at the ends of its type's range."""

    @intrinsic
    def saturated(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            other = _as_vector(context, builder, arguments[1], b, a)
            return call(builder, f"{a.sign}{name}.sat.{a.suffix}", a.llvm, arguments[0], other)

        return a(a, b), emit

    return saturated


saturated_sum, saturated_difference = _saturated("add"), _saturated("sub")


def _count(name: str, *options: Any) -> Any:
    @intrinsic
    def counted(_: Any, number: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return call(builder, f"{name}.i64", ir.IntType(64), *arguments, *options)

        return types.int64(types.int64), emit

    return counted


bit_count, lowest_bit = _count("ctpop"), _count("cttz", cgutils.false_bit)


def _define(symbol: Any, emit: Callable[[Any, Vector, Any, Any], Any], compares: bool = False) -> None:
    def typer(a: Any, b: Any) -> Any:
        for vector, other in ((a, b), (b, a)):
            if isinstance(vector, Vector) and (other == vector or isinstance(other, types.Number)):
                return Vector(types.boolean, vector.count) if compares else vector
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = next(kind for kind in signature.args if isinstance(kind, Vector))
        sides = (_as_vector(context, builder, *side, vector) for side in zip(arguments, signature.args))
        return emit(builder, vector, *sides)

    type_callable(symbol)(lambda _: typer)
    for kinds in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(symbol, *kinds)(lower)


def _instruction(by_sign: dict[str, str]) -> Callable[[Any, Vector, Any, Any], Any]:
    return lambda builder, vector, a, b: getattr(builder, by_sign[vector.sign])(a, b)


def _comparison(relation: str) -> Callable[[Any, Vector, Any, Any], Any]:
    real = "fcmp_unordered" if relation == "!=" else "fcmp_ordered"
    by_sign = {"f": real, "s": "icmp_signed", "u": "icmp_unsigned"}
    return lambda builder, vector, a, b: getattr(builder, by_sign[vector.sign])(relation, a, b)


def _extreme(relation: str) -> Any:
    """`min` or `max` of two vectors or numbers. As in Python, a tie or a NaN gives the first."""

    @intrinsic
    def extreme(typing: Any, a: Any, b: Any) -> Any:
        vector = a if isinstance(a, Vector) else b if isinstance(b, Vector) else None
        result = vector or types.unliteral(typing.unify_types(a, b))

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            convert = partial(_as_vector, context) if vector else context.cast
            first, second = (convert(builder, *side, result) for side in zip(arguments, (a, b)))
            beyond = _comparison(relation)(builder, vector or Vector(result, 1), second, first)
            return builder.select(beyond, second, first)

        return result(a, b), emit

    return extreme


_INSTRUCTIONS = {  # for floats, signed and unsigned integers
    "add": ("fadd", "add", "add"),
    "sub": ("fsub", "sub", "sub"),
    "mul": ("fmul", "mul", "mul"),
    "truediv": ("fdiv", "", ""),
    "and": ("", "and_", "and_"),
    "or": ("", "or_", "or_"),
    "xor": ("", "xor", "xor"),
    "lshift": ("", "shl", "shl"),
    "rshift": ("", "ashr", "lshr"),
}
for _name, _instructions in _INSTRUCTIONS.items():
    for _form in (f"__{_name}__", f"__i{_name}__"):
        _define(getattr(operator, _form), _instruction(dict(zip("fsu", _instructions))))
for _name, _relation in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), _comparison(_relation), compares=True)
STAND_INS.update({min: _extreme("<"), max: _extreme(">")})
