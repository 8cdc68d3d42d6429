"""Levels of exhaustive work. A method plans the hints, and its checker does all of the work."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from verify.checkers.distance.enumeration.divisibility import reach
from verify.checkers.distance.pieces import Work
from verify.checkers.distance.proofs import Proof
from verify.checkers.fields import Fields
from verify.distance.bounds import Bounds
from verify.distance.schedule.cheapest_method import exclude_all
from verify.distance.schedule.level_tasks import run_pieces
from verify.errors import Crowded
from verify.jobs.executor import InlineExecutor

# Less work than this is over before workers would have started.
_INLINE_SECONDS = 0.05
# No count of sums or half-words need be told from this one, which still fits into a float.
HOPELESS = 10**30


@dataclass(frozen=True)
class Plan:
    hints: dict[str, Any]
    cpu_seconds: float


class Sweep(ABC):
    """A `Climber` whose levels do not build on each other."""

    proof: ClassVar[Proof]
    work: ClassVar[type[Work]]

    def __init__(self, bounds: Bounds, sides: list[str]) -> None:
        self.sides, self.bounds, self.problem = sides, bounds, bounds.problems[sides[0]]
        self._plans, self._stopped = dict[int, Plan](), False

    @abstractmethod
    def least_cpu_seconds(self, weight: int) -> float:
        """A quick guess from below, as planning takes longer than many a tree. Infinite past a limit."""

    @abstractmethod
    def plan(self, weight: int) -> Plan: ...

    def seconds(self, through: int, below: float = math.inf) -> float:
        workers = self.bounds.job.executor.workers
        # Divisibility spares at most three weights.
        if self._stopped or self.least_cpu_seconds(max(through - 3, 0)) / workers >= below:
            return math.inf
        return self._plan(self._weight(through)).cpu_seconds / workers

    def climb(self) -> None:
        """Raise the bound as far as costs at most twice the next weight, since each level starts afresh."""
        bounds = self.bounds
        through, goal = (
            min(bounds.sides[side].lower for side in self.sides),
            max(map(bounds.goal, self.sides)),
        )
        affordable = max(2 * self.seconds(through), _INLINE_SECONDS)
        left = bounds.job.deadline - time.monotonic()
        while through < goal and self.seconds(through + 1) <= min(affordable, left):
            through += 1
        uppers = [bounds.upper(side) for side in self.sides]
        try:
            finished = self._run(self._weight(through))
        except Crowded as cause:
            bounds.job.say(str(cause))
            finished = False
        self._stopped = not finished and uppers == [bounds.upper(side) for side in self.sides]

    def _weight(self, through: int) -> int:
        """The least weight whose search excludes this one too."""
        return next(w for w in range(max(through - 3, 0), through + 1) if reach(self.problem, w) >= through)

    def _plan(self, weight: int) -> Plan:
        if weight not in self._plans:
            self._plans[weight] = self.plan(weight)
        return self._plans[weight]

    def _run(self, weight: int) -> bool:
        plan, side = self._plan(weight), self.sides[0]
        work = self.work(self.problem, weight, Fields(plan.hints))
        is_quick = plan.cpu_seconds < _INLINE_SECONDS
        if not is_quick:
            work.prepare()
        records = run_pieces(
            self.bounds,
            side,
            [f"{self.proof.name} through weight {weight}", plan.hints],
            work.run,
            list(work.pieces()),
            executor=InlineExecutor() if is_quick else self.bounds.job.executor,
            saving=not is_quick,
        )
        if records is not None:
            evidence = {"method": self.proof.name, "side": side, "weight": weight, **plan.hints}
            exclude_all(self.bounds, self.sides, reach(self.problem, weight), evidence)
        return records is not None
