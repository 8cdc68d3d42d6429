"""What is left of a problem once a tree has ruled out some columns. See docs/tree-proofs.md, rule 13."""

import functools

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree.steps import Steps
from verify.checkers.fields import Fields
from verify.errors import Rejected


@functools.lru_cache(maxsize=2)
def remainder_of(problem: Problem, columns: tuple[int, ...]) -> Problem:
    """The problem on these columns, which ascend. A logical that uses no other column is one of its logicals.

    It keeps the generators that lie wholly inside, so it may call fewer words trivial, but never more.
    The trees of one weight after another ask for the same one.
    """
    cut_down = problem.trivial[:, list(columns)]
    is_inside = np.diff(cut_down.indptr) == np.diff(problem.trivial.indptr)
    return Problem(problem.code, problem.name, problem.checks[:, list(columns)], cut_down[is_inside])


class Remainder(Steps):
    """Steps that rule out all of these `columns` of the whole problem. They number them from 0."""

    def __init__(self, whole: Problem, weight: int, header: Fields, columns: np.ndarray) -> None:
        super().__init__(remainder_of(whole, tuple(columns.tolist())), weight, header)
        self.columns = columns
        if not self.is_ruled_out.all():
            raise Rejected(f"{header.path}: no step rules out qubit {columns[self.is_ruled_out.argmin()]}")
