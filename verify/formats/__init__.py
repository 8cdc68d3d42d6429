"""Readers and writers, one module for each file format. This module imports nothing heavy."""

from dataclasses import dataclass
from typing import Literal, get_args

from verify.errors import InputError

# Which lists come first in an alist file. With "auto" the matrices must settle it.
AlistOrder = Literal["auto", "rows", "columns"]
# The columns of one matrix of Pauli operators: `blocks` is [X|Z], and `pairs` is x1 z1 x2 z2 ...
ColumnOrder = Literal["auto", "blocks", "pairs"]


@dataclass(frozen=True)
class Reading:
    """What files cannot say of themselves.

    With `gauge` the operators generate a gauge group, with `classical` one matrix holds parity checks, and
    with `halves` two matrices are the X and Z halves of the same operators.
    """

    alist: AlistOrder = "auto"
    columns: ColumnOrder = "auto"
    gauge: bool = False
    classical: bool = False
    halves: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("alist", get_args(AlistOrder)), ("columns", get_args(ColumnOrder))):
            if (value := getattr(self, name)) not in choices:
                raise InputError(
                    f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}, found {value!r}"
                )
        if self.classical and (self.gauge or self.halves or self.columns != "auto"):
            raise InputError(
                "a classical code has no Pauli operators, so it takes no gauge, halves or columns"
            )


# Formats that hold one matrix a file, and their extensions.
MATRIX_FORMATS = {
    "mtx": ".mtx",
    "alist": ".alist",
    "alist-rows": ".alist",
    "npy": ".npy",
    "npz": ".npz",
    "dense": ".txt",
    "csv": ".csv",
}
# Formats that hold a whole code in one file.
CODE_FORMATS = ("json", "pauli", "symplectic", "labels", "mtx-complex", "alist-gf4")
