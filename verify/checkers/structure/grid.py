"""Recognise a lift of the paper's base, in any basis and any order of rows and columns.

In standard form the base qubits are the points of an 8 x 8 x 8 grid, and the checks that detect one
type of logical are its axis-parallel lines. The pattern methods rely on nothing else.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import cast

import numpy as np

from verify.codes.base import BASE_QUBITS, affine_base
from verify.codes.code import Code
from verify.codes.css import SIDES, CssCode, Side, other
from verify.codes.lift import Lift
from verify.codes.matrix import Matrix, rows_of
from verify.errors import Rejected


@dataclass(frozen=True, eq=False)
class Grid:
    """Point `x0 + 8*x1 + 64*x2` is base column `columns[point]`.

    `labels[c, point]` is the shift between that point and its check of colour c, the line along axis c.
    A stabilizer generator lies over a cube {x ^ (subset of bit i on each axis)}, for i = 0, 1 or 2.
    """

    order: int
    columns: np.ndarray
    labels: np.ndarray

    def qubits(self, word: np.ndarray) -> list[int]:
        """The code's own names for the qubits `point * order + sheet`."""
        return sorted((self.columns[word // self.order] * self.order + word % self.order).tolist())


def _projections(matrix: Matrix) -> list[np.ndarray]:
    """For each row through qubit 0, the qubit of that row that lies nearest to each qubit."""
    adjacent = (matrix.T @ matrix).toarray().astype(np.float32) > 0
    closeness = 2 * np.eye(BASE_QUBITS) + 2 * adjacent + (adjacent.astype(np.float32) @ adjacent > 0)
    lines = [np.array(row) for row in rows_of(matrix) if 0 in row]
    return [line[closeness[line].argmax(axis=0)] for line in lines]


def standard_form(base: CssCode) -> np.ndarray | None:
    """The standard-basis name of each qubit, if renaming turns `base` into the standard base."""
    standard = affine_base()
    if any(base.matrix(s).shape != standard.hx.shape or base.matrix(s).nnz != standard.hx.nnz for s in SIDES):
        return None
    onto_x, onto_z = _projections(base.hx), _projections(base.hz)
    if len(onto_x) != 3 or len(onto_z) != 3:
        return None
    # Projecting on D_j and then on A keeps the single bit a_j. This is a guess until the test below.
    names = np.sum([(onto_x[i][onto_z[j]] != 0) << (3 * i + j) for i in range(3) for j in range(3)], axis=0)
    for side in SIDES:
        renamed = sorted(sorted(names[row].tolist()) for row in rows_of(base.matrix(side)))
        if renamed != sorted(rows_of(standard.matrix(side))):
            return None
    # Equal rows cover all 512 names, so the renaming is a bijection.
    return names


@functools.lru_cache(maxsize=1)
def grids_of(code: Code) -> dict[Side, Grid] | None:
    """The grid on which to search each type of logical, if `code` is a lift of the paper's base."""
    if not isinstance(code, CssCode) or code.n % BASE_QUBITS:
        return None
    lift = Lift.recover(code, code.n // BASE_QUBITS)
    return None if lift is None else lift_grids(lift)


def lift_grids(lift: Lift) -> dict[Side, Grid] | None:
    if (names := standard_form(lift.base)) is None:
        return None
    # Swapping bit 3i+j with bit 3j+i exchanges the X families with the Z families.
    swapped = np.sum([(names >> (3 * i + j) & 1) << (3 * j + i) for i in range(3) for j in range(3)], axis=0)
    return {"X": _grid(lift, "X", swapped), "Z": _grid(lift, "Z", names)}


def require_grid(code: Code, side: str) -> Grid:
    if (grids := grids_of(code)) is None:
        raise Rejected("the pattern methods need a lift of the paper's base, and these matrices are none")
    return grids[cast(Side, side)]


def _grid(lift: Lift, side: Side, points: np.ndarray) -> Grid:
    labels = np.zeros((3, BASE_QUBITS), np.int64)
    for line in lift.entries(other(side)).reshape(-1, 8, 3):
        on_line = points[line[:, 1]]
        labels[(int(on_line[0] ^ on_line[1]).bit_length() - 1) // 3, on_line] = line[:, 2]
    return Grid(lift.order, np.argsort(points), labels)
