"""Ranks and the number of logical qubits."""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import Side
from verify.codes.gf2 import rank


def rank_of(context: Context, side: Side) -> int:
    return context.once(("rank", side), lambda: rank(context.code.matrix(side)))


def dimension(context: Context) -> int | None:
    """k, or None where the checks do not commute and so define no code."""
    if odd_pair(context):
        return None
    return context.code.n - rank_of(context, "X") - rank_of(context, "Z")


def _check_rank(context: Context, expected: Fields, data: Fields) -> Finding:
    found = rank_of(context, expected.side())
    return decide(found == expected.integer("rank"), {"rank": found}, f"rank {found}")


def _check_dimension(context: Context, expected: Fields, data: Fields) -> Finding:
    n, k = context.code.n, dimension(context)
    detail = "the checks do not commute" if k is None else f"n = {n}, k = {k}"
    return decide((n, k) == (expected.integer("n"), expected.integer("k")), {"n": n, "k": k}, detail)


RANK = Kind(lambda e: f"rank H_{e.side()} = {e.integer('rank')}", _check_rank)
DIMENSION = Kind(lambda e: f"n = {e.integer('n')}, k = {e.integer('k')}", _check_dimension)
