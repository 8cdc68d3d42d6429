"""Binary matrices. Every one in the package is a canonical SciPy CSR array of ones."""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from verify.errors import InputError
from verify.system.limits import require_size

Matrix: TypeAlias = sparse.csr_array
# Two rows, and the number of columns that they share.
Overlap = tuple[int, int, int]
_PRODUCTS_PER_BLOCK = 1 << 23
_ENTRIES_PER_BLOCK = 1 << 16


def _field_order(value: Any, depth: int = 2) -> int:
    """The order that a galois array has in its type, also as a row or an entry of a list. Otherwise 2."""
    if isinstance(value, list | tuple) and depth:
        # The first entry of a row speaks for the row.
        items = value if depth == 2 else value[:1]
        return max((_field_order(item, depth - 1) for item in items), default=2)
    return getattr(type(value), "order", 2) if isinstance(value, np.ndarray) else 2


def binary_matrix(value: Any, name: str, width: int = 1, most_columns: int = 0) -> Matrix:
    """A canonical copy of a dense or sparse matrix with `width` columns a qubit, and only 0 and 1."""
    if (order := _field_order(value)) != 2:
        raise InputError(f"{name}: the matrix is over GF({order}); only binary codes are supported")
    try:
        array: Any = value if sparse.issparse(value) else np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows have unequal lengths") from None
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected a 2-D array of 0 and 1, found {array.ndim}-D of {array.dtype}")
    require_size(name, rows=array.shape[0], columns=array.shape[1] // width, most_columns=most_columns)
    if (
        sparse.issparse(array)
        and array.format == "csr"
        and array.has_canonical_format
        and np.all(array.data == 1)
    ):
        require_size(name, entries=array.nnz)
        parts = np.ones(array.nnz, np.int32), array.indices.astype(np.int32), array.indptr.astype(np.int32)
        return sparse.csr_array(parts, shape=array.shape)
    if sparse.issparse(array):
        entries = sparse.coo_array(array).astype(np.float64)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        row, column, values = entries.row, entries.col, entries.data
    else:
        row, column = np.nonzero(array)
        values = array[row, column]
    require_size(name, entries=len(values))
    if np.any(values != 1):
        at = np.argmax(values != 1)
        raise InputError(
            f"{name}: row {row[at]}, column {column[at]} holds {values[at]:g}; only 0 and 1 are supported"
        )
    coordinates = row.astype(np.int32), column.astype(np.int32)
    return sparse.csr_array((np.ones(len(row), np.int32), coordinates), shape=array.shape)


def matrix_from_rows(
    rows: Sequence[Sequence[int]], n: int, name: str = "matrix", most_columns: int = 0
) -> Matrix:
    """The matrix with `n` columns whose row i has ones at `rows[i]`."""
    lengths = [len(row) for row in rows]
    require_size(name, rows=len(rows), columns=n, entries=sum(lengths), most_columns=most_columns)
    for index, row in enumerate(rows):
        if len(row) and not 0 <= min(row) <= max(row) < n:
            raise InputError(f"{name}: row {index} names a column outside 0..{n - 1}")
        if len(set(row)) != len(row):
            raise InputError(f"{name}: row {index} names a column twice")
    columns = np.fromiter(itertools.chain.from_iterable(map(sorted, rows)), np.int32)
    starts = np.cumsum([0, *lengths], dtype=np.int32)
    return sparse.csr_array((np.ones(len(columns), np.int32), columns, starts), shape=(len(rows), n))


def rows_of(matrix: Matrix) -> list[list[int]]:
    """The sorted support of each row."""
    matrix = matrix.tocsr()
    columns = matrix.indices.tolist()
    return [sorted(columns[start:end]) for start, end in itertools.pairwise(matrix.indptr.tolist())]


def _spelled(numbers: np.ndarray) -> np.ndarray:
    """Each number below ten million as eight bytes: a comma, zero bytes, and its digits."""
    letters = np.zeros((len(numbers), 8), np.uint8)
    letters[:, 0] = ord(",")
    rest = numbers.astype(np.uint32)
    for place in range(7, 0, -1):
        higher = rest // 10
        letters[:, place] = (rest - 10 * higher + ord("0")) * ((rest > 0) | (place == 7))
        rest = higher
    return letters.view("<u8").ravel()


def _rows_as_json(matrix: Matrix, spelled: np.ndarray) -> bytes:
    """Without the first and the last bracket."""
    matrix.sort_indices()
    words = spelled[matrix.indices]
    words[matrix.indptr[:-1][np.diff(matrix.indptr) > 0]] -= ord(",")
    between_rows = np.frombuffer(b"],[".ljust(8, b"\0"), "<u8")
    return np.insert(words, matrix.indptr[1:-1], between_rows).tobytes().translate(None, b"\0")


def matrix_json(matrix: Matrix) -> bytes:
    """The bytes that a matrix digest covers: its rows as compact JSON."""
    n = matrix.shape[1]
    if not n < matrix.nnz or n > 10**7:
        return json.dumps(rows_of(matrix), separators=(",", ":")).encode()
    # The same bytes, twenty times as fast, which matters for the largest error models.
    spelled, rows = _spelled(np.arange(n)), matrix.shape[0]
    step = max(_ENTRIES_PER_BLOCK * rows // matrix.nnz, 1)
    blocks = (_rows_as_json(matrix[start : start + step], spelled) for start in range(0, rows, step))
    return b"".join([b"[[", b"],[".join(blocks), b"]]"])


def syndrome(matrix: Matrix, support: Iterable[int]) -> list[int]:
    """The rows that meet `support` an odd number of times."""
    vector = np.zeros(matrix.shape[1], np.int32)
    vector[list(support)] = 1
    return np.flatnonzero(matrix @ vector % 2).tolist()


def without_empty_rows(matrix: Matrix) -> Matrix:
    return matrix[np.flatnonzero(np.diff(matrix.indptr))]


def modulo_two(matrix: Any) -> Matrix:
    """A sum or product of binary matrices, as a binary matrix."""
    reduced = sparse.csr_array(matrix, dtype=np.int32, copy=True)
    reduced.sum_duplicates()
    reduced.data %= 2
    reduced.eliminate_zeros()
    return reduced


def _sort_keys(rows: np.ndarray, starts: np.ndarray, weight: int, bits: int) -> list[np.ndarray]:
    """The `weight` rows from each of `starts` on, packed in their order into as few integers as hold them."""
    keys: list[np.ndarray] = []
    for place in range(weight):
        if place % (63 // bits) == 0:
            keys.append(np.zeros(len(starts), np.int64))
        keys[-1] <<= bits
        keys[-1] |= rows[starts + place]
    return keys


def distinct_columns(matrix: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """The first of each class of equal columns, and the class of each column. Empty ones have the class -1.

    The classes go by weight and then by their rows, whatever the order of the columns.
    """
    columns = matrix.tocsc()
    columns = columns if columns.has_sorted_indices else columns.sorted_indices()
    weights, classes = np.diff(columns.indptr), np.full(matrix.shape[1], -1)
    firsts = np.empty(0, np.int64)
    for weight in (1 + np.flatnonzero(np.bincount(weights)[1:])).tolist():
        alike = np.flatnonzero(weights == weight)
        keys = _sort_keys(columns.indices, columns.indptr[alike], weight, matrix.shape[0].bit_length())
        order = np.lexsort(keys[::-1])
        is_new = np.any([np.diff(key[order], prepend=-1) != 0 for key in keys], axis=0)
        classes[alike[order]] = len(firsts) + np.cumsum(is_new) - 1
        firsts = np.append(firsts, alike[order][is_new])
    return firsts, classes


def column_keys(matrix: Matrix) -> np.ndarray:
    """A linear hash of each column: every row adds 63 bits that look random, and are the same everywhere."""
    entries = matrix.tocoo()
    noise = np.frombuffer(hashlib.shake_128(b"rows").digest(8 * matrix.shape[0]), "<i8") & 2**63 - 1
    keys = np.zeros(matrix.shape[1], np.int64)
    np.bitwise_xor.at(keys, entries.col, noise[entries.row])
    return keys


def first_overlap(left: Matrix, right: Matrix, is_bad: Callable[[np.ndarray], np.ndarray]) -> Overlap | None:
    """The first row of `left` and row of `right` that share a bad number of columns, other than none."""
    transposed = right.T.tocsr()
    busiest = int((left @ np.diff(transposed.indptr).astype(np.int64)).max(initial=1))
    step = max(1, _PRODUCTS_PER_BLOCK // busiest)
    for start in range(0, left.shape[0], step):
        shared = (left[start : start + step] @ transposed).sorted_indices().tocoo()
        if len(bad := np.flatnonzero(is_bad(shared.data))):
            return start + int(shared.row[bad[0]]), int(shared.col[bad[0]]), int(shared.data[bad[0]])
    return None


def odd_overlap(left: Matrix, right: Matrix) -> Overlap | None:
    return first_overlap(left, right, lambda shared: shared % 2 == 1)
