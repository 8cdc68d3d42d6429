"""Raise a lower bound one weight after another, by whichever method is forecast to be cheapest."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from verify.distance.bounds import Bounds
from verify.distance.symmetry import dual_groups, mirror_witnesses, symmetries


class Climber(Protocol):
    """One method on `sides[0]`. A duality carries its results to the other sides."""

    sides: list[str]

    def seconds(self, through: int, below: float = math.inf) -> float:
        """A guess at the time to exclude this weight. It may be infinite if it is not under `below`."""

    def climb(self) -> None:
        """Do one level, and record a logical or a bound. A level that does not finish is the last."""


Kind = Callable[[Bounds, list[str]], Climber]


class Choice(NamedTuple):
    climber: Climber
    seconds: float


class Climb:
    """A team of climbers for each group of dual sides. Of two that are as cheap, the first kind is taken."""

    def __init__(self, bounds: Bounds, *kinds: Kind) -> None:
        self._bounds = bounds
        groups = dual_groups(bounds) if bounds.open_sides() and not bounds.job.expired else []
        self._teams = [[kind(bounds, group) for kind in kinds] for group in groups]

    def next(self, quick_seconds: float = 0.0) -> Choice | None:
        """For the sides that hold the distance back. A first kind under `quick_seconds` needs no rival."""
        for team in self._teams:
            mirror_witnesses(self._bounds, team[0].sides)
        for first, *rivals in sorted(self._open_teams(), key=lambda team: self._lower(team[0])):
            through = self._lower(first)
            best = Choice(first, first.seconds(through))
            for rival in rivals if best.seconds > quick_seconds else ():
                if (seconds := rival.seconds(through, best.seconds)) < best.seconds:
                    best = Choice(rival, seconds)
            if best.seconds < math.inf:
                return best
        return None

    def seconds_to_goal(self, like: Climber, below: float = math.inf) -> float:
        """A guess at the time of the last levels that are worth searching, for this kind of climber."""
        alike = (climber for team in self._open_teams() for climber in team if type(climber) is type(like))
        return sum(climber.seconds(max(map(self._bounds.goal, climber.sides)), below) for climber in alike)

    def _open_teams(self) -> list[list[Climber]]:
        wanted = set() if self._bounds.job.expired else set(self._bounds.open_sides())
        return [team for team in self._teams if wanted & set(team[0].sides)]

    def _lower(self, climber: Climber) -> int:
        return min(self._bounds.sides[side].lower for side in climber.sides)


def climb_all(bounds: Bounds, kind: Kind) -> None:
    """Raise the lower bounds by one method, until each side is settled or the time or the budget is up."""
    climb = Climb(bounds, kind)
    while choice := climb.next():
        # Planning for a far goal takes long, so it is done only if the answer matters.
        is_limited = bounds.budget.finish_by < math.inf
        if is_limited and not bounds.budget.allows(choice.seconds, climb.seconds_to_goal(choice.climber)):
            return
        choice.climber.climb()


def exclude_all(bounds: Bounds, sides: list[str], through: int, proof: dict[str, Any]) -> None:
    """Record a proof about `sides[0]` for it and for its duals."""
    through = min(through, bounds.max_weight or through, bounds.problems[sides[0]].n)
    bounds.exclude(sides[0], through, proof)
    for side in sides[1:]:
        bounds.exclude(side, through, {**proof, "duality": symmetries(bounds, sides[0]).duality})
