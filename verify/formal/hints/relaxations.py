"""Smaller error models: the detectors that matter for some observables, added up over the rounds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.distance.circuits.sectors import Sector
from solvers.distance.circuits.timelines import timelines
from verify.codes.error_model import ErrorModel, merged
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.formal.hints.algebra import Rows
from verify.formal.hints.plans import Plan
from verify.formal.hints.problems import Problem

# Rounds this far apart are added up. The shift by one round is then a symmetry, which spares a tree for each.
_PERIODS = 1, 5
# The first and the last rounds differ from the others, so a period is used only with this many to spare.
_SPARE_ROUNDS = 3


class Relaxation(NamedTuple):
    faults: int
    images: Rows
    detectors: Rows
    detector_sums: Rows
    observables: Rows
    kept: list[int]
    plan: Plan


class Relaxed(NamedTuple):
    """`images` has the column of `problem` that each fault becomes, or -1."""

    problem: Problem
    images: np.ndarray
    sums: Rows
    kept: list[int]

    def hint(self, plan: Plan) -> Relaxation:
        images = [[] if image < 0 else [image] for image in self.images.tolist()]
        observables = rows_of(self.problem.trivial_by)
        return Relaxation(
            self.problem.n, images, self.problem.checks.rows, self.sums, observables, self.kept, plan
        )


def _relaxed(model: ErrorModel, sums: Rows, kept: list[int]) -> Relaxed:
    count = model.detectors.shape[0]
    detectors = matrix_from_rows(sums, count, most_columns=count) @ model.detectors
    smaller, images = merged(detectors, model.observables[kept], model.name)
    return Relaxed(Problem(smaller.detectors, smaller.observables, is_model=True), images, sums, kept)


def coarsest_first(model: ErrorModel, sector: Sector) -> Iterator[Relaxed]:
    """The last keeps every detector, so a logical error of it is one of the model."""
    own = _relaxed(model, [[detector] for detector in sector.detectors], sector.observables)
    lines = timelines(own.problem.check_matrix, own.problem.trivial_by)
    for period in _PERIODS:
        if max(map(len, lines), default=0) >= period + _SPARE_ROUNDS:
            sums = [line[start::period] for line in lines for start in range(min(period, len(line)))]
            yield _relaxed(
                model, [[sector.detectors[at] for at in summed] for summed in sums], sector.observables
            )
    yield own
    if len(sector.detectors) < model.detectors.shape[0]:
        yield _relaxed(
            model, [[detector] for detector in range(model.detectors.shape[0])], sector.observables
        )
