"""Small sets of qubits on which a residual syndrome may have a solution.

Each function takes the odd checks of one side, and returns sorted columns of that side.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from scipy import sparse

_NOTHING = np.empty(0, np.int64)
_LARGEST_BALL = 1 << 15
_PATH_QUBITS = 3
_TEMPLATE_QUBITS, _TEMPLATE_CHECKS, _TEMPLATE_NODES = 40, 8, 250_000
_CHAIN_LINKS, _LINK_NODES = 3, 10_000


def _entries(matrix: sparse.csr_array, rows: np.ndarray) -> np.ndarray:
    starts, lengths = matrix.indptr[rows], matrix.indptr[rows + 1] - matrix.indptr[rows]
    return matrix.indices[np.repeat(starts - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())]


def _distinct(values: np.ndarray) -> np.ndarray:
    values = np.sort(values)
    return values[np.diff(values, prepend=-1) != 0]


class Graph:
    """The Tanner graph of `checks`, a lift of order `order`."""

    def __init__(self, checks: sparse.csr_array, order: int) -> None:
        self.checks, self.transposed, self.order = checks, checks.T.tocsr(), order

    @cached_property
    def base(self) -> Graph:
        first = self.checks[:: self.order]
        shape = first.shape[0], first.shape[1] // self.order
        return Graph(
            sparse.csr_array((first.data, first.indices // self.order, first.indptr), shape=shape), 1
        )

    @cached_property
    def families(self) -> np.ndarray:
        """A label for each row. A family is a run of consecutive rows that share no qubit."""
        labels, seen, label = np.zeros(self.checks.shape[0], np.int64), set[int](), 0
        for row, (start, end) in enumerate(itertools.pairwise(self.checks.indptr)):
            qubits = self.checks.indices[start:end].tolist()
            if not seen.isdisjoint(qubits):
                seen, label = set(), label + 1
            seen.update(qubits)
            labels[row] = label
        return labels

    def shifted(self, indices: np.ndarray, by: np.ndarray) -> np.ndarray:
        """Checks or qubits, moved `by` sheets round the lift."""
        return indices - indices % self.order + (indices + by) % self.order

    def qubits(self, checks: np.ndarray) -> np.ndarray:
        return _distinct(_entries(self.checks, checks))

    def checks_of(self, qubits: np.ndarray) -> np.ndarray:
        return _distinct(_entries(self.transposed, qubits))

    def ball(self, checks: np.ndarray, radius: int) -> np.ndarray:
        """The qubits on `checks` for radius 1, those on all their checks for radius 2, and so on."""
        qubits = self.qubits(checks)
        for _ in range(radius - 1):
            if len(qubits) <= _LARGEST_BALL:
                qubits = self.qubits(self.checks_of(qubits))
        return qubits

    def closure(self, qubits: np.ndarray) -> np.ndarray:
        """`qubits`, with every qubit that has two or more of their checks."""
        reached, counts = np.unique(_entries(self.checks, self.checks_of(qubits)), return_counts=True)
        return np.union1d(qubits, reached[counts > 1])


def path_closure(graph: Graph, odd: np.ndarray) -> np.ndarray:
    """Join the odd checks by shortest paths in the base, follow those in the lift, and close the result."""
    base, rows = graph.base, np.unique(odd // graph.order)
    # depths[i, v] counts the qubits on a shortest path from row i that ends with column v.
    depths = np.full((len(rows), base.checks.shape[1]), 2 * _PATH_QUBITS, np.int8)
    for i, radius in itertools.product(range(len(rows)), range(_PATH_QUBITS, 0, -1)):
        depths[i, base.ball(rows[i : i + 1], radius)] = radius
    on_path = np.zeros(depths.shape[1], bool)
    for first, second in itertools.combinations(depths, 2):
        lengths = first + second - 1
        on_path |= lengths <= min(lengths.min(), _PATH_QUBITS)
    qubits = graph.qubits(odd)
    for _ in range(_PATH_QUBITS - 1):
        further = graph.qubits(graph.checks_of(qubits[on_path[qubits // graph.order]]))
        qubits = np.union1d(qubits, further[on_path[further // graph.order]])
    return graph.closure(qubits)


def same_row(graph: Graph, odd: np.ndarray) -> np.ndarray:
    """The wide neighbourhoods of two odd checks over one base row, or else in one base family.

    A base codeword that fails to close in the lift at one check leaves just such a pair.
    """
    rows = odd // graph.order
    for labels in (rows, graph.base.families[rows]):
        for i, j in itertools.combinations(range(len(odd)), 2):
            if labels[i] == labels[j]:
                return np.union1d(graph.ball(odd[[i, j]], 3), graph.qubits(odd))
    return _NOTHING


def chain(graph: Graph, odd: np.ndarray) -> np.ndarray:
    """Cyclic shifts of one small trapping set, laid end to end between two checks over one base row."""
    order = graph.order
    if len(odd) != 2 or odd[0] // order != odd[1] // order:
        return _NOTHING
    for links in range(2, _CHAIN_LINKS + 1):
        for step in np.flatnonzero(links * np.arange(order) % order == odd[1] - odd[0]):
            if len(link := template(graph, np.sort(graph.shifted(odd[0], step * np.arange(2))), _LINK_NODES)):
                return np.unique(graph.shifted(link, step * np.arange(links)[:, None]))
    return _NOTHING


def template(graph: Graph, odd: np.ndarray, nodes: int = _TEMPLATE_NODES) -> np.ndarray:
    """A trapping set whose odd checks are exactly `odd`, found by a bounded best-first search.

    A trapping set is full of short cycles, so it can be taken apart with few checks odd at any time.
    """

    def lookup(matrix: sparse.csr_array) -> Callable[[int], frozenset[int]]:
        return cache(lambda i: frozenset(matrix.indices[matrix.indptr[i] : matrix.indptr[i + 1]].tolist()))

    qubits_of, checks_of, start = lookup(graph.checks), lookup(graph.transposed), tuple(odd.tolist())
    reached: dict[tuple[int, ...], tuple[int, ...]] = {start: ()}
    queue, budget = [(0, 0, start)], min(nodes, 8 * graph.checks.shape[1])
    while queue and len(odd) <= _TEMPLATE_CHECKS and len(reached) < budget:
        left = heapq.heappop(queue)[2]
        # Some qubit of the first odd check is in the set. A qubit on two odd checks probably is.
        moves, seen = set(qubits_of(left[0])), set[int]()
        for check in left:
            moves |= seen & qubits_of(check)
            seen |= qubits_of(check)
        for qubit in sorted(moves):
            if (after := tuple(sorted(checks_of(qubit).symmetric_difference(left)))) not in reached:
                chosen = reached[after] = (*reached[left], qubit)
                if not after:
                    return np.unique(chosen)
                if len(chosen) < _TEMPLATE_QUBITS:
                    heapq.heappush(queue, (len(after), len(chosen), after))
    return _NOTHING
