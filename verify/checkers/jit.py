"""Numba compilation for checkers."""

from collections.abc import Callable
from typing import TypeVar

import numba

F = TypeVar("F", bound=Callable[..., object])


def jit(function: F, **options: bool) -> F:
    """Compile with a disk cache, or without one where no folder is writable."""
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:
        return numba.njit(function, **options)


def kernel(function: F) -> F:
    """For code that allocates nothing and may run in threads. Inlining spares passing its many arrays."""
    return jit(function, nogil=True, _nrt=False, forceinline=True)
