"""Vectors of eight float32 lanes for kernels, as portable LLVM vector instructions.

Sentences are too short for LLVM's loop vectoriser: its set-up and remainder loops cost more
than the loop. Kernels pad their rows to whole vectors and use these operations instead.
`+ - * /` work on two vectors. Indexes are flat and unchecked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.lib.stride_tricks import as_strided

from alignlib.arrays import Array, aligned_zeros

LANES = 8

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(_INT, LANES)


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float32x8")


_vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _address(
    context: Any, builder: Any, signature: Any, args: Any, lanes: Any, step: int = 1
) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(args[1], args[1].type(step))]), lanes.as_pointer()
    )


def _shuffle(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.Constant(_INTS, order))


def _repeat(builder: Any, value: Any, lanes: Any) -> Any:
    first = builder.insert_element(ir.Constant(lanes, ir.Undefined), value, _INT(0))
    return _shuffle(builder, first, [0] * LANES)


def _is_flat(array: Any, dtype: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == dtype


def _is_one_lane(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "A" and array.dtype == types.float32


def _loader(step: int) -> Any:
    def typed(typing: Any, array: Any, at: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            if _is_one_lane(array):
                value = builder.load(_address(context, builder, signature, args, ir.FloatType()))
                return _repeat(builder, value, _FLOATS)
            return builder.load(_address(context, builder, signature, args, _FLOATS, step), align=4)

        fits = _is_flat(array, types.float32) or (step > 1 and _is_one_lane(array))
        return (_vector(array, types.intp), emit) if fits else None

    return intrinsic(typed)


def _storer(step: int) -> Any:
    def typed(typing: Any, array: Any, at: Any, lanes: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            if _is_one_lane(array):
                address = _address(context, builder, signature, args, ir.FloatType())
                builder.store(builder.extract_element(args[2], _INT(0)), address)
            else:
                address = _address(context, builder, signature, args, _FLOATS, step)
                builder.store(args[2], address, align=4)
            return context.get_dummy_value()

        fits = _is_flat(array, types.float32) or (step > 1 and _is_one_lane(array))
        return (types.none(array, types.intp, _vector), emit) if fits else None

    return intrinsic(typed)


load, store = _loader(1), _storer(1)  # `array[at:at + 8]`
get, put = _loader(LANES), _storer(LANES)  # `array[at]`, of `vectors`


def vectors(count: int, lanes: int = LANES, dtype: type = np.float32) -> Array:
    """Make zeros, [count, LANES]. With one lane, `put` keeps only the first, which all others repeat."""
    zeros = aligned_zeros(count * lanes, dtype).reshape(-1, lanes)
    return zeros if lanes == LANES else as_strided(zeros, (count, LANES), (zeros.itemsize, 0))


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """Repeat `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _repeat(builder, args[0], _FLOATS)

    return _vector(types.float32), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Give `a * b + c`, rounded once."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.fma.v8f32")
        return builder.call(function, args)

    return _vector(_vector, _vector, _vector), emit


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """Give the greater of each two lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return _vector(_vector, _vector), emit


def _chooser(comparison: str) -> Any:
    def typed(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *args[:2]), *args[2:])

        return _vector(_vector, _vector, _vector, _vector), emit

    return intrinsic(typed)


if_above, if_equal = _chooser(">"), _chooser("==")  # `then if a > b else otherwise`, by lane


@intrinsic
def above(typing: Any, a: Any, b: Any) -> Any:
    """Give an integer with a bit for each lane in which `a` is greater than `b`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *args), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_vector, _vector), emit


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """Give the place of the lowest set bit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.uint64(types.int64), emit


@intrinsic
def first_match(typing: Any, array: Any, at: Any, key: Any) -> Any:
    """Give the first lane of int32 `array[at:at + 8]` that holds `key` or is negative; else 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        keys = builder.load(_address(context, builder, signature, args, _INTS), align=4)
        equal = builder.icmp_signed("==", keys, _repeat(builder, args[2], _INTS))
        negative = builder.icmp_signed("<", keys, ir.Constant(_INTS, [0] * LANES))
        bits = builder.bitcast(builder.or_(equal, negative), ir.IntType(LANES))
        return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))

    signature = types.int64(array, types.intp, types.int32)
    return (signature, emit) if _is_flat(array, types.int32) else None


@intrinsic
def prefetch(typing: Any, array: Any, at: Any) -> Any:
    """Start bringing `array[at]` into the cache, without waiting for it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, ir.IntType(8))
        shape = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.none(array, types.intp), emit


@intrinsic
def popcount(typing: Any, bits: Any) -> Any:
    """Count the set bits in a 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), emit


def _lanewise(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args)

        return _vector(_vector, _vector), emit

    @overload(symbol)
    def on_vectors(a: Any, b: Any) -> Any:
        def call(a: Any, b: Any) -> Any:
            return apply(a, b)

        return call if a == b == _vector else None


_lanewise(operator.add, "fadd")
_lanewise(operator.sub, "fsub")
_lanewise(operator.mul, "fmul")
_lanewise(operator.truediv, "fdiv")
