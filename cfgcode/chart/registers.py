"""A tile's rows as a tuple, which stays in registers. Loops over one are unrolled here, as it is compiled."""

from typing import Any

from numba.core import cgutils, types

from cfgcode.chart.lanes import Lanes, plus, row_address, times
from cfgcode.kernels.compiling import intrinsic


def _members(builder: Any, group: Any) -> list[Any]:
    return list(cgutils.unpack_tuple(builder, group))


@intrinsic
def sums(_: Any, basis: Any) -> Any:
    """Every exclusive or of some of the integers in `basis`, in the order of counting."""
    result = types.UniTuple(types.intp, 2**basis.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = [context.get_constant(types.intp, 0)]
        for vector in _members(builder, arguments[0]):
            found += [builder.xor(each, vector) for each in found]
        return context.make_tuple(builder, result, found)

    return result(basis), emit


@intrinsic
def copies(_: Any, value: Any, like: Any) -> Any:
    """`value` as many times as `like` is long."""
    result = types.UniTuple(value, like.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_tuple(builder, result, [arguments[0]] * like.count)

    return result(value, like), emit


@intrinsic
def rows(_: Any, chart: Any, base: Any, index: Any, offsets: Any) -> Any:
    """Row `base + (index ^ offset)` for each offset."""
    result = types.UniTuple(Lanes(chart), offsets.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = (
            [*arguments[:2], builder.xor(arguments[2], each)] for each in _members(builder, arguments[3])
        )
        loaded = [builder.load(row_address(context, builder, signature, place)) for place in places]
        return context.make_tuple(builder, result, loaded)

    return result(chart, types.intp, types.intp, offsets), emit


@intrinsic
def convolved(_: Any, totals: Any, lefts: Any, rights: Any) -> Any:
    """For each m, totals[m] + Σ lefts[k ^ m] * rights[k]."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found, left, right = (_members(builder, group) for group in arguments)
        for k in range(totals.count):
            for m in range(totals.count):
                term = times(builder, totals.dtype, left[k ^ m], right[k])
                found[m] = plus(builder, totals.dtype, found[m], term)
        return context.make_tuple(builder, totals, found)

    return totals(totals, lefts, rights), emit
