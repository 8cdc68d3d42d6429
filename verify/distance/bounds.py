"""The distance interval of each problem, as the searches narrow it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from verify.checkers.claims import Claim
from verify.checkers.distance.logical import witness_weight
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.code import Code
from verify.codes.css import SIDES, CssCode
from verify.codes.distance import Distance
from verify.codes.matrix import syndrome
from verify.distance.witnesses.separation import one_pauli_each, witness_of
from verify.errors import Disagreement
from verify.jobs import clock
from verify.jobs.job import Job

# A level this quick is worth running even if the last cannot be reached: it may expose a false claim.
PROBE_SECONDS = 0.5


@dataclass
class Interval:
    """`lower <= d <= upper`, with the evidence for each end as it goes into a certificate."""

    lower: int = 1
    proof: dict[str, Any] | None = None
    witness: dict[str, list[int]] | None = None

    @property
    def upper(self) -> int | None:
        return len(self.witness["support"]) if self.witness else None


@dataclass
class Budget:
    """For a search that is of use only if it reaches its goal by `finish_by`, on `clock.now`.

    `forecast` is the latest guess at the seconds that were still needed.
    """

    finish_by: float = math.inf
    forecast: float = 0.0

    def allows(self, level_seconds: float, goal_seconds: float) -> bool:
        self.forecast = goal_seconds
        return level_seconds <= PROBE_SECONDS or clock.now() + goal_seconds <= self.finish_by


@dataclass
class Bounds:
    """Shared by every method. A method is `search(bounds) -> None` and records only finished work.

    `sides` has an interval for each problem to search, by default all. Weights above `max_weight` need not
    be searched. A relaxed model has its `own_context`, from the checker that made it.
    Progress shows a witness as an upper bound only if `can_occur` accepts its support.
    """

    code: Code
    job: Job
    max_weight: int | None = None
    sides: dict[str, Interval] = field(default_factory=dict)
    announce: bool = True
    budget: Budget = field(default_factory=Budget)
    own_context: Context | None = None
    can_occur: Callable[[list[int]], bool] | None = None

    def __post_init__(self) -> None:
        self.sides = self.sides or {side: Interval() for side in (SIDES if self._separate else self.problems)}

    @property
    def _separate(self) -> bool:
        """Each side of a CSS code has a distance of its own. Of other problems only the least counts."""
        return isinstance(self.code, CssCode)

    @property
    def context(self) -> Context:
        return self.own_context or self.job.context(self.code)

    @property
    def problems(self) -> dict[str, Problem]:
        return problems_of(self.context)

    @property
    def least(self) -> Distance:
        """The bounds on the smallest distance of the sides."""
        return Distance.smallest([Distance(found.lower, found.upper) for found in self.sides.values()])

    def upper(self, side: str) -> int:
        """A logical of this side is news only if it is lighter than this."""
        rivals = [self.sides[side]] if self._separate else self.sides.values()
        return min(interval.upper or self.code.n + 1 for interval in rivals)

    def goal(self, side: str) -> int:
        """The largest weight that is still worth excluding."""
        below = self.upper(side) - 1
        return below if self.max_weight is None else min(below, self.max_weight)

    def open_sides(self) -> list[str]:
        return [side for side, interval in self.sides.items() if interval.lower <= self.goal(side)]

    def offer_witness(self, side: str, support: Iterable[int]) -> bool:
        """Take a solver's word as an upper bound if it is the side's lightest logical so far."""
        problem, interval = self.problems[side], self.sides[side]
        columns = one_pauli_each(problem, sorted({int(column) for column in support}))
        if len(columns) >= (interval.upper or math.inf) or syndrome(problem.checks, columns):
            return False
        if (witness := witness_of(problem, columns)) is None:
            return False
        witness_weight(problem, Fields(witness))
        interval.witness = witness
        self._changed(side)
        return True

    def exclude(self, side: str, through: int, proof: dict[str, Any]) -> None:
        """Record that no logical weighs `through` or less. `proof["method"]` names its checker."""
        interval = self.sides[side]
        if through >= interval.lower:
            interval.lower, interval.proof = through + 1, {**proof, "through": through}
            self._changed(side)

    def evidence(self, claim: Claim | None = None) -> dict[str, Any]:
        """The evidence for a `distance` claim: that of its side, or of all."""
        wanted = claim.expected.get("side") if claim else None
        sides = {side: found for side, found in self.sides.items() if wanted in (None, side)}
        return {side: {"lower": found.proof, "witness": found.witness} for side, found in sides.items()}

    def _changed(self, side: str) -> None:
        interval = self.sides[side]
        if interval.upper is not None and interval.upper < interval.lower:
            raise Disagreement(f"a checked logical of weight {interval.upper} is below the lower bound")
        if self.announce:
            self.job.say(f"{self.code.name}: {self._progress()}")

    def _shown(self, interval: Interval) -> Distance:
        is_impossible = (
            interval.witness and self.can_occur and not self.can_occur(interval.witness["support"])
        )
        return Distance(interval.lower, None if is_impossible else interval.upper)

    def _progress(self) -> str:
        sides = {f"d_{side}": self._shown(found) for side, found in self.sides.items()}
        parts = []
        for name, found in (sides if self._separate else {"d": Distance.smallest([*sides.values()])}).items():
            ends = f"= {found.lower}" if found.exact else f"in [{found.lower}, {found.upper or '?'}]"
            parts.append(f"{name} {ends}")
        return ", ".join(parts)
