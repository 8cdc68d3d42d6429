"""The words that a search stands for: those that it met, closed under symmetries and ties.

A word is a row of sorted columns. Of each orbit only the least word is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from verify.checkers.distance.counting.diagram import Diagram, ranges
from verify.codes.matrix import Matrix
from verify.errors import Crowded

# A group is listed if its permutations have at most this many entries in all.
MAX_GROUP_ENTRIES = 1 << 24
# The entries of the words that are kept, which take up to 700 MB, and of those that are worked on at once.
MAX_ENTRIES = 1 << 25
BATCH_ENTRIES = 1 << 21
# Keeping a word costs as much as this many entries more.
_WORD_OVERHEAD = 4


def _keys(words: np.ndarray) -> list[bytes]:
    return np.ascontiguousarray(words, np.int32).view(f"V{4 * words.shape[1]}").ravel().tolist()


def _unseen(words: np.ndarray, seen: set[bytes]) -> list[int]:
    """The rows that are new. They are added to `seen`."""
    fresh = {key: row for row, key in enumerate(_keys(words)) if key not in seen}
    seen.update(fresh)
    if len(seen) * (words.shape[1] + _WORD_OVERHEAD) > MAX_ENTRIES:
        raise Crowded(f"there are more than {len(seen) - 1:,} words to keep")
    return list(fresh.values())


def _listed_group(symmetries: np.ndarray) -> np.ndarray | None:
    n = symmetries.shape[1]
    elements = [np.arange(n, dtype=np.int32)]
    seen = {hash(elements[0].tobytes()): [0]}
    for element in elements:
        for product in symmetries[:, element]:
            alike = seen.setdefault(hash(product.tobytes()), [])
            if not any(np.array_equal(elements[at], product) for at in alike):
                alike.append(len(elements))
                elements.append(product.copy())
        if len(elements) > max(MAX_GROUP_ENTRIES // (n + 1000), 1):
            return None
    return np.array(elements)


class Group:
    """What verified `symmetries` generate. If that is too large to list, they stay `moves` of their own."""

    def __init__(self, symmetries: list[list[int]], n: int) -> None:
        self.generators = np.array(symmetries, np.int32).reshape(-1, n)
        listed = _listed_group(self.generators)
        self.elements = np.arange(n, dtype=np.int32)[None] if listed is None else listed
        self.moves = self.generators if listed is None else self.generators[:0]
        self._least = self.elements.min(axis=0)
        # For each column, the elements that send it to the least column of its orbit.
        self._lowering = sparse.csr_array(self.elements == self._least).T.tocsr()
        self.most_lowering = int(np.diff(self._lowering.indptr).max())

    def least_images(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least word of each orbit, and the size of that orbit."""
        # The least image starts with the least column that any element can reach.
        least, starts = self._least[words], self._lowering.indptr
        rows, places = np.nonzero(least == least.min(axis=1, keepdims=True))
        owners, entries = ranges(starts[words[rows, places]], starts[words[rows, places] + 1])
        rows = rows[owners]
        images = np.sort(self.elements[self._lowering.indices[entries, None], words[rows]])
        order = np.lexsort([*images.T[::-1], rows])
        best = images[order[np.searchsorted(rows, np.arange(len(words)))]]
        # As many elements give the least image as fix the word.
        fixing = np.bincount(rows[(images == best[rows]).all(axis=1)])
        return best, len(self.elements) // fixing

    def all_images(self, words: np.ndarray) -> np.ndarray:
        """Of words of one weight. It is quick if they are nearly closed under the group."""
        seen, found = set[bytes](), []
        while len(words := words[_unseen(words, seen)]):
            found.append(words)
            words = np.sort(self.generators[:, words]).reshape(-1, words.shape[1])
        return np.concatenate(found)


@dataclass(frozen=True)
class Orbits:
    """One word of each orbit of the permutations `elements`, and the sizes of the orbits."""

    words: np.ndarray
    sizes: np.ndarray
    elements: np.ndarray

    @property
    def number(self) -> int:
        return int(self.sizes.sum())

    @property
    def size(self) -> int:
        return self.words.size

    def diagrams(self) -> Iterator[Diagram]:
        """Every word of the orbits. Each has its columns in the order of the word that it is an image of."""
        weight = self.words.shape[1]
        step = max(BATCH_ENTRIES // 16 // (len(self.elements) * weight), 1)
        for start in range(0, len(self.words), step):
            images = self.elements[:, self.words[start : start + step]].reshape(-1, weight)
            yield Diagram.of_words(images[_unseen(np.sort(images), set())])


def _as_matrix(words: np.ndarray, n: int) -> Matrix:
    starts = np.arange(len(words) + 1) * words.shape[1]
    return sparse.csr_array((np.ones(words.size, np.int32), words.ravel(), starts), (len(words), n))


class _Ties:
    """The generators of one even weight, with their images under the group."""

    def __init__(self, rows: np.ndarray, group: Group) -> None:
        self._rows = np.sort(rows)
        # Only one word of an orbit is tried, so it must meet the images of the generators too.
        if len(group.elements) > 1:
            self._rows = group.all_images(self._rows)
        self._by_column = _as_matrix(self._rows, group.elements.shape[1]).T.tocsr()

    def of(self, words: np.ndarray) -> np.ndarray:
        """The sums of a word and a generator that it meets in exactly half."""
        shared = (_as_matrix(words, self._by_column.shape[0]) @ self._by_column).tocoo()
        is_half = 2 * shared.data == self._rows.shape[1]
        both = np.sort(np.hstack([words[shared.row[is_half]], self._rows[shared.col[is_half]]]))
        differs = np.diff(both, prepend=-1, append=-1) != 0
        return both[differs[:, :-1] & differs[:, 1:]].reshape(-1, words.shape[1])


def closure(words: list[list[int]], group: Group, trivial: Matrix) -> Iterator[Orbits]:
    """The orbits that these words of one weight reach, a few at a time and each once."""
    if not words:
        return
    weight, lengths = len(words[0]), np.diff(trivial.indptr)
    even = sorted(set(lengths.tolist()) & set(range(2, 2 * weight + 1, 2)))
    ties = [_Ties(trivial[lengths == length].indices.reshape(-1, length), group) for length in even]
    batch = max(BATCH_ENTRIES // (weight**2 * group.most_lowering), 1)
    seen, waiting = set[bytes](), [np.sort(np.array(words, np.int32))]
    while waiting:
        taken = waiting.pop()
        waiting += [taken[batch:]] if len(taken) > batch else []
        least, sizes = group.least_images(taken[:batch])
        if fresh := _unseen(least, seen):
            least = least[fresh]
            yield Orbits(least, sizes[fresh], group.elements)
            moved = np.sort(group.moves[:, least]).reshape(-1, weight)
            reached = np.concatenate([moved, *(generators.of(least) for generators in ties)])
            reached = reached[[key not in seen for key in _keys(reached)]]
            waiting += [reached] if len(reached) else []
