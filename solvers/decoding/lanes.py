"""Numba values that hold 32 int16 lanes, or 64 int8 lanes.

It lowers to LLVM's generic vectors, which every target splits into the registers it has. The
arithmetic is on integers, so results are the same on every machine. These names work only in kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 32
NARROW_WIDTH = 64
_CACHE_LINE = 64


class _Lanes(types.Type):
    def __init__(self, bits: int, width: int) -> None:
        super().__init__(name=f"Lanes{bits}")
        self.bits, self.width = bits, width

    def vector(self, bits: int | None = None) -> Any:
        return ir.VectorType(ir.IntType(bits or self.bits), self.width)


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector())


_WIDE = _Lanes(16, WIDTH)
_NARROW = _Lanes(8, NARROW_WIDTH)


def aligned(size: int, dtype: type = np.int16) -> np.ndarray:
    """`size` zeros that start on a cache line."""
    block: np.ndarray = np.zeros(size + _CACHE_LINE, dtype)
    skip = -block.ctypes.data % _CACHE_LINE // block.itemsize
    return block[skip : skip + size]


def _binary(function: Any, emit: Callable[[Any, Any, Any], Any]) -> Any:
    type_callable(function)(lambda _: lambda a, b: a if a == b and isinstance(a, _Lanes) else None)
    lower_builtin(function, _Lanes, _Lanes)(lambda _, builder, __, args: emit(builder, *args))
    return function


def _llvm(name: str) -> Any:
    def emit(_: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = signature.return_type
        kind = ir.FunctionType(lanes.vector(), [lanes.vector()] * 2)
        declared = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.{name}.v{lanes.width}i{lanes.bits}"
        )
        return builder.call(declared, args)

    return intrinsic(lambda _, a, b: (a(a, a), emit))


def _splat(lanes: _Lanes) -> Any:
    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        narrow = builder.trunc(args[0], ir.IntType(lanes.bits))
        first = builder.insert_element(lanes.vector()(ir.Undefined), narrow, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, lanes.vector(32)(None))

    return intrinsic(lambda _, value: (lanes(types.int64), emit))


_binary(operator.add, ir.IRBuilder.add)
_binary(operator.sub, ir.IRBuilder.sub)
_binary(operator.mul, ir.IRBuilder.mul)
_binary(operator.and_, ir.IRBuilder.and_)
_binary(operator.or_, ir.IRBuilder.or_)
_binary(operator.xor, ir.IRBuilder.xor)
_binary(operator.lshift, ir.IRBuilder.shl)
_binary(operator.rshift, ir.IRBuilder.ashr)
lesser = _llvm("smin")
greater = _llvm("smax")
excess = _llvm("usub.sat")  # max(a - b, 0), for lanes that are not negative
splat = _splat(_WIDE)
narrow_splat = _splat(_NARROW)


@intrinsic
def shift_down(_: Any, value: Any, bits: Any) -> Any:
    """A right shift that reads the lanes as unsigned."""
    return value(value, value), lambda _, builder, __, args: builder.lshr(*args)


@intrinsic
def high_product(_: Any, a: Any, b: Any) -> Any:
    """The upper half of each product: a times b / 2^16 for int16 lanes, rounded down."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        double = a.vector(2 * a.bits)
        product = builder.mul(builder.sext(args[0], double), builder.sext(args[1], double))
        return builder.trunc(builder.ashr(product, double([a.bits] * a.width)), a.vector())

    return a(a, a), emit


@intrinsic
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b, and `otherwise` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *args[:2]), *args[2:])

    return a(a, a, a, a), emit


@intrinsic
def negatives(_: Any, value: Any) -> Any:
    """An integer whose bit i says whether lane i is negative."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_signed("<", args[0], value.vector()(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(value.width)), ir.IntType(64))

    return types.int64(value), emit


def _lanes_of(array: Any) -> _Lanes:
    return _NARROW if array.dtype == types.int8 else _WIDE


def _address(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    array = signature.args[0]
    kind = _lanes_of(array).vector(array.dtype.bitwidth)
    data = context.make_array(array)(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), kind.as_pointer()), kind


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """32 lanes of an int16 or uint8 array, or 64 of an int8 one, from `at` on. Bounds are not tested."""
    lanes = _lanes_of(array)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, kind = _address(context, builder, signature, args)
        return builder.zext(builder.load(address, align=1, typ=kind), lanes.vector())

    return lanes(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, kind = _address(context, builder, signature, args)
        builder.store(builder.trunc(args[2], kind), address, align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, _lanes_of(array)), emit
