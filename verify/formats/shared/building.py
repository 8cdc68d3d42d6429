"""From the entries that a file lists to a matrix or a code."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.codes.stabilizer import PauliCode, StabilizerCode, generators_of, side_by_side
from verify.errors import InputError
from verify.system.limits import MAX_FILE_BYTES

BINARY_ONLY = "only binary codes are supported, and no value is reduced modulo 2"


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


def operators(x_part: Matrix, z_part: Matrix, name: str) -> StabilizerCode:
    """A list of Pauli operators, taken for stabilizers until the reading is settled."""
    return StabilizerCode(side_by_side(x_part, z_part), name)


def generators(code: CssCode | PauliCode) -> Matrix:
    """One row for each generator, the X checks of a CSS code first, with 1 for X, 2 for Z and 3 for Y."""
    return StabilizerCode(generators_of(code), code.name).paulis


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
