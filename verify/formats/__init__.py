"""Readers and writers, one module for each file format. This module imports nothing heavy."""

from typing import Literal

# Which lists come first in an alist file. With "auto" the matrices must settle it.
AlistOrder = Literal["auto", "rows", "columns"]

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
CODE_FORMATS = ("json", "pauli", "labels", "mtx-complex", "alist-gf4")
