"""The CSS code type. Every matrix in the package is a canonical SciPy CSR array of ones."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import sparse

from verify.errors import InputError
from verify.limits import require_size

Side = Literal["X", "Z"]
SIDES: tuple[Side, Side] = ("X", "Z")
Matrix: TypeAlias = sparse.csr_array


def other(side: Side) -> Side:
    return "Z" if side == "X" else "X"


def binary_matrix(value: Any, name: str) -> Matrix:
    """A canonical copy of a dense or sparse matrix. Entries other than 0 and 1 are refused."""
    try:
        array = value if sparse.issparse(value) else np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows have unequal lengths") from None
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected a 2-D array of 0 and 1, found {array.ndim}-D of {array.dtype}")
    require_size(name, rows=array.shape[0], columns=array.shape[1])
    if sparse.issparse(array):
        entries = sparse.coo_array(array).astype(np.float64)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        row, column, values = entries.row, entries.col, entries.data
    else:
        row, column = np.nonzero(array)
        values = array[row, column]
    require_size(name, entries=len(values))
    for at in np.flatnonzero(values != 1)[:1]:
        raise InputError(
            f"{name}: row {row[at]}, column {column[at]} holds {values[at]:g}; only 0 and 1 are supported"
        )
    coordinates = row.astype(np.int32), column.astype(np.int32)
    return sparse.csr_array((np.ones(len(row), np.int32), coordinates), shape=array.shape)


def matrix_from_rows(rows: Sequence[Sequence[int]], n: int, name: str = "matrix") -> Matrix:
    """The matrix with `n` columns whose row i has ones at `rows[i]`."""
    lengths = [len(row) for row in rows]
    require_size(name, rows=len(rows), columns=n, entries=sum(lengths))
    for index, row in enumerate(rows):
        if len(row) and not 0 <= min(row) <= max(row) < n:
            raise InputError(f"{name}: row {index} names a column outside 0..{n - 1}")
        if len(set(row)) != len(row):
            raise InputError(f"{name}: row {index} names a column twice")
    columns = np.fromiter(itertools.chain.from_iterable(map(sorted, rows)), np.int32)
    starts = np.cumsum([0, *lengths], dtype=np.int32)
    return sparse.csr_array((np.ones(len(columns), np.int32), columns, starts), shape=(len(rows), n))


def rows_of(matrix: Matrix) -> list[list[int]]:
    """The sorted support of each row."""
    matrix = matrix.tocsr()
    columns = matrix.indices.tolist()
    return [sorted(columns[start:end]) for start, end in itertools.pairwise(matrix.indptr.tolist())]


def matrix_json(matrix: Matrix) -> bytes:
    """The bytes that a matrix digest covers: its rows as compact JSON."""
    return json.dumps(rows_of(matrix), separators=(",", ":")).encode()


def syndrome(matrix: Matrix, support: Iterable[int]) -> list[int]:
    """The rows that meet `support` an odd number of times."""
    vector = np.zeros(matrix.shape[1], np.int32)
    vector[list(support)] = 1
    return np.flatnonzero(matrix @ vector % 2).tolist()


@dataclass(frozen=True, eq=False)
class CssCode:
    """Two binary check matrices on the same qubits. Whether they commute is a claim, not a premise.

    An X-type logical lies in the kernel of `hz` and outside the row space of `hx`.
    """

    hx: Matrix
    hz: Matrix
    name: str = "code"

    def __post_init__(self) -> None:
        object.__setattr__(self, "hx", binary_matrix(self.hx, f"{self.name}: H_X"))
        object.__setattr__(self, "hz", binary_matrix(self.hz, f"{self.name}: H_Z"))
        if self.hx.shape[1] != self.hz.shape[1]:
            raise InputError(
                f"{self.name}: H_X has {self.hx.shape[1]} columns but H_Z has {self.hz.shape[1]}; "
                "both need one column for each qubit"
            )
        if self.n == 0:
            raise InputError(f"{self.name}: the matrices have no columns")

    @property
    def n(self) -> int:
        return int(self.hx.shape[1])

    def matrix(self, side: Side) -> Matrix:
        """H_side. Its rows are the stabilizer generators of type `side`."""
        return self.hx if side == "X" else self.hz

    def detecting(self, side: Side) -> Matrix:
        """The checks that a logical of type `side` must satisfy."""
        return self.matrix(other(side))

    @cached_property
    def digests(self) -> dict[Side, str]:
        """SHA-256 of each matrix, in the convention of Okada and Kasai."""
        return {side: hashlib.sha256(matrix_json(self.matrix(side))).hexdigest() for side in SIDES}
