"""A Numba value that holds 32 int16 lanes.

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
_VECTOR = ir.VectorType(ir.IntType(16), WIDTH)
_BYTES = ir.VectorType(ir.IntType(8), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _Lanes()


def aligned(size: int) -> np.ndarray:
    """`size` int16 zeros that start on a cache line."""
    block = np.zeros(size + WIDTH, np.int16)
    skip = -block.ctypes.data % 64 // 2
    return block[skip : skip + size]


def _binary(function: Any, emit: Callable[[Any, Any, Any], Any]) -> Any:
    type_callable(function)(lambda _: lambda a, b: _LANES if a == b == _LANES else None)
    lower_builtin(function, _LANES, _LANES)(lambda _, builder, __, args: emit(builder, *args))
    return function


def _llvm(name: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
        declared = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}i16")
        return builder.call(declared, [a, b])

    return intrinsic(lambda _, a, b: (_LANES(_LANES, _LANES), lambda _, ir_, __, args: emit(ir_, *args)))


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


@intrinsic
def shift_down(_: Any, value: Any, bits: Any) -> Any:
    """A right shift that reads the lanes as unsigned."""
    return _LANES(_LANES, _LANES), lambda _, builder, __, args: builder.lshr(*args)


@intrinsic
def splat(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        narrow = context.cast(builder, args[0], signature.args[0], types.int16)
        first = builder.insert_element(_VECTOR(ir.Undefined), narrow, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _LANES(types.int64), emit


@intrinsic
def negatives(_: Any, value: Any) -> Any:
    """An integer whose bit i says whether lane i is negative."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_signed("<", args[0], _VECTOR(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(_LANES), emit


def _address(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    kind = _BYTES if signature.args[0].dtype == types.uint8 else _VECTOR
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), kind.as_pointer()), kind


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """`array[at : at + WIDTH]`, from int16 or uint8. Bounds are not tested."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, kind = _address(context, builder, signature, args)
        value = builder.load(address, align=1, typ=kind)
        return value if kind is _VECTOR else builder.zext(value, _VECTOR)

    return _LANES(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address, kind = _address(context, builder, signature, args)
        builder.store(args[2] if kind is _VECTOR else builder.trunc(args[2], _BYTES), address, align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, _LANES), emit
