"""Numba settings for solvers. They run in threads, and do not test for division by zero."""

from collections.abc import Callable
from functools import partial
from typing import Any

from verify.kernels.jit import F
from verify.kernels.jit import jit as compiled


def jit_with(**options: Any) -> Callable[[F], F]:
    """A decorator that passes `options` to Numba."""
    return partial(compiled, nogil=True, error_model="numpy", **options)


def jit(function: F) -> F:
    return jit_with()(function)


# For code that allocates nothing. Without reference counts it compiles sooner, and passing arrays is free.
kernel = jit_with(_nrt=False)
# A `kernel` that only kernels may call.
inner = jit_with(_nrt=False, forceinline=True, no_cpython_wrapper=True)
