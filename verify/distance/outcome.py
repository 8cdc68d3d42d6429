"""What `verify all` and `verify code` found."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from verify.checkers.finding import Context
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import dimension, rank_of
from verify.codes.css import SIDES, Side
from verify.distance.bounds import Interval
from verify.signing.certificate import Certificate


@dataclass(frozen=True)
class Distance:
    """`lower <= d <= upper`. `upper` is None until a logical is found; both are None if there is none."""

    lower: int | None
    upper: int | None
    witness: list[int] | None

    @staticmethod
    def smallest(sides: Collection["Distance"]) -> "Distance":
        lightest = min(sides, key=lambda side: side.upper or math.inf)
        return Distance(min(side.lower or 0 for side in sides) or None, lightest.upper, lightest.witness)

    def __str__(self) -> str:
        if self.upper is None:
            return "undefined" if self.lower is None else f">= {self.lower}"
        return f"= {self.lower}" if self.lower == self.upper else f"in [{self.lower}, {self.upper}]"


@dataclass(frozen=True)
class Outcome:
    """`k` is None if the checks do not commute. `drift` lists the claims whose pinned digest changed."""

    name: str
    note: str
    n: int
    k: int | None
    rank: dict[Side, int]
    girth: dict[Side, int | None]
    matrix_sha256: dict[Side, str]
    distance: dict[Side, Distance]
    certificates: list[Certificate] = field(repr=False)
    interrupted: bool = False
    drift: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, context: Context, intervals: dict[Side, Interval], certificates: list[Certificate], note: str
    ) -> "Outcome":
        code, k = context.code, dimension(context)
        distance = {
            side: Distance(
                found.lower if k else None, found.upper, (found.witness and found.witness["support"]) or None
            )
            for side, found in intervals.items()
        }
        rank = {side: rank_of(context, side) for side in SIDES}
        girth = {side: len(cycle_of(context, side)) or None for side in SIDES}
        return cls(code.name, note, code.n, k, rank, girth, code.digests, distance, certificates)

    @property
    def interval(self) -> Distance:
        """The bounds on d, the smaller of d_X and d_Z."""
        return Distance.smallest(self.distance.values())

    @property
    def d(self) -> int | None:
        """The exact distance, if the bounds meet."""
        return self.interval.upper if self.interval.lower == self.interval.upper else None

    @property
    def verdicts(self) -> dict[str, str]:
        return {certificate.claim.id: certificate.finding.verdict for certificate in self.certificates}

    @property
    def exit_status(self) -> int:
        if self.interrupted:
            return 130
        if self.drift or "refuted" in self.verdicts.values():
            return 1
        return 3 if self.verdicts.get("expect.distance") == "undecided" else 0

    def to_json(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "certificates"}
        return {
            **figures,
            "distance": {side: vars(found) for side, found in self.distance.items()},
            "claims": [certificate.summary() for certificate in self.certificates],
        }
