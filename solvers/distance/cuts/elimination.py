"""Cuts of one observable that share no column, by elimination.

On product codes the light cuts lie far apart, and annealing, one check at a time, never reaches them.
A vector is an integer: a bit for each column, and above those a bit for each check that went into it.
"""

from typing import Any

import numpy as np

_MOST_DISJOINT = 64


def _support(bits: int) -> list[int]:
    digits = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(digits, bitorder="little")).tolist()


def _lightened(cut: int, rows: list[int], columns: int) -> int:
    """Add rows as long as one makes the cut lighter."""
    while True:
        before = cut
        for row in rows:
            if 2 * (row & cut & columns).bit_count() > (row & columns).bit_count():
                cut ^= row
        if cut == before:
            return cut


def _disjoint(checks: Any, observable: list[int]) -> list[list[int]]:
    """The checks of each cut. Each is cleared on the columns of those before it."""
    n = checks.shape[1]
    columns, supports = (1 << n) - 1, np.split(checks.indices, checks.indptr[1:-1])
    rows = [
        sum(1 << column for column in row.tolist()) | 1 << n + check for check, row in enumerate(supports)
    ]
    cut: int | None = sum(1 << column for column in observable)
    cuts = list[int]()
    while cut is not None and len(cuts) < _MOST_DISJOINT:
        cuts.append(cut := _lightened(cut, rows, columns))
        cut, rows = _cleared(cut, rows, _support(cut & columns), columns)
    return [_support(cut >> n) for cut in cuts]


def _cleared(cut: int, rows: list[int], used: list[int], columns: int) -> tuple[int | None, list[int]]:
    """The cut, if there is one, and the sums of rows that avoid the `used` columns."""
    mask = sum(1 << column for column in used)
    apart, meeting = [row for row in rows if not row & mask], [row for row in rows if row & mask]
    pivots: dict[int, int] = {}

    def reduced(vector: int) -> int:
        while pivot := pivots.get((vector & mask).bit_length()):
            vector ^= pivot
        return vector

    for row in map(reduced, sorted(meeting, key=lambda row: (row & columns).bit_count())):
        if row & mask:
            pivots[(row & mask).bit_length()] = row
        else:
            apart.append(row)
    cut = reduced(cut)
    return None if cut & mask else cut, apart


def eliminated(checks: Any, observable: list[int], attempts: int) -> np.ndarray:
    """Which checks are in each cut. Each attempt pivots in another order, and adds its cuts to the pool."""
    rng, pool = np.random.default_rng(0), dict[frozenset[int], None]()
    rows, columns = map(np.arange, checks.shape)
    for _ in range(attempts):
        for cut in _disjoint(checks[rows][:, columns], np.argsort(columns)[observable].tolist()):
            pool[frozenset(rows[cut].tolist())] = None
        rows, columns = map(rng.permutation, checks.shape)
    added = np.zeros((checks.shape[0], len(pool)), np.uint8)
    for number, summed in enumerate(pool):
        added[list(summed), number] = 1
    return added
