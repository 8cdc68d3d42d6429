"""Machine instructions that Numba does not expose. LLVM lowers them for any processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], ir.IntType(1)(0))


@intrinsic
def without_lowest(_: Any, bits: Any) -> Any:
    """`bits & bits - 1`, in unsigned arithmetic. Numba's own `-` is undefined if only the sign bit is set."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.and_(args[0], builder.sub(args[0], ir.IntType(64)(1)))

    return types.int64(types.int64), emit


@intrinsic
def bit_count(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])
