"""Order the columns by how likely they are to complete a few forced ones to a light kernel word.

Belief propagation seldom reaches such a word, but elimination in its order often does. On sparse
checks that beats random information sets by orders of magnitude.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solvers.jit import jit_with

_CERTAIN = 1000.0


def likely_orders(checks: Any, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Endless orders of the columns of the CSR matrix `checks`, likeliest first."""
    starts, columns, n = checks.indptr.astype(np.uint32), checks.indices.astype(np.uint32), checks.shape[1]
    transposed = checks.tocsc()
    while True:
        odds, column = 1 + 0.2 * rng.standard_normal(n), rng.integers(n)
        # The forced columns form a short path through the checks.
        for _ in range(rng.integers(1, 4)):
            odds[column] = -_CERTAIN
            if len(rows := transposed.indices[transposed.indptr[column] : transposed.indptr[column + 1]]):
                row = rows[rng.integers(len(rows))]
                column = columns[rng.integers(starts[row], starts[row + 1])]
        total, iterations = np.zeros(n), int(rng.integers(4, 11))
        _min_sum(starts, columns, odds, np.zeros(len(columns)), total, iterations, rng.uniform(0.6, 0.85))
        yield np.argsort(total)


@jit_with(_nrt=False)
def _min_sum(
    starts: np.ndarray, columns: np.ndarray, odds: np.ndarray, messages: np.ndarray, total: np.ndarray,
    iterations: int, scale: float,
) -> None:  # fmt: skip
    """Layered min-sum towards zero syndrome. `total` sums the log-odds of a zero over the iterations."""
    for _ in range(iterations):
        for row in range(len(starts) - 1):
            least, second, flipped = _CERTAIN, _CERTAIN, False
            for edge in range(starts[row], starts[row + 1]):
                value = odds[columns[edge]] = odds[columns[edge]] - messages[edge]
                least, second = min(least, abs(value)), min(second, max(least, abs(value)))
                flipped ^= value < 0
            for edge in range(starts[row], starts[row + 1]):
                value = odds[columns[edge]]
                size = scale * (second if abs(value) == least else least)
                messages[edge] = -size if flipped ^ (value < 0) else size
                odds[columns[edge]] += messages[edge]
        for column in range(len(odds)):
            total[column] += odds[column]
