"""Whether a light logical of a relaxed model comes from one of a finer model. See docs/trust.md."""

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
# The image of a fine column that flips nothing in the coarse model, such as a wrong measurement.
HIDDEN = -1
Word = frozenset[int]
# One choice of fine columns for each syndrome that the rest of a word may yet cancel.
Partial = dict[int, list[int]]


class _Fibre(NamedTuple):
    """The fine columns over a coarse one, by their syndromes, and all the checks that they are in."""

    columns: dict[int, int]
    reach: int


def _union(vectors: Iterable[int]) -> int:
    return functools.reduce(operator.or_, vectors, 0)


def _most_constrained(left: list[_Fibre]) -> int:
    """The place of the fibre that is alone in the most checks. Only the speed depends on it."""
    once = twice = 0
    for fibre in left:
        twice |= once & fibre.reach
        once |= fibre.reach
    return int(np.argmax([(fibre.reach & ~twice).bit_count() for fibre in left]))


def _by_part(fibre: _Fibre, checks: int) -> dict[int, list[int]]:
    """The syndromes of the fibre, by their part in these checks."""
    groups = defaultdict(list)
    for syndrome in fibre.columns:
        groups[syndrome & checks].append(syndrome)
    return groups


def _extended(partial: Partial, fibre: _Fibre, final: int) -> Partial:
    """Each way to add a column of the fibre that leaves no `final` check odd."""
    fitting = _by_part(fibre, final)
    extended = {
        total ^ syndrome: [*chosen, fibre.columns[syndrome]]
        for total, chosen in partial.items()
        for syndrome in fitting.get(total & final, ())
    }
    _require_room(len(extended))
    return extended


def _mended(partial: Partial, fibre: _Fibre, hidden: _Fibre, final: int) -> Partial:
    """Each way to add a column of the fibre that leaves a `final` check odd, and a hidden one to mend it."""
    fitting, mended = _by_part(hidden, final), {}
    fitting.pop(0, None)
    for total, chosen in partial.items():
        for syndrome, column in fibre.columns.items():
            for spare in fitting.get((total ^ syndrome) & final, ()):
                mended[total ^ syndrome ^ spare] = [*chosen, column, hidden.columns[spare]]
        _require_room(len(mended))
    return mended


def _require_room(size: int) -> None:
    if size > MAX_PARTIAL:
        raise Crowded(f"a word has more than {MAX_PARTIAL:,} partial lifts")


class Lifts:
    """`images[f]` is the column of `coarse` that the column f of `fine` becomes, or HIDDEN.

    A lift has at most `weight` columns. No logical of `coarse` may be more than one lighter than that.
    """

    def __init__(self, coarse: Problem, fine: Problem, images: np.ndarray, weight: int) -> None:
        self.name, self.weight = fine.receipt("lifts", images.tolist(), weight), weight
        self._coarse, self.cleared = coarse, set[Word]()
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
        """One column over each of the word's, and a hidden one if there is room, that pass every check."""
        without, with_hidden = Partial({0: []}), Partial()
        left = [self._over(image) for image in sorted(word)]
        while left and (without or with_hidden):
            fibre = left.pop(_most_constrained(left))
            final = ~_union(other.reach for other in left)
            if len(word) < self.weight:
                # The hidden column joins when the first of its checks becomes final.
                mended = _mended(without, fibre, self._over(HIDDEN), final)
                with_hidden = _extended(with_hidden, fibre, final) | mended
            without = _extended(without, fibre, final)
        return without.get(0) or with_hidden.get(0)

    def counterexample(self, logicals: list[list[int]], symmetries: list[list[int]]) -> list[int] | None:
        """A lift of some logical that these stand for in a tree."""
        queue = sorted({frozenset(word) for word in logicals} - self.cleared, key=sorted)
        reached, trivial = set(queue), self._coarse.light_trivial
        for word in queue:
            if (lifted := self.lift(word)) is not None:
                return sorted(lifted)
            for other in _alike(word, symmetries, trivial, self.weight):
                if other not in reached and other not in self.cleared:
                    reached.add(other)
                    queue.append(other)
            if len(reached) + len(self.cleared) > MAX_WORDS:
                raise Crowded(f"the relaxed model has more than {MAX_WORDS:,} lightest logicals")
        self.cleared |= reached
        return None


def _alike(word: Word, symmetries: list[list[int]], trivial: Matrix, weight: int) -> Iterator[Word]:
    """What a tree of this weight may pass over for the word: its images, and its sums with a generator."""
    for move in symmetries:
        yield frozenset(map(move.__getitem__, word))
    inside = np.zeros(trivial.shape[1], np.int32)
    inside[list(word)] = 1
    weights = len(word) + np.diff(trivial.indptr) - 2 * (trivial @ inside)
    for row in np.flatnonzero(weights <= weight).tolist():
        yield word.symmetric_difference(
            trivial.indices[trivial.indptr[row] : trivial.indptr[row + 1]].tolist()
        )
