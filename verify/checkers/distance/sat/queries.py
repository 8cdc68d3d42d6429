"""Lower bounds by SAT: which formulas must be refuted, and the replay of their proofs.

A query's record holds `cnf_sha256`, and the side files `cnf` and `proof` if they were kept. A record without
them counts as replayed only with the receipt that `Query.accept` gave for it.
"""

import gzip
import hashlib
import json
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import BinaryIO, Generic, TypeVar

from verify.checkers.distance.patterns.catalogue import admissible_patterns
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.sat.direct import DirectFormula
from verify.checkers.distance.sat.formula import Formula
from verify.checkers.distance.sat.lrat import check_lrat
from verify.checkers.distance.sat.pattern import PatternFormula
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.checkers.structure.grid import require_grid
from verify.checkers.structure.shape import all_columns_odd
from verify.codes.matrix import syndrome
from verify.errors import Rejected

MAX_PATTERN_WEIGHT = 26
MAX_DIRECT_COLUMNS = 20_000
F = TypeVar("F", bound=Formula, covariant=True)


@dataclass(frozen=True)
class Query(Generic[F]):
    """One formula to refute. `facts` say which; it is built only on demand."""

    problem: Problem
    facts: tuple[object, ...]
    build: Callable[[], F]

    @cached_property
    def formula(self) -> F:
        return self.build()

    def receipt(self, digest: str) -> str:
        return self.problem.receipt(*self.facts, digest)

    def accept(self, proof: BinaryIO) -> dict[str, str]:
        """Check a refutation, and return the formula's hash with a receipt."""
        check_lrat(self.formula.literals(), proof)
        digest = self.formula.digest()
        return {"cnf_sha256": digest, "receipt": self.receipt(digest)}


def pattern_query(
    problem: Problem, weight: int, index: int, excluded: list[list[int]]
) -> Query[PatternFormula]:
    """The formula of one pattern, less the `excluded` coordinates, none of which may give a logical."""

    def build() -> PatternFormula:
        formula = PatternFormula(require_grid(problem.code, problem.name), admissible_patterns(weight)[index])
        for coordinates in excluded:
            if len(coordinates) != len(formula.value):
                raise Rejected("an excluded assignment does not give one coordinate to each face")
            word = formula.word(coordinates)
            in_kernel = len(word) == weight and not syndrome(problem.checks, word)
            if in_kernel and not problem.trivial_span.holds([word]):
                raise Rejected(f"an excluded assignment is a logical of weight {weight}")
            formula.exclude(coordinates)
        return formula

    return Query(problem, ("sat-patterns", weight, index, excluded), build)


class DirectQueries:
    """The queries of one weight: one for each orbit of the symmetries, which are verified here."""

    def __init__(self, problem: Problem, weight: int, symmetries: list[list[int]]) -> None:
        if problem.n > MAX_DIRECT_COLUMNS:
            raise Rejected(f"the direct encoding is limited to {MAX_DIRECT_COLUMNS:,} columns")
        self._problem, self._weight = problem, weight
        self.orbits = verified_orbits(problem, symmetries)
        self._digest = hashlib.sha256(json.dumps(self.orbits).encode()).hexdigest()

    @cached_property
    def _common(self) -> DirectFormula:
        return DirectFormula(self._problem, self._weight)

    def query(self, index: int) -> Query[DirectFormula]:
        facts = "sat-direct", self._weight, self._digest, index
        return Query(self._problem, facts, lambda: self._common.rooted(self.orbits, index))


def implied_weight(problem: Problem, weight: int) -> int:
    """Where kernel words are even, excluding an even weight also excludes the next."""
    return weight | all_columns_odd(problem.checks)


def _require_copy(context: Context, record: Fields, formula: Formula) -> None:
    """The DIMACS copy is for outside checkers, who must be shown the same formula."""
    with gzip.open(context.side_file(record.text("cnf"))) as copy:
        try:
            same = all(copy.read(len(block)) == block for block in formula.dimacs()) and not copy.read(1)
        except (OSError, EOFError, zlib.error):
            same = False
    if not same:
        raise Rejected(f"{record.path}: the DIMACS file is not this formula")


def _replay_one(context: Context, query: Query[Formula], record: Fields) -> bool:
    if "proof" not in record and "cnf" not in record:
        if query.receipt(record.text("cnf_sha256")) in context.receipts:
            return True
        if context.hurried:
            return False
    formula = query.build()
    if formula.digest() != record.text("cnf_sha256"):
        raise Rejected(f"{record.path}: the proof is of another formula")
    if "cnf" in record or "proof" in record:
        _require_copy(context, record, formula)
    if "proof" in record:
        with gzip.open(context.side_file(record.text("proof"))) as proof:
            check_lrat(formula.literals(), proof)
    return "proof" in record


def _replay(context: Context, answered: Sequence[tuple[Query[Formula], Fields]]) -> bool:
    """Whether every query has its proof or its receipt. Whatever a record does hold must be right."""
    # A formula can take a gigabyte, so the cheap tests of all records come first.
    for _, record in answered:
        record.sha256("cnf_sha256")
        for name in ("cnf", "proof"):
            if name in record:
                context.side_file(record.text(name))
    replayed = [_replay_one(context, query, record) for query, record in answered]
    return all(replayed)


def check_pattern_queries(context: Context, problem: Problem, data: Fields) -> LowerBound:
    require_grid(problem.code, problem.name)
    through = data.integer("through", 0, MAX_PATTERN_WEIGHT + 1)
    records = {(query.integer("weight"), query.integer("index")): query for query in data.children("queries")}
    answered = []
    for weight in range(2, through + 1, 2):
        for index in range(len(admissible_patterns(weight))):
            if (record := records.get((weight, index))) is None:
                raise Rejected(f"no proof for pattern {index} of weight {weight}")
            answered.append(
                (pattern_query(problem, weight, index, record.integer_lists("excluded", 8)), record)
            )
    return LowerBound(through, "proof", _replay(context, answered))


def check_direct_queries(context: Context, problem: Problem, data: Fields) -> LowerBound:
    weight = data.integer("weight", 1, problem.n)
    through = data.integer("through", 0, implied_weight(problem, weight))
    queries = DirectQueries(problem, weight, data.integer_lists("automorphisms", problem.n))
    records = {query.integer("index"): query for query in data.children("queries")}
    answered = []
    for index, orbit in enumerate(queries.orbits):
        if index not in records:
            raise Rejected(f"no proof for orbit {index}, whose root is qubit {orbit[0]}")
        answered.append((queries.query(index), records[index]))
    return LowerBound(through, "proof", _replay(context, answered))
