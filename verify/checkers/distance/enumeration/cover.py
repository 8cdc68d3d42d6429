"""Which sums must be tried so that no light word escapes. docs/trust.md has the lemma."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from verify.checkers.distance.enumeration.bases import Words
from verify.checkers.distance.enumeration.sums import light_logical, sums_of
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.gf2 import sum_of
from verify.errors import Rejected

MAX_SETS = 64
# A part has about this many sums, which take under a second.
PART_SUMS = 1 << 30
_MOST_PARTS = 1 << 12


class Piece(NamedTuple):
    """One of `parts` parts of the sums of `size` contributions from one information set."""

    number: int
    size: int
    part: int
    parts: int


def sum_counts(contributions: dict[int, list[int]]) -> list[int]:
    """How many sums there are of each size, from 0."""
    counts = [1]
    for own in contributions.values():
        counts = [
            without + len(own) * shorter for without, shorter in zip([*counts, 0], [0, *counts], strict=True)
        ]
    return counts


def covers(sets: Sequence[Collection[int]], depths: Sequence[int], weight: int) -> bool:
    """Whether each word of this weight or less touches some set in at most its depth of sites."""
    if any(depth >= len(sites) for sites, depth in zip(sets, depths, strict=True)):
        return True
    times = Counter(site for sites in sets for site in sites)
    return sum(count for _, count in times.most_common(weight)) < sum(depths) + len(sets)


class Enumeration:
    """The work that excludes the logicals through `weight`. `orders` and `depths` are hints."""

    def __init__(self, problem: Problem, weight: int, orders: list[list[int]], depths: list[int]) -> None:
        if not len(orders) == len(depths) <= MAX_SETS:
            raise Rejected(f"an enumeration has one depth for each of at most {MAX_SETS} information sets")
        self._problem, self._weight, self._words = problem, weight, Words(problem)
        self._sets, self._depths = list(map(self._words.systematic, orders)), depths
        if not covers(self._sets, depths, weight):
            raise Rejected(f"the information sets let a word of weight {weight} escape")
        self._digest = hashlib.sha256(json.dumps(orders).encode()).hexdigest()

    def pieces(self) -> Iterator[Piece]:
        for number, contributions in enumerate(self._sets):
            for size, count in enumerate(sum_counts(contributions)):
                if 1 <= size <= self._depths[number]:
                    parts = min(1 + count // PART_SUMS, _MOST_PARTS)
                    yield from (Piece(number, size, part, parts) for part in range(parts))

    def receipt(self, piece: Piece) -> str:
        return self._problem.receipt("enumeration", self._weight, self._digest, *piece)

    def run(self, piece: Piece) -> dict[str, Any]:
        """A light logical among these sums as `word`, or else a `receipt`."""
        contributions = self._sets[piece.number]
        sums = sums_of(self._words, contributions, piece.size)
        chosen = light_logical(sums, piece.size, piece.part, piece.parts, self._weight)
        if chosen is None:
            return {"receipt": self.receipt(piece)}
        listed = [word for own in contributions.values() for word in own]
        return {"word": self._words.columns(sum_of(listed, chosen))}


def check_enumeration(context: Context, problem: Problem, data: Fields) -> LowerBound:
    weight = data.integer("weight", 0, problem.n)
    through = data.integer("through", 0, weight | problem.all_even)
    work = Enumeration(problem, weight, data.integer_lists("orders"), data.integers("depths"))
    replayed = all(work.receipt(piece) in context.receipts for piece in work.pieces())
    return LowerBound(through, "recomputed", replayed)
