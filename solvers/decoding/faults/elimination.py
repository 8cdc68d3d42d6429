"""OSD with the combination sweep, for far more columns than checks and only a few checks a column.

`osd.Eliminator` stores every reduced column, which suits a few candidates. Here only the row operations are
stored, as a square matrix of bits. A column is reduced by adding up the images of its few checks, so memory
does not grow with the number of columns.

Most columns matter only by whether their image misses some set of bits. Each check therefore has a 64-bit
linear hash of that part of its image, and a column whose hashes cancel is passed over without being reduced.

Layout. `images[c]` is what the operations make of check c. `sources` is the transpose of `images`, kept for
the bits that are no pivots yet, so that a pivot touches only the rows that it changes. The syndrome is one
more row of `images`. A row is a whole number of vectors of lanes, and is also read as 64-bit words.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy import sparse

from solvers.decoding.bits import adjacency, mix
from solvers.decoding.lanes import WIDTH, aligned, load, splat, store
from solvers.jit import inner, kernel
from verify.kernels.bits import bit_count

_ONE = np.uint64(1)
_VECTOR_WORDS = WIDTH // 4


class _Columns(NamedTuple):
    starts: np.ndarray
    checks: np.ndarray
    costs: np.ndarray  # none is negative
    least_cost: int


class _Work(NamedTuple):
    """`words` and `lanes` are one table. Its rows are `images`, then `sources`, then three single ones."""

    words: np.ndarray
    lanes: np.ndarray
    sources: int  # the first row of `sources`
    solution: int  # the row of the syndrome's image
    unused: int  # a row that marks the checks which are no pivot yet
    reduced: int  # a row for the column in hand
    hashes: np.ndarray  # for each check
    sizes: np.ndarray  # for each row of `sources`: a bound on its number of bits
    owners: np.ndarray  # for each pivot: its column
    owner_costs: np.ndarray
    bits: np.ndarray  # what `_shared` listed last
    others: np.ndarray  # the columns outside the information set, in order


@inner
def _toggle(work: _Work, row: int, bit: int) -> None:
    work.words[np.uint64(row), np.uint64(bit >> 6)] ^= _ONE << np.uint64(bit & 63)


@inner
def _holds(work: _Work, row: int, bit: int) -> bool:
    return work.words[np.uint64(row), np.uint64(bit >> 6)] >> np.uint64(bit & 63) & _ONE != 0


@inner
def _add_row(work: _Work, source: int, target: int) -> None:
    length = 4 * work.words.shape[1]
    for at in range(0, length, WIDTH):
        total = load(work.lanes, source * length + at) ^ load(work.lanes, target * length + at)
        store(work.lanes, target * length + at, total)


@inner
def _hash_of(columns: _Columns, work: _Work, column: int) -> np.uint64:
    total = np.uint64(0)
    for edge in range(columns.starts[column], columns.starts[column + 1]):
        total ^= work.hashes[columns.checks[edge]]
    return total


@inner
def _reduce(columns: _Columns, work: _Work, column: int, partner: int) -> None:
    """Put the image of `column` in the row `reduced`, with that of `partner` added unless it is -1."""
    length = 4 * work.words.shape[1]
    for at in range(0, length, WIDTH):
        total = splat(0)
        for edge in range(columns.starts[column], columns.starts[column + 1]):
            total = total ^ load(work.lanes, columns.checks[edge] * length + at)
        store(work.lanes, work.reduced * length + at, total)
    if partner >= 0:
        for edge in range(columns.starts[partner], columns.starts[partner + 1]):
            _add_row(work, columns.checks[edge], work.reduced)


@inner
def _shared(work: _Work, row: int, other: int) -> int:
    """List in `bits` those that two rows share, and count them."""
    count = 0
    for word in range(work.words.shape[1]):
        left = work.words[np.uint64(row), word] & work.words[np.uint64(other), word]
        while left:
            work.bits[np.uint64(count)] = 64 * word + np.int64(trailing_zeros(left))
            count += 1
            left &= left - _ONE
    return count


@inner
def _start(work: _Work, syndrome: np.ndarray) -> None:
    for at in range(0, len(work.lanes), WIDTH):
        store(work.lanes, at, splat(0))
    for check in range(len(syndrome)):
        _toggle(work, check, check)
        _toggle(work, work.sources + check, check)
        _toggle(work, work.unused, check)
        work.hashes[check] = mix(np.uint64(check + 1))
        work.sizes[check] = 1
        if syndrome[check]:
            _toggle(work, work.solution, check)


@inner
def _pivot(work: _Work, column_hash: np.uint64) -> int:
    """Add the operation that turns the row `reduced` into one of its unused bits, and return that bit."""
    count = _shared(work, work.reduced, work.unused)
    # The bit with the fewest sources changes the fewest images.
    pivot = work.bits[0]
    for bit in work.bits[:count]:
        pivot = bit if work.sizes[bit] < work.sizes[pivot] else pivot
    for bit in work.bits[:count]:
        if bit != pivot:
            _add_row(work, work.sources + pivot, work.sources + bit)
            work.sizes[bit] = min(work.sizes[bit] + work.sizes[pivot], len(work.sizes))
    _toggle(work, work.unused, pivot)
    _toggle(work, work.reduced, pivot)
    for check in work.bits[: _shared(work, work.sources + pivot, work.sources + pivot)]:
        _add_row(work, work.reduced, check)
        work.hashes[check] ^= column_hash
    if _holds(work, work.solution, pivot):
        _add_row(work, work.reduced, work.solution)
    return pivot


@inner
def _eliminate(columns: _Columns, work: _Work, order: np.ndarray) -> int:
    """Take each independent column into the information set, and count the others.

    The hashes are of the unused bits.
    """
    count = 0
    for column in order:
        column_hash = _hash_of(columns, work, column)
        if column_hash:
            _reduce(columns, work, column, -1)
            pivot = _pivot(work, column_hash)
            work.owners[pivot] = column
            work.owner_costs[pivot] = columns.costs[column]
        else:
            work.others[count] = column
            count += 1
    return count


@inner
def _cost_shared(work: _Work, row: int) -> int:
    """The cost of the columns that the row `reduced` shares with another."""
    total = 0
    for bit in work.bits[: _shared(work, work.reduced, row)]:
        total += work.owner_costs[bit]
    return total


@inner
def _sizes(work: _Work) -> tuple[int, int]:
    """How many columns the row `reduced` would take out of the solution, and how many it would put in."""
    leaving = total = 0
    for word in range(work.words.shape[1]):
        reduced = work.words[np.uint64(work.reduced), word]
        leaving += bit_count(np.int64(reduced & work.words[np.uint64(work.solution), word]))
        total += bit_count(np.int64(reduced))
    return leaving, total - leaving


@inner
def _hash_solution(work: _Work) -> None:
    for check in range(len(work.hashes)):
        work.hashes[check] = 0
        for bit in work.bits[: _shared(work, check, work.solution)]:
            work.hashes[check] ^= mix(np.uint64(bit + 1))


@inner
def _sweep(columns: _Columns, work: _Work, count: int, depth: int, bits: np.ndarray) -> None:
    """Add the one other column, or the pair among the first `depth`, that saves most.

    Only what takes a column out of the solution can save anything. Counting the columns rules out most
    of the rest before their costs are added up.
    """
    _hash_solution(work)
    dearest = 0
    for bit in work.bits[: _shared(work, work.solution, work.solution)]:
        dearest = max(dearest, work.owner_costs[bit])
    best, chosen, chosen_partner = 0, -1, -1
    for i in range(count):
        for j in range(-1, i if i < depth else 0):
            column, partner = work.others[i], work.others[j] if j >= 0 else -1
            if _hash_of(columns, work, column) == (_hash_of(columns, work, partner) if j >= 0 else 0):
                continue
            _reduce(columns, work, column, partner)
            change = columns.costs[column] + (columns.costs[partner] if j >= 0 else 0)
            leaving, joining = _sizes(work)
            if change + joining * columns.least_cost - leaving * dearest >= best:
                continue
            change += _cost_shared(work, work.reduced) - 2 * _cost_shared(work, work.solution)
            if change < best:
                best, chosen, chosen_partner = change, column, partner
    if chosen >= 0:
        _reduce(columns, work, chosen, chosen_partner)
        _add_row(work, work.reduced, work.solution)
        bits[chosen] = 1
    if chosen_partner >= 0:
        bits[chosen_partner] = 1


@kernel
def _solve(
    columns: _Columns, work: _Work, order: np.ndarray, syndrome: np.ndarray, depth: int, bits: np.ndarray
) -> bool:
    _start(work, syndrome)
    count = _eliminate(columns, work, order)
    if _shared(work, work.solution, work.unused):
        return False
    for column in range(len(bits)):
        bits[column] = 0
    if depth >= 0:
        _sweep(columns, work, count, depth, bits)
    for check in range(len(syndrome)):
        if _holds(work, work.solution, check):
            bits[work.owners[check]] = 1
    return True


def _row_words(checks: int) -> int:
    return _VECTOR_WORDS * (checks // (64 * _VECTOR_WORDS) + 1)


def table_bytes(checks: int) -> int:
    return 8 * (2 * checks + 3) * _row_words(checks)


class SparseEliminator:
    """`costs` are whole numbers, and none is negative. Threads may share it."""

    def __init__(self, checks: sparse.csr_array, costs: np.ndarray) -> None:
        self._columns = _Columns(
            *adjacency(checks.T.tocsr()), costs.astype(np.int64), int(min(costs, default=0))
        )
        self._shape = checks.shape

    def solve(
        self,
        beliefs: np.ndarray,
        syndromes: np.ndarray,
        depth: int | None,
        bits: np.ndarray,
        shots: np.ndarray,
    ) -> np.ndarray:
        """Which of `shots` have a solution. It replaces their rows of `bits`. A `depth` of None is OSD-0.

        The columns are tried in the order of their `beliefs`, the lowest first.
        """
        checks, columns = self._shape
        lanes = aligned(table_bytes(checks) // 2)
        work = _Work(
            words=lanes.view(np.uint64).reshape(-1, _row_words(checks)),
            lanes=lanes,
            sources=checks,
            solution=2 * checks,
            unused=2 * checks + 1,
            reduced=2 * checks + 2,
            hashes=np.empty(checks, np.uint64),
            sizes=np.empty(checks, np.int64),
            bits=np.empty(checks, np.int64),
            owners=np.empty(checks, np.int64),
            owner_costs=np.empty(checks, np.int64),
            others=np.empty(columns, np.int64),
        )
        solved = np.empty(len(shots), bool)
        for at, shot in enumerate(shots.tolist()):
            order = np.argsort(beliefs[shot], kind="stable")
            solved[at] = _solve(
                self._columns, work, order, syndromes[shot], -1 if depth is None else depth, bits[shot]
            )
        return solved
