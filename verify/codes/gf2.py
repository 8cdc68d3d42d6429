"""Linear algebra over GF(2). A vector is a Python integer, so no length is special."""

from collections.abc import Iterable, Iterator

from verify.codes.css import CssCode, Matrix, Side, matrix_from_rows, rows_of
from verify.errors import Disagreement, InputError
from verify.limits import MAX_ELIMINATION_BITS


def vector(support: Iterable[int]) -> int:
    return sum(1 << index for index in support)


def support_of(bits: int) -> list[int]:
    return [index for index, digit in enumerate(bin(bits)[:1:-1]) if digit == "1"]


class Span:
    """A subspace, held as one basis vector for each leading bit."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: dict[int, int] = {}
        for bits in vectors:
            self.add(bits)

    def __len__(self) -> int:
        return len(self.basis)

    def reduce(self, bits: int) -> int:
        """Zero exactly when `bits` is in the span."""
        while pivot := self.basis.get(bits.bit_length()):
            bits ^= pivot
        return bits

    def add(self, bits: int) -> bool:
        """Extend the span, and say whether it grew."""
        if bits := self.reduce(bits):
            self.basis[bits.bit_length()] = bits
        return bits != 0

    def dual(self, n: int) -> Iterator[int]:
        """A basis of the n-bit vectors that are orthogonal to the span."""
        pivots = sorted(self.basis.items())
        for free in range(n):
            if free + 1 not in self.basis:
                bits = 1 << free
                for length, pivot in pivots:
                    bits |= ((pivot & bits).bit_count() & 1) << (length - 1)
                yield bits


def logical_basis(code: CssCode, side: Side) -> list[list[int]]:
    """Supports of k independent logicals of type `side`, for a code whose checks commute.

    A kernel word of the other type is a stabilizer exactly when it meets each of them evenly.
    """
    checks = Span(map(vector, rows_of(code.detecting(side))))
    known = Span(map(vector, rows_of(code.matrix(side))))
    k = code.n - len(checks) - len(known)
    basis = [support_of(bits) for bits in checks.dual(code.n) if known.add(bits)]
    # An incomplete basis would hide logicals, so its size is tested and not assumed.
    if len(basis) != k:
        raise Disagreement(f"found {len(basis)} independent logicals, but the ranks give k = {k}")
    return basis


def peel(matrix: Matrix) -> list[tuple[int, int | None]]:
    """An order for solving `y @ matrix = v` for y, one unknown (a row) at a time.

    In a step (row, column), the column's equation has that row as its only open unknown. In a step
    (row, None) there is no such equation and the unknown stays free. Sparse matrices need few of those.
    """
    rows, columns = rows_of(matrix), rows_of(matrix.T)
    unknowns = [len(column) for column in columns]
    waiting = {count: [c for c, found in enumerate(unknowns) if found == count] for count in (1, 2)}
    remaining = dict.fromkeys(range(len(rows)))
    steps: list[tuple[int, int | None]] = []
    while remaining:
        count = 1 if waiting[1] else 2
        if waiting[count]:
            column = waiting[count].pop()
            if unknowns[column] != count:
                continue
            row = next(row for row in columns[column] if row in remaining)
            del remaining[row]
            steps.append((row, column if count == 1 else None))
        else:
            row, _ = remaining.popitem()
            steps.append((row, None))
        for column in rows[row]:
            unknowns[column] -= 1
            if unknowns[column] in waiting:
                waiting[unknowns[column]].append(column)
    return steps


def rank(matrix: Matrix) -> int:
    """The number of rows minus the dimension of the solutions of `y @ matrix = 0`."""
    # Empty and repeated rows add nothing to the rank, and each would cost a free unknown.
    rows = list(dict.fromkeys(tuple(row) for row in rows_of(matrix) if row))
    steps = peel(matrix if len(rows) == matrix.shape[0] else matrix_from_rows(rows, matrix.shape[1]))
    free = [row for row, column in steps if column is None]
    if len(free) * max(matrix.shape) > MAX_ELIMINATION_BITS:
        raise InputError(f"eliminating this matrix would take more than {MAX_ELIMINATION_BITS >> 33} GiB")
    # The solutions lie in a space of this dimension; `forms` gives each free unknown as a linear form on it.
    dimension, forms = len(free), {row: 1 << index for index, row in enumerate(free)}
    while True:
        sums = [0] * matrix.shape[1]
        for row, column in steps:
            form = forms[row] if column is None else sums[column]
            for touched in rows[row]:
                sums[touched] ^= form
        unmet = [form for form in sums if form]
        if len(unmet) <= 4 * dimension:
            return len(rows) - (dimension - len(Span(unmet)))
        # A sample of the unmet equations cuts the space down almost as far as all of them would.
        solutions = list(Span(unmet[:: 1 + len(unmet) // (4 * dimension)]).dual(dimension))
        dimension = len(solutions)
        for row, form in forms.items():
            forms[row] = vector(at for at, bits in enumerate(solutions) if (form & bits).bit_count() & 1)
