"""Distance by enumeration, for short dense codes. This picks information sets; the checker enumerates."""

import math
import time
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verify.checkers.distance.enumeration.bases import MAX_COLUMNS, Words
from verify.checkers.distance.enumeration.cover import Enumeration, Piece, covers, sum_counts
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.proofs import ENUMERATION
from verify.checkers.structure.ranks import rank_of
from verify.distance.bounds import Bounds
from verify.distance.levels import Records, run_level
from verify.jobs.executor import InlineExecutor

# Measured CPU seconds for one sum.
SUM_SECONDS = 4e-10
# Each site is in nearly as many of the first m sets as any other, and this many give nearly the best bound.
_SETS = 12
# Less work than this is over before workers would have started.
_INLINE_SECONDS = 0.05


@dataclass(frozen=True)
class Plan:
    weight: int
    orders: list[list[int]]
    depths: list[int]
    sums: int

    @property
    def cpu_seconds(self) -> float:
        return SUM_SECONDS * min(self.sums, 10**30)


class Planner:
    """The cheapest enumeration for each weight, on information sets that the seed fixes."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._seed = problem, seed % 2**64

    @cached_property
    def _sets(self) -> list[tuple[list[int], list[int], list[int]]]:
        """(order, sites, number of sums of each size). Each set prefers the sites that are in the fewest."""
        words, random = Words(self._problem), np.random.default_rng(self._seed)
        times, sets = Counter[int](), []
        for _ in range(_SETS):
            order = sorted(random.permutation(words.sites).tolist(), key=times.__getitem__)
            contributions = words.systematic(order)
            times.update(contributions.keys())
            sets.append((order, list(contributions), sum_counts(contributions)))
        return sets

    def _with_sets(self, count: int, weight: int) -> Plan:
        orders, sets, counts = map(list, zip(*self._sets[:count], strict=True))
        depths = [0] * count
        while not covers(sets, depths, weight):
            depths[min(range(count), key=lambda at: counts[at][depths[at] + 1])] += 1
        sums = sum(sum(by_size[: depth + 1]) for by_size, depth in zip(counts, depths, strict=True))
        return Plan(weight, orders, depths, sums)

    def plan(self, through: int) -> Plan:
        """Where every word is even, an odd weight needs no search."""
        weight = through - (through % 2 and self._problem.all_even)
        return min(
            (self._with_sets(count, weight) for count in range(1, _SETS + 1)), key=lambda plan: plan.sums
        )


def applies(bounds: Bounds) -> bool:
    return all(problem.n <= MAX_COLUMNS for problem in bounds.problems.values())


def _run_piece(shared: tuple[Enumeration, list[Piece]], task: tuple[int, tuple[str, ...]]) -> Records:
    (work, pieces), (index, (side,)) = shared, task
    return {side: work.run(pieces[index])}


def run(bounds: Bounds, side: str, plan: Plan) -> None:
    """Record a lighter logical, or the bound, or nothing if the time runs out."""
    problem, job = bounds.problems[side], bounds.job
    work = Enumeration(problem, plan.weight, plan.orders, plan.depths)
    pieces = sorted(work.pieces(), key=lambda piece: piece.size)
    # The first piece is tiny, and loads the kernel before any worker is forked.
    if pieces:
        work.run(pieces[0])
    finished = run_level(
        bounds,
        [side],
        [f"sums through weight {plan.weight}", plan.orders, plan.depths],
        len(pieces),
        _run_piece,
        (work, pieces),
        executor=InlineExecutor() if plan.cpu_seconds < _INLINE_SECONDS else job.executor,
        together=False,
    )
    if finished:
        through = min(plan.weight | problem.all_even, bounds.max_weight or problem.n)
        hints = {"weight": plan.weight, "orders": plan.orders, "depths": plan.depths}
        bounds.exclude(side, through, {"method": ENUMERATION.name, **hints})


class Enumerator:
    """Weighs enumeration against another method, one level at a time."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds = bounds
        self._planners = {
            side: Planner(problem, bounds.job.seed) for side, problem in bounds.problems.items()
        }

    def seconds(self, side: str, through: int) -> float:
        return self._planners[side].plan(through).cpu_seconds / self._bounds.job.executor.workers

    def may_take_under(self, side: str, through: int, seconds: float) -> bool:
        """A count from the ranks comes first, as planning takes longer than many a tree."""
        code, context = self._bounds.code, self._bounds.context
        rate = 1 - max(rank_of(context, name) / (code.n * code.width) for name in code.matrices)
        fewest = math.comb(round(rate * code.n), int(rate * through))
        return SUM_SECONDS * min(fewest, 10**30) < seconds and self.seconds(side, through) < seconds

    def climb(self, side: str) -> None:
        """Raise the bound as far as costs at most twice the next weight, since each level starts afresh."""
        through, goal = self._bounds.sides[side].lower, self._bounds.goal(side)
        affordable = max(2 * self.seconds(side, through), _INLINE_SECONDS)
        left = self._bounds.job.deadline - time.monotonic()
        while through < goal and self.seconds(side, through + 1) <= min(affordable, left):
            through += 1
        run(self._bounds, side, self._planners[side].plan(through))


def search(bounds: Bounds, enumerator: Enumerator | None = None) -> None:
    enumerator = enumerator or Enumerator(bounds)
    while (sides := bounds.open_sides()) and not bounds.job.expired:
        side = min(sides, key=lambda side: bounds.sides[side].lower)
        # Planning for a far goal takes long, so it is done only if the answer matters.
        if bounds.budget.finish_by < math.inf:
            to_goal = sum(enumerator.seconds(other, bounds.goal(other)) for other in sides)
            if not bounds.budget.allows(enumerator.seconds(side, bounds.sides[side].lower), to_goal):
                return
        enumerator.climb(side)
