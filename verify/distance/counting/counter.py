"""Count the lightest logicals of each side whose distance is known."""

from dataclasses import dataclass, field
from typing import Any

from verify.checkers.distance.counting.census import Census
from verify.checkers.distance.counting.claim import counted
from verify.checkers.distance.problem import WHOLE
from verify.checkers.fields import Fields
from verify.codes.css import CssCode
from verify.codes.distance import Distance
from verify.distance.bounds import Bounds
from verify.distance.counting.evidence import Evidence, attempts
from verify.distance.counting.workers import Workers
from verify.errors import Crowded, Disagreement, Unfinished

# After a search this short, the count needs no workers.
_QUICK_SECONDS = 0.3


@dataclass
class Tally:
    """The logicals of one `weight` that were found. They are all only if there is `evidence`.

    `side` names a side of a CSS code. `census` may be of the other side, which `duality` maps to this one.
    """

    side: dict[str, str]
    weight: int | None
    census: Census = field(default_factory=Census)
    evidence: Evidence | None = None
    duality: list[int] | None = None

    @property
    def number(self) -> int:
        """The witness counts even if nothing else was found."""
        return max(self.census.number, 1)


def empty_tallies(bounds: Bounds) -> dict[str, Tally]:
    """By the keys of `Outcome.distance`."""
    if isinstance(bounds.code, CssCode):
        return {side: Tally({"side": side}, found.upper) for side, found in bounds.sides.items()}
    return {WHOLE: Tally({}, bounds.least.upper)}


def _count(bounds: Bounds, sides: list[str], weight: int, tally: Tally, quick: bool) -> None:
    expected: dict[str, Any] = {**tally.side, "weight": weight}
    for evidence in attempts(bounds, sides, weight, quick):
        workers = Workers(bounds.job, quick)
        try:
            tally.census = counted(bounds.context, Fields(expected), Fields(evidence), workers)
        except Crowded as cause:
            bounds.job.say(f"{bounds.code.name}: one way to count lacks memory: {cause}")
        else:
            if not tally.census.number:
                raise Disagreement(f"the count misses the witness of weight {weight}")
            tally.evidence = evidence
            return
        finally:
            if Census(workers.families).number > tally.census.number:
                tally.census = Census(workers.families)


def count_all(bounds: Bounds, tallies: dict[str, Tally], searched_seconds: float) -> None:
    """Fill the tallies, after a search that took so long. This may be stopped at any moment."""
    for key, tally in tallies.items():
        sides = [key] if tally.side else list(bounds.sides)
        own = [bounds.sides[side] for side in sides]
        weight = Distance.smallest([Distance(found.lower, found.upper) for found in own]).exact
        if weight is None or bounds.job.expired:
            continue
        first, duality = next(iter(tallies.values())), (own[0].proof or {}).get("duality")
        if tally is not first and duality and first.evidence:
            tally.census, tally.duality = first.census, duality
            tally.evidence = {**first.evidence, **first.side, "duality": duality}
            continue
        bounds.job.say(
            f"{bounds.code.name}: counting the {f'{key} ' * bool(tally.side)}logicals of weight {weight}"
        )
        try:
            _count(bounds, sides, weight, tally, searched_seconds < _QUICK_SECONDS)
        except Unfinished:
            continue
