"""Which sums must be tried so that no light word escapes. docs/trust.md has the lemma."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from verify.checkers.distance.enumeration.bases import words_of
from verify.checkers.distance.enumeration.sums import Sums, light_logicals, sums_of
from verify.checkers.distance.pieces import Piece, Work
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.fields import Fields
from verify.codes.gf2 import sum_of
from verify.errors import Rejected

MAX_SETS = 64
# A part has about this many sums, which take under a second.
PART_SUMS = 1 << 30
_MOST_PARTS = 1 << 12


def sum_counts(contributions: dict[int, list[int]]) -> list[int]:
    """How many sums there are of each size, from 0."""
    counts = [1]
    for own in contributions.values():
        counts = [
            without + len(own) * shorter for without, shorter in zip([*counts, 0], [0, *counts], strict=True)
        ]
    return counts


def most_met(sets: Sequence[Collection[int]], orbits: list[list[int]], letters: int, weight: int) -> int:
    """Some image of each lightest logical of this weight or less meets the sets at most so often."""
    times = Counter(site for sites in sets for site in sites)
    averages: dict[int, Fraction] = {}
    for orbit in orbits:
        sites = [column // letters for column in orbit]
        average = Fraction(sum(times[site] for site in sites), len(sites))
        averages |= {site: max(average, averages.get(site, average)) for site in sites}
    return int(sum(sorted(averages.values(), reverse=True)[:weight]))


def covers(sets: Sequence[Collection[int]], depths: Sequence[int], met: int) -> bool:
    """Whether a word with `met` sites in all the sets together has at most its depth in one of them."""
    if any(depth >= len(sites) for sites, depth in zip(sets, depths, strict=True)):
        return True
    return met < sum(depths) + len(sets)


class Enumeration(Work):
    """The hints are the `orders` of information sets, their `depths`, and `symmetries`.

    A piece is (set, size, part, parts): one of `parts` parts of the sums of `size` contributions of a set.
    """

    def __init__(self, problem: Problem, weight: int, hints: Fields) -> None:
        super().__init__(problem, weight, hints)
        orders, self._depths = hints.integer_lists("orders"), hints.integers("depths")
        if not len(orders) == len(self._depths) <= MAX_SETS:
            raise Rejected(f"an enumeration has one depth for each of at most {MAX_SETS} information sets")
        self._words = words_of(problem)
        self._sets = list(map(self._words.systematic, orders))
        self.symmetries = hints.integer_lists("symmetries") if "symmetries" in hints else []
        orbits = verified_orbits(problem, self.symmetries)
        if not covers(self._sets, self._depths, most_met(self._sets, orbits, problem.letters, weight)):
            raise Rejected(f"the information sets let a word of weight {weight} escape")
        self._digest = hashlib.sha256(json.dumps(orders).encode()).hexdigest()
        self._latest: dict[Piece, Sums] = {}

    def pieces(self) -> Iterator[Piece]:
        """The small sums come first, as they hold most of the light words."""
        counts = list(map(sum_counts, self._sets))
        for size in range(1, self._words.sites + 1):
            for number, depth in enumerate(self._depths):
                if size <= depth and size < len(counts[number]):
                    parts = min(1 + counts[number][size] // PART_SUMS, _MOST_PARTS)
                    yield from ((number, size, part, parts) for part in range(parts))

    def receipt(self, piece: Piece) -> str:
        return self.problem.receipt("enumeration", self.weight, self._digest, *piece)

    def prepare(self) -> None:
        self.logical_in((0, 1, 0, 1))

    def logical_in(self, piece: Piece) -> list[int] | None:
        return next(iter(self.logicals_in(piece, 1)), None)

    def logicals_in(self, piece: Piece, most: int) -> list[list[int]]:
        number, size, part, parts = piece
        contributions = self._sets[number]
        sums = self._latest.get((number, size)) or sums_of(self._words, contributions, size)
        self._latest = {(number, size): sums}
        found = light_logicals(sums, size, part, parts, self.weight, most)
        listed = [word for own in contributions.values() for word in own]
        return [self._words.columns(sum_of(listed, chosen)) for chosen in found]
