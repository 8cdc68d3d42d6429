"""Cuts: sets of columns that a logical must meet. docs/tree-proofs.md has the rules.

A *cut* of an observable is that observable plus a sum of checks, so a word that flips the observable meets it
oddly. A *packing* gives some cuts a weight each, and no column may carry more than UNIT.
"""

from dataclasses import dataclass

import numpy as np

from verify.checkers.distance.effects import require_separating
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree.tables import UNIT
from verify.checkers.fields import Fields
from verify.codes.matrix import Matrix, matrix_from_rows, modulo_two, rows_of
from verify.errors import Rejected
from verify.system.limits import MAX_CHECKS, MAX_ENTRIES

MAX_PACKINGS = 64
MAX_CUTS = 1 << 12


@dataclass(frozen=True, eq=False)
class Packing:
    """`cuts` has a row for each cut."""

    cuts: Matrix
    weights: np.ndarray

    @property
    def loads(self) -> np.ndarray:
        """The weight that each column carries."""
        return self.cuts.T @ self.weights

    def excludes(self, weight: int, is_ruled_out: np.ndarray) -> bool:
        """Whether no set of this many columns, of those not ruled out, can meet every cut."""
        columns_left = self.cuts @ (~is_ruled_out).astype(np.int64)
        return bool(weight * UNIT < self.weights.sum() or np.any(columns_left == 0))


def _packing(problem: Problem, given: Fields) -> Packing:
    cuts, count = given.children("cuts"), problem.checks.shape[0]
    sums = matrix_from_rows([cut.support("checks", count) for cut in cuts], count, most_columns=MAX_CHECKS)
    observable = given.support("observable", problem.n)
    if len(cuts) * problem.n > MAX_ENTRIES:
        raise Rejected(f"{given.path}: {len(cuts)} cuts are too many for {problem.n} columns")
    copies = matrix_from_rows([observable] * len(cuts), problem.n, most_columns=problem.n)
    weights = np.array([cut.integer("weight", 1, UNIT) for cut in cuts], np.int64)
    packing = Packing(modulo_two(sums @ problem.checks + copies), weights)
    if packing.loads.max() > UNIT:
        raise Rejected(f"{given.path}: column {packing.loads.argmax()} carries more than {UNIT}")
    return packing


def verified_packings(problem: Problem, given: list[Fields]) -> list[Packing]:
    """Every logical flips the observable of at least one of them."""
    sizes = [len(packing.children("cuts")) for packing in given]
    if len(given) > MAX_PACKINGS or sum(sizes) > MAX_CUTS or len(given) * problem.n > MAX_ENTRIES:
        raise Rejected(
            f"tree proof: it may have {MAX_PACKINGS} packings and {MAX_CUTS} cuts, or fewer if it is long"
        )
    observables = [sorted(packing.support("observable", problem.n)) for packing in given]
    if problem.observables is None:
        require_separating(problem, observables)
    elif any(row and row not in observables for row in rows_of(problem.observables)):
        raise Rejected("tree proof: an observable has no packing")
    return [_packing(problem, packing) for packing in given]
