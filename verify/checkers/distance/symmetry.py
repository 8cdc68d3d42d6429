"""Permutations of the columns that map one problem onto itself or another. `p` sends q to `p[q]`."""

from verify.checkers.distance.problem import Problem
from verify.codes.matrix import rows_of
from verify.errors import Rejected

MAX_PERMUTATIONS = 64
RowSets = dict[str, set[tuple[int, ...]]]


def _row_sets(problem: Problem) -> RowSets:
    """Empty and repeated rows constrain nothing, so they need not be matched."""
    matrices = {"checks": problem.checks, "generators": problem.trivial}
    return {role: {tuple(row) for row in rows_of(matrix) if row} for role, matrix in matrices.items()}


def _require_map(source: RowSets, target: RowSets, n: int, permutation: list[int], name: str) -> None:
    if sorted(permutation) != list(range(n)):
        raise Rejected(f"{name} is no permutation of the columns 0..{n - 1}")
    for role, rows in source.items():
        if {tuple(sorted(map(permutation.__getitem__, row))) for row in rows} != target[role]:
            raise Rejected(f"{name} does not map {role} onto {role}")


def require_duality(source: Problem, target: Problem, permutation: list[int]) -> None:
    """Such a permutation maps the logicals of `source` onto those of `target`, so the distances are equal."""
    if source.n != target.n:
        raise Rejected("a duality needs as many columns on both sides")
    _require_map(_row_sets(source), _row_sets(target), source.n, permutation, "the duality")


def verified_orbits(problem: Problem, permutations: list[list[int]]) -> list[list[int]]:
    """The column orbits of the group that `permutations` generate, each sorted, by smallest member.

    Raises `Rejected` unless each one preserves the row sets of both matrices.
    """
    if len(permutations) > MAX_PERMUTATIONS:
        raise Rejected(f"{len(permutations)} symmetries are more than the limit of {MAX_PERMUTATIONS}")
    rows = _row_sets(problem) if permutations else {}
    for index, permutation in enumerate(permutations):
        _require_map(rows, rows, problem.n, permutation, f"symmetry {index}")
    orbits, seen = [], set()
    for first in range(problem.n):
        if first not in seen:
            orbit = [first]
            seen.add(first)
            for column in orbit:
                fresh = {permutation[column] for permutation in permutations} - seen
                seen |= fresh
                orbit += fresh
            orbits.append(sorted(orbit))
    return orbits
