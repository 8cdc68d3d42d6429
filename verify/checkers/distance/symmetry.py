"""Permutations of the columns that map one problem onto itself or another. `p` sends q to `p[q]`."""

import functools

from verify.checkers.distance.problem import Problem
from verify.errors import Rejected

MAX_PERMUTATIONS = 64


def _require_map(source: Problem, target: Problem, permutations: list[list[int]], name: str) -> None:
    """Each must map both row spaces onto the target's. Rows that become rows need no algebra."""
    for index, permutation in enumerate(permutations):
        if sorted(permutation) != list(range(source.n)):
            raise Rejected(f"{name.format(index)} is no permutation of the columns 0..{source.n - 1}")
    for role, own in source.spans.items() if permutations else ():
        other = target.spans[role]
        for index, permutation in enumerate(permutations):
            images = {tuple(sorted(map(permutation.__getitem__, row))) for row in own.rows}
            if images == other.rows:
                continue
            if not other.holds(list(map(list, images - other.rows))) or own.rank != other.rank:
                raise Rejected(f"{name.format(index)} does not map {role} onto {role}")


def require_duality(source: Problem, target: Problem, permutation: list[int]) -> None:
    """Such a permutation maps the logicals of `source` onto those of `target`, so the distances are equal."""
    if source.n != target.n:
        raise Rejected("a duality needs as many columns on both sides")
    _require_map(source, target, [permutation], "the duality")


@functools.lru_cache(maxsize=4)
def _require_symmetries(problem: Problem, permutations: tuple[tuple[int, ...], ...]) -> None:
    """The trees of one weight after another bring the same ones."""
    _require_map(problem, problem, list(map(list, permutations)), "symmetry {}")


def verified_orbits(problem: Problem, permutations: list[list[int]]) -> list[list[int]]:
    """The column orbits of the group that `permutations` generate, each sorted, by smallest member.

    Raises `Rejected` unless each one preserves the row spaces of both matrices.
    """
    if len(permutations) > MAX_PERMUTATIONS:
        raise Rejected(f"{len(permutations)} symmetries are more than the limit of {MAX_PERMUTATIONS}")
    _require_symmetries(problem, tuple(map(tuple, permutations)))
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
