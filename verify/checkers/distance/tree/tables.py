"""What the walk of a tree reads, and the state of the 64 nodes that it judges at a time."""

from typing import Any, NamedTuple

import numpy as np

from verify.codes.matrix import Matrix
from verify.kernels.short_loops import sparse_kernel, sparse_part

# The cost of one qubit. Most touches divide it, and the waste of seven qubits still fits into a byte.
UNIT = 36
HALF_UNIT = UNIT // 2
_MOST_PAIRS = 1 << 30
Csr = tuple[np.ndarray, np.ndarray]
# Unsigned indices skip Numba's test for negative ones.
u8: Any = np.uint8
u16: Any = np.uint16
u32: Any = np.uint32
u64: Any = np.uint64


class Costs(NamedTuple):
    """What the bound reads, if a qubit costs UNIT less its `discount`, which is 0, half of UNIT or all of it.

    The pairs (starts, entries) leave out the checks that hold a qubit of no cost.
    `most_discount` has the largest discount in each check.
    `apart` runs beside the entries of `qubit_checks`. It counts the qubit's checks before the first one that
    shares a second qubit with this check, which may be the check itself. `all_apart` says that it always is.
    `shares[t - 1]` is for a touch of t.
    """

    check_qubits: Csr
    qubit_checks: Csr
    discount: np.ndarray
    most_discount: np.ndarray
    apart: np.ndarray
    all_apart: bool
    shares: np.ndarray


class Tables(NamedTuple):
    """Pairs (starts, entries): the qubits of each check and generator, and the reverse.

    `costs[0]` has no discounts. If this `is_case`, `costs[1]` has its prices, at half of UNIT each.
    A qubit in `heavy` checks or more is heavy.
    """

    check_qubits: Csr
    qubit_checks: Csr
    generator_qubits: Csr
    qubit_generators: Csr
    costs: tuple[Costs, Costs]
    is_case: bool
    heavy: int


class Batch(NamedTuple):
    """Each integer of `marks`, `odd`, `near` and `seen` is a set of lanes. All are 0 between batches.

    With n qubits, `marks[q]` says that q is not free, `marks[n + q]` that it is in the support, and
    `marks[2 * n + g]` that generator g is strict. The *log* has the index and the lanes of each change.
    `near[q]` says that q is free and in an odd check. `checks` and `qubits` list where `odd` and `near` are
    not 0. `wins` and `beats` run beside `checks`; see `slack.choose`.

    The others are rows of bytes. `value` has one for each qubit and `share` one for each check; these too are
    0 between batches. `largest` and `second` have one for each check, and `waste` one for each check of a
    single qubit. The one row of `unspent` has what is left of a case's budget.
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
    beats: np.ndarray
    value: np.ndarray
    share: np.ndarray
    largest: np.ndarray
    second: np.ndarray
    waste: np.ndarray
    unspent: np.ndarray


def csr(matrix: Matrix) -> Csr:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)


def tables_for(checks: Matrix, generators: Matrix, prices: np.ndarray | None) -> Tables:
    """A case has a price of 0, 1 or 2 for each qubit."""
    plain = _costs(checks, np.zeros(checks.shape[1], np.uint8))
    return Tables(
        check_qubits=plain.check_qubits,
        qubit_checks=plain.qubit_checks,
        generator_qubits=csr(generators),
        qubit_generators=csr(generators.T.tocsr()),
        costs=(plain, plain if prices is None else _costs(checks, UNIT - HALF_UNIT * prices)),
        is_case=prices is not None,
        heavy=3 * checks.nnz // (2 * checks.shape[1]) + 1,
    )


def _costs(checks: Matrix, discount: np.ndarray) -> Costs:
    most_discount = np.zeros(checks.shape[0], np.uint8)
    if discount.any():
        entries = checks.tocoo()
        np.maximum.at(most_discount, entries.row, discount[entries.col])
        checks = checks.multiply(most_discount[:, None] < UNIT).tocsr()
        checks.eliminate_zeros()
    rows, columns = csr(checks), csr(checks.T.tocsr())
    # Zeros claim nothing, and stand where counting would take too long.
    apart = np.zeros(checks.nnz, np.uint32)
    if np.square(np.diff(checks.indptr), dtype=float).sum() <= _MOST_PAIRS:
        _count_apart(rows, columns, np.full(checks.shape[1], -1), apart)
    degrees = np.diff(columns[0])
    all_apart = bool(np.all(apart == np.arange(checks.nnz) - columns[0][:-1].repeat(degrees)))
    # Every touch above UNIT has the share 0.
    most_touch = min(np.where(discount, 2 * degrees, degrees).max(), UNIT + 1)
    shares = (UNIT // np.arange(1, most_touch + 1)).astype(np.uint8)
    return Costs(rows, columns, discount, most_discount, apart, all_apart, shares)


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
