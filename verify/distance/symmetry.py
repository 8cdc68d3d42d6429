"""Find a problem's symmetries within a time limit. Checkers verify them before any use."""

import sys
import time
from dataclasses import dataclass

import numpy as np

from solvers.distance.automorphisms import tanner_symmetries
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.symmetry import MAX_PERMUTATIONS, verified_orbits
from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.lift import Lift
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds
from verify.errors import Rejected
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job

# The graph search gets the least time, and more for each column: about twice what a sparse code needs.
LEAST_SECONDS = 5.0
SECONDS_PER_COLUMN = 1e-4
MOST_SECONDS = 15.0
# Beyond the least time, it may take this part of what is left of a time limit.
MOST_SHARE = 0.25
# Permutations go into certificates, so their total length is limited as well as their number.
MAX_TOTAL_LENGTH = 1 << 21


@dataclass(frozen=True)
class Symmetries:
    """`duality`, if there is one, maps the checks onto the trivial rows and back."""

    automorphisms: list[list[int]]
    duality: list[int] | None


def _transposes(bounds: Bounds, side: str) -> list[Problem]:
    """This problem, and the one that has its two matrices exchanged, in the order of the code."""
    own = bounds.problems[side]
    return [
        problem
        for problem in bounds.problems.values()
        if problem is own or (problem.checks is own.trivial and problem.trivial is own.checks)
    ]


def symmetries(bounds: Bounds, side: str) -> Symmetries:
    """The Tanner graph's symmetries, or if they take too long, the cyclic shift of a lift."""
    first = _transposes(bounds, side)[0]
    return bounds.context.once(
        ("symmetries", first.name), lambda: graph_symmetries(first, bounds.job) or _from_lift(first.code)
    )


def graph_symmetries(problem: Problem, job: Job) -> Symmetries | None:
    """None if they take too long. The search has a process of its own, as only a process can be stopped."""
    allowed = min(MOST_SECONDS, MOST_SHARE * (job.deadline - time.monotonic()))
    seconds = max(LEAST_SECONDS, min(LEAST_SECONDS + SECONDS_PER_COLUMN * problem.n, allowed))
    stop = min(job.deadline, time.monotonic() + seconds)
    found = [found for _, found in LocalExecutor(1).map(_from_graph, problem, [None], stop)]
    return found[0] if found else None


def dual_groups(bounds: Bounds) -> list[list[str]]:
    """The sides to search, with those together that a duality exchanges."""
    groups = []
    for side in bounds.sides:
        alike = [problem.name for problem in _transposes(bounds, side) if problem.name in bounds.sides]
        groups.append(tuple(alike if symmetries(bounds, side).duality else [side]))
    return list(map(list, dict.fromkeys(groups)))


def mirror_witnesses(bounds: Bounds, group: list[str]) -> None:
    """Offer each side of a dual group the image of the other's witness."""
    for side, other in zip(group, reversed(group), strict=True):
        witness = bounds.sides[side].witness
        if side != other and witness and (duality := symmetries(bounds, side).duality):
            bounds.offer_witness(other, [duality[column] for column in witness["support"]])


def _from_graph(problem: Problem, _: None) -> Symmetries:
    # igraph would spend half a second importing Matplotlib, which this short-lived process never uses.
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]
    limit = min(MAX_PERMUTATIONS, MAX_TOTAL_LENGTH // problem.n)
    moves, duality = tanner_symmetries(problem.n, rows_of(problem.trivial), rows_of(problem.checks), limit)
    if problem.observables is None:
        return Symmetries(moves, duality)
    # A symmetry of the detectors need not keep the observables.
    return Symmetries([move for move in moves if is_symmetry(problem, move)], None)


def is_symmetry(problem: Problem, move: list[int]) -> bool:
    try:
        verified_orbits(problem, [move])
    except Rejected:
        return False
    return True


def _from_lift(code: Code) -> Symmetries:
    order = Lift.detect(code).order if isinstance(code, CssCode) else 1
    shift = np.roll(np.arange(code.n).reshape(-1, order), -1, axis=1).ravel().tolist()
    return Symmetries([shift] if order > 1 else [], None)
