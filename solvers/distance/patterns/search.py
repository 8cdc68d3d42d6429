"""The typed face of the pattern search."""

from collections.abc import Callable

import numpy as np

from solvers.distance.patterns.embed import embed
from solvers.distance.patterns.order import choose_steps, number_faces
from solvers.distance.patterns.program import lane_table


def visiting_order(mate: np.ndarray, order: int) -> np.ndarray:
    """The steps in which to embed a pattern. They serve every lift of this order."""
    return choose_steps(mate, number_faces(mate), order)


class Target:
    """One side of a lift: `labels[c, point]` joins a point of the 8 x 8 x 8 grid to its line along axis c.

    A word is an array of `point * order + sheet`.
    """

    def __init__(self, labels: np.ndarray, order: int) -> None:
        self._labels, self._order = np.ascontiguousarray(labels, np.int64), order
        self._table = lane_table(self._labels, order)

    def words(self, mate: np.ndarray, steps: np.ndarray, most: int, folded: bool = False) -> np.ndarray:
        """Kernel words on this pattern, in any colouring and up to the cyclic shift, in a fixed order.

        Fewer than `most` means that every one that obeys the half rule is there. With `folded`, so is
        every embedding that puts two vertices on one qubit.
        """
        words = np.empty((most, mate.shape[1]), np.int64)
        return words[: embed(mate, self._labels, self._table, self._order, steps, folded, words)]

    def first(
        self, mate: np.ndarray, steps: np.ndarray, accept: Callable[[np.ndarray], bool]
    ) -> np.ndarray | None:
        """The first word on this pattern that `accept` takes."""
        tried, most = 0, 1
        while True:
            words = self.words(mate, steps, most)
            for word in words[tried:]:
                if accept(word):
                    return word
            if len(words) < most:
                return None
            tried, most = most, 8 * most
