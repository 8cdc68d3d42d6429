"""The distance of a small circuit that is to be counted.

A count needs the trees of its sectors. If those are small, summed models and the finder only add work.
"""

from contextlib import suppress

from solvers.distance.circuits.detector_shifts import detector_shifts
from solvers.distance.circuits.sectors import sectors
from verify.checkers.distance.cycles import is_graph
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.proofs import RELAXATION
from verify.checkers.distance.symmetry import verified_orbits
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds
from verify.distance.circuits.relaxed_model import RelaxedModel
from verify.distance.symmetry import Symmetries
from verify.errors import Rejected

_MOST_FAULTS = 20_000
_MOST_SECTOR_FAULTS = 2500
_LONGEST_LEVEL_SECONDS = 0.15
# Each tree covers the lighter weights too, and up to this one the planning takes longer than the walk.
_FIRST_WEIGHT = 4
_ENOUGH_IMAGES = 8


def _prefer_shifts(model: RelaxedModel) -> None:
    """Shifts that give most of the gain spare the search for all symmetries, which needs a process."""
    shifts = detector_shifts(model.problem.checks)
    with suppress(Rejected):
        if _ENOUGH_IMAGES * len(verified_orbits(model.problem, shifts)) <= model.problem.n:
            model.bounds.context.once(("symmetries", WHOLE), lambda: Symmetries(shifts, None))


def search(bounds: Bounds) -> None:
    """Climb the trees of each sector while they are quick. The usual search takes over what is left."""
    whole = bounds.code
    if not isinstance(whole, ErrorModel) or whole.n > _MOST_FAULTS:
        return
    models = [
        RelaxedModel(bounds, {"sums": [[at] for at in sector.detectors], "observables": sector.observables})
        for sector in sectors(whole.detectors, whole.observables)
    ]
    if any(model.problem.n > _MOST_SECTOR_FAULTS or is_graph(model.problem) for model in models):
        return
    for model in models:
        _prefer_shifts(model)
        model.ladder.weight = _FIRST_WEIGHT
    while bounds.open_sides() and not bounds.job.expired:
        lowest = min(models, key=lambda model: model.interval.lower)
        ladder = lowest.ladder
        if ladder.seconds(ladder.weight) > _LONGEST_LEVEL_SECONDS or ladder.weight > lowest.problem.n:
            return
        ladder.climb()
        if witness := lowest.interval.witness:
            lowest.offer(witness["support"])
        if all(model.interval.proof for model in models):
            through = min(model.interval.lower for model in models) - 1
            parts = [{**model.part, "lower": model.interval.proof} for model in models]
            bounds.exclude(
                WHOLE, min(through, bounds.goal(WHOLE)), {"method": RELAXATION.name, "parts": parts}
            )
