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
from verify.codes.css import Side, matrix_from_rows, rows_of
from verify.codes.lift import Lift
from verify.distance.bounds import Bounds
from verify.distance.symmetry import Symmetries, mirror_witnesses, symmetries

# A view that takes longer than this is left out. That also keeps its table under 100 MB.
LONGEST_ATTEMPT_SECONDS = 16.0
MAX_GRAPH_QUBITS = 1 << 15
MAX_GROUP_VIEWS = 24
INLINE_SECONDS = 0.2

_Shared = tuple[dict[Side, Target], list[View], int]
_Task = tuple[int, Side, int, int]


def search(bounds: Bounds, seconds: float) -> None:
    """Lower the upper bounds for `seconds`, or until they meet the lower bounds or the job's time is up."""
    Finder(bounds).run(seconds)


def _attempt(shared: _Shared, task: _Task) -> list[int] | None:
    (targets, views, seed), (number, side, view, below) = shared, task
    return attempt(targets[side], views[view], below, np.random.default_rng([seed, number]))


class Finder:
    """A sequence of attempts that the job's seed fixes. Each `run` goes on where the last one stopped."""

    def __init__(self, bounds: Bounds) -> None:
        self._bounds, self._seed = bounds, bounds.job.seed % 2**64
        self._schedule, self._unchecked, self._next_check = self._tasks(), dict[Side, list[int]](), 0.0

    def run(self, seconds: float, deadline: float = math.inf) -> None:
        """`seconds` does not include the preparation, which happens once."""
        bounds, job = self._bounds, self._bounds.job
        deadline = min(deadline, job.deadline)
        if seconds <= 0 or time.monotonic() >= deadline or not self._unsettled(list(bounds.sides)):
            return
        mirror_witnesses(bounds, self._symmetries.duality)
        shared = self._targets, self._views, self._seed
        stop = min(deadline, time.monotonic() + seconds)
        tasks = itertools.takewhile(lambda _: time.monotonic() < stop, self._schedule)
        if seconds <= INLINE_SECONDS and max(self._costs) <= INLINE_SECONDS:
            results = ((task, _attempt(shared, task)) for task in tasks)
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
            mirror_witnesses(self._bounds, self._symmetries.duality)
            self._next_check = time.monotonic() + 4 * (time.monotonic() - start)

    def _below(self, side: Side) -> int:
        return len(self._unchecked.get(side, ())) or self._bounds.sides[side].upper or self._bounds.code.n + 1

    def _unsettled(self, sides: list[Side]) -> list[Side]:
        return [side for side in sides if self._bounds.sides[side].lower != self._bounds.sides[side].upper]

    def _tasks(self) -> Iterator[_Task]:
        """The whole code gets as much time as all other views, among which the cheap ones go first."""
        prices = [cost * (len(self._views) - 1 if view else 1) for view, cost in enumerate(self._costs)]
        others = sorted(range(1, len(prices)), key=self._costs.__getitem__)
        starts = [prices[0], *itertools.accumulate(self._costs[view] for view in others)]
        turns = zip(starts, [0, *others], strict=True)
        queue = sorted((start, view, side) for start, view in turns for side in self._targets)
        for number in itertools.count():
            if not (wanted := self._unsettled(list(self._targets))):
                return
            spent, view, side = heapq.heappop(queue)
            heapq.heappush(queue, (spent + prices[view], view, side))
            if side in wanted:
                yield number, side, view, self._below(side)

    @cached_property
    def _symmetries(self) -> Symmetries:
        code = self._bounds.code
        return (
            symmetries(code, self._bounds.job.deadline)
            if code.n <= MAX_GRAPH_QUBITS
            else Symmetries([], None)
        )

    @cached_property
    def _targets(self) -> dict[Side, Target]:
        code, job, targets = self._bounds.code, self._bounds.job, {}
        for side in list(self._bounds.sides)[: 1 if self._symmetries.duality else 2]:
            if job.expired:
                break
            labels = random_labels(rows_of(code.matrix(side)), rows_of(code.matrix(side).T), self._seed)
            if labels is None:
                job.say(f"H_{side} is too large and dense for the random search for light logicals")
            else:
                targets[side] = Target(code.detecting(side), labels)
        return targets

    @cached_property
    def _costs(self) -> list[float]:
        return [self._cost(view) for view in self._views]

    def _cost(self, view: View) -> float:
        return view.seconds(max(self._bounds.code.hx.shape[0], self._bounds.code.hz.shape[0]))

    @cached_property
    def _views(self) -> list[View]:
        """The whole code, windows on it, and its quotients by a lift's subgroups and other symmetries."""
        qubits, order = np.arange(self._bounds.code.n), Lift.detect(self._bounds.code).order
        periods = [period for period in range(1, order) if order % period == 0]
        views = [View(qubits // order * period + qubits % period) for period in periods]
        views += [View(qubits // order, "component")] * (3 if order > 1 else 0)
        known = {view.cells.tobytes() for view in [View(qubits), *views]}
        views += [View(cells) for key, cells in self._group_cells().items() if key not in known]
        views = [View(qubits), *[View(qubits, "window")] * (len(qubits) > 2 * WINDOW), *views]
        return [view for view in views if self._cost(view) <= LONGEST_ATTEMPT_SECONDS]

    def _group_cells(self) -> dict[bytes, np.ndarray]:
        """The cycles of some random symmetries and of their powers, those with many cycles first."""
        moves, rng = np.array(self._symmetries.automorphisms), np.random.default_rng(self._seed)
        element, found = np.arange(self._bounds.code.n), {}
        for turn in range(16 if len(moves) else 0):
            for move in rng.integers(len(moves), size=1 + turn):
                element = moves[move][element]
            period, power = int(np.bincount(cycles(element)).max()), element
            for exponent in range(1, period // 2 + 1):
                if period % exponent == 0:
                    cells = cycles(power)
                    found[cells.tobytes()] = cells
                power = element[power]
        return dict(sorted(found.items(), key=lambda item: -item[1].max())[:MAX_GROUP_VIEWS])


def _load_kernels() -> None:
    """Run each kernel once on a toy, so that forked workers inherit it."""
    toy = Target(matrix_from_rows([[0, 1]], 2), np.arange(2, dtype=np.uint64))
    rng = np.random.default_rng(0)
    attempt(toy, View(np.arange(2), "component"), 3, rng)
    next(likely_orders(toy.checks, rng))
