"""Whether a lightest logical of a relaxed model comes from one of a finer model. See docs/trust.md."""

import functools
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.codes.gf2 import vector
from verify.codes.matrix import Matrix, rows_of
from verify.errors import Crowded

# Trying to lift this many words takes some minutes, and listing them a few hundred MB.
MAX_WORDS = 1 << 20
MAX_PARTIAL = 1 << 17
Word = frozenset[int]


class _Fibre(NamedTuple):
    """The fine columns over a coarse one, by their syndromes, and all the checks that they are in."""

    columns: dict[int, int]
    reach: int


def _union(vectors: Iterable[int]) -> int:
    return functools.reduce(operator.or_, vectors, 0)


class Lifts:
    """`images[f]` is the column of `coarse` that the column f of `fine` becomes, or -1."""

    def __init__(self, coarse: Problem, fine: Problem, images: np.ndarray) -> None:
        self.name = fine.receipt("lifts", images.tolist())
        self._coarse, self._cleared = coarse, set[Word]()
        self._images, self._columns = images, fine.checks.T.tocsr()
        self._fibres: dict[int, _Fibre] = {}

    def _over(self, image: int) -> _Fibre:
        if image not in self._fibres:
            columns = np.flatnonzero(self._images == image)
            syndromes = list(map(vector, rows_of(self._columns[columns])))
            self._fibres[image] = _Fibre(
                dict(zip(syndromes, columns.tolist(), strict=True)), _union(syndromes)
            )
        return self._fibres[image]

    def lift(self, word: Word) -> list[int] | None:
        """One column over each of the word's, such that together they pass every check."""
        # One choice of columns for each syndrome that the word's other columns may yet cancel.
        partial: dict[int, list[int]] = {0: []}
        left, met = [self._over(image) for image in sorted(word)], 0
        while left and partial:
            fibre = left.pop(max(range(len(left)), key=lambda at: (left[at].reach & met).bit_count()))
            met |= fibre.reach
            final, fitting = met & ~_union(other.reach for other in left), defaultdict(list)
            for syndrome in fibre.columns:
                fitting[syndrome & final].append(syndrome)
            partial = {
                total ^ syndrome: [*chosen, fibre.columns[syndrome]]
                for total, chosen in partial.items()
                for syndrome in fitting.get(total & final, ())
            }
            if len(partial) > MAX_PARTIAL:
                raise Crowded(f"a word has more than {MAX_PARTIAL:,} partial lifts")
        return partial.get(0)

    def counterexample(self, logicals: list[list[int]], symmetries: list[list[int]]) -> list[int] | None:
        """A lift of some logical that these stand for in a tree."""
        queue = sorted({frozenset(word) for word in logicals} - self._cleared, key=sorted)
        reached, trivial = set(queue), self._coarse.light_trivial
        for word in queue:
            if (lifted := self.lift(word)) is not None:
                return sorted(lifted)
            for other in _alike(word, symmetries, trivial):
                if other not in reached and other not in self._cleared:
                    reached.add(other)
                    queue.append(other)
            if len(reached) + len(self._cleared) > MAX_WORDS:
                raise Crowded(f"the relaxed model has more than {MAX_WORDS:,} lightest logicals")
        self._cleared |= reached
        return None


def _alike(word: Word, symmetries: list[list[int]], trivial: Matrix) -> Iterator[Word]:
    """The words that a tree may pass over for this one: its images, and those that tie with it."""
    for move in symmetries:
        yield frozenset(map(move.__getitem__, word))
    inside = np.zeros(trivial.shape[1], np.int32)
    inside[list(word)] = 1
    for row in np.flatnonzero(2 * (trivial @ inside) == np.diff(trivial.indptr)).tolist():
        yield word.symmetric_difference(
            trivial.indices[trivial.indptr[row] : trivial.indptr[row + 1]].tolist()
        )
