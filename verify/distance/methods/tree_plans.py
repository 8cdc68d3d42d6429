"""The steps of a tree of any weight, with the hints for walking them."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from solvers.distance.clusters.plan import Planner, mapped_size
from solvers.distance.clusters.roots import root_order
from solvers.distance.clusters.sums import light_sums
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree.lemmas import Lemmas
from verify.codes.matrix import Matrix, rows_of

Orbits = list[list[int]]
# With fewer nodes than this for each orbit, better hints would cost more to find than they save.
TUNED_NODES = 256
# How often the order of the roots is revised, once that pays.
ROOT_ROUNDS = 1024


class TreePlans:
    """`moves` are symmetries of the problem. Steps branch on the checks in `branching`, by default all."""

    def __init__(self, problem: Problem, moves: list[list[int]], branching: Matrix | None = None) -> None:
        self.problem, self.moves = problem, moves
        self.orbits = root_order(problem.checks, verified_orbits(problem, moves), 1)
        checks = problem.checks if branching is None else branching
        self._rows, self._columns = rows_of(checks), rows_of(checks.T)

    @cached_property
    def _tuned(self) -> tuple[Orbits, list[list[int]]]:
        """The orbits in a better order, and the light sums of generators."""
        checks, trivial = self.problem.checks, self.problem.trivial
        return root_order(checks, self.orbits, ROOT_ROUNDS), light_sums(rows_of(trivial), rows_of(trivial.T))

    def hints(self, weight: int, expected: float, roots: Collection[int] | None = None) -> dict[str, Any]:
        """For a tree of about `expected` nodes that rules out the columns `roots`, by default all."""
        is_large = expected >= TUNED_NODES * (len(self.orbits) + 32)
        orbits, sums = self._tuned if is_large else (self.orbits, [])
        mapped = mapped_size(self.problem.n, len(orbits), expected)
        lemmas = Lemmas(self.moves, orbits, mapped)
        planner = Planner(self._rows, self._columns, lemmas.add, mapped, weight, expected)
        ordered = [orbit for orbit in orbits if roots is None or orbit[0] in roots]
        steps = planner.steps(ordered, is_symmetric=len(orbits) < self.problem.n) if ordered else []
        return {
            "symmetries": self.moves,
            "mapped": mapped,
            "sums": sums,
            "steps": [{"prefix": prefix, "lasts": lasts} for prefix, lasts in steps],
        }
