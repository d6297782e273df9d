"""A chart's row as one LLVM vector, on which + and * are those of the chart's semiring.

Plain loops over the lanes reach a fifth of the processor's rate; these keep the running sums in registers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from cfgcode.chart.charts import Chart, LogSum, Quantised, SumProduct
from cfgcode.kernels.compiling import intrinsic
from cfgcode.kernels.target import has
from cfgcode.kernels.vectors import call, repeated

_HAS_FMA = has("avx", "fma")
_NEGLIGIBLE = -40.0  # e to this is below the rounding of a sum


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, chart: Any) -> None:
        self.semiring: type[Chart] = chart.instance_class
        self.count = self.semiring.lanes() if chart[0].ndim == 2 else 1
        self.scalar = chart[0].dtype
        self.integral = self.semiring is Quantised
        self.vector = ir.VectorType(ir.IntType(16) if self.integral else ir.DoubleType(), self.count)
        super().__init__(f"Lanes({self.semiring.__name__}, {self.count})")

    def call(self, builder: Any, name: str, *arguments: Any) -> Any:
        return call(builder, f"{name}.v{self.count}f64", self.vector, *arguments)

    def compare(self, builder: Any, relation: str, a: Any, b: Any) -> Any:
        return (builder.icmp_unsigned if self.integral else builder.fcmp_ordered)(relation, a, b)

    def mask(self, builder: Any, flags: Any) -> Any:
        return builder.zext(builder.bitcast(flags, ir.IntType(self.count)), ir.IntType(64))


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Row `base + index`, in two steps so that the first can leave the loop."""
    rows = context.make_array(signature.args[0][0])(context, builder, builder.extract_value(arguments[0], 0))
    pointer = builder.bitcast(rows.data, Lanes(signature.args[0]).vector.as_pointer())
    return builder.gep(builder.gep(pointer, [arguments[1]]), [arguments[2]])


@intrinsic
def row(_: Any, chart: Any, base: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(row_address(context, builder, signature, arguments))

    return Lanes(chart)(chart, types.intp, types.intp), emit


@intrinsic
def put_row(_: Any, chart: Any, base: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], row_address(context, builder, signature, arguments))

    return types.void(chart, types.intp, types.intp, value), emit


def _lane_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    element = Lanes(signature.args[0]).vector.element
    start = builder.bitcast(row_address(context, builder, signature, arguments), element.as_pointer())
    return builder.gep(start, [arguments[3]])


@intrinsic
def cell(_: Any, chart: Any, base: Any, index: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_lane_address(context, builder, signature, arguments))

    return Lanes(chart).scalar(chart, types.intp, types.intp, types.intp), emit


@intrinsic
def put_cell(_: Any, chart: Any, base: Any, index: Any, lane: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[4], _lane_address(context, builder, signature, arguments))

    return types.void(chart, types.intp, types.intp, types.intp, Lanes(chart).scalar), emit


@intrinsic
def splat(_: Any, chart: Any, value: Any) -> Any:
    """`value` in every lane."""
    lanes = Lanes(chart)
    return lanes(chart, lanes.scalar), lambda _, builder, __, given: repeated(builder, given[1], lanes.count)


@intrinsic
def scalar(_: Any, chart: Any, value: Any) -> Any:
    """`value` as the kind of number that the chart holds, at full width."""
    kind = types.intp if Lanes(chart).integral else types.float64
    return kind(chart, kind), lambda _, __, ___, arguments: arguments[1]


def _constant(of: Callable[[Lanes], tuple[Any, float]]) -> Any:
    @intrinsic
    def constant(_: Any, chart: Any) -> Any:
        kind, value = of(Lanes(chart))
        return kind(chart), lambda context, *_: context.get_constant(kind, kind.cast_python_value(value))

    return constant


width = _constant(lambda lanes: (types.intp, lanes.count))
zero = _constant(lambda lanes: (lanes.scalar, lanes.semiring.zero))
one = _constant(lambda lanes: (lanes.scalar, lanes.semiring.one))


def _binary(emit: Callable[[Any, Lanes, Any, Any], Any], result: Any = None) -> Any:
    @intrinsic
    def operation(_: Any, a: Any, b: Any) -> Any:
        return (result or a)(a, a), lambda _, builder, __, arguments: emit(builder, a, *arguments)

    return operation


def _smaller(builder: Any, lanes: Lanes, a: Any, b: Any) -> Any:
    return builder.select(lanes.compare(builder, "<", b, a), b, a)


def _larger(builder: Any, lanes: Lanes, a: Any, b: Any) -> Any:
    return builder.select(lanes.compare(builder, ">", b, a), b, a)


def _soft_minimum(builder: Any, lanes: Lanes, a: Any, b: Any) -> Any:
    least = _smaller(builder, lanes, a, b)
    gap = builder.fsub(least, _larger(builder, lanes, a, b))
    close = lanes.compare(builder, ">", gap, lanes.vector([_NEGLIGIBLE] * lanes.count))
    result = cgutils.alloca_once_value(builder, least)
    with builder.if_then(cgutils.is_true(builder, lanes.mask(builder, close))):
        total = builder.fadd(lanes.vector([1.0] * lanes.count), lanes.call(builder, "exp", gap))
        builder.store(
            builder.select(close, builder.fsub(least, lanes.call(builder, "log", total)), least), result
        )
    return builder.load(result)


def plus(builder: Any, lanes: Lanes, a: Any, b: Any) -> Any:
    if lanes.semiring is SumProduct:
        return builder.fadd(a, b, flags=["contract"])
    return (_soft_minimum if lanes.semiring is LogSum else _smaller)(builder, lanes, a, b)


def times(builder: Any, lanes: Lanes, a: Any, b: Any) -> Any:
    if lanes.semiring is SumProduct:
        return builder.fmul(a, b, flags=["contract"])
    if lanes.integral:
        return builder.add(a, b)
    return lanes.call(builder, "fma", a, _opaque_ones(builder, lanes), b) if _HAS_FMA else builder.fadd(a, b)


def _opaque_ones(builder: Any, lanes: Lanes) -> Any:
    """Ones that LLVM cannot fold away. a * 1 + b is a + b exactly, but leaves the adders free to compare."""
    name = f"cfgcode.ones.{lanes.count}"
    if name not in builder.module.globals:
        ones = ir.GlobalVariable(builder.module, lanes.vector, name)
        ones.initializer, ones.global_constant, ones.linkage = lanes.vector([1.0] * lanes.count), True, "weak"
    return builder.load(builder.module.globals[name])


def _equal(builder: Any, lanes: Lanes, a: Any, b: Any) -> Any:
    return lanes.mask(builder, lanes.compare(builder, "==", a, b))


larger = _binary(_larger)
# Only probabilities can underflow, so for other semirings this costs nothing.
least_probability = _binary(
    lambda builder, lanes, a, b: _smaller(builder, lanes, a, b) if lanes.semiring is SumProduct else a
)
equal_lanes = _binary(_equal, types.int64)  # a bit for each lane


def _define(symbols: list[Any], emit: Callable[[Any, Lanes, Any, Any], Any]) -> None:
    def lower(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, signature.return_type, *arguments)

    for symbol in symbols:
        type_callable(symbol)(lambda _: lambda a, b: a if isinstance(a, Lanes) and a == b else None)
        lower_builtin(symbol, Lanes, Lanes)(lower)


_define([operator.add, operator.iadd], plus)
_define([operator.mul, operator.imul], times)
_define([operator.sub], lambda builder, _, a, b: builder.fsub(a, b))
