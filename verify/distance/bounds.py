"""The distance interval of each side, as the searches narrow it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from verify.checkers.claims import Claim
from verify.checkers.distance.logical import require_logical
from verify.codes.css import SIDES, CssCode, Side, syndrome
from verify.distance.separation import separating_vector
from verify.errors import Disagreement
from verify.jobs.job import Job


@dataclass
class Interval:
    """`lower <= d <= upper`, with the evidence for each end as it goes into a certificate."""

    lower: int = 1
    proof: dict[str, Any] | None = None
    witness: dict[str, list[int]] | None = None

    @property
    def upper(self) -> int | None:
        return len(self.witness["support"]) if self.witness else None

    def __str__(self) -> str:
        return f"= {self.lower}" if self.lower == self.upper else f"in [{self.lower}, {self.upper or '?'}]"


@dataclass
class Bounds:
    """Shared by every method. A method is `search(bounds) -> None` and records only finished work.

    The code's checks commute and k > 0. Weights above `max_weight` need not be searched.
    """

    code: CssCode
    job: Job
    max_weight: int | None = None
    sides: dict[Side, Interval] = field(default_factory=lambda: {side: Interval() for side in SIDES})
    announce: bool = True

    def goal(self, side: Side) -> int:
        """The largest weight that is still worth excluding."""
        upper = self.sides[side].upper or self.code.n + 1
        return upper - 1 if self.max_weight is None else min(upper - 1, self.max_weight)

    def open_sides(self) -> list[Side]:
        return [side for side, interval in self.sides.items() if interval.lower <= self.goal(side)]

    def offer_witness(self, side: Side, support: Iterable[int]) -> bool:
        """Take a solver's word as an upper bound if it is the lightest logical so far."""
        qubits, interval = sorted({int(qubit) for qubit in support}), self.sides[side]
        if len(qubits) >= (interval.upper or self.code.n + 1) or syndrome(self.code.detecting(side), qubits):
            return False
        separating = separating_vector(self.code.matrix(side), qubits)
        if separating is None:
            return False
        require_logical(self.code, side, qubits, separating)
        interval.witness = {"support": qubits, "separating_support": separating}
        self._changed(side)
        return True

    def exclude(self, side: Side, through: int, proof: dict[str, Any]) -> None:
        """Record that no logical weighs `through` or less. `proof["method"]` names its checker."""
        interval = self.sides[side]
        if through >= interval.lower:
            interval.lower, interval.proof = through + 1, {**proof, "through": through}
            self._changed(side)

    def evidence(self, claim: Claim | None = None) -> dict[str, Any]:
        """The evidence for a `distance` claim: that of its side, or of both."""
        wanted = claim.expected.get("side") if claim else None
        sides = {side: found for side, found in self.sides.items() if wanted in (None, side)}
        return {side: {"lower": found.proof, "witness": found.witness} for side, found in sides.items()}

    def _changed(self, side: Side) -> None:
        interval = self.sides[side]
        if interval.upper is not None and interval.upper < interval.lower:
            raise Disagreement(
                f"a checked {side} logical of weight {interval.upper} is below the lower bound"
            )
        if self.announce:
            self.job.say(
                f"{self.code.name}: " + ", ".join(f"d_{s} {found}" for s, found in self.sides.items())
            )
