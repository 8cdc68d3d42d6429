"""Steps that rule out columns of one problem, and the hints for walking them. See docs/tree-proofs.md."""

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree.lemmas import NEVER, Lemmas
from verify.checkers.fields import Fields
from verify.errors import Rejected

MAX_PREFIX = 32


class Steps:
    """A step uses only the lemmas of earlier steps, so the order in which they are checked is free."""

    def __init__(self, problem: Problem, weight: int, header: Fields) -> None:
        self.problem, self.weight, self.header = problem, weight, header
        self.symmetries = symmetries = header.integer_lists("symmetries", problem.n)
        self.lemmas = Lemmas(symmetries, verified_orbits(problem, symmetries), header.integer("mapped", 1, 3))
        self.steps = [_step(fields, problem.n, weight) for fields in header.children("steps")]
        for index, step in enumerate(self.steps):
            self.lemmas.add(index, *step)
        self.root_steps = self.lemmas.root_steps()
        self.is_ruled_out: np.ndarray = self.root_steps != NEVER


def _step(fields: Fields, n: int, weight: int) -> tuple[list[int], list[int]]:
    prefix, lasts = fields.support("prefix", n), fields.support("lasts", n)
    # A qubit of the support is not free, so naming it again would pass for a closed branch.
    if not set(prefix).isdisjoint(lasts):
        raise Rejected(f"{fields.path}: a qubit is repeated")
    if len(prefix) > min(weight, MAX_PREFIX):
        raise Rejected(f"{fields.path}: the prefix has more than {min(weight, MAX_PREFIX)} qubits")
    return prefix, lasts
