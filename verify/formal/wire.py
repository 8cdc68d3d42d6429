"""The numbers that coq/driver.ml reads."""

from array import array
from typing import Any

import numpy as np


def _write(value: Any, numbers: "array[int]") -> None:
    if isinstance(value, int):
        numbers.append(value)
    elif isinstance(value, np.ndarray):
        numbers.append(len(value))
        numbers.frombytes(value.astype(np.int64).tobytes())
    else:
        if isinstance(value, list):
            numbers.append(len(value))
        for member in value:
            _write(member, numbers)


def encoded(value: Any) -> bytes:
    """A list or an array is its length and then its members. A tuple is a record: its fields alone."""
    numbers = array("q")
    _write(value, numbers)
    return np.asarray(numbers, "<i8").tobytes()


def optional(value: Any) -> tuple[Any, ...]:
    return (0,) if value is None else (1, value)
