"""The lightest word of an information set that is taken in a given order (Lee and Brickell 1988)."""

import numpy as np

from solvers.distance.finder.elimination import Eliminator, write_word
from solvers.jit import kernel
from verify.kernels.bits import bit_count

# Added to the weight of a word whose labels cancel.
_TRIVIAL = 1 << 40


def lightest_word(eliminator: Eliminator, order: np.ndarray) -> np.ndarray:
    """A kernel word with labels that do not cancel and at most two columns outside the set, or no columns."""
    table, outside, pivots = eliminator.reduce(order)
    found = np.empty(len(pivots) + 2, np.int64)
    # One of the two comes from the likeliest columns: few enough to cost less than the elimination.
    firsts = min(len(outside), (len(order) - len(outside)) // 2)
    return found[: _lightest(table, outside, pivots, firsts, np.empty_like(outside), found)]


@kernel
def _weigh(table: np.ndarray, a: int, weights: np.ndarray) -> int:
    """Weigh the sum of word `a` and each later word, or each word alone if `a` is -1. Returns the least."""
    first, size, last = np.uint64(a + 1), np.uint64(table.shape[1]), len(table) - 1
    paired = -1 if a >= 0 else 0
    label = table[last, a] & paired
    for b in range(first, size):
        weights[b] = _TRIVIAL if table[last, b] == label else 1 - paired
    for word in range(last):
        bits = table[word, a] & paired
        for b in range(first, size):
            weights[b] += bit_count(table[word, b] ^ bits)
    least = _TRIVIAL
    for b in range(first, size):
        least = min(least, weights[b])
    return least


@kernel
def _lightest(
    table: np.ndarray, outside: np.ndarray, pivots: np.ndarray, firsts: int, weights: np.ndarray,
    found: np.ndarray,
) -> int:  # fmt: skip
    best, used = _TRIVIAL, 0
    for a in range(-1, firsts if len(outside) else -1):
        least = _weigh(table, a, weights)
        if least < best:
            best, b = least, a + 1
            while weights[b] != least:
                b += 1
            used = write_word(table, outside, pivots, b if a < 0 else a, b, found, 0)
    return used
