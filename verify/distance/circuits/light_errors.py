"""Settle the lowest weights of a large error model by hashing, before any tree is planned."""

from functools import cached_property

import numpy as np

from verify.checkers.distance import hashing
from verify.checkers.distance.problem import WHOLE
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds

# Below this, the trees of these weights take no time either.
LEAST_FAULTS = 20_000
_LOOKUP_SECONDS = 2e-8
# Hashing may take about as long as finding symmetries and planning a tree would.
_SECONDS_PER_FAULT = 5e-5


class LightErrors:
    def __init__(self, bounds: Bounds) -> None:
        self._bounds, self._problem = bounds, bounds.problems[WHOLE]

    @cached_property
    def _widths(self) -> np.ndarray:
        """For each fault that flips an observable, the size of its lightest detector."""
        checks, observables = self._bounds.context.code_as(ErrorModel).matrices.values()
        roots = checks[:, np.unique(observables.indices)].tocsc()
        widths = np.diff(checks.indptr)[roots.indices].astype(float)
        return (
            np.minimum.reduceat(widths, roots.indptr[:-1][np.diff(roots.indptr) > 0]) if roots.nnz else widths
        )

    def applies(self) -> bool:
        """Whether hashing is the way to the next weight."""
        weight = self._bounds.sides[WHOLE].lower
        if self._problem.n < LEAST_FAULTS or weight > hashing.MAX_WEIGHT:
            return False
        # Every fault but the first and the last is one of those on a light detector.
        lookups = np.sum(self._widths ** max(weight - 2, 0))
        return bool(_LOOKUP_SECONDS * lookups <= _SECONDS_PER_FAULT * self._problem.n)

    def climb(self) -> None:
        weight = self._bounds.sides[WHOLE].lower
        if word := hashing.lightest_through(self._bounds.context, self._problem, weight):
            self._bounds.offer_witness(WHOLE, word)
        else:
            self._bounds.exclude(WHOLE, weight, {"method": hashing.NAME})
