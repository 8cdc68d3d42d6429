"""Logicals of weight 1. They spare every method a code whose many unchecked qubits would make it slow."""

import numpy as np

from verify.distance.bounds import Bounds


def offer_lone_columns(bounds: Bounds) -> None:
    for side in bounds.sides:
        problem = bounds.problems[side]
        unchecked = np.flatnonzero(problem.checks.sum(axis=0) == 0)
        if problem.observables is not None:
            unchecked = unchecked[problem.observables[:, unchecked].sum(axis=0) > 0]
        # A column in no generator is sure to be a logical.
        generators = problem.trivial[:, unchecked].sum(axis=0)
        for column in unchecked[np.argsort(generators, kind="stable")][:1]:
            bounds.offer_witness(side, [column])
