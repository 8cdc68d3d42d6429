"""A beam search for sets of columns that leave few checks odd.

A set grows by one column of an odd check at a time. It never takes more than half of a stabilizer
generator, since it would then be a lighter set in disguise.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.decoding.bits import adjacency, mix
from solvers.jit import inner, kernel

_MOST_CHILDREN = 96  # of one set; this cuts the search short only on a dense code
_REPEATS = 4  # a set is reached from about this many parents, so that many more are compared
_ODD, _EXPANDED = 1, 3


class Beam(NamedTuple):
    """Sets of one size, a row each, the most promising first."""

    members: np.ndarray
    odd: np.ndarray  # the number of checks left odd
    costs: np.ndarray


class _Graph(NamedTuple):
    row_starts: np.ndarray
    row_columns: np.ndarray
    check_starts: np.ndarray
    checks: np.ndarray
    generator_starts: np.ndarray
    generators: np.ndarray


class _Marks(NamedTuple):
    parity: np.ndarray  # for each check
    room: np.ndarray  # for each generator: how many more of its columns the set may take
    seen: np.ndarray  # for each column: the last parent that held it or offered it
    touched: np.ndarray  # the checks of the target and of the members, with repeats


@inner
def _offer(graph: _Graph, marks: _Marks, column: int) -> int:
    """The change in the number of odd checks if `column` joins, or a huge one if it may not."""
    change = 0
    for at in range(graph.check_starts[column], graph.check_starts[column + 1]):
        change += 1 - 2 * (marks.parity[graph.checks[at]] & 1)
    for at in range(graph.generator_starts[column], graph.generator_starts[column + 1]):
        if marks.room[graph.generators[at]] <= 0:
            return 1 << 30
    return change


@kernel
def _children(graph: _Graph, marks: _Marks, target: np.ndarray, members: np.ndarray, out: np.ndarray) -> int:
    """Fill the rows of `out` with parents, new columns and numbers of odd checks, and count them."""
    count = 0
    for parent in range(len(members)):
        touched, odd, end = 0, 0, count + _MOST_CHILDREN
        for check in target:
            marks.touched[touched] = check
            touched += 1
        for column in members[parent]:
            marks.seen[column] = parent
            for at in range(graph.check_starts[column], graph.check_starts[column + 1]):
                marks.touched[touched] = graph.checks[at]
                touched += 1
            for at in range(graph.generator_starts[column], graph.generator_starts[column + 1]):
                marks.room[graph.generators[at]] -= 1
        for i in range(touched):
            marks.parity[marks.touched[i]] ^= _ODD
            odd += 2 * marks.parity[marks.touched[i]] - 1
        for i in range(touched):
            check = marks.touched[i]
            if marks.parity[check] != _ODD:
                continue
            marks.parity[check] = _EXPANDED
            for at in range(graph.row_starts[check], graph.row_starts[check + 1]):
                column = graph.row_columns[at]
                if marks.seen[column] != parent and count < end:
                    marks.seen[column] = parent
                    out[0, count], out[1, count] = parent, column
                    out[2, count] = odd + _offer(graph, marks, column)
                    count += out[2, count] < 1 << 29
        for i in range(touched):
            marks.parity[marks.touched[i]] = 0
        for column in members[parent]:
            for at in range(graph.generator_starts[column], graph.generator_starts[column + 1]):
                marks.room[graph.generators[at]] += 1
    return count


@kernel
def _extend_keys(
    members: np.ndarray,
    parents: np.ndarray,
    columns: np.ndarray,
    order: int,
    sheets: np.ndarray,
    keys: np.ndarray,
) -> None:
    """A key sums a hash of each pair of members, as seen from sheet 0, so cyclic shifts share it."""
    for i in range(len(keys)):
        sheet = sheets[columns[i]]
        base = np.int64(columns[i] - sheet)
        keys[i] += mix(np.uint64(~base))
        for member in members[parents[i]]:
            other, turn = np.int64(member - sheets[member]), sheets[member] - sheet
            keys[i] += mix(np.uint64(base << 32 | other + turn + order * (turn < 0)))
            keys[i] += mix(np.uint64(other << 32 | base - turn + order * (turn > 0)))


def _lowest(scores: np.ndarray, most: int, rng: np.random.Generator) -> np.ndarray:
    """The indices of the `most` lowest scores. Ties go at random, to favour no part of a code."""
    if len(scores) <= most:
        return np.arange(len(scores))
    bar = np.partition(scores, most)[most]
    below, ties = np.flatnonzero(scores < bar), np.flatnonzero(scores == bar)
    return np.concatenate([below, rng.choice(ties, most - len(below), replace=False, shuffle=False)])


class Grower:
    def __init__(self, checks: sparse.csr_array, generators: sparse.csr_array) -> None:
        self._graph = _Graph(
            *adjacency(checks), *adjacency(checks.T.tocsr()), *adjacency(generators.T.tocsr())
        )
        self._halves = (np.diff(generators.indptr) // 2).astype(np.int32)
        self._rows, self._columns = checks.shape
        self._weights = np.diff(self._graph.check_starts).astype(np.int32)

    def toward(self, target: np.ndarray, costs: np.ndarray, penalty: int, width: int) -> Iterator[Beam]:
        """Ever larger sets that nearly cancel `target`, ranked by cost plus `penalty` an odd check."""
        empty = Beam(np.empty((1, 0), np.int32), np.array([len(target)]), np.zeros(1, np.int32))
        return self._grow(empty, np.zeros(1, np.uint64), target, costs, penalty, lambda _: width, 1)

    def everywhere(self, order: int, width: Callable[[int], int]) -> Iterator[Beam]:
        """Ever larger sets with the fewest odd checks, one for each class of cyclic shifts of a lift.

        `width` gives the number of sets to keep of each size.
        """
        roots = np.arange(0, self._columns, order, dtype=np.int32)
        costs, keys = np.zeros(self._columns, np.int32), np.zeros(len(roots), np.uint64)
        _extend_keys(np.empty((1, 0), np.int32), np.zeros_like(roots), roots, order, costs, keys)
        start = Beam(roots[:, None].copy(), self._weights[roots], costs[roots])
        yield start
        yield from self._grow(start, keys, np.empty(0, np.int64), costs, 1, width, order)

    def _grow(
        self,
        beam: Beam,
        keys: np.ndarray,
        target: np.ndarray,
        costs: np.ndarray,
        penalty: int,
        width: Callable[[int], int],
        order: int,
    ) -> Iterator[Beam]:
        rng, sheets = np.random.default_rng(0), np.arange(self._columns, dtype=np.int32) % order
        parity, room = np.zeros(self._rows, np.int8), self._halves.copy()
        heaviest = int(self._weights.max(initial=0))
        while True:
            touched = np.empty(len(target) + beam.members.shape[1] * heaviest, np.uint32)
            marks = _Marks(parity, room, np.full(self._columns, -1, np.int32), touched)
            out = np.empty((3, len(keys) * _MOST_CHILDREN), np.int32)
            if not (count := _children(self._graph, marks, target, beam.members, out)):
                return
            parents, columns, odd = out[:, :count]
            totals = beam.costs[parents] + costs[columns]
            scores = totals + penalty * odd
            most = width(beam.members.shape[1] + 1)
            chosen = _lowest(scores, _REPEATS * most, rng)
            keys = keys[parents[chosen]]
            _extend_keys(beam.members, parents[chosen], columns[chosen], order, sheets, keys)
            keys, first = np.unique(keys, return_index=True)
            best = np.argsort(scores[chosen[first]], kind="stable")[:most]
            keys, chosen = keys[best], chosen[first[best]]
            members = np.column_stack([beam.members[parents[chosen]], columns[chosen]])
            yield (beam := Beam(members, odd[chosen], totals[chosen]))
