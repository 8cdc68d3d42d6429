"""Distance by shortest cycles. The checker does all of the work, in polynomial time."""

import contextlib
import time

from verify.checkers.distance.cycles import is_graph, lightest_logical
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.proofs import CYCLES
from verify.distance.bounds import Bounds
from verify.errors import Crowded, Disagreement

# For each pair of a root and an edge. Few vertices are roots, and few searches reach every edge.
_PAIR_SECONDS = 2e-10


def applies(bounds: Bounds) -> bool:
    return all(is_graph(bounds.problems[side]) for side in bounds.sides)


def _seconds(problem: Problem) -> float:
    return _PAIR_SECONDS * problem.n * problem.checks.shape[0]


def search(bounds: Bounds) -> None:
    """Settle each open side that is a graph. One that cannot finish in time is not started."""
    for side in bounds.open_sides():
        problem = bounds.problems[side]
        if is_graph(problem) and time.monotonic() + _seconds(problem) < bounds.job.deadline:
            # The effects of very many logical qubits do not fit into memory.
            with contextlib.suppress(Crowded):
                settle(bounds, side)


def settle(bounds: Bounds, side: str) -> None:
    problem = bounds.problems[side]
    word = lightest_logical(bounds.context, problem)
    bounds.offer_witness(side, word)
    if (bounds.sides[side].upper or 0) != len(word):
        raise Disagreement(f"the shortest cycle, of length {len(word)}, is no lightest logical")
    bounds.exclude(side, len(word) - 1 if word else problem.n, {"method": CYCLES.name})
