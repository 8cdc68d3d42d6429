"""What the one certify path needs to know of a kind of subject."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from verify.checkers.claims import Claim
from verify.distance.bounds import Bounds
from verify.distance.outcome import Outcome
from verify.jobs.job import Job
from verify.signing.certificate import Certificate

if TYPE_CHECKING:
    from verify.checkers.distance.counting.census import Census

# A claim, and the evidence for it.
Backed = tuple[Claim, dict[str, Any]]


class Subject(ABC):
    """The methods are called in this order. `note` goes into every certificate."""

    note = ""

    @abstractmethod
    def expectations(self, text: str) -> list[Claim]:
        """The claims of `--expect`."""

    @abstractmethod
    def bounds(self, job: Job, max_weight: int | None) -> Bounds: ...

    @abstractmethod
    def set_up(self, bounds: Bounds) -> list[Backed]:
        """The claims that need no search. It may offer the witnesses that came with the source."""

    def after_search(self, bounds: Bounds) -> None:  # noqa: B027 - most subjects have nothing to add
        """Use any time that the search has left. Like the search, this may be stopped at any moment."""

    @abstractmethod
    def distance_claims(self, bounds: Bounds, asked: list[Claim]) -> list[Backed]:
        """The interval that was found, the claims of the source and of the user, and any others."""

    def backed_count(self, claim: Claim, evidence: dict[str, Any]) -> Backed:
        """A count, with whatever else names it or explains it."""
        return claim, evidence

    def census_fields(self, census: Census) -> dict[str, Any]:
        """What the outcome says of all the lightest logicals, besides their number."""
        return {}

    @abstractmethod
    def outcome(self, bounds: Bounds, certificates: list[Certificate]) -> Outcome: ...


def least_distance_claim(bounds: Bounds) -> Claim:
    least = bounds.least
    return Claim("distance", "", "distance", {"at_least": least.lower, "at_most": least.upper})
