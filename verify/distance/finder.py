"""Upper bounds: hand the finder's light words to `Bounds`, which checks them."""

import heapq
import itertools
import math
import time
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.distance.finder.beliefs import likely_orders
from solvers.distance.finder.labels import random_labels
from solvers.distance.finder.views import WINDOW, Target, View, attempt, cycles
from verify.checkers.distance.problem import Problem
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.distance.bounds import Bounds
from verify.distance.symmetry import dual_groups, lift_order, mirror_witnesses, symmetries
from verify.jobs.executor import InlineExecutor

# A view that takes longer than this is left out. That also keeps its table under 100 MB.
LONGEST_ATTEMPT_SECONDS = 16.0
MAX_GRAPH_COLUMNS = 1 << 15
MAX_GROUP_VIEWS = 24
MAX_ORBITS = 6
INLINE_SECONDS = 0.2

_Shared = tuple[dict[str, Target], dict[str, list[View]], int]
_Task = tuple[int, str, int, int]


def search(bounds: Bounds, seconds: float) -> None:
    """Lower the upper bounds for `seconds`, or until they meet the lower bounds or the job's time is up."""
    Finder(bounds).run(seconds)


def _attempt(shared: _Shared, task: _Task) -> list[int] | None:
    (targets, views, seed), (number, side, view, below) = shared, task
    return attempt(targets[side], views[side][view], below, np.random.default_rng([seed, number]))


