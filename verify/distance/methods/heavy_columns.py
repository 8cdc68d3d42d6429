"""Plans that rule out the heaviest columns first.

Without them a product code falls into blocks, which are copies of a classical code. That remainder often has
more symmetry than the code. And if there are two blocks, one of them holds at most half of the rest.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree.cases import MAX_BUDGET
from verify.checkers.distance.tree.remainder import remainder_of
from verify.codes.matrix import Matrix
from verify.distance.methods.tree_plans import TreePlans
from verify.distance.symmetry import graph_symmetries
from verify.jobs.job import Job

# In a case a node takes this many times as long.
CASE_COST = 1.5
# The first case has the larger budget, and about this part of the nodes of both.
_FIRST_CASE_SHARE = 0.7


class _Case(NamedTuple):
    block: list[int]
    plans: TreePlans


@dataclass(frozen=True)
class HeavyFirst:
    """`share` is the part of a tree's nodes that lies in the remainder."""

    whole: TreePlans
    heavy: frozenset[int]
    remainder: TreePlans
    cases: tuple[_Case, ...]
    share: float = 0.5

    @property
    def node_cost(self) -> float:
        return CASE_COST if self.cases else 1.0

    def hints(self, weight: int, expected: float) -> dict[str, Any]:
        """For a tree of about `expected` nodes."""
        hints = {"remainder": self.remainder.hints(weight, expected * self.share)}
        expected *= 1 - self.share
        if not self.cases or weight > MAX_BUDGET:
            return self.whole.hints(weight, expected, self.heavy) | hints
        cases = [
            {"block": case.block} | case.plans.hints(weight, expected * share, self.heavy)
            for case, share in zip(self.cases, (_FIRST_CASE_SHARE, 1 - _FIRST_CASE_SHARE), strict=True)
        ]
        return {"symmetries": [], "mapped": 1, "sums": [], "steps": [], "cases": cases} | hints


def heaviest_columns(problem: Problem) -> np.ndarray:
    """None of an error model, and none if they are most of the columns."""
    degrees = np.bincount(problem.checks.indices, minlength=problem.n)
    heavy = np.flatnonzero(degrees == degrees.max())
    return heavy if 2 * len(heavy) <= problem.n and problem.observables is None else heavy[:0]


def heavy_first(whole: TreePlans, job: Job) -> HeavyFirst | None:
    """None unless the remainder has two blocks, or half as many orbits as its columns had."""
    heavy = heaviest_columns(whole.problem)
    light = np.setdiff1d(np.arange(whole.problem.n), heavy)
    problem = remainder_of(whole.problem, tuple(light.tolist()))
    found = graph_symmetries(problem, job)
    remainder = TreePlans(problem, found.automorphisms if found else [])
    block_of = _blocks(problem.checks)
    cases = _cases(whole, light[block_of == 0], light[block_of == 1]) if block_of.max() == 1 else ()
    orbits_before = np.isin([orbit[0] for orbit in whole.orbits], light).sum()
    if not cases and 2 * len(remainder.orbits) > orbits_before:
        return None
    return HeavyFirst(whole, frozenset(heavy.tolist()), remainder, cases)


def _blocks(checks: Matrix) -> np.ndarray:
    """The component of each column, from 0. The Tanner graph stays small however long a check is."""
    from scipy.sparse.csgraph import connected_components

    tanner_graph = sparse.block_array([[None, checks.T], [checks, None]])
    return connected_components(tanner_graph, directed=False)[1][: checks.shape[1]]


def _cases(whole: TreePlans, *blocks: np.ndarray) -> tuple[_Case, ...]:
    """Each has the symmetries that keep the blocks, and branches on the checks of its own block."""
    problem = whole.problem
    moves = [
        move for move in whole.moves if all(np.isin(np.take(move, block), block).all() for block in blocks)
    ]
    own_checks = (problem.checks[np.diff(problem.checks[:, block].indptr) > 0] for block in blocks)
    return tuple(
        _Case(block.tolist(), TreePlans(problem, moves, checks))
        for block, checks in zip(blocks, own_checks, strict=True)
    )
