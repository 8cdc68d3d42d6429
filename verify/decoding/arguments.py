"""Checks of what a program hands to a decoder. Each error names the argument."""

import numbers
from typing import Any

import numpy as np

from verify.errors import InputError

OSD_ORDER = 10  # the default


def one_of(name: str, value: Any, choices: list[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}: expected one of {', '.join(choices)}, found {value!r}")
    return value


def whole(name: str, value: Any, least: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) < 2**62:
        raise InputError(f"{name}: expected a whole number from {least} to 2^62, found {value!r}")
    return int(value)


def array_of(name: str, value: Any) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows have unequal lengths") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected a dense array of numbers, found {type(value).__name__}")
    return array


def probabilities(name: str, value: Any, shapes: list[tuple[int, ...]]) -> np.ndarray:
    array = array_of(name, value).astype(np.float64)
    if array.shape not in shapes:
        raise InputError(f"{name}: expected shape {' or '.join(map(str, shapes))}, found {array.shape}")
    if len(outside := array[~((array >= 0) & (array <= 1))]):
        raise InputError(f"{name}: a probability lies in 0..1, found {outside[0]}")
    return array


def side_by_side(parts: dict[str, tuple[Any, int]], ndim: int) -> np.ndarray:
    """Arrays of bits, each given with its name and length, joined into one with a row a frame."""
    arrays = []
    for name, (value, length) in parts.items():
        array = array_of(name, value)
        if array.ndim != ndim or array.shape[-1] != length:
            wanted = f"({length},)" if ndim == 1 else f"(frames, {length})"
            raise InputError(f"{name}: expected shape {wanted}, found {array.shape}")
        surely_binary = array.dtype.kind in "bu" and array.max(initial=0) <= 1
        if not surely_binary and len(others := array[(array != 0) & (array != 1)]):
            raise InputError(f"{name}: expected only 0 and 1, found {others[0]}")
        arrays.append(np.atleast_2d(array))
    if len(arrays[0]) != len(arrays[-1]):
        raise InputError(f"{' and '.join(parts)} have {len(arrays[0])} and {len(arrays[-1])} frames")
    joined = np.empty((len(arrays[0]), sum(length for _, length in parts.values())), np.uint8)
    return np.concatenate(arrays, axis=1, out=joined, casting="unsafe")
