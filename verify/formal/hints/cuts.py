"""Cuts of an error model that has one observable."""

from typing import NamedTuple

import numpy as np

from solvers.distance.cuts.packing import packed
from verify.codes.matrix import matrix_from_rows, modulo_two, rows_of
from verify.formal.hints.algebra import Rows
from verify.formal.hints.problems import Problem

# One number of the formal checker has a bit for each cut.
_COUNT = 62
_CAPACITY = 36
# The tree for a lower bound than this is over before the cuts would be found.
_LEAST_BOUND = 7
# Annealing offers each check to each cut this many times, or as often as makes this many steps.
_MOST_SWEEPS = 2000
_MOST_STEPS = 100_000_000


class Cuts(NamedTuple):
    masks: np.ndarray
    weights: list[int]
    sums: Rows
    capacity: int


NO_CUTS = Cuts(np.zeros(0), [], [], 0)


def cuts_for(problem: Problem, bound: int) -> Cuts:
    has_one_observable = problem.is_model and problem.trivial_by.shape[0] == 1
    if not has_one_observable or not problem.check_matrix.nnz or bound < _LEAST_BOUND:
        return NO_CUTS
    # Imported here, since it loads Numba.
    from solvers.distance.cuts.annealing import annealed

    checks, (observable,) = problem.check_matrix, rows_of(problem.trivial_by)
    added = annealed(checks, observable, _COUNT, min(_MOST_SWEEPS, _MOST_STEPS // checks.nnz))
    packing = packed(checks, observable, added, _COUNT, _CAPACITY)
    chosen = matrix_from_rows(packing.sums, checks.shape[0], most_columns=checks.shape[0])
    masks = np.zeros(problem.n, np.int64)
    masks[observable] = (1 << len(packing.sums)) - 1
    for bit, columns in enumerate(rows_of(modulo_two(chosen @ checks))):
        masks[columns] ^= 1 << bit
    return Cuts(masks, packing.weights, packing.sums, _CAPACITY)
