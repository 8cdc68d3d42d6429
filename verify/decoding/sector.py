"""The detectors and the columns that a decoder is given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solvers.distance.circuits.sectors import sectors
from verify.codes.matrix import Matrix, distinct_columns

_HERALD_FAULTS = 4  # a herald fires with I, X, Y or Z on its qubit
_MOST_WIDENINGS = 8


@dataclass(frozen=True, eq=False)
class Decoded:
    """What a decoder sees of some faults. `checks` has only the `rows` that it is given.

    `images` has the column of each fault, or -1 for one that flips nothing here. `causes` has a fault for
    each column, one that fires as few of the other detectors as any. `is_pure` says that it fires none.
    """

    rows: np.ndarray
    checks: Matrix
    effects: Matrix
    images: np.ndarray
    causes: np.ndarray
    is_pure: np.ndarray

    @classmethod
    def whole(cls, checks: Matrix, effects: Matrix) -> Decoded:
        rows, columns = map(np.arange, checks.shape)
        return cls(rows, checks, effects, columns, columns, np.ones(len(columns), bool))

    @classmethod
    def of_model(cls, detectors: Matrix, observables: Matrix, all_detectors: bool) -> Decoded:
        rows = np.arange(detectors.shape[0]) if all_detectors else _needed(detectors, observables)
        return _on_rows(detectors, observables, rows)


def _on_rows(detectors: Matrix, observables: Matrix, rows: np.ndarray) -> Decoded:
    """Faults that have the same symptoms on these detectors become one column."""
    symptoms = sparse.vstack([detectors[rows], observables], format="csr")
    firsts, images = distinct_columns(symptoms)
    kept = symptoms.tocsc()[:, firsts].tocsr()
    unseen = detectors.sum(axis=0) - detectors[rows].sum(axis=0)
    order = np.lexsort((unseen, images))
    causes = order[np.searchsorted(images[order], np.arange(len(firsts)))]
    return Decoded(rows, kept[: len(rows)], kept[len(rows) :], images, causes, unseen[causes] == 0)


def _needed(detectors: Matrix, observables: Matrix) -> np.ndarray:
    """The sectors of the observables, and the heralds.

    `sectors` may leave out too much of a small circuit. So the rows are widened until every column is pure.
    A logical of the columns is then one of the whole model, and no distance is lost.
    """
    distinct = distinct_columns(sparse.vstack([detectors, observables], format="csr"))[0]
    detectors, observables = detectors[:, distinct], observables[:, distinct]
    rows = np.unique([row for sector in sectors(detectors, observables) for row in sector.detectors]).astype(
        int
    )
    for _ in range(_MOST_WIDENINGS):
        decoded = _on_rows(detectors, observables, rows)
        if decoded.is_pure.all():
            faults = np.diff(detectors.indptr)
            return np.union1d(rows, np.flatnonzero((faults > 0) & (faults <= _HERALD_FAULTS)))
        rows = np.union1d(rows, detectors[:, decoded.causes[~decoded.is_pure]].nonzero()[0])
    return np.arange(detectors.shape[0])
