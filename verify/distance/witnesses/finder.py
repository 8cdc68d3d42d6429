"""Upper bounds: hand the finder's light words to `Bounds`, which checks them."""

import itertools
import math
import time
from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from solvers.distance.finder.attempts import Attempt, Tactic, Word, attempt_seconds
from solvers.distance.finder.labels import random_labels
from solvers.distance.finder.schedule import LONGEST_ATTEMPT_SECONDS, Line, Schedule
from solvers.distance.finder.views import View
from verify.checkers.distance.problem import Problem
from verify.codes.matrix import column_keys, matrix_from_rows, rows_of
from verify.distance.bounds import Bounds
from verify.distance.symmetry import dual_groups, mirror_witnesses, symmetries
from verify.distance.witnesses.separation import some_logical
from verify.jobs.executor import InlineExecutor

# A run this short is not worth starting workers for.
INLINE_SECONDS = 0.2
# After checking a witness, search this many times as long before checking the next.
SEARCH_PER_CHECK = 4

# The number of an attempt, its side, and the attempt.
_Task = tuple[int, str, Attempt]


def search(bounds: Bounds, seconds: float) -> None:
    """Lower the upper bounds for `seconds`, or until they meet the lower bounds or the job's time is up."""
    Finder(bounds).run(seconds)


def _make(wholes: dict[str, View], task: _Task) -> list[Word]:
    _, side, attempt = task
    return attempt.make(wholes[side])


def _whole_seconds(schedule: Schedule) -> float:
    """The time to eliminate the whole problem. No attempt takes much longer."""
    return attempt_seconds(schedule.whole, Tactic.WALK)


def _labels(problem: Problem, seed: int) -> np.ndarray:
    """Bits that cancel on a word that is no logical, and almost never on one that is."""
    if problem.observables is not None:
        return column_keys(problem.observables).view(np.uint64)
    return random_labels(rows_of(problem.trivial), rows_of(problem.trivial.T), seed)


class Finder:
    """With one worker, the job's seed fixes the attempts. Each `run` goes on where the last one stopped."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds = bounds
        self._unchecked: dict[str, list[int]] = {}
        self._next_check = 0.0
        self._enough = 0

    def run(self, seconds: float, deadline: float = math.inf, enough: int = 0) -> None:
        """Leaves each side with some witness, unless the job's time is up.

        `seconds` does not include the preparation, which happens once. A word of weight `enough` ends the
        search of its side, as one that meets the lower bound does.
        """
        self._enough = enough
        deadline = min(deadline, self._bounds.job.deadline)
        if seconds <= 0 or time.monotonic() >= deadline or not self._unsettled(list(self._bounds.sides)):
            return
        self._mirror()
        # The search may never find a word in a problem that it cannot eliminate.
        for side, schedule in self._schedules.items():
            if _whole_seconds(schedule) > LONGEST_ATTEMPT_SECONDS:
                self._ensure_witness(side)
        self._search(seconds, deadline)
        for side in self._schedules:
            self._ensure_witness(side)

    def _search(self, seconds: float, deadline: float) -> None:
        inline = max([seconds, *map(_whole_seconds, self._schedules.values())]) <= INLINE_SECONDS
        if not inline:
            _load_kernels()
        executor = InlineExecutor() if inline else self._bounds.job.executor
        wholes = {side: schedule.whole for side, schedule in self._schedules.items()}
        stop = min(deadline, time.monotonic() + seconds)
        lines: dict[int, Line] = {}
        results = executor.map(_make, wholes, self._tasks(lines, stop), stop)
        try:
            for (number, side, _), words in results:
                self._schedules[side].record(lines.pop(number), words)
                if words and len(words[0].qubits) < self._below(side):
                    self._unchecked[side] = words[0].qubits.tolist()
                if time.monotonic() >= self._next_check or self._below(side) <= self._goal(side):
                    self._offer()
                if not self._unsettled(list(self._schedules)):
                    return
        finally:
            results.close()
            self._offer()

    def _tasks(self, lines: dict[int, Line], stop: float) -> Iterator[_Task]:
        """The open sides get equal time. `lines` receives the line of each task."""
        for number in itertools.count():
            sides = self._unsettled(list(self._schedules))
            if not sides or time.monotonic() >= stop:
                return
            side = min(sides, key=lambda side: self._schedules[side].spent)
            lines[number], attempt = self._schedules[side].draw()
            yield number, side, attempt

    def _ensure_witness(self, side: str) -> None:
        bounds = self._bounds
        if bounds.upper(side) <= bounds.code.n or bounds.job.expired:
            return
        if word := some_logical(bounds.problems[side], self._schedules[side].whole.labels):
            self._unchecked[side] = word
            self._offer()

    def _offer(self) -> None:
        """A witness of a very large code takes seconds to check, so not every improvement is offered."""
        start = time.monotonic()
        while self._unchecked:
            self._bounds.offer_witness(*self._unchecked.popitem())
            self._mirror()
            self._next_check = time.monotonic() + SEARCH_PER_CHECK * (time.monotonic() - start)

    def _mirror(self) -> None:
        for group in self._groups:
            mirror_witnesses(self._bounds, group)

    def _below(self, side: str) -> int:
        return len(self._unchecked.get(side, ())) or self._bounds.upper(side)

    def _unsettled(self, sides: list[str]) -> list[str]:
        return [side for side in sides if self._goal(side) < self._bounds.upper(side)]

    def _goal(self, side: str) -> int:
        return max(self._bounds.sides[side].lower, self._enough)

    @cached_property
    def _groups(self) -> list[list[str]]:
        return dual_groups(self._bounds)

    @cached_property
    def _schedules(self) -> dict[str, Schedule]:
        """One side of each dual group is searched."""
        bounds, schedules = self._bounds, {}
        seed = bounds.job.seed % 2**64
        for side, *_ in self._groups:
            if bounds.job.expired:
                break
            problem = bounds.problems[side]
            whole = View.whole(problem.checks, _labels(problem, seed))
            schedules[side] = Schedule(whole, symmetries(bounds, side).automorphisms, seed)
        return schedules


@cache
def _load_kernels() -> None:
    """Run each kernel once on a toy, so that forked workers inherit it."""
    toy = View.whole(matrix_from_rows([[0, 1]], 2), np.arange(2, dtype=np.uint64))
    for tactic in (Tactic.WIDE, Tactic.COMPONENTS):
        Attempt(toy, tactic, [], 2, 0).make(toy)
