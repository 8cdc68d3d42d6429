"""Pairs of light logical operators. An operator is an integer, with its X part in the low n bits.

Each pass lists light logicals that commute with the pairs so far, by elimination in several orders of the
columns. It takes the lightest two that anticommute, and makes the others commute with them.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solvers.distance.finder.elimination import Eliminator, elimination_seconds
from solvers.distance.finder.labels import random_labels

# The eliminations may take about this long in all, by their forecast, and each has this much overhead.
_SECONDS = 1.0
_OVERHEAD_SECONDS = 5e-4
_MOST_ORDERS = 40
_LEAST_PASSES = 8
# Each elimination gives this many words for each pair that is wanted of it, and this many more.
_WORDS_PER_PAIR = 3
_MORE_WORDS = 6
# Sweeps over the stabilizers. All but the last ones also move where that leaves the weight as it is.
_DRIFTING_ENTRIES = 3e8
_MOST_DRIFTS = 12
_LAST_SWEEPS = 2


def as_integers(rows: np.ndarray) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(rows, axis=1, bitorder="little")]


def _as_rows(operators: list[int], n: int) -> np.ndarray:
    size = (2 * n + 7) // 8
    packed = np.frombuffer(b"".join(operator.to_bytes(size, "little") for operator in operators), np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1, count=2 * n, bitorder="little")


class _Words:
    """The logicals that are products of `columns`, each a Pauli on one qubit as a row [X|Z]."""

    def __init__(
        self, generators: Any, columns: Any, labels: np.ndarray, random: np.random.Generator
    ) -> None:
        self._columns, self._random = columns, random
        self._labels = np.bitwise_xor.reduceat(labels[columns.indices], columns.indptr[:-1])
        self.checks = self._anticommuting(generators)
        self._graph = sparse.block_array(
            [[None, self.checks.T], [self.checks, None]], format="csr", dtype=float
        )

    def _anticommuting(self, operators: Any) -> Any:
        n = operators.shape[1] // 2
        checks = sparse.csr_array(operators[:, np.roll(np.arange(2 * n), n)] @ self._columns.T)
        checks.data %= 2
        checks.eliminate_zeros()
        return checks[np.diff(checks.indptr) > 0]

    def commute_with(self, operators: Any) -> None:
        self.checks = sparse.vstack([self.checks, self._anticommuting(operators)], format="csr")

    def _order(self, is_local: bool) -> np.ndarray:
        """A word lies on early columns. So it is lighter if those are near each other."""
        count = self._columns.shape[0]
        keys = self._random.random(count)
        if is_local:
            start = int(self._random.integers(count))
            keys += csgraph.dijkstra(self._graph, indices=start, unweighted=True)[:count] / 4
        return np.argsort(keys)

    def light(self, orders: int, most: int) -> list[int]:
        eliminator, found = Eliminator(self.checks, self._labels), []
        for turn in range(orders):
            table, outside, pivots = eliminator.reduce(self._order(is_local=turn % 2 == 0))
            logicals = np.flatnonzero(table[-1])
            weights = np.bitwise_count(table[:-1, logicals].view(np.uint64)).sum(axis=0)
            best = logicals[np.argsort(weights, kind="stable")[:most]]
            words = np.ascontiguousarray(table[:-1, best].T).view(np.uint8)
            rows, places = np.nonzero(np.unpackbits(words, axis=1, bitorder="little"))
            chosen = np.zeros((len(best), self._columns.shape[0]), np.uint8)
            chosen[rows, pivots[places]] = chosen[np.arange(len(best)), outside[best]] = 1
            found += as_integers(chosen @ self._columns & 1)
        return found


class _Pairs:
    def __init__(self, n: int) -> None:
        self._n, self._low = n, (1 << n) - 1
        self.taken: list[tuple[int, int]] = []

    def _weight(self, operator: int) -> int:
        return (operator & self._low | operator >> self._n).bit_count()

    def _exchanged(self, operator: int) -> int:
        return operator >> self._n | (operator & self._low) << self._n

    def take(self, pool: list[int]) -> list[int]:
        """Pair the lightest operator that has a partner. Returns the others, made to commute with both."""
        for at, first in enumerate(pool):
            across = self._exchanged(first)
            odd = [(other & across).bit_count() & 1 for other in pool[at:]]
            if any(odd):
                second = pool[at + odd.index(1)]
                # The one with an X part comes first.
                self.taken.append((first, second) if first & self._low else (second, first))
                across, rest = self._exchanged(second), []
                for other, is_odd in zip(pool[at:], odd, strict=True):
                    rest.append(
                        other ^ (first if (other & across).bit_count() & 1 else 0) ^ (second if is_odd else 0)
                    )
                return self.lightest_first(rest)
        return []

    def lightest_first(self, pool: list[int]) -> list[int]:
        return sorted(filter(None, pool), key=self._weight)


def _descend(operators: np.ndarray, stabilizers: Any) -> np.ndarray:
    """Multiply by one stabilizer after another, wherever that makes an operator no heavier."""
    n = operators.shape[1] // 2
    letters = np.ascontiguousarray((operators[:, :n] + 2 * operators[:, n:]).T)
    paulis = sparse.csr_array(stabilizers[:, :n] + 2 * stabilizers[:, n:], dtype=np.uint8)
    drifts = min(
        int(_DRIFTING_ENTRIES / (paulis.nnz * len(operators) + 1e4 * paulis.shape[0] + 1)), _MOST_DRIFTS
    )
    for allowed in [0] * drifts + [-1] * _LAST_SWEEPS:
        for start, end in zip(paulis.indptr, paulis.indptr[1:], strict=False):
            qubits = paulis.indices[start:end]
            old = letters[qubits]
            new = old ^ paulis.data[start:end, None]
            change = np.count_nonzero(new, axis=0) - np.count_nonzero(old, axis=0)
            letters[qubits] = np.where(change <= allowed, new, old)
    return np.vstack([letters & 1, letters >> 1]).T


def light_basis(
    generators: Any, stabilizers: Any, k: int, is_css: bool, known: list[int], seed: int
) -> np.ndarray:
    """Rows [X|Z]: k operators that commute with the generators, and then their partners.

    `known` are light operators that commute with the generators.
    """
    n, random = generators.shape[1] // 2, np.random.default_rng(seed)
    letters = [[[1, 0]], [[0, 1]]] if is_css else [[[1, 0], [0, 1], [1, 1]]]
    by_row, by_column = (matrix.tolil().rows.tolist() for matrix in (generators, generators.T))
    labels, eye = random_labels(by_row, by_column, seed), sparse.eye_array(n, dtype=np.uint8)
    kinds = [
        _Words(generators, sparse.csr_array(sparse.kron(np.array(own, np.uint8), eye, "csr")), labels, random)
        for own in letters
    ]
    eliminations = _SECONDS / sum(
        _OVERHEAD_SECONDS + elimination_seconds(*kind.checks.shape) for kind in kinds
    )
    batch = -(-k // max(int(eliminations / _MOST_ORDERS), _LEAST_PASSES))
    orders = int(np.clip(eliminations * batch / k, 1, _MOST_ORDERS))
    pairs, pool, most = _Pairs(n), known, _WORDS_PER_PAIR * batch + _MORE_WORDS
    while (done := len(pairs.taken)) < k:
        fresh = [word for kind in kinds for word in kind.light(orders, most)]
        pool = pairs.lightest_first(list(dict.fromkeys([*pool[: len(known) + most], *fresh])))
        while pool and len(pairs.taken) < done + batch:
            pool = pairs.take(pool)
        if 2 * (len(pairs.taken) - done) < batch:
            most *= 2
        new = sparse.csr_array(_as_rows([operator for pair in pairs.taken[done:] for operator in pair], n))
        for kind in kinds:
            kind.commute_with(new)
    return _descend(_as_rows([pair[place] for place in (0, 1) for pair in pairs.taken], n), stabilizers)
