"""Gauss-Jordan elimination that takes the columns of a sparse matrix in a given order.

After it, `table[:, j]` is the kernel word that holds column `outside[j]` and otherwise only pivot
columns: bit i of its leading 64-bit words stands for column `pivots[i]`, and its last word is the sum of
its labels. With the words down the rows, one pivot step is a vectorised pass over each row.
"""

from typing import Any

import numpy as np

from solvers.jit import kernel
from verify.kernels.bits import lowest_bit, without_lowest

# Measured: the time to add one word of a pivot column to one other column.
_WORD_SECONDS = 2e-10


def elimination_seconds(rows: int, columns: int) -> float:
    return min(rows, columns) * columns * (rows / 64 + 2) * _WORD_SECONDS


class Eliminator:
    """One matrix, with a label for each column, to be eliminated in many orders."""

    def __init__(self, checks: Any, labels: np.ndarray) -> None:
        by_column = checks.tocsc()
        self._starts, self._rows = by_column.indptr.astype(np.int64), by_column.indices.astype(np.int64)
        self._labels = labels.view(np.int64)
        self._places = np.empty(checks.shape[0], np.int64)

    def reduce(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`table`, `outside` and `pivots`. Columns that are not in `order` are left out."""
        outside = order.astype(np.int64)
        height = _number_rows(self._starts, self._rows, outside, self._places)
        table = np.zeros((height // 64 + 2, len(outside)), np.int64)
        _fill(table, self._starts, self._rows, self._labels, outside, self._places)
        pivots = np.empty(height + 1, np.int64)
        _eliminate(table, outside, pivots, np.zeros(len(table), np.int64), np.empty_like(outside))
        left = outside >= 0
        return table.compress(left, axis=1), outside[left], pivots


@kernel
def _number_rows(starts: np.ndarray, rows: np.ndarray, order: np.ndarray, places: np.ndarray) -> int:
    """Number the rows as the columns meet them. That drops the others, and keeps early pivots short."""
    for row in range(len(places)):
        places[row] = -1
    height = 0
    for column in order:
        for entry in range(starts[column], starts[column + 1]):
            if places[rows[entry]] < 0:
                places[rows[entry]] = height
                height += 1
    return height


@kernel
def _fill(
    table: np.ndarray, starts: np.ndarray, rows: np.ndarray, labels: np.ndarray, order: np.ndarray,
    places: np.ndarray,
) -> None:  # fmt: skip
    for j, column in enumerate(order):
        table[len(table) - 1, j] = labels[column]
        for entry in range(starts[column], starts[column + 1]):
            place = places[rows[entry]]
            table[place >> 6, j] |= 1 << (place & 63)


@kernel
def pivot(table: np.ndarray, column: int, row: int, first: int, mask: np.ndarray) -> None:
    """Add `column` to the other columns from `first` on that have bit `row`, which keep that bit."""
    size = np.uint64(table.shape[1])
    for j in range(np.uint64(first), size):
        mask[j] = -(table[row >> 6, j] >> (row & 63) & 1)
    mask[column] = 0
    for word in range(len(table)):
        bits = table[word, column] ^ (1 << (row & 63) if word == row >> 6 else 0)
        if bits:
            for j in range(np.uint64(first), size):
                table[word, j] ^= bits & mask[j]


@kernel
def _eliminate(
    table: np.ndarray, outside: np.ndarray, pivots: np.ndarray, taken: np.ndarray, mask: np.ndarray
) -> None:
    """Make each column a pivot if it is independent of those before, and then mark it -1 in `outside`."""
    for column in range(len(outside)):
        for word in range(len(table) - 1):
            bits = table[word, column] & ~taken[word]
            if bits:
                row = 64 * word + lowest_bit(bits)
                pivot(table, column, row, column, mask)
                taken[word] |= bits & -bits
                pivots[row], outside[column] = outside[column], -1
                break


@kernel
def write_word(
    table: np.ndarray, outside: np.ndarray, pivots: np.ndarray, a: int, b: int, found: np.ndarray, used: int
) -> int:
    """Write the sum of words `a` and `b`, or `a` alone if they are equal, from `found[used]` on.

    Returns where it ends.
    """
    paired = -1 if b != a else 0
    found[used], found[used + 1] = outside[a], outside[b]
    used += 1 - paired
    for word in range(len(table) - 1):
        bits = table[word, a] ^ table[word, b] & paired
        while bits:
            found[used] = pivots[64 * word + lowest_bit(bits)]
            used += 1
            bits = without_lowest(bits)
    return used
