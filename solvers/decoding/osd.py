"""Ordered-statistics decoding: solve `H flips = residual` on an ordered list of candidate columns.

Layout. Row j of the table is candidate j after reduction: first a bit for each check, then a bit for
each candidate that went into it. The last row is the residual. Checks are numbered as they are first
touched and the highest bit is the pivot, so a column that reaches a new check needs no reduction.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from scipy import sparse

from solvers.decoding.bits import adjacency
from solvers.decoding.rowspace import RowSpace, Substitution, lanes_outside
from solvers.jit import inner, jit_with, kernel

_ONE = np.uint64(1)
_EXHAUSTIVE = 10  # solution spaces up to this dimension are searched in full


class Rule(NamedTuple):
    shortest: bool  # use only the shortest prefix of the candidates that has a solution
    unique: bool  # refuse unless all solutions differ by stabilizers
    sweeps: int  # rounds of trying each null vector, and each pair of the first `order`
    order: int
    exhaustive: bool  # find the exact minimum where the solution space is small


class _Work(NamedTuple):
    table: np.ndarray
    check_words: int
    labels: np.ndarray  # for each check: its bit, or -1
    owners: np.ndarray  # for each bit: the candidate that has it as pivot, or -1
    nulls: np.ndarray  # the candidates that depend on earlier ones
    costs: np.ndarray  # for each candidate
    planes: np.ndarray
    free: np.ndarray


@inner
def _toggle(vector: np.ndarray, bit: int) -> None:
    vector[bit >> 6] ^= _ONE << np.uint64(bit & 63)


@inner
def _reduce(work: _Work, row: int) -> int:
    """Clear leading bits for as long as they have owners. Returns the one that is left, or -1."""
    vector, word = work.table[row], work.check_words - 1
    while word >= 0:
        if vector[word] == 0:
            word -= 1
            continue
        bit = 64 * word + 63 - int(np.int64(leading_zeros(vector[word])))
        owner = work.owners[bit]
        if owner < 0:
            return bit
        pivot = work.table[owner]
        for i in range(np.uint64(word + 1)):
            vector[i] ^= pivot[i]
        for i in range(np.uint64(work.check_words), np.uint64(work.check_words + (owner >> 6) + 1)):
            vector[i] ^= pivot[i]
    return -1


@inner
def _eliminate(
    starts: np.ndarray,
    checks: np.ndarray,
    candidates: np.ndarray,
    residual: np.ndarray,
    shortest: bool,
    work: _Work,
) -> int:
    """Leave a solution in the last row and return the number of null vectors, or return -1."""
    table, labels, target = work.table, work.labels, len(candidates)
    for check in range(len(labels)):
        labels[check] = work.owners[check] = -1
    touched = nullity = 0
    for column in candidates:
        for at in range(starts[column], starts[column + 1]):
            if labels[checks[at]] < 0:
                labels[checks[at]] = touched
                touched += 1
    for i in range(table.shape[1]):
        table[target, i] = 0
    for check in range(len(labels)):
        if residual[check]:
            if labels[check] < 0:
                return -1
            _toggle(table[target], labels[check])
    blocked = _reduce(work, target)
    for j in range(target):
        if shortest and blocked < 0:
            break
        for i in range(table.shape[1]):
            table[j, i] = 0
        for at in range(starts[candidates[j]], starts[candidates[j] + 1]):
            _toggle(table[j], labels[checks[at]])
        _toggle(table[j], 64 * work.check_words + j)
        bit = _reduce(work, j)
        if bit < 0:
            work.nulls[nullity] = j
            nullity += 1
        else:
            work.owners[bit] = j
            if bit == blocked:
                blocked = _reduce(work, target)
    return nullity if blocked < 0 else -1


@inner
def _all_stabilizers(stabilizers: Substitution, candidates: np.ndarray, nullity: int, work: _Work) -> bool:
    for start in range(0, nullity, 64):
        for i in range(len(work.planes)):
            work.planes[i] = 0
        for lane in range(min(64, nullity - start)):
            null = work.nulls[start + lane]
            for j in range(null + 1):
                bit = work.table[null, work.check_words + (j >> 6)] >> np.uint64(j & 63) & _ONE
                work.planes[candidates[j]] |= bit << np.uint64(lane)
        if lanes_outside(stabilizers, work.planes, work.free):
            return False
    return True


@jit_with(_nrt=False, no_cpython_wrapper=True)
def _add_null(work: _Work, index: int) -> int:
    """Add a null vector to the solution, and return the change in cost."""
    null, solution, change = work.nulls[index], work.table[len(work.table) - 1], 0
    for word in range((null >> 6) + 1):
        left = work.table[null, work.check_words + word]
        solution[work.check_words + word] ^= left
        while left:
            bit = trailing_zeros(left)
            cost = work.costs[64 * word + np.int64(bit)]
            change += cost if solution[work.check_words + word] >> bit & _ONE else -cost
            left &= left - _ONE
    return change


@inner
def _search_all(work: _Work, nullity: int) -> None:
    cost = best = best_step = 0
    for step in range(1, 1 << nullity):
        cost += _add_null(work, trailing_zeros(step))
        if cost < best:
            best, best_step = cost, step
    # The Gray code stops at its top bit alone.
    for index in range(nullity):
        if (best_step ^ best_step >> 1 ^ 1 << nullity - 1) >> index & 1:
            _add_null(work, index)


@inner
def _sweep(work: _Work, nullity: int, order: int) -> bool:
    """Apply the best single null vector or pair, if any lowers the cost."""
    best, first, second = 0, -1, -1
    for i in range(nullity):
        single = _add_null(work, i)
        if single < best:
            best, first, second = single, i, -1
        for j in range(i if i < order else 0):
            both = single + _add_null(work, j)
            _add_null(work, j)
            if both < best:
                best, first, second = both, i, j
        _add_null(work, i)
    for index in (first, second):
        if index >= 0:
            _add_null(work, index)
    return first >= 0


@kernel
def _solve(
    starts: np.ndarray,
    checks: np.ndarray,
    stabilizers: Substitution,
    rule: Rule,
    work: _Work,
    candidates: np.ndarray,
    residuals: np.ndarray,
    costs: np.ndarray,
    flips: np.ndarray,
    solved: np.ndarray,
) -> None:
    for frame in range(len(solved)):
        columns = candidates[frame]
        nullity = _eliminate(starts, checks, columns, residuals[frame], rule.shortest, work)
        solved[frame] = nullity >= 0 and (
            not rule.unique or _all_stabilizers(stabilizers, columns, nullity, work)
        )
        if not solved[frame]:
            continue
        for j in range(len(columns)):
            work.costs[j] = costs[frame, columns[j]]
        if rule.exhaustive and nullity <= _EXHAUSTIVE:
            _search_all(work, nullity)
        else:
            for _ in range(rule.sweeps):
                if not _sweep(work, nullity, rule.order):
                    break
        for j in range(len(columns)):
            flips[frame, columns[j]] = (
                work.table[len(columns), work.check_words + (j >> 6)] >> np.uint64(j & 63) & _ONE
            )


def table_bytes(candidates: int, checks: int) -> int:
    return candidates * (candidates + checks) // 8


class Eliminator:
    def __init__(self, checks: sparse.csr_array, stabilizers: RowSpace) -> None:
        self._columns, self._stabilizers = adjacency(checks.T.tocsr()), stabilizers
        self.heaviest = int(np.diff(self._columns[0]).max(initial=0))

    def solve(
        self, candidates: np.ndarray, residuals: np.ndarray, costs: np.ndarray, rule: Rule
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each frame (a row of each array): the flips, and whether there are any that do it."""
        (frames, count), checks = candidates.shape, residuals.shape[1]
        check_words = min(checks, count * self.heaviest) // 64 + 1
        work = _Work(
            table=np.empty((count + 1, check_words + count // 64 + 1), np.uint64),
            check_words=check_words,
            labels=np.empty(checks, np.int64),
            owners=np.empty(checks, np.int64),
            nulls=np.empty(count, np.int64),
            costs=np.empty(count, np.int64),
            planes=np.empty(self._stabilizers.width, np.uint64),
            free=np.empty(self._stabilizers.free, np.uint64),
        )
        flips, solved = np.zeros(costs.shape, np.uint8), np.empty(frames, bool)
        candidates = np.ascontiguousarray(candidates, np.int64)
        _solve(
            *self._columns, self._stabilizers.plan, rule, work, candidates, residuals, costs, flips, solved
        )
        return flips, solved
