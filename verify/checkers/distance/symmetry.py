"""Qubit permutations that preserve a code, or exchange its two sides. `p` sends qubit q to `p[q]`."""

from verify.codes.css import SIDES, CssCode, Side, other, rows_of
from verify.errors import Rejected

MAX_PERMUTATIONS = 64
RowSets = dict[Side, set[tuple[int, ...]]]


def _row_sets(code: CssCode) -> RowSets:
    """Empty and repeated checks constrain nothing, so they need not be matched."""
    return {side: {tuple(row) for row in rows_of(code.matrix(side)) if row} for side in SIDES}


def _require_map(rows: RowSets, n: int, permutation: list[int], name: str, exchanges: bool) -> None:
    if sorted(permutation) != list(range(n)):
        raise Rejected(f"{name} is no permutation of the qubits 0..{n - 1}")
    for side in SIDES:
        target = other(side) if exchanges else side
        if {tuple(sorted(map(permutation.__getitem__, row))) for row in rows[side]} != rows[target]:
            raise Rejected(f"{name} does not map the rows of H_{side} onto those of H_{target}")


def require_duality(code: CssCode, permutation: list[int]) -> None:
    """A permutation that exchanges the X and Z checks also exchanges the logicals, so d_X = d_Z."""
    _require_map(_row_sets(code), code.n, permutation, "the duality", exchanges=True)


def verified_orbits(code: CssCode, permutations: list[list[int]]) -> list[list[int]]:
    """The qubit orbits of the group that `permutations` generate, each sorted, by smallest member.

    Raises `Rejected` unless each one preserves the row sets of both matrices.
    """
    if len(permutations) > MAX_PERMUTATIONS:
        raise Rejected(f"{len(permutations)} symmetries are more than the limit of {MAX_PERMUTATIONS}")
    rows = _row_sets(code) if permutations else {}
    for index, permutation in enumerate(permutations):
        _require_map(rows, code.n, permutation, f"symmetry {index}", exchanges=False)
    orbits, seen = [], set()
    for first in range(code.n):
        if first not in seen:
            orbit = [first]
            seen.add(first)
            for qubit in orbit:
                fresh = {permutation[qubit] for permutation in permutations} - seen
                seen |= fresh
                orbit += fresh
            orbits.append(sorted(orbit))
    return orbits
