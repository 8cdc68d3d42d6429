"""What the walk of a tree reads, and the state of the 64 nodes that it judges at a time."""

from typing import Any, NamedTuple

import numpy as np

from verify.codes.matrix import Matrix
from verify.kernels.short_loops import sparse_kernel, sparse_part

# The cost of one qubit. Most touches divide it, and the waste of seven qubits still fits into a byte.
UNIT = 36
_MOST_PAIRS = 1 << 30
Csr = tuple[np.ndarray, np.ndarray]
# Unsigned indices skip Numba's test for negative ones.
u8: Any = np.uint8
u16: Any = np.uint16
u32: Any = np.uint32
u64: Any = np.uint64


class Tables(NamedTuple):
    """Pairs (starts, entries): the qubits of each check and generator, and the reverse.

    `apart` runs beside the entries of `qubit_checks`. It counts the qubit's checks before the first one that
    shares a second qubit with this check, which may be the check itself. `shares[t - 1]` is for a touch of t.
    """

    check_qubits: Csr
    qubit_checks: Csr
    generator_qubits: Csr
    qubit_generators: Csr
    apart: np.ndarray
    shares: np.ndarray


class Batch(NamedTuple):
    """Each integer of `marks`, `odd`, `near` and `seen` is a set of lanes. All are 0 between batches.

    With n qubits, `marks[q]` says that q is not free, `marks[n + q]` that it is in the support, and
    `marks[2 * n + g]` that generator g is strict. The *log* has the index and the lanes of each change.
    `near[q]` says that q is free and in an odd check. `checks` and `qubits` list where `odd` and `near` are
    not 0. The last five are rows of bytes: for each qubit, three for each check, and for one qubit's checks.
    `largest` and `second` end with a row that stays 0.
    """

    marks: np.ndarray
    odd: np.ndarray
    near: np.ndarray
    seen: np.ndarray
    logged_index: np.ndarray
    logged_lanes: np.ndarray
    checks: np.ndarray
    qubits: np.ndarray
    wins: np.ndarray
    value: np.ndarray
    share: np.ndarray
    largest: np.ndarray
    second: np.ndarray
    waste: np.ndarray


def csr(matrix: Matrix) -> Csr:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)


def tables_for(checks: Matrix, generators: Matrix) -> Tables:
    rows, columns = csr(checks), csr(checks.T.tocsr())
    # Zeros claim nothing, and stand where counting would take too long.
    apart = np.zeros(checks.nnz, np.uint32)
    if np.square(np.diff(checks.indptr), dtype=float).sum() <= _MOST_PAIRS:
        _count_apart(rows, columns, np.full(checks.shape[1], -1), apart)
    # Every touch above UNIT has the share 0.
    touches = np.arange(1, min(np.diff(columns[0]).max(), UNIT + 1) + 1)
    shares = (UNIT // touches).astype(np.uint8)
    return Tables(rows, columns, csr(generators), csr(generators.T.tocsr()), apart, shares)


@sparse_kernel
def _count_apart(rows: Csr, columns: Csr, first_met: np.ndarray, apart: np.ndarray) -> None:
    """`first_met[other]` is the first entry of the current qubit's checks that holds `other`, if any does."""
    (starts, qubits), (first, checks) = rows, columns
    for qubit in range(len(first_met)):
        for at in range(first[qubit], first[qubit + 1]):
            earliest = at
            for other in qubits[starts[checks[at]] : starts[checks[at] + 1]]:
                if first_met[other] < first[qubit]:
                    first_met[other] = at
                if other != qubit:
                    earliest = min(earliest, first_met[other])
            apart[at] = earliest - first[qubit]


@sparse_part
def span(starts: np.ndarray, row: int) -> Any:
    """The places of one row's entries."""
    return range(u64(starts[u32(row)]), u64(starts[u32(row + 1)]))


@sparse_part
def mark(batch: Batch, logged: int, index: int, lanes: int) -> int:
    """Set a mark in these lanes, and return the new length of the log."""
    new = lanes & ~batch.marks[u32(index)]
    batch.marks[u32(index)] |= new
    batch.logged_index[u32(logged)], batch.logged_lanes[u32(logged)] = index, new
    return logged + (new != 0)
