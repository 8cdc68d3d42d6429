"""The trellis of a problem in a given order of its columns. Any order is sound, and a good one is narrow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from verify.checkers.distance.effects import effect_vectors
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import require_duality
from verify.checkers.distance.trellis.steps import Step, shortest_form, steps_of
from verify.checkers.distance.trellis.tables import FULL, MAX_WIDTH, Watcher, last_table
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.gf2 import Span, vector
from verify.codes.matrix import rows_of
from verify.errors import Crowded, Rejected

# The checks, with a bit for each column, then take at most 128 MiB.
MAX_CELLS = 1 << 30


def fits(problem: Problem) -> bool:
    return problem.n * problem.checks.shape[0] <= MAX_CELLS


def narrow_steps(equations: list[int], n: int) -> list[Step]:
    steps = []
    for step in steps_of(equations, n):
        if step.width > MAX_WIDTH:
            raise Crowded(f"the trellis is wider than the limit of {MAX_WIDTH}")
        steps.append(step)
    return steps


class Trellis:
    """`checks` and `effects` are equations that ask for an even parity."""

    def __init__(self, problem: Problem, order: list[int]) -> None:
        if sorted(order) != list(range(problem.n)):
            raise Rejected(f"the order of a trellis must name each of the columns 0..{problem.n - 1} once")
        if not fits(problem):
            raise Rejected(f"a trellis is limited to {MAX_CELLS:,} pairs of a check and a column")
        self.problem, self.order = problem, order
        self._places = (np.argsort(order) + 1).tolist()
        self.checks = shortest_form(map(self._equation, rows_of(problem.checks))) or []

    def _equation(self, support: list[int]) -> int:
        return vector(self._places[column] for column in support)

    @cached_property
    def effects(self) -> list[int]:
        """A word is a logical exactly when it fails one of these. Those that others imply are left out."""
        known = Span(self.checks)
        return list(filter(known.add, map(self._equation, effect_vectors(self.problem))))

    def systems(self, disjoint: bool = False) -> Iterator[list[int]]:
        """Sets of equations whose solutions together are the logicals: one for each effect that may be odd.

        If `disjoint`, each also asks that the earlier effects are even.
        """
        for number, effect in enumerate(self.effects):
            earlier = self.effects[:number] if disjoint else []
            if equations := shortest_form([*self.checks, *earlier, effect | 1]):
                yield equations

    def least_weights(self, context: Context, watcher: Watcher | None = None) -> list[int]:
        """That of the solutions of each system, or `FULL` if that is less."""

        def least(equations: list[int]) -> int:
            steps = narrow_steps(equations, self.problem.n)
            return FULL - int(last_table(steps, context.threads, watcher)[0])

        key = "trellis", self.problem.name, tuple(self.order)
        return context.once(key, lambda: list(map(least, self.systems())))


def check_trellis(context: Context, problem: Problem, data: Fields) -> LowerBound:
    problems = problems_of(context)
    swept = problems[data.text("side", problems)]
    if swept.name != problem.name:
        require_duality(swept, problem, data.integers("duality", problem.n))
    through = data.integer("through")
    # An error model may have no logical at all.
    for weight in Trellis(swept, data.integers("order", swept.n)).least_weights(context):
        if weight <= through:
            raise Rejected(f"false claim: its trellis excludes the logicals only below weight {weight}")
    return LowerBound(through, "recomputed", replayed=True)
