"""Smaller problems whose kernel words are kernel words of the code.

A view groups qubits into cells that are taken whole. With the cycles of a symmetry as cells, its
words are those that the symmetry fixes, and a light word is far easier to meet there.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import sparse

from solvers.distance.finder.information_sets import guided_words, light_words, split_words, work
from solvers.jit import jit_with

WINDOW = 2048
GUIDED_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class Target:
    """One side of a code: its checks as a SciPy CSR matrix, and the labels of its qubits."""

    checks: Any
    labels: np.ndarray


@dataclass(frozen=True, eq=False)
class View:
    """`cells[q]` numbers the cell of qubit q, or is -1 for a qubit that is left out.

    `whole` looks for unions of cells. `component` looks for a connected part of such a union: in a
    lift, that is what a light base word becomes, whichever subgroup its cycle sums generate.
    `window` looks among the qubits near a random one, for codes that are too large to eliminate.
    """

    cells: np.ndarray
    kind: Literal["whole", "component", "window"] = "whole"

    def seconds(self, checks: int) -> float:
        """About how long one attempt takes."""
        columns = int(self.cells.max()) + 1
        if self.kind == "window":
            return work(2 * WINDOW, WINDOW)
        return work(checks * columns // len(self.cells), columns)


def cycles(permutation: np.ndarray) -> np.ndarray:
    """The number of each point's cycle."""
    least = np.arange(len(permutation))
    for _ in range(len(permutation).bit_length()):
        least, permutation = np.minimum(least, least[permutation]), permutation[permutation]
    return np.unique(least, return_inverse=True)[1]


def attempt(target: Target, view: View, below: int, rng: np.random.Generator) -> list[int] | None:
    """The lightest logical under weight `below` that one short search of `view` meets."""
    cells = _window(target.checks, rng) if view.kind == "window" else view.cells
    qubits = np.flatnonzero(cells >= 0)
    shape = len(cells), int(cells.max()) + 1
    members = sparse.csc_array((np.ones(len(qubits), np.int32), (qubits, cells[qubits])), shape=shape)
    checks = _distinct_rows(target.checks @ members, rng)
    if view.kind == "component":
        limit = min(below - 1, int(np.diff(checks.indptr).max(initial=4) * rng.uniform(1, 2)))
        anything = rng.integers(1 << 63, size=shape[1], dtype=np.uint64)
        words = light_words(checks, anything, limit, rng, improving=False)
        return _lightest_component(target, cells, members, words, below)
    labels = np.bitwise_xor.reduceat(target.labels[members.indices], members.indptr[:-1])
    size = int(np.median(np.diff(members.indptr)))
    if rng.random() < GUIDED_SHARE:
        words = guided_words(checks, labels, (below - 1) // size, rng)
    else:
        words = light_words(checks, labels, (below - 1) // size, rng, improving=True)
    # Cells of unequal sizes can make an earlier word the lighter one.
    lifted = (np.flatnonzero(np.isin(cells, word)) for word in split_words(words)[-3:])
    return min((word.tolist() for word in lifted if len(word) < below), key=len, default=None)


def _distinct_rows(matrix: Any, rng: np.random.Generator) -> Any:
    matrix = sparse.csr_array(matrix)
    matrix.data %= 2
    matrix.eliminate_zeros()
    hashes = matrix.astype(np.uint64) @ rng.integers(1 << 63, size=matrix.shape[1], dtype=np.uint64)
    return matrix[np.unique(hashes, return_index=True)[1]]


def _window(checks: Any, rng: np.random.Generator) -> np.ndarray:
    cells = np.full(checks.shape[1], -1)
    count, ring, columns = 0, rng.integers(len(cells), size=1), checks.tocsc()
    while len(ring):
        cells[ring] = np.arange(count, count + len(ring))
        count += len(ring)
        near = np.unique(checks[np.unique(columns[:, ring].indices)].indices)
        ring = near[cells[near] < 0][: WINDOW - count]
    return cells


def _lightest_component(
    target: Target, cells: np.ndarray, members: Any, words: np.ndarray, below: int
) -> list[int] | None:
    rows, columns = target.checks, target.checks.tocsc()
    a, b, c, d = (array.astype(np.int64) for m in (rows, columns) for array in (m.indptr, m.indices))
    starts = members.indices[members.indptr[:-1]].astype(np.int64)
    state = np.zeros((4, len(cells)), np.int64)
    size = _components(a, b, c, d, cells, starts, target.labels.view(np.int64), words, below, state)
    return state[3, :size].tolist() if size < below else None


@jit_with(_nrt=False)
def _components(
    row_at: np.ndarray, row: np.ndarray, column_at: np.ndarray, column: np.ndarray, cells: np.ndarray,
    starts: np.ndarray, labels: np.ndarray, words: np.ndarray, best: int, state: np.ndarray,
) -> int:  # fmt: skip
    """Rows of `state`: the last word to hold each cell, and to reach each qubit; a queue; the best part."""
    stamp = 1
    for at in range(len(words)):
        if words[at] >= 0:
            state[0, words[at]] = stamp
            continue
        state[2, 0] = starts[words[at - 1]]
        state[1, state[2, 0]], done, size, label = stamp, 0, 1, 0
        while done < size < best:
            qubit, done = state[2, done], done + 1
            label ^= labels[qubit]
            for i in range(column_at[qubit], column_at[qubit + 1]):
                for j in range(row_at[column[i]], row_at[column[i] + 1]):
                    if state[0, cells[row[j]]] == stamp and state[1, row[j]] != stamp:
                        state[1, row[j]], state[2, size], size = stamp, row[j], size + 1
        if size < best and label:
            best = size
            for i in range(size):
                state[3, i] = state[2, i]
        stamp += 1
    return best
