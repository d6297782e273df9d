"""Moving values between the lanes of a vector: the only code that names a processor's own instructions."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from cfgcode.kernels.compiling import intrinsic
from cfgcode.kernels.target import VECTOR_BYTES, has
from cfgcode.kernels.vectors import LANES, Vector, address, call, repeated

_WORDS, _BYTES = Vector(types.int32, LANES).llvm, Vector(types.uint8, VECTOR_BYTES).llvm
_WIDE = VECTOR_BYTES == 64


def _xored_numbers(builder: Any, kind: Any, change: Any) -> Any:
    change = repeated(builder, builder.trunc(change, kind.element), kind.count)
    return builder.xor(kind(list(range(kind.count))), change)


def _lane_by_lane(builder: Any, vector: Any, order: Any) -> Any:
    result = vector
    for lane in map(cgutils.int32_t, range(vector.type.count)):
        value = builder.extract_element(vector, builder.extract_element(order, lane))
        result = builder.insert_element(result, value, lane)
    return result


@intrinsic
def swapped(_: Any, vector: Any, change: Any) -> Any:
    """Lane i gets lane i ^ `change`. The vector must be as long as the target's."""
    assert vector.count * vector.bits == 8 * VECTOR_BYTES

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, number = arguments[0], arguments[1].type
        in_bytes = builder.mul(arguments[1], number(vector.bits // 8))
        if vector.bits < 32 and _WIDE and has("avx512vbmi"):
            order = _xored_numbers(builder, _BYTES, in_bytes)
            value = call(builder, "x86.avx512.permvar.qi.512", _BYTES, builder.bitcast(value, _BYTES), order)
            return builder.bitcast(value, vector.llvm)
        value = builder.bitcast(value, _WORDS)
        order = _xored_numbers(builder, _WORDS, builder.lshr(in_bytes, number(2)))
        if has("avx2"):
            value = call(
                builder, "x86.avx512.permvar.si.512" if _WIDE else "x86.avx2.permd", _WORDS, value, order
            )
        else:
            value = _lane_by_lane(builder, value, order)
        if vector.bits < 32:
            value = _within_words(builder, value, builder.and_(in_bytes, number(3)))
        return builder.bitcast(value, vector.llvm)

    return vector(vector, types.intp), emit


def _within_words(builder: Any, words: Any, change: Any) -> Any:
    """Byte i gets byte i ^ `change`, which is in the same 32-bit word."""
    value = builder.bitcast(words, _BYTES)
    if has("avx2"):
        name = "x86.avx512.pshuf.b.512" if _WIDE else "x86.avx2.pshuf.b"
        return call(builder, name, _BYTES, value, _xored_numbers(builder, _BYTES, change))
    for bit in (1, 2):
        order = ir.VectorType(cgutils.int32_t, VECTOR_BYTES)([byte ^ bit for byte in range(VECTOR_BYTES)])
        wanted = cgutils.is_true(builder, builder.and_(change, change.type(bit)))
        value = builder.select(wanted, builder.shuffle_vector(value, value, order), value)
    return value


@intrinsic
def gathered(_: Any, memory: Any, indices: Any) -> Any:
    """The bytes at a vector of indices, as integers. Three bytes after each are read too."""
    assert indices.llvm == _WORDS

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, word = address(context, builder, memory, arguments[0], cgutils.intp_t(0)), cgutils.int32_t
        if _WIDE:
            every = Vector(types.boolean, LANES).llvm([1] * LANES)
            name = "x86.avx512.mask.gather.dpi.512"
            found = call(builder, name, _WORDS, _WORDS(None), start, arguments[1], every, word(1))
        elif has("avx2"):
            every, scale = _WORDS([-1] * LANES), ir.IntType(8)(1)
            found = call(
                builder, "x86.avx2.gather.d.d.256", _WORDS, _WORDS(None), start, arguments[1], every, scale
            )
        else:
            found = _WORDS(None)
            for lane in map(word, range(LANES)):
                byte = builder.load(builder.gep(start, [builder.extract_element(arguments[1], lane)]))
                found = builder.insert_element(found, builder.zext(byte, word), lane)
        return builder.and_(found, _WORDS([0xFF] * LANES))

    return indices(memory, indices), emit


@intrinsic
def lanes_in(_: Any, bits: Any) -> Any:
    """The numbers of the set bits of a mask of `LANES` bits, in the first lanes of a vector."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if _WIDE:
            mask = builder.trunc(arguments[0], ir.IntType(LANES))
            mask, numbers = (
                builder.bitcast(mask, Vector(types.boolean, LANES).llvm),
                _WORDS(list(range(LANES))),
            )
            return call(builder, "x86.avx512.mask.compress.v16i32", _WORDS, numbers, numbers, mask)
        row = Vector(types.uint8, LANES).llvm
        lanes = [[lane for lane in range(LANES) if mask >> lane & 1] for mask in range(1 << LANES)]
        rows = ir.ArrayType(row, len(lanes))([row([*each, *[0] * LANES][:LANES]) for each in lanes])
        table = context.insert_unique_const(builder.module, "lanes_in", rows)
        return builder.zext(builder.load(builder.gep(table, [cgutils.intp_t(0), arguments[0]])), _WORDS)

    return Vector(types.int32, LANES)(types.intp), emit


@intrinsic
def interleaved(_: Any, evens: Any, odds: Any) -> Any:
    """A vector twice as long, whose lanes come from the two in turn."""
    result = Vector(evens.dtype, 2 * evens.count)
    order = [lane // 2 + lane % 2 * evens.count for lane in range(result.count)]

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shuffle_vector(*arguments, Vector(types.int32, result.count).llvm(order))

    return result(evens, evens), emit
