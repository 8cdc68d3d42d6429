"""Membership in the row space of a sparse matrix, in time and memory close to its number of ones.

Solving `y @ matrix = word` by substitution leaves a few unknowns free. A small dense inverse finds
them, and a word is accepted only if subtracting the rows so chosen leaves zero.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy import sparse

from solvers.decoding.bits import adjacency, pack
from solvers.jit import inner, kernel


class Substitution(NamedTuple):
    starts: np.ndarray  # of the rows, in the order of substitution
    columns: np.ndarray
    pivots: np.ndarray  # for each row: the column that fixes its coefficient, or -1 if it is free
    equations: np.ndarray  # the columns that fix the free coefficients
    inverse: np.ndarray  # for each equation: the free coefficients that it toggles, eight to a byte


@kernel
def _subtract_rows(plan: Substitution, planes: np.ndarray, free: np.ndarray) -> None:
    used = 0
    for row in range(len(plan.pivots)):
        coefficient = free[used] if plan.pivots[row] < 0 else planes[plan.pivots[row]]
        used += plan.pivots[row] < 0
        if coefficient:
            for at in range(plan.starts[row], plan.starts[row + 1]):
                planes[plan.columns[at]] ^= coefficient


@inner
def lanes_outside(plan: Substitution, planes: np.ndarray, free: np.ndarray) -> np.uint64:
    """The mask of the words in `planes` that are no sum of rows. Both arrays are overwritten."""
    for i in range(len(free)):
        free[i] = 0
    _subtract_rows(plan, planes, free)
    for equation in range(len(plan.equations)):
        left, toggled = planes[plan.equations[equation]], plan.inverse[equation]
        for i in range(len(free) if left else 0):
            free[i] ^= left if toggled[i >> 3] >> (i & 7) & 1 else np.uint64(0)
    _subtract_rows(plan, planes, free)
    outside = np.uint64(0)
    for i in range(len(planes)):
        outside |= planes[i]
    return outside


@kernel
def _contains(
    plan: Substitution, words: np.ndarray, planes: np.ndarray, free: np.ndarray, out: np.ndarray
) -> None:
    for start in range(0, len(words), 64):
        pack(words, start, planes)
        outside = lanes_outside(plan, planes, free)
        for lane in range(min(64, len(words) - start)):
            out[start + lane] = not outside >> np.uint64(lane) & np.uint64(1)


def _identity(size: int) -> np.ndarray:
    rows, at = np.zeros((size, size // 8 + 1), np.uint8), np.arange(size)
    rows[at, at >> 3] = 1 << (at & 7)
    return rows


@kernel
def _gauss_jordan(rows: np.ndarray, image_words: int, pivots: np.ndarray) -> None:
    for row in range(len(rows)):
        source, word = rows[row], 0
        while word < image_words and source[word] == 0:
            word += 1
        pivots[row] = -1
        if word < image_words:
            bit = trailing_zeros(source[word])
            pivots[row] = 64 * word + np.int64(bit)
            for other in range(len(rows)):
                target = rows[other]
                if other != row and target[word] >> bit & np.uint64(1):
                    for i in range(np.uint64(word), np.uint64(len(source))):
                        target[i] ^= source[i]


def _reduce(images: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For packed rows: the pivots, the sums of rows that isolate them, and the sums that give zero."""
    image, sums = (
        np.pad(part, ((0, 0), (0, -part.shape[1] % 8))) for part in (images, _identity(len(images)))
    )
    rows, pivots = np.ascontiguousarray(np.hstack([image, sums])), np.empty(len(images), np.int64)
    _gauss_jordan(rows.view("<u8"), image.shape[1] // 8, pivots)
    sums = rows[:, image.shape[1] :]
    return pivots[pivots >= 0], sums[pivots >= 0], sums[pivots < 0]


class RowSpace:
    """`steps` lists each row once, with a column in which no later row has a one, or with None."""

    def __init__(self, matrix: sparse.csr_array, steps: Sequence[tuple[int, int | None]]) -> None:
        self.width = matrix.shape[1]
        pivots = np.array([-1 if column is None else column for _, column in steps], np.int32)
        self.free = int((pivots < 0).sum())
        ordered = matrix[np.array([row for row, _ in steps], np.int64)]
        self.plan = Substitution(
            *adjacency(ordered), pivots, np.empty(0, np.int64), np.empty((0, 0), np.uint8)
        )
        units = unseen = _identity(self.free)
        # A sample of the equations has almost the rank of them all; repeat until nothing is missed.
        while len(unmet := self._unmet(unseen)):
            sample = np.sort(np.random.default_rng(0).permutation(unmet)[: 2 * len(unseen) + 16])
            equations = np.concatenate([self.plan.equations, sample])
            chosen, inverse, unseen = _reduce(self._images(units, equations))
            self.plan = self.plan._replace(equations=equations[chosen], inverse=np.ascontiguousarray(inverse))
        self.rank = len(steps) - len(unseen)

    def contains(self, words: np.ndarray) -> np.ndarray:
        """For each row of the uint8 array `words`, whether it is a sum of rows of the matrix."""
        out = np.empty(len(words), bool)
        _contains(self.plan, words, np.empty(self.width, np.uint64), np.empty(self.free, np.uint64), out)
        return out

    def _leftover(self, choices: np.ndarray) -> np.ndarray:
        """What substitution leaves of the zero word, for up to 64 choices of the free coefficients."""
        choices = np.unpackbits(choices, axis=1, count=self.free, bitorder="little")
        free = np.bitwise_or.reduce(
            choices.T.astype(np.uint64) << np.arange(len(choices), dtype=np.uint64), axis=1
        )
        planes = np.zeros(self.width, np.uint64)
        _subtract_rows(self.plan, planes, free)
        return planes

    def _unmet(self, choices: np.ndarray) -> np.ndarray:
        seen = np.zeros(self.width, np.uint64)
        for start in range(0, len(choices), 64):
            seen |= self._leftover(choices[start : start + 64])
        return np.flatnonzero(seen)

    def _images(self, choices: np.ndarray, equations: np.ndarray) -> np.ndarray:
        lanes = np.arange(64, dtype=np.uint64)[:, None]
        blocks = (self._leftover(choices[at : at + 64])[equations] for at in range(0, len(choices), 64))
        rows = [np.packbits(block >> lanes & 1, axis=1, bitorder="little") for block in blocks]
        return np.vstack(rows)[: len(choices)]
