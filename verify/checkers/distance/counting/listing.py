"""The lightest logicals of one problem, by a search that meets enough of them to stand for all."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verify.checkers.distance.counting.means import Means, Record, lighter
from verify.checkers.distance.counting.orbits import Group, Orbits, closure
from verify.checkers.distance.enumeration.cover import Enumeration
from verify.checkers.distance.patterns import walk
from verify.checkers.distance.patterns.catalogue import MAX_WEIGHT
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree.plan import MAX_HEADER_BYTES, Plan
from verify.checkers.distance.tree.walker import Walker
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.checkers.structure.grid import require_grid
from verify.codes.matrix import Matrix
from verify.errors import Crowded, Rejected, Unfinished

# From this weight on, the patterns come in at least two parts, so that two workers can share them.
_SHARED_WEIGHT = 26
# For one piece of an enumeration.
MAX_WORDS = 1 << 20


def _closed(
    records: list[Record], receipts: list[str], symmetries: list[list[int]], ties: Matrix
) -> Iterator[Orbits]:
    """What the pieces found. That is all there is only if every piece has its receipt."""
    for record in records:
        if "word" in record:
            raise lighter(len(record["word"]))
    if words := [word for record in records for word in record["logicals"]]:
        yield from closure(words, Group(symmetries, ties.shape[1]), ties)
    if {record["receipt"] for record in records} != set(receipts):
        raise Unfinished


class _Collector:
    """Takes the logical leaves of a walker. Only a lighter one counts against the tree."""

    name = "count"

    def __init__(self, weight: int) -> None:
        self._weight = weight
        self.by_thread: dict[int, list[list[int]]] = {}

    def counterexample(self, logicals: list[list[int]], symmetries: list[list[int]]) -> list[int] | None:
        self.by_thread.setdefault(threading.get_ident(), []).extend(logicals)
        return next((word for word in logicals if len(word) < self._weight), None)


class _TreeSteps:
    def __init__(self, plan: Plan) -> None:
        self._collector = _Collector(plan.weight)
        self.walker = Walker(plan, self._collector)

    def __call__(self, index: int) -> Record:
        record = self.walker.walk(index)
        return {**record, "logicals": self._collector.by_thread.pop(threading.get_ident(), [])}


def by_tree(context: Context, problem: Problem, weight: int, data: Fields, means: Means) -> Iterator[Orbits]:
    with context.side_file(data.text("file")).open("rb") as file:
        plan = Plan(problems_of(context), file.readline(MAX_HEADER_BYTES))
    if (plan.problem.name, plan.weight) != (problem.name, weight):
        raise Rejected(f"{data.path}: the tree is of weight {plan.weight}, and about {plan.problem.name}")
    steps = _TreeSteps(plan)
    receipts = list(map(steps.walker.receipt, range(len(plan.steps))))
    records = means.run(context, problem.name, steps, receipts)
    yield from _closed(records, receipts, plan.symmetries, problem.light_trivial)


class _EnumerationPieces:
    def __init__(self, problem: Problem, weight: int, hints: Fields) -> None:
        self.work = Enumeration(problem, weight, hints)
        self._pieces = list(self.work.pieces())
        self.receipts = [problem.receipt("count", self.work.receipt(piece)) for piece in self._pieces]

    def __call__(self, index: int) -> Record:
        logicals = self.work.logicals_in(self._pieces[index], MAX_WORDS)
        if word := next((word for word in logicals if len(word) < self.work.weight), None):
            return {"word": word}
        if len(logicals) == MAX_WORDS:
            raise Crowded(f"a piece of the enumeration has {MAX_WORDS:,} logicals or more")
        return {"receipt": self.receipts[index], "logicals": logicals}


def by_enumeration(
    context: Context, problem: Problem, weight: int, data: Fields, means: Means
) -> Iterator[Orbits]:
    pieces = _EnumerationPieces(problem, weight, data)
    pieces.work.prepare()
    records = means.run(context, problem.name, pieces, pieces.receipts)
    yield from _closed(records, pieces.receipts, pieces.work.symmetries, problem.trivial[:0])


@dataclass(frozen=True)
class _PatternParts:
    """`pieces` has (weight, part, parts) for this weight, and for lighter ones that are not yet excluded."""

    problem: Problem
    weight: int
    pieces: list[tuple[int, int, int]]
    guide: walk.Guide

    def receipt(self, index: int) -> str:
        return self.problem.receipt("pattern count", self.weight, self.pieces[index])

    def __call__(self, index: int) -> Record:
        trie, logicals = walk.trie_for(*self.pieces[index], self.guide), []
        for words in walk.words_on(self.problem, trie):
            logicals += self.problem.trivial_span.outside(words)
            if logicals and len(logicals[0]) < self.weight:
                return {"word": logicals[0]}
        return {"receipt": self.receipt(index), "logicals": logicals}


def by_patterns(
    context: Context, problem: Problem, weight: int, data: Fields, means: Means
) -> Iterator[Orbits]:
    order = require_grid(problem.code, problem.name).order
    if weight % 2 or weight > MAX_WEIGHT:
        raise Rejected(f"patterns have an even weight of at most {MAX_WEIGHT}, not {weight}")
    if means.guide is None:
        raise Unfinished
    parts = max(walk.part_count(weight), 1 + (weight >= _SHARED_WEIGHT))
    pieces = [*walk.missing_parts(context, problem, weight - 1), *((weight, p, parts) for p in range(parts))]
    work = _PatternParts(problem, weight, pieces, means.guide)
    receipts = list(map(work.receipt, range(len(pieces))))
    # The walk fixes the sheet of one vertex, and passes over no ties.
    shift = np.roll(np.arange(problem.n).reshape(-1, order), -1, axis=1).ravel().tolist()
    verified_orbits(problem, [shift])
    records = means.run(context, problem.name, work, receipts)
    yield from _closed(records, receipts, [shift], problem.trivial[:0])
