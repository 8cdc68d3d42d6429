"""The logical effect of each column: bits that cancel on a word exactly when it is trivial."""

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.codes.gf2 import left_kernel, peel, rank, rank_with
from verify.codes.matrix import matrix_from_rows, odd_overlap, rows_of
from verify.errors import Crowded, Disagreement, Rejected

# Listing more would take some minutes, and gigabytes.
MAX_EFFECT_BITS = 1 << 30


def _separating_vectors(problem: Problem) -> list[list[int]]:
    """Adding checks clears such a vector on the columns that peeling solves for, so few are left to list."""
    solved = {column for _, column in peel(problem.checks)}
    others = np.array([column for column in range(problem.n) if column not in solved])
    return [others[support].tolist() for support in left_kernel(problem.trivial[:, others].T.tocsr())]


def require_separating(problem: Problem, vectors: list[list[int]]) -> None:
    """They must meet every generator evenly, and with the checks span all such vectors."""
    # A missing vector would hide logicals, so the span is tested and not assumed.
    complete = rank_with(problem.checks, vectors) == problem.n - rank(problem.trivial)
    if odd_overlap(matrix_from_rows(vectors, problem.n), problem.trivial) or not complete:
        raise Rejected("the logical effects do not tell logicals from sums of generators")


def effect_vectors(problem: Problem) -> list[list[int]]:
    """A word is a logical exactly when it meets one of these oddly."""
    if problem.observables is not None:
        return list(filter(None, rows_of(problem.observables)))
    if problem.n * (problem.n - sum(span.rank for span in problem.spans.values())) > MAX_EFFECT_BITS:
        raise Crowded("the code has too many logical qubits to list the effect of each column")
    vectors = _separating_vectors(problem)
    try:
        require_separating(problem, vectors)
    except Rejected as cause:
        raise Disagreement(str(cause)) from None
    return list(filter(None, vectors))


def effects(problem: Problem) -> np.ndarray:
    """`table[i, column]` holds 64 bits, one for each observable or separating vector."""
    vectors = effect_vectors(problem)
    table = np.zeros(((len(vectors) + 63) // 64, problem.n), np.uint64)
    for number, support in enumerate(vectors):
        table[number // 64, support] |= np.uint64(1 << number % 64)
    return table
