"""Faults that cancel in threes and fours. They feed the half rule, as the generators of a code do."""

import numpy as np
from scipy import sparse

from verify.codes.matrix import Matrix, column_keys, modulo_two

# With more pairs of faults that share a detector, the sets would take longer to find than they save.
MAX_PAIRS = 1 << 23
# Sets of four are kept only up to this many for each fault, as every node pays for those on its fault.
MAX_FOURS = 12


def _as_rows(sets: np.ndarray, n: int) -> Matrix:
    ordered = np.sort(sets)
    ordered = ordered[np.lexsort(ordered.T[::-1])]
    distinct = ordered[np.diff(ordered, axis=0, prepend=-1).any(axis=1)]
    starts = np.arange(len(distinct) + 1) * sets.shape[1]
    return modulo_two(
        sparse.csr_array((np.ones(distinct.size), distinct.ravel(), starts), (len(distinct), n))
    )


def _stable_order(values: np.ndarray) -> np.ndarray:
    """A stable `argsort`, by two of NumPy's unstable sorts, which are vectorised."""
    order = np.argsort(values)
    groups = np.cumsum(np.diff(values[order], prepend=-1) != 0)
    return np.sort(groups << 32 | order) & 0xFFFFFFFF


def _candidates(detectors: Matrix, keys: np.ndarray) -> Matrix:
    """By a linear hash: a pair that adds up to one fault, or else to the same as another pair."""
    shared = (detectors.T @ detectors).tocoo()
    ends = np.column_stack([shared.row, shared.col])[shared.row < shared.col]
    sums = keys[ends[:, 0]] ^ keys[ends[:, 1]]
    # Pairs with one sum keep their order. Looking up sorted sums is also many times as fast.
    by_sum, by_key = _stable_order(sums), np.argsort(keys)
    ends, sums = ends[by_sum], sums[by_sum]
    third = by_key[np.searchsorted(keys[by_key], sums) % len(keys)]
    is_three = keys[third] == sums
    threes = np.column_stack([ends, third])[is_three]
    ends, sums = ends[~is_three], sums[~is_three]
    # Each pair goes with the first of those that have its sum.
    is_first = np.diff(sums, prepend=-1) != 0
    kept = [threes]
    if np.count_nonzero(~is_first) <= 3 * MAX_FOURS * len(keys):
        first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
        kept.append(np.hstack([ends[first], ends])[~is_first])
    return sparse.vstack([_as_rows(sets, len(keys)) for sets in kept], format="csr")


def cancelling_sets(detectors: Matrix, observables: Matrix) -> Matrix:
    """Rows that flip nothing. However they were found, each is tested."""
    symptoms = sparse.vstack([detectors, observables], format="csr")
    if np.square(np.diff(detectors.indptr), dtype=float).sum() > 2 * MAX_PAIRS:
        return symptoms[:0]
    sets = _candidates(detectors, column_keys(symptoms))
    return sets[np.diff(modulo_two(sets @ symptoms.T).indptr) == 0]
