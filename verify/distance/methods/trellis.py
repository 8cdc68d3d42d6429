"""Distance by a trellis, for narrow problems. This picks the order of the columns, and the checker sweeps."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from solvers.distance.trellis_order import candidate_orders, is_plainly_narrow
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.proofs import TRELLIS
from verify.checkers.distance.trellis.proof import Trellis, fits
from verify.checkers.distance.trellis.steps import first_column, last_column
from verify.checkers.distance.trellis.tables import FULL, MAX_WIDTH, Watcher
from verify.checkers.finding import Context
from verify.distance.bounds import Bounds
from verify.distance.schedule.cheapest_method import climb_all, exclude_all
from verify.distance.witnesses.halving import STEP_STATES, lightest_solution
from verify.errors import Crowded, Disagreement, Unfinished
from verify.jobs.job import Job

NEEDS = (
    f"no order of the columns was found in which the trellis has at most 2^{MAX_WIDTH} states, "
    "which take 1.5 GiB; try --method clusters"
)
# Measured CPU seconds: for a state of a step, and for finding an order, at least and for each entry.
_STATE_SECONDS = 1.5e-10
_LEAST_PLAN_SECONDS = 0.005
_PLAN_ENTRY_SECONDS = 2e-6
# An order is sought only once a rival's level would take this many times as long as that.
_PLAN_MARGIN = 20
# Checks that depend on each other are open together and add no width, but seldom more than this many.
_MOST_OPEN = 4 * MAX_WIDTH
# Dense checks are open everywhere, so only elimination tells their width. For this many it is quick.
_FEW_CHECKS = 400
# With this few open checks, a sweep of this many seconds is quicker than finding symmetries for the trees.
_PLAINLY_NARROW = 16
_AT_ONCE_SECONDS = 0.5


@dataclass(frozen=True)
class Layout:
    """`widths` are those of the checks alone. One effect adds at most 1."""

    trellis: Trellis
    widths: np.ndarray

    @property
    def states(self) -> float:
        """A guess at the states of one sweep, with what its steps cost besides."""
        return float(np.sum(STEP_STATES + np.exp2(np.minimum(self.widths + 1, 100))))

    @property
    def sweeps(self) -> int:
        """A bound on the number of effects, which take longer to find."""
        problem = self.trellis.problem
        if problem.observables is not None:
            return int(np.count_nonzero(np.diff(problem.observables.indptr)))
        return problem.n - len(self.trellis.checks) - problem.spans["generators"].rank


def widths_of(equations: list[int], n: int) -> np.ndarray:
    firsts, lasts = (np.array(list(map(end, equations)), int) for end in (first_column, last_column))
    return np.cumsum(np.bincount(firsts, minlength=n + 1) - np.bincount(lasts, minlength=n + 1))[1:]


def _narrowest(problem: Problem) -> Layout | None:
    if not fits(problem):
        return None
    count, layouts = problem.checks.shape[0], []
    for order in candidate_orders(problem.checks, _FEW_CHECKS if count <= _FEW_CHECKS else _MOST_OPEN):
        trellis = Trellis(problem, order.tolist())
        layouts.append(Layout(trellis, widths_of(trellis.checks, problem.n)))
        # No other order could save much.
        if layouts[-1].states < 2 * STEP_STATES * problem.n:
            break
    narrow = [layout for layout in layouts if layout.widths.max() < MAX_WIDTH]
    return min(narrow, key=lambda layout: layout.states, default=None)


def layout_of(context: Context, problem: Problem) -> Layout | None:
    """The best order that we find, if its tables fit into memory."""
    return context.once(("trellis layout", problem.name), lambda: _narrowest(problem))


def plan_seconds(problem: Problem) -> float:
    """A rival that is quicker than this need not be compared with a trellis."""
    return _PLAN_MARGIN * (_LEAST_PLAN_SECONDS + _PLAN_ENTRY_SECONDS * problem.checks.nnz)


def applies(bounds: Bounds) -> bool:
    return all(layout_of(bounds.context, bounds.problems[side]) for side in bounds.sides)


def search(bounds: Bounds) -> None:
    climb_all(bounds, Sweeper)


def search_plainly_narrow(bounds: Bounds) -> None:
    """Settle the sides on which no other method need be tried."""
    for side in bounds.open_sides():
        problem, sweeper = bounds.problems[side], Sweeper(bounds, [side])
        is_narrow = (
            not bounds.job.expired and fits(problem) and is_plainly_narrow(problem.checks, _PLAINLY_NARROW)
        )
        if is_narrow and sweeper.seconds() < _AT_ONCE_SECONDS:
            sweeper.climb()


@contextmanager
def watching(job: Job, states: float) -> Iterator[Watcher]:
    """Shows the progress of sweeps, and ends them with `Unfinished` at the deadline."""
    with job.progress("trellis", int(states), unit="state") as bar:

        def watch(done: int) -> None:
            bar.update(STEP_STATES + done)
            if job.expired:
                raise Unfinished

        yield watch


class Sweeper:
    """A `Climber` with a single level, which gives the exact distance and a witness."""

    def __init__(self, bounds: Bounds, sides: list[str]) -> None:
        self.sides, self._bounds, self._problem = sides, bounds, bounds.problems[sides[0]]
        self._is_done = False

    def seconds(self, through: int = 0, below: float = math.inf) -> float:
        if self._is_done or below < plan_seconds(self._problem):
            return math.inf
        layout = layout_of(self._bounds.context, self._problem)
        return _STATE_SECONDS * layout.states * layout.sweeps if layout else math.inf

    def climb(self) -> None:
        self._is_done = True
        if layout := layout_of(self._bounds.context, self._problem):
            with suppress(Unfinished, Crowded):
                self._settle(layout)

    def _settle(self, layout: Layout) -> None:
        bounds, side, trellis = self._bounds, self.sides[0], layout.trellis
        with watching(bounds.job, layout.states * layout.sweeps) as watcher:
            weights = trellis.least_weights(bounds.context, watcher)
        least = min(weights, default=self._problem.n + 1)
        exclude_all(
            bounds, self.sides, least - 1, {"method": TRELLIS.name, "side": side, "order": trellis.order}
        )
        if weights and least < min(FULL, bounds.upper(side)):
            equations = list(trellis.systems())[weights.index(least)]
            with watching(bounds.job, 2 * layout.states) as watcher:
                places = lightest_solution(equations, self._problem.n, bounds.context.threads, watcher)
            bounds.offer_witness(side, [trellis.order[place] for place in places])
            if bounds.sides[side].upper != least:
                raise Disagreement(f"the trellis gives the weight {least}, but no logical of that weight")
