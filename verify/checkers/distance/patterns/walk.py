"""The pattern walk: try every pattern of each weight on the lift. It needs no evidence, only time."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from verify.checkers.distance.patterns.catalogue import MAX_WEIGHT
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.checkers.distance.patterns.embedding import embeddings
from verify.checkers.distance.patterns.moves import renumbered, trie_of
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.checkers.structure.grid import require_grid

# For each pattern, an order of its colours and one of its vertices.
Guide = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
# Nearly all the work is in the first 15 moves, which the patterns of a part share. So parts are as large
# as 700 MB of memory allows: about 400,000 classes.
PARTS = {30: 2, 32: 12, 34: 150, 36: 2000}


def part_count(weight: int) -> int:
    return PARTS.get(weight, 1)


def _receipt(problem: Problem, weight: int, part: int) -> str:
    return problem.receipt("pattern-walk", weight, part, part_count(weight))


def trie_for(weight: int, part: int, parts: int, guide: Guide) -> np.ndarray:
    mates = pattern_classes(weight, part, parts)
    return trie_of(renumbered(mates, *guide(mates.copy())))


def words_on(problem: Problem, trie: np.ndarray) -> Iterator[list[list[int]]]:
    """Blocks of the words that have these patterns, and their first vertex on sheet 0."""
    grid = require_grid(problem.code, problem.name)
    for _, block in embeddings(trie, grid.labels, grid.order):
        # Vertices pair off at every check, so an embedding on distinct qubits has zero syndrome.
        yield [word for word in map(grid.qubits, block) if len(set(word)) == len(word)]


def walk(problems: Sequence[Problem], weight: int, part: int, guide: Guide) -> dict[str, dict[str, Any]]:
    """For each side of a lift, a logical on a pattern of this part as `word`, or else a `receipt`."""
    trie = trie_for(weight, part, part_count(weight), guide)
    records: dict[str, dict[str, Any]] = {}
    for problem in problems:
        word = next(filter(None, map(problem.trivial_span.first_outside, words_on(problem, trie))), None)
        records[problem.name] = {"word": word} if word else {"receipt": _receipt(problem, weight, part)}
    return records


def missing_parts(context: Context, problem: Problem, through: int) -> list[tuple[int, int, int]]:
    """(weight, part, parts) for each part through this weight that has no receipt."""
    # Every column has weight 3, so kernel words have even weight.
    return [
        (weight, part, part_count(weight))
        for weight in range(2, through + 1, 2)
        for part in range(part_count(weight))
        if _receipt(problem, weight, part) not in context.receipts
    ]


def check_walk(context: Context, problem: Problem, data: Fields) -> LowerBound:
    require_grid(problem.code, problem.name)
    through = data.integer("through", 0, MAX_WEIGHT + 1)
    return LowerBound(through, "recomputed", replayed=not missing_parts(context, problem, through))
