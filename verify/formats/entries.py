"""From the entries that a file lists to a matrix or a code."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from verify.codes.css import CssCode, Matrix
from verify.errors import InputError
from verify.limits import MAX_FILE_BYTES, require_size

BINARY_ONLY = "only binary codes are supported, and no value is reduced modulo 2"
CSS_ONLY = "only CSS codes are supported, with each generator of X type or of Z type"


def first(mask: np.ndarray) -> int | None:
    """The first place where `mask` holds."""
    return int(mask.argmax()) if mask.any() else None


def first_repeat(row: np.ndarray, column: np.ndarray) -> int | None:
    """The first entry whose place an earlier entry has."""
    order = np.lexsort((column, row))
    repeats = order[1:][(np.diff(row[order]) == 0) & (np.diff(column[order]) == 0)]
    return int(repeats.min()) if len(repeats) else None


def require_places(
    row: np.ndarray, column: np.ndarray, shape: tuple[int, int], where: Callable[[int], str], origin: int = 0
) -> None:
    """Every entry is inside `shape` and listed once. The file counts from `origin`."""
    for noun, indices, size in (("row", row, shape[0]), ("column", column, shape[1])):
        if (at := first((indices < origin) | (indices >= size + origin))) is not None:
            raise InputError(f"{where(at)}: {noun} {indices[at]} is outside {origin}..{size + origin - 1}")
    if (at := first_repeat(row, column)) is not None:
        raise InputError(f"{where(at)}: row {row[at]}, column {column[at]} is listed twice")


def ones_at(row: np.ndarray, column: np.ndarray, shape: tuple[int, int]) -> Matrix:
    """The matrix with ones at these distinct places, counted from 0."""
    return sparse.csr_array((np.ones(len(row), np.int32), (row, column)), shape=shape)


def stack_rows(rows: list[np.ndarray], n: int) -> Matrix:
    """The matrix whose row i has ones at `rows[i]`."""
    row = np.repeat(np.arange(len(rows)), [len(columns) for columns in rows])
    return ones_at(row, np.concatenate([np.zeros(0, np.int64), *rows]), (len(rows), n))


def without_empty_rows(matrix: Matrix) -> Matrix:
    return matrix[np.flatnonzero(np.diff(matrix.indptr))]


def mixed_generator(x_part: Matrix, z_part: Matrix) -> int | None:
    """The first generator that has both an X part and a Z part."""
    return first((np.diff(x_part.indptr) > 0) & (np.diff(z_part.indptr) > 0))


def split_generators(x_part: Matrix, z_part: Matrix, name: str, remarks: list[str]) -> CssCode:
    """The code of a list of generators, none of them mixed. An identity belongs to neither side."""
    hx, hz = without_empty_rows(x_part), without_empty_rows(z_part)
    if identities := x_part.shape[0] - hx.shape[0] - hz.shape[0]:
        remarks.append(f"{name}: left out {identities} generator(s) equal to the identity")
    return CssCode(hx, hz, name)


def generators(code: CssCode) -> Matrix:
    """The X checks, then the Z checks, as one matrix with 1 for X and 2 for Z."""
    matrix = sparse.vstack([code.hx, 2 * code.hz], format="csr")
    require_size("the checks of both sides together", rows=matrix.shape[0], entries=matrix.nnz)
    return matrix


def grid(matrix: Matrix, symbols: bytes, separator: bytes = b"") -> bytes:
    """One line for each row, with `symbols[v]` for the value v."""
    step = 1 + len(separator)
    blank = (separator.join([symbols[:1]] * matrix.shape[1])) + b"\n"
    require_room(matrix.shape[0] * len(blank))
    page = np.tile(np.frombuffer(blank, np.uint8), (matrix.shape[0], 1))
    entries = matrix.tocoo()
    page[entries.row, entries.col * step] = np.frombuffer(symbols, np.uint8)[entries.data]
    return page.tobytes()


def require_room(size: int) -> None:
    """Refuse to write a file that is too large to read again."""
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"this format would take {size:,} bytes, above the limit of {MAX_FILE_BYTES:,}; "
            "choose a sparse one, such as mtx or npz"
        )
