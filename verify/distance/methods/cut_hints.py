"""Packings of cuts for a tree, found with more effort as the trees grow."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from solvers.distance.cuts.annealing import annealed
from solvers.distance.cuts.elimination import eliminated
from solvers.distance.cuts.packing import Packing, packed
from verify.checkers.distance.effects import effect_vectors
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree.cuts import MAX_CUTS, MAX_PACKINGS
from verify.checkers.distance.tree.tables import UNIT
from verify.checkers.structure.ranks import dimension
from verify.codes.matrix import Matrix
from verify.distance.bounds import Bounds
from verify.system.limits import MAX_ENTRIES


class Effort(NamedTuple):
    """It is made once the next tree would take `worth` times as long.

    `tries` counts the sweeps of annealing, or the eliminations.
    """

    anneals: bool
    cuts: int
    tries: int
    worth: float

    def seconds(self, checks: Matrix) -> float:
        """For one observable."""
        if self.anneals:
            return _LEAST_SECONDS + _MOVE_SECONDS * checks.nnz * self.cuts * self.tries
        return _LEAST_SECONDS + _ELIMINATION_SECONDS * checks.shape[0] * checks.shape[1] * self.tries

    def packing(self, checks: Matrix, observable: list[int]) -> Packing:
        if self.anneals:
            pool = annealed(checks, observable, self.cuts, self.tries)
        else:
            pool = eliminated(checks, observable, self.tries)
        return packed(checks, observable, pool, self.cuts, UNIT)


EFFORTS = (
    Effort(anneals=False, cuts=64, tries=2, worth=2),
    Effort(anneals=False, cuts=128, tries=12, worth=1),
    Effort(anneals=True, cuts=64, tries=200, worth=1),
    Effort(anneals=True, cuts=128, tries=400, worth=4),
    Effort(anneals=True, cuts=256, tries=1000, worth=40),
)
# For each entry of the checks, cut and sweep; for each place in the checks; and for trying cuts at all.
_MOVE_SECONDS = 5e-10
_ELIMINATION_SECONDS = 5e-9
_LEAST_SECONDS = 0.01
# Elimination holds the checks as a dense matrix.
_MOST_DENSE_BITS = 1 << 30
# Codes with more logical qubits expand so well that their cuts show next to nothing.
_MOST_LOGICAL_QUBITS = 8
# Cuts prune little unless they alone give this part of the weight.
LEAST_SHARE = 0.35


@dataclass(frozen=True)
class CutHints:
    packings: list[Packing]

    @property
    def through(self) -> int:
        """The weight that they exclude with no search."""
        return min((packing.total - 1) // UNIT for packing in self.packings)

    def roots(self, orbits: list[list[int]], weight: int) -> list[list[int]]:
        """Those orbits that hold a cut of each observable that needs a search."""
        needed = {
            column
            for packing in self.packings
            if packing.total <= weight * UNIT
            for column in packing.smallest
        }
        return [orbit for orbit in orbits if not needed.isdisjoint(orbit)]

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {
                "observable": packing.observable,
                "cuts": [
                    {"weight": weight, "checks": checks}
                    for weight, checks in zip(packing.weights, packing.sums, strict=True)
                ],
            }
            for packing in self.packings
        ]


def _observable_count(bounds: Bounds, problem: Problem) -> int:
    """0 if cuts are not worth trying."""
    if problem.observables is not None:
        count = problem.observables.shape[0]
        return count if count <= MAX_PACKINGS else 0
    logical_qubits = dimension(bounds.context) or 0
    return logical_qubits * (1 + (problem.letters > 1)) if logical_qubits <= _MOST_LOGICAL_QUBITS else 0


class Packer:
    """Keeps the best packing of each observable, over one effort after another."""

    def __init__(self, bounds: Bounds, problem: Problem) -> None:
        self._problem, self._count = problem, _observable_count(bounds, problem)
        self._efforts = [effort for effort in EFFORTS if self._fits(effort)]
        self._efforts.sort(key=lambda effort: effort.worth * effort.seconds(problem.checks))
        self._best: dict[int, Packing] = {}
        self._last_annealed = False

    def _fits(self, effort: Effort) -> bool:
        m, n = self._problem.checks.shape
        is_small = effort.cuts * n <= MAX_ENTRIES and (effort.anneals or m * n <= _MOST_DENSE_BITS)
        return is_small and 0 < effort.cuts * self._count <= MAX_CUTS and m > 0

    def seconds(self) -> float:
        return self._count * self._efforts[0].seconds(self._problem.checks)

    def is_due(self, tree_seconds: float) -> bool:
        return bool(self._efforts) and tree_seconds >= self._efforts[0].worth * self.seconds()

    def give_up(self) -> None:
        """More of the last kind of effort would not help either."""
        self._efforts = [effort for effort in self._efforts if effort.anneals != self._last_annealed]

    def next(self, weight: int) -> CutHints | None:
        """None if some observable's cuts are too few for this weight, or the first one's are worse."""
        effort = self._efforts.pop(0)
        self._last_annealed = effort.anneals
        observables = effect_vectors(self._problem)
        for number, observable in enumerate(observables):
            found = effort.packing(self._problem.checks, observable)
            if number not in self._best or found.total > self._best[number].total:
                self._best[number] = found
            elif number == 0 and found.total < self._best[number].total:
                return None
            if self._best[number].total < LEAST_SHARE * weight * UNIT:
                return None
        return CutHints(list(self._best.values()))
