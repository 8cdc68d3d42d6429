"""Logicals of up to four columns, with the last one looked up by a hash. docs/trust.md has the lemma.

This needs no plan, symmetry or table of pairs, so it suits the largest error models. `keys[column]` is a
linear hash of the column's checks, and `slots` an open hash table of all columns, with -1 if empty.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from verify.checkers.distance.effects import effects
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.matrix import Matrix, column_keys
from verify.errors import Rejected
from verify.kernels.jit import inner, kernel

NAME = "hashing"
MAX_WEIGHT = 4
# Compiled code cannot be interrupted, so it gets a few roots at a time.
_ROOTS_AT_ONCE = 64


class _Tables(NamedTuple):
    """`rows` has the columns of each check and `columns` the reverse, both as (starts, entries)."""

    rows: tuple[np.ndarray, np.ndarray]
    columns: tuple[np.ndarray, np.ndarray]
    keys: np.ndarray
    slots: np.ndarray
    effects: np.ndarray


class _Path(NamedTuple):
    """The column at depth d is `chosen[d]`. The entries of `rows` from `next[d]` to `end[d]` follow it."""

    chosen: np.ndarray
    next: np.ndarray
    end: np.ndarray
    is_odd: np.ndarray


@kernel
def _fill(keys: np.ndarray, slots: np.ndarray) -> None:
    for column in range(len(keys)):
        slot = keys[column] & (len(slots) - 1)
        while slots[slot] >= 0:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = column


@inner
def _lightest_odd_check(tables: _Tables, path: _Path, size: int) -> int:
    """Of the first `size` chosen columns, or -1 if they have none."""
    (first, checks), starts = tables.columns, tables.rows[0]
    for column in path.chosen[:size]:
        for check in checks[first[column] : first[column + 1]]:
            path.is_odd[check] ^= True
    best, fewest = -1, len(tables.keys) + 1
    for column in path.chosen[:size]:
        for check in checks[first[column] : first[column + 1]]:
            if path.is_odd[check] and starts[check + 1] - starts[check] < fewest:
                best, fewest = check, starts[check + 1] - starts[check]
            path.is_odd[check] = False
    return best


@inner
def _is_logical(tables: _Tables, path: _Path, size: int) -> bool:
    for effect in tables.effects:
        total = np.uint64(0)
        for column in path.chosen[:size]:
            total ^= effect[column]
        if total:
            return _lightest_odd_check(tables, path, size) < 0
    return False


@inner
def _is_completed(tables: _Tables, path: _Path, size: int) -> bool:
    """Whether one more column makes a logical. It is then chosen."""
    key, last = 0, len(tables.slots) - 1
    for depth in range(size):
        key ^= tables.keys[path.chosen[depth]]
    slot = key & last
    while tables.slots[slot] >= 0:
        path.chosen[size] = tables.slots[slot]
        if tables.keys[path.chosen[size]] == key and _is_logical(tables, path, size + 1):
            return True
        slot = (slot + 1) & last
    return False


@kernel
def _search(tables: _Tables, path: _Path, roots: np.ndarray, weight: int) -> bool:
    """Whether `weight` columns, from one of these roots on, make a logical. They are then in `chosen`."""
    starts, members = tables.rows
    for root in roots:
        path.chosen[0], size = root, 1
        while size:
            # The column at depth `size` is the next to choose.
            path.next[size] = path.end[size] = 0
            if size == weight:
                if _is_logical(tables, path, size):
                    return True
            elif size == weight - 1:
                if _is_completed(tables, path, size):
                    return True
            else:
                check = _lightest_odd_check(tables, path, size)
                if check >= 0:
                    path.next[size], path.end[size] = starts[check], starts[check + 1]
            while size and path.next[size] == path.end[size]:
                size -= 1
            if size:
                path.chosen[size] = members[path.next[size]]
                path.next[size] += 1
                size += 1
    return False


def _entries(matrix: Matrix) -> tuple[np.ndarray, np.ndarray]:
    return matrix.indptr.astype(np.int32, copy=False), matrix.indices.astype(np.int32, copy=False)


def _tables(problem: Problem) -> _Tables:
    keys, slots = column_keys(problem.checks), np.full(4 << problem.n.bit_length(), -1, np.int32)
    _fill(keys, slots)
    return _Tables(
        _entries(problem.checks), _entries(problem.checks.T.tocsr()), keys, slots, effects(problem)
    )


def _of_weight(tables: _Tables, weight: int) -> list[int] | None:
    chosen, following, ends = np.zeros((3, weight + 1), np.int64)
    path = _Path(chosen, following, ends, np.zeros(len(tables.rows[0]), np.bool_))
    roots = np.flatnonzero(tables.effects.any(axis=0))
    for first in range(0, len(roots), _ROOTS_AT_ONCE):
        if _search(tables, path, roots[first : first + _ROOTS_AT_ONCE], weight):
            return sorted(chosen[:weight].tolist())
    return None


def lightest_through(context: Context, problem: Problem, through: int) -> list[int] | None:
    """A lightest logical, if it has no more columns than this."""
    tables = context.once((NAME, problem.name), lambda: _tables(problem))
    for weight in range(1, through + 1):
        if word := context.once((NAME, problem.name, weight), partial(_of_weight, tables, weight)):
            return word
    return None


def check_hashing(context: Context, problem: Problem, data: Fields) -> LowerBound:
    through = data.integer("through", 0, MAX_WEIGHT)
    if word := lightest_through(context, problem, through):
        raise Rejected(f"false claim: its lower bound excludes a logical of weight {len(word)}, which exists")
    return LowerBound(through, "recomputed", replayed=True)
