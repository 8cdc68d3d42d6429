"""Weights for a pool of cuts, as large as the columns can carry."""

from typing import Any, NamedTuple

import numpy as np

_NO_ROOM = 1e12


class Packing(NamedTuple):
    """Cut i is the observable plus the checks `sums[i]`. `smallest` has the columns of the smallest cut."""

    observable: list[int]
    sums: list[list[int]]
    weights: list[int]
    smallest: list[int]

    @property
    def total(self) -> int:
        return sum(self.weights)


def _weights(inside: np.ndarray, capacity: int) -> np.ndarray:
    """Give one unit after another to the cut whose columns are the least loaded, while any has room."""
    # Columns that are in the same cuts are one constraint.
    keys = inside.astype(np.float64) @ np.random.default_rng(0).integers(1 << 40, size=inside.shape[1])
    inside = inside[np.unique(keys, return_index=True)[1]]
    weights, load = np.zeros(inside.shape[1], int), np.zeros(len(inside), np.float32)
    while True:
        prices = np.where(load < capacity, np.exp((load - load.max()) / 2), _NO_ROOM).astype(np.float32)
        costs = np.where(weights < capacity, prices @ inside, np.inf)
        if costs[cut := costs.argmin()] > _NO_ROOM / 2:
            return weights
        weights[cut] += 1
        load += inside[:, cut]


def packed(checks: Any, observable: list[int], added: np.ndarray, most: int, capacity: int) -> Packing:
    """`added[check, cut]` says whether a cut has this check. Only the `most` smallest cuts are used."""
    inside = checks.T.astype(np.uint8) @ added
    inside[observable] += 1
    inside %= 2
    pool = np.argsort(inside.sum(axis=0), kind="stable")[:most]
    weights = _weights(inside[:, pool].astype(np.float32), capacity)
    kept = pool[weights > 0]
    return Packing(
        observable=observable,
        sums=[np.flatnonzero(added[:, cut]).tolist() for cut in kept],
        weights=weights[weights > 0].tolist(),
        smallest=np.flatnonzero(inside[:, kept[0]]).tolist(),
    )
