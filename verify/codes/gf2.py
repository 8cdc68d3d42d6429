"""Linear algebra over GF(2). A vector is a Python integer, so no length is special."""

import functools
import itertools
import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from scipy import sparse

from verify.codes.matrix import Matrix, matrix_from_rows, modulo_two, rows_of
from verify.errors import Disagreement, InputError
from verify.system.limits import MAX_ELIMINATION_BITS

MAX_DENSE_BITS = 1 << 24


def vector(support: Iterable[int]) -> int:
    return sum(1 << index for index in support)


def support_of(bits: int) -> list[int]:
    return [index for index, digit in enumerate(bin(bits)[:1:-1]) if digit == "1"]


def sum_of(vectors: Sequence[int], places: Iterable[int]) -> int:
    return functools.reduce(operator.xor, (vectors[at] for at in places), 0)


def overlaps(bits: int, vectors: Iterable[int]) -> int:
    """Bit i says whether `bits` meets the i-th vector oddly."""
    return vector(at for at, other in enumerate(vectors) if (bits & other).bit_count() & 1)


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


def logical_basis(checks: Matrix, trivial: Matrix) -> list[list[int]]:
    """Supports of a basis of the kernel of `checks`, modulo the rows of `trivial`, which lie in it."""
    n = checks.shape[1]
    constraints = Span(map(vector, rows_of(checks)))
    known = Span(map(vector, rows_of(trivial)))
    k = n - len(constraints) - len(known)
    basis = [support_of(bits) for bits in constraints.dual(n) if known.add(bits)]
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


def _rows_like(matrix: Matrix, rows: Sequence[Sequence[int]]) -> Matrix:
    return matrix_from_rows(rows, matrix.shape[1], most_columns=matrix.shape[1])


def rank(matrix: Matrix) -> int:
    """The number of rows minus the dimension of the solutions of `y @ matrix = 0`."""
    # Empty and repeated rows add nothing to the rank, and each would cost a free unknown.
    rows = list(dict.fromkeys(tuple(row) for row in rows_of(matrix) if row))
    steps = peel(matrix if len(rows) == matrix.shape[0] else _rows_like(matrix, rows))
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
            forms[row] = overlaps(form, solutions)


def left_kernel(matrix: Matrix) -> list[list[int]]:
    """Supports of a basis of the solutions of `y @ matrix = 0`."""
    rows, sums = rows_of(matrix), [0] * matrix.shape[1]
    forms, free = [0] * len(rows), 0
    for row, column in peel(matrix):
        forms[row] = 1 << free if column is None else sums[column]
        free += column is None
        for touched in rows[row]:
            sums[touched] ^= forms[row]
    solutions = Span(sums).dual(free)
    return [[row for row, form in enumerate(forms) if (form & bits).bit_count() & 1] for bits in solutions]


def rank_with(matrix: Matrix, words: list[list[int]]) -> int:
    """The rank of the matrix with these rows appended."""
    return rank(sparse.vstack([matrix, _rows_like(matrix, words)], format="csr"))


class Subspace(ABC):
    @abstractmethod
    def holds(self, words: list[list[int]]) -> bool:
        """Whether all of these supports are in it."""

    def outside(self, words: list[list[int]]) -> list[list[int]]:
        return [] if self.holds(words) else [word for word in words if not self.holds([word])]

    def first_outside(self, words: list[list[int]]) -> list[int] | None:
        if self.holds(words):
            return None
        while len(words) > 1:
            half = len(words) // 2
            words = words[half:] if self.holds(words[:half]) else words[:half]
        return words[0]


class Kernel(Subspace):
    """The vectors that meet every row evenly."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, self._columns = matrix, matrix.T.tocsr()

    def holds(self, words: list[list[int]]) -> bool:
        return not self.outside(words)

    def outside(self, words: list[list[int]]) -> list[list[int]]:
        if not words:
            return []
        odd_rows = modulo_two(_rows_like(self._matrix, words) @ self._columns).sum(axis=1)
        return list(itertools.compress(words, odd_rows))


class RowSpace(Subspace):
    """Membership tests. Large matrices go by sparse ranks, as a basis of theirs would fill the memory."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._is_small = matrix.shape[0] * matrix.shape[1] <= MAX_DENSE_BITS

    @cached_property
    def rows(self) -> set[tuple[int, ...]]:
        """The distinct rows that are not empty."""
        return {tuple(row) for row in rows_of(self._matrix) if row}

    @cached_property
    def _span(self) -> Span:
        return Span(map(vector, rows_of(self._matrix)))

    @cached_property
    def rank(self) -> int:
        return len(self._span) if self._is_small else rank(self._matrix)

    def holds(self, words: list[list[int]]) -> bool:
        if self._is_small:
            return not any(self._span.reduce(vector(word)) for word in words)
        batches = (words[at : at + 512] for at in range(0, len(words), 512))
        return all(rank_with(self._matrix, batch) == self.rank for batch in batches)