class Finder:
    """A sequence of attempts that the job's seed fixes. Each `run` goes on where the last one stopped."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds, self._seed = bounds, bounds.job.seed % 2**64
        self._schedule, self._unchecked, self._next_check = self._tasks(), dict[str, list[int]](), 0.0

    def run(self, seconds: float, deadline: float = math.inf) -> None:
        """`seconds` does not include the preparation, which happens once."""
        bounds, job = self._bounds, self._bounds.job
        deadline = min(deadline, job.deadline)
        if seconds <= 0 or time.monotonic() >= deadline or not self._unsettled(list(bounds.sides)):
            return
        self._mirror()
        shared = self._targets, self._views, self._seed
        stop = min(deadline, time.monotonic() + seconds)
        tasks = itertools.takewhile(lambda _: time.monotonic() < stop, self._schedule)
        if seconds <= INLINE_SECONDS and all(max(costs) <= INLINE_SECONDS for costs in self._costs.values()):
            results = InlineExecutor().map(_attempt, shared, tasks)
        else:
            _load_kernels()
            stop = min(deadline, time.monotonic() + seconds)
            results = job.executor.map(_attempt, shared, tasks, stop)
        try:
            for (_, side, _, _), word in results:
                if word and len(word) < self._below(side):
                    self._unchecked[side] = word
                if time.monotonic() >= self._next_check or (word and len(word) == bounds.sides[side].lower):
                    self._offer()
                if not self._unsettled(list(self._targets)):
                    return
        finally:
            results.close()
            self._offer()

    def _offer(self) -> None:
        """A witness of a very large code takes seconds to check, so not every improvement is offered."""
        start = time.monotonic()
        while self._unchecked:
            self._bounds.offer_witness(*self._unchecked.popitem())
            self._mirror()
            self._next_check = time.monotonic() + 4 * (time.monotonic() - start)

    def _mirror(self) -> None:
        for group in self._groups:
            mirror_witnesses(self._bounds, group)

    def _below(self, side: str) -> int:
        return len(self._unchecked.get(side, ())) or self._bounds.upper(side)

    def _unsettled(self, sides: list[str]) -> list[str]:
        return [side for side in sides if self._bounds.sides[side].lower < self._bounds.upper(side)]

    def _tasks(self) -> Iterator[_Task]:
        """The whole problem gets as much time as all other views, among which the cheap ones go first."""
        queue = []
        for side, costs in self._costs.items():
            others = sorted(range(1, len(costs)), key=costs.__getitem__)
            starts = [costs[0], *itertools.accumulate(costs[view] for view in others)]
            queue += [(start, view, side) for start, view in zip(starts, [0, *others], strict=True)]
        queue.sort()
        for number in itertools.count():
            if not (wanted := self._unsettled(list(self._targets))):
                return
            spent, view, side = heapq.heappop(queue)
            price = self._costs[side][view] * (len(self._costs[side]) - 1 if view else 1)
            heapq.heappush(queue, (spent + price, view, side))
            if side in wanted:
                yield number, side, view, self._below(side)

    @cached_property
    def _symmetric(self) -> bool:
        """Whether the problems are small enough to look for their symmetries."""
        return all(problem.n <= MAX_GRAPH_COLUMNS for problem in self._bounds.problems.values())

    @cached_property
    def _groups(self) -> list[list[str]]:
        return dual_groups(self._bounds) if self._symmetric else [[side] for side in self._bounds.sides]

    @cached_property
    def _targets(self) -> dict[str, Target]:
        job, targets = self._bounds.job, {}
        for side, *_ in self._groups:
            if job.expired:
                break
            problem = self._bounds.problems[side]
            labels = random_labels(rows_of(problem.trivial), rows_of(problem.trivial.T), self._seed)
            if labels is None:
                job.say("the generators are too large and dense for the random search for light logicals")
            else:
                targets[side] = Target(problem.checks, labels)
        return targets

    @cached_property
    def _costs(self) -> dict[str, list[float]]:
        return {side: list(map(self._cost, views)) for side, views in self._views.items()}

    def _cost(self, view: View) -> float:
        return view.seconds(max(problem.checks.shape[0] for problem in self._bounds.problems.values()))

    @cached_property
    def _views(self) -> dict[str, list[View]]:
        order = lift_order(self._bounds.code)
        return {side: self._views_of(self._bounds.problems[side], order) for side in self._targets}

    def _views_of(self, problem: Problem, order: int) -> list[View]:
        """The whole problem, windows on it, its quotients by symmetries, and its parts inside orbits."""
        columns = np.arange(problem.n)
        moves = symmetries(self._bounds, problem.name).automorphisms if self._symmetric else []
        periods = [period for period in range(1, order) if order % period == 0]
        views = [View(columns // order * period + columns % period) for period in periods]
        views += [View(columns // order, "component")] * (3 if order > 1 else 0)
        known = {view.cells.tobytes() for view in [View(columns), *views]}
        partitions = _group_cells(np.array(moves), self._seed)
        widest = sorted(partitions.items(), key=lambda item: -item[1].max())[:MAX_GROUP_VIEWS]
        views += [View(cells) for key, cells in widest if key not in known]
        views += _orbit_views([columns // order, *partitions.values()])
        views = [View(columns), *[View(columns, "window")] * (problem.n > 2 * WINDOW), *views]
        return [view for view in views if self._cost(view) <= LONGEST_ATTEMPT_SECONDS]


def _group_cells(moves: np.ndarray, seed: int) -> dict[bytes, np.ndarray]:
    """The cycles of some random symmetries and of their powers."""
    rng, element, found = np.random.default_rng(seed), np.arange(moves.shape[-1]), {}
    for turn in range(16 if len(moves) else 0):
        for move in rng.integers(len(moves), size=1 + turn):
            element = moves[move][element]
        period, power = int(np.bincount(cycles(element)).max()), element
        for exponent in range(1, period // 2 + 1):
            if period % exponent == 0:
                cells = cycles(power)
                found[cells.tobytes()] = cells
            power = element[power]
    return found


def _orbit_views(partitions: list[np.ndarray]) -> list[View]:
    """The columns of one orbit, or of all but one, in the coarsest partition into a few orbits."""
    few = [cells for cells in partitions if 1 <= cells.max() < MAX_ORBITS]
    if not few:
        return []
    cells = min(few, key=np.max)
    masks = [mask for orbit in range(cells.max() + 1) for mask in (cells == orbit, cells != orbit)]
    distinct = {mask.tobytes(): mask for mask in masks}
    return [View(np.where(mask, np.cumsum(mask) - 1, -1)) for mask in distinct.values()]


def _load_kernels() -> None:
    """Run each kernel once on a toy, so that forked workers inherit it."""
    toy = Target(matrix_from_rows([[0, 1]], 2), np.arange(2, dtype=np.uint64))
    rng = np.random.default_rng(0)
    attempt(toy, View(np.arange(2), "component"), 3, rng)
    next(likely_orders(toy.checks, rng))
