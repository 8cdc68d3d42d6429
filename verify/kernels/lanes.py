"""A Numba value of 64 unsigned integers, one for each *lane*. These names work only in kernels.

A set of lanes is a 64-bit mask. `+` and `-` saturate, and a result has the width of the wider operand.
The value lowers to LLVM's generic vectors, so the results are the same on every processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 64
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _Lanes(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(name=f"Lanes{bits}")


def _vector(kind: _Lanes) -> ir.VectorType:
    return ir.VectorType(ir.IntType(kind.bits), LANES)


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _vector(kind))


def byte_rows(count: int) -> np.ndarray:
    """`count` rows of a zero byte for each lane, each on a cache line of its own."""
    block = np.zeros((count + 1) * LANES, np.uint8)
    skip = -block.ctypes.data % LANES
    return block[skip : skip + count * LANES].reshape(count, LANES)


def _widened(builder: Any, signature: Any, args: Any) -> list[Any]:
    widest = max(signature.args, key=lambda kind: kind.bits)
    return [builder.zext(value, _vector(widest)) for value in args]


def _binary(name: str, width: Callable[[int, int], int] = max) -> Any:
    @intrinsic
    def function(_: Any, a: Any, b: Any) -> Any:
        def emit(_: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = _widened(builder, signature, args)
            kind = operands[0].type
            declared = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(kind, [kind, kind]), f"llvm.{name}.v{LANES}{kind.element}"
            )
            return builder.trunc(builder.call(declared, operands), _vector(signature.return_type))

        return _Lanes(width(a.bits, b.bits))(a, b), emit

    return function


def _operator(symbol: Any, function: Any) -> None:
    @overload(symbol, jit_options={"forceinline": True, "_nrt": False})
    def _(a, b):  # type: ignore[no-untyped-def]  # Numba wants both signatures equal, annotations included.
        return (lambda a, b: function(a, b)) if isinstance(a, _Lanes) else None


greater = _binary("umax")
# The lesser value always fits into the narrower operand.
lesser = _binary("umin", min)
_operator(operator.add, _binary("uadd.sat"))
_operator(operator.sub, _binary("usub.sat"))


@intrinsic
def halved(_: Any, value: Any) -> Any:
    return value(value), lambda _c, builder, _s, args: builder.lshr(args[0], _vector(value)([1] * LANES))


@intrinsic
def below(_: Any, a: Any, b: Any) -> Any:
    """The lanes in which a < b."""

    def emit(_: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_unsigned("<", *_widened(builder, signature, args))
        return builder.bitcast(flags, ir.IntType(LANES))

    return types.int64(a, b), emit


@intrinsic
def only(_: Any, lanes: Any, value: Any) -> Any:
    """The value in these lanes, and 0 in the others."""

    def emit(_: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.bitcast(args[0], _FLAGS), args[1], _vector(value)(None))

    return value(types.int64, value), emit


@intrinsic
def every(_: Any, number: Any) -> Any:
    """The number in every lane, with the width of its type."""
    kind = _Lanes(number.bitwidth)

    def emit(_: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_vector(kind)(None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _vector(_Lanes(32))(None))

    return kind(number), emit


def _row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _vector(_Lanes(8)).as_pointer()), [args[1]])


@intrinsic
def get(_: Any, rows: Any, at: Any) -> Any:
    """Row `at` of `byte_rows`. Bounds are not tested."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row(context, builder, signature, args), align=1)

    return _Lanes(8)(rows, types.int64), emit


@intrinsic
def put(_: Any, rows: Any, at: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row(context, builder, signature, args), align=1)

    return types.void(rows, types.int64, _Lanes(8)), emit
