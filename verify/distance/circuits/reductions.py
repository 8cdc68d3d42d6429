"""The distance of an error model, from smaller models first. The checker verifies each reduction."""

import math
import time

from solvers.distance.circuits.sectors import sectors
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.proofs import RELAXATION
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds
from verify.distance.circuits.sector import SectorSearch

# A level this quick is over before the finder would start.
QUICK_SECONDS = 0.1
# The finder's time before each level, as a part of that level's forecast.
FINDER_SHARE = 0.2


def _find(searches: list[SectorSearch], seconds: float, deadline: float) -> None:
    for search in searches:
        search.find(max(seconds / len(searches), QUICK_SECONDS), deadline)


def search(bounds: Bounds) -> None:
    """Raise the sector that holds the bound back, until the distance is settled or the time is up."""
    model, job = bounds.context.code_as(ErrorModel), bounds.job
    searches = [SectorSearch(bounds, sector) for sector in sectors(model.detectors, model.observables)]
    while bounds.open_sides() and not job.expired:
        lowest = min(searches, key=lambda search: search.through)
        seconds = lowest.seconds()
        if seconds == math.inf or not bounds.budget.allows(seconds, seconds):
            break
        if seconds > QUICK_SECONDS or lowest.is_between_models:
            _find(searches, FINDER_SHARE * seconds, (time.monotonic() + job.deadline) / 2)
            # The finder leaves a witness unless there is none.
            if bounds.least.upper is None:
                break
        if bounds.open_sides():
            lowest.climb()
        if all(search.evidence for search in searches):
            through = min(*(search.through for search in searches), bounds.max_weight or model.n, model.n)
            parts = [search.evidence for search in searches]
            bounds.exclude(WHOLE, int(through), {"method": RELAXATION.name, "parts": parts})
    _find(searches, 0.0, job.deadline)
