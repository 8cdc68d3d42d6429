"""What the formal checker has confirmed of one subject."""

from dataclasses import dataclass, field

from verify.checkers.distance.problem import WHOLE
from verify.checkers.finding import Bound


@dataclass
class Confirmed:
    """`lower` and `lighter` go by the side of a CSS code, and for any other subject are about d as a whole.

    `witnessed` has the side and weight of each logical. Once `k` is known, the checks are known to commute.
    `lighter` has the weight of a logical that the checker met below a bound that it was to confirm.
    `shortfall` says why something was not confirmed, and `disagreement` what else the checker refused.
    """

    lower: dict[str, int] = field(default_factory=dict)
    witnessed: set[tuple[str, int]] = field(default_factory=set)
    ranks: dict[str, int] = field(default_factory=dict)
    k: int | None = None
    lighter: dict[str, int] = field(default_factory=dict)
    shortfall: str = ""
    disagreement: str = ""

    def lower_on(self, side: str) -> int:
        return self.lower.get(side) or self.lower.get(WHOLE, 0)

    def covers(self, bound: Bound) -> bool:
        if bound.end == "upper":
            return (bound.side, bound.value) in self.witnessed
        return bound.value <= self.lower_on(bound.side)

    def logical_below(self, bound: Bound) -> int | None:
        """The weight of a logical that contradicts this bound, if one was met."""
        weight = self.lighter.get(bound.side) or self.lighter.get(WHOLE)
        return weight if weight and bound.end == "lower" and weight < bound.value else None
