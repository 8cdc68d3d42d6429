"""Machine instructions that Numba does not expose. LLVM lowers them for any processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

_BYTES = ir.VectorType(ir.IntType(8), 64)


class _Lanes(types.Type):
    """64 bytes in vector registers, added modulo 256."""


_lanes = _Lanes("ByteLanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _BYTES)


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_BYTES(None), builder.trunc(value, ir.IntType(8)), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], ir.IntType(1)(0))


@intrinsic
def bit_count(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def lanes_of(_: Any, value: Any) -> Any:
    return _lanes(types.int64), lambda _c, builder, _s, args: _splat(builder, args[0])


@intrinsic
def add_lanes(_: Any, total: Any, table: Any, offset: Any) -> Any:
    """`total + table[offset : offset + 64]` for a flat uint8 array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[1])(context, builder, args[1]).data
        pointer = builder.bitcast(builder.gep(data, [args[2]]), _BYTES.as_pointer())
        return builder.add(args[0], builder.load(pointer, align=1))

    return _lanes(_lanes, table, types.int64), emit


@intrinsic
def lanes_at_most(_: Any, total: Any, bound: Any) -> Any:
    """Bit i of the result says whether lane i is at most `bound`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.icmp_unsigned("<=", args[0], _splat(builder, args[1])), ir.IntType(64))

    return types.int64(_lanes, types.int64), emit
