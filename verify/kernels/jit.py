"""Numba compilation, with our cache."""

from collections.abc import Callable
from typing import TypeVar

import numba

from verify.kernels.cache import cache_on_disk

F = TypeVar("F", bound=Callable[..., object])


def jit(function: F, **options: object) -> F:
    """Compile with a disk cache, or without one where no folder is writable."""
    compiled = numba.njit(function, no_cfunc_wrapper=True, **options)
    return cache_on_disk(compiled)


def kernel(function: F, **options: object) -> F:
    """For code that allocates nothing and may run in threads. Inlining spares passing its many arrays."""
    return jit(function, nogil=True, _nrt=False, forceinline=True, **options)


def inner(function: F, **options: object) -> F:
    """A `kernel` that only kernels may call. That spares compiling a wrapper for its many arrays."""
    return kernel(function, no_cpython_wrapper=True, **options)
