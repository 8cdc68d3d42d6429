"""The detectors that matter for each observable, such as those of a memory's basis.

A Y fault acts as an X fault and a Z fault together, which fire different detectors. So detectors are joined
into sectors by the faults, lightest first, that are no such sums of faults in the sectors so far.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers.jit import inner, kernel


class Sector(NamedTuple):
    detectors: list[int]
    observables: list[int]


@inner
def _slot(known: np.ndarray, key: int) -> int:
    """Where the key is in this open hash table, or would go. An empty slot holds 0."""
    slot = key & (len(known) - 1)
    while known[slot] != 0 and known[slot] != key:
        slot = (slot + 1) & (len(known) - 1)
    return slot


@kernel
def _fill(known: np.ndarray, keys: np.ndarray) -> None:
    for key in keys:
        known[_slot(known, key)] = key


@kernel
def _mark_split(
    faults: np.ndarray, labels: np.ndarray, noise: np.ndarray, known: np.ndarray, is_split: np.ndarray
) -> None:
    """Whether the labels cut each fault, a row of detectors, into faults, or cut one fault off another."""
    for at in range(len(faults)):
        all_are_faults, has_rest = True, False
        for leader in range(faults.shape[1]):
            part = rest = 0
            is_first = True
            for place in range(faults.shape[1]):
                if labels[faults[at, place]] == labels[faults[at, leader]]:
                    part ^= noise[faults[at, place]]
                    is_first &= place >= leader
                else:
                    rest ^= noise[faults[at, place]]
            if is_first and rest != 0:
                is_fault = known[_slot(known, part)] != 0
                all_are_faults &= is_fault
                has_rest = is_fault and known[_slot(known, rest)] != 0
                if has_rest:
                    break
        is_split[at] = all_are_faults or has_rest


def _components(count: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    from scipy.sparse import csgraph

    graph = sparse.coo_array((np.ones(len(left), bool), (left, right)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1]


def _labels(columns: Any) -> np.ndarray:
    """The sector of each detector."""
    count, weights = columns.shape[0], np.diff(columns.indptr)
    noise = np.random.default_rng(0).integers(1 << 63, size=count)
    known = np.zeros(2 << len(weights).bit_length(), np.int64)
    _fill(known, np.bitwise_xor.reduceat(noise[columns.indices], columns.indptr[:-1][weights > 0]))
    labels = np.arange(count)
    for weight in (2 + np.flatnonzero(np.bincount(weights)[2:])).tolist():
        faults = columns.indices[columns.indptr[:-1][weights == weight, None] + np.arange(weight)]
        is_split = np.empty(len(faults), np.bool_)
        _mark_split(faults.astype(np.int32), labels.astype(np.int32), noise, known, is_split)
        joining = labels[faults[~is_split]]
        labels = _components(count, joining[:, :-1].ravel(), joining[:, 1:].ravel())[labels]
    return labels


def sectors(detectors: Any, observables: Any) -> list[Sector]:
    """An observable goes with the sectors of the unmixed faults that flip it, if any fault does."""
    count, columns = detectors.shape[0], detectors.tocsc()
    flipped = np.flatnonzero(np.diff(observables.indptr))
    if not columns.nnz:
        return [Sector([], flipped.tolist())]
    labels, seen = _labels(columns), np.flatnonzero(np.diff(columns.indptr))
    least, most = (
        way.reduceat(labels[columns.indices], columns.indptr[seen]) for way in (np.minimum, np.maximum)
    )
    unmixed = observables[:, seen[least == most]].tocoo()
    groups = _components(count + observables.shape[0], least[least == most][unmixed.col], count + unmixed.row)
    return [
        Sector(
            np.flatnonzero(groups[labels] == group).tolist(),
            flipped[groups[count + flipped] == group].tolist(),
        )
        for group in dict.fromkeys(groups[count + flipped].tolist())
    ]
