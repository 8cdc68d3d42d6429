"""Connected parts of lifted words.

A light word of a quotient lifts to a heavy one, but that may fall into parts which share no check. Each
part is a kernel word. In a lift, its size follows the subgroup that the word's cycle sums generate.
"""

import numpy as np

from solvers.distance.finder.elimination import Eliminator
from solvers.distance.finder.views import View
from solvers.distance.finder.walk import light_words
from solvers.jit import kernel

# The entries that one attempt may visit, about 10 ms. Dense checks would take far longer for all the words.
_MOST_VISITS = 10**7


def lightest_component(whole: View, view: View, limit: int, rng: np.random.Generator) -> np.ndarray:
    """A logical of weight `limit` or less that is a part of a light word of `view`, or no columns."""
    # Words that are trivial in the quotient may have logical parts, so all are wanted.
    anything = rng.integers(1 << 63, size=view.n, dtype=np.uint64)
    # Heavier words than two checks have too many cycles to fall apart.
    cells = int(np.diff(view.checks.indptr).max(initial=4) * rng.uniform(1, 2))
    words = light_words(Eliminator(view.checks, anything), view.n, min(limit, cells), rng, improving=False)
    matrices = whole.checks, whole.checks.tocsc()
    a, b, c, d = (array.astype(np.int64) for matrix in matrices for array in (matrix.indptr, matrix.indices))
    starts = view.members[view.starts[:-1]]
    state = np.zeros((4, whole.n), np.int64)
    size = _components(a, b, c, d, view.cells, starts, whole.labels.view(np.int64), words, limit + 1, state)
    return state[3, : size if size <= limit else 0].copy()


@kernel
def _components(
    row_at: np.ndarray, row: np.ndarray, column_at: np.ndarray, column: np.ndarray, cells: np.ndarray,
    starts: np.ndarray, labels: np.ndarray, words: np.ndarray, best: int, state: np.ndarray,
) -> int:  # fmt: skip
    """Rows of `state`: the last word to hold each cell, and to reach each qubit; a queue; the best part."""
    stamp, visits = 1, 0
    for at in range(len(words)):
        if words[at] >= 0:
            state[0, words[at]] = stamp
            continue
        state[2, 0] = starts[words[at - 1]]
        state[1, state[2, 0]], done, size, label = stamp, 0, 1, 0
        while done < size < best:
            qubit, done = state[2, done], done + 1
            label ^= labels[qubit]
            for i in range(column_at[qubit], column_at[qubit + 1]):
                visits += row_at[column[i] + 1] - row_at[column[i]]
                for j in range(row_at[column[i]], row_at[column[i] + 1]):
                    if state[0, cells[row[j]]] == stamp and state[1, row[j]] != stamp:
                        state[1, row[j]], state[2, size], size = stamp, row[j], size + 1
        if size < best and label:
            best = size
            for i in range(size):
                state[3, i] = state[2, i]
        if visits > _MOST_VISITS:
            break
        stamp += 1
    return best
