"""The affine-coset base of the paper's Definition 2.1."""

from collections.abc import Sequence

from verify.codes.css import CssCode
from verify.codes.matrix import matrix_from_rows
from verify.errors import InputError

BASE_QUBITS = 512
STANDARD_BASIS = tuple(1 << bit for bit in range(9))


def _span(vectors: Sequence[int]) -> set[int]:
    span = {0}
    for vector in vectors:
        span |= {member ^ vector for member in span}
    return span


def _cosets(vectors: Sequence[int]) -> list[tuple[int, ...]]:
    """The cosets of the span of `vectors`, ordered by their smallest point."""
    span = _span(vectors)
    return sorted({tuple(sorted(point ^ member for member in span)) for point in range(BASE_QUBITS)})


def affine_base(basis: Sequence[int] = STANDARD_BASIS) -> CssCode:
    """The base for the ordered basis a1 a2 a3 b1 b2 b3 c1 c2 c3 of F_2^9, each vector a 9-bit integer.

    X checks are the cosets of A, B and C; Z checks those of D_i = <a_i, b_i, c_i>.
    """
    if len(basis) != 9 or _span(basis) != set(range(BASE_QUBITS)):
        raise InputError(f"basis must be nine independent 9-bit vectors, found {list(basis)}")
    x_rows = [row for block in (0, 3, 6) for row in _cosets(basis[block : block + 3])]
    z_rows = [row for place in range(3) for row in _cosets(basis[place::3])]
    return CssCode(matrix_from_rows(x_rows, BASE_QUBITS), matrix_from_rows(z_rows, BASE_QUBITS), "base")
