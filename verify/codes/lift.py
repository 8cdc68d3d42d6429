"""Lifts by circulant permutation matrices (the paper's section 3)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from verify.codes.css import SIDES, CssCode, Side
from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.system.limits import require_size


@dataclass(frozen=True, eq=False)
class Lift:
    """A base code with a shift modulo `order` (the paper's P) on each nonzero entry.

    `shifts[side][i]` labels the i-th entry of the base matrix in row-major order. Lifted row
    `r*P + t` holds the qubits `v*P + (t + shift) mod P`.
    """

    base: CssCode
    order: int
    shifts: dict[Side, np.ndarray]

    def __post_init__(self) -> None:
        if self.order < 1:
            raise InputError(f"the lift order P must be at least 1, found {self.order}")
        for side in SIDES:
            matrix, shifts = self.base.matrix(side), self.shifts[side]
            rows, columns, entries = (int(size) * self.order for size in (*matrix.shape, matrix.nnz))
            require_size(f"lift with P={self.order}", rows=rows, columns=columns, entries=entries)
            if shifts.shape != (matrix.nnz,) or np.any((shifts < 0) | (shifts >= self.order)):
                raise InputError(f"H_{side} needs {matrix.nnz} shifts in 0..{self.order - 1}")

    def entries(self, side: Side) -> np.ndarray:
        """One row (base row, base column, shift) for each nonzero entry."""
        matrix = self.base.matrix(side).tocoo()
        return np.column_stack([matrix.row, matrix.col, self.shifts[side]]).astype(np.int64)

    def expand(self, name: str = "lift") -> CssCode:
        return CssCode(self._expand("X"), self._expand("Z"), name)

    def _expand(self, side: Side) -> Matrix:
        row, column, shift = self.entries(side).T[:, :, None]
        sheets = np.arange(self.order)
        rows = (row * self.order + sheets).ravel()
        columns = (column * self.order + (sheets + shift) % self.order).ravel()
        shape = tuple(size * self.order for size in self.base.matrix(side).shape)
        return sparse.csr_array((np.ones(len(rows), np.int32), (rows, columns)), shape=shape)

    @classmethod
    def recover(cls, code: CssCode, order: int) -> Lift | None:
        """The lift of this order that expands to exactly `code`, if there is one."""
        if order < 1 or any(size % order for size in (code.n, code.hx.shape[0], code.hz.shape[0])):
            return None
        bases, shifts = [], {}
        for side in SIDES:
            first = code.matrix(side)[::order]
            shape = first.shape[0], code.n // order
            base = sparse.csr_array((first.data.copy(), first.indices // order, first.indptr), shape=shape)
            if not base.has_canonical_format or first.nnz * order != code.matrix(side).nnz:
                return None
            bases.append(base)
            shifts[side] = (first.indices % order).astype(np.int64)
        lift = cls(CssCode(bases[0], bases[1], "base"), order, shifts)
        return None if any((lift._expand(side) != code.matrix(side)).nnz for side in SIDES) else lift

    @classmethod
    def detect(cls, code: CssCode) -> Lift:
        """`code` as a lift of the largest possible order, which is 1 for an unstructured code."""
        common = math.gcd(code.n, code.hx.shape[0], code.hz.shape[0])
        orders = (order for order in range(common, 0, -1) if common % order == 0)
        return next(lift for order in orders if (lift := cls.recover(code, order)))
