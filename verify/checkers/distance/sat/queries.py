"""Lower bounds by SAT: which formulas must be refuted, and the replay of their proofs.

A query's record holds `cnf_sha256`, and the side files `cnf` and `proof` if they were kept. A record without
them is the signer's word that `check_lrat` accepted a proof when the certificate was issued.
"""

import gzip
import zlib
from collections.abc import Callable
from functools import partial

from verify.checkers.distance.logical import rank_with
from verify.checkers.distance.patterns.catalogue import admissible_patterns
from verify.checkers.distance.sat.direct import DirectFormula
from verify.checkers.distance.sat.formula import Formula
from verify.checkers.distance.sat.lrat import check_lrat
from verify.checkers.distance.sat.pattern import PatternFormula
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.checkers.structure.grid import require_grid
from verify.checkers.structure.ranks import rank_of
from verify.checkers.structure.shape import all_columns_odd
from verify.codes.css import Side, syndrome
from verify.errors import Rejected

MAX_PATTERN_WEIGHT = 26
MAX_DIRECT_QUBITS = 20_000


def pattern_formula(
    context: Context, side: Side, weight: int, index: int, excluded: list[list[int]]
) -> PatternFormula:
    """The formula of one pattern, less the `excluded` coordinates, none of which may give a logical."""
    patterns = context.once(("patterns", weight), lambda: admissible_patterns(weight))
    formula = PatternFormula(require_grid(context, side), patterns[index])
    for coordinates in excluded:
        if len(coordinates) != len(formula.value):
            raise Rejected("an excluded assignment does not give one coordinate to each face")
        word = formula.word(coordinates)
        in_kernel = len(word) == weight and not syndrome(context.code.detecting(side), word)
        if in_kernel and rank_with(context.code, side, word) > rank_of(context, side):
            raise Rejected(f"an excluded assignment is a logical of weight {weight}")
        formula.exclude(coordinates)
    return formula


def direct_formula(
    context: Context, side: Side, weight: int, orbits: list[list[int]], index: int
) -> DirectFormula:
    if context.code.n > MAX_DIRECT_QUBITS:
        raise Rejected(f"the direct encoding is limited to {MAX_DIRECT_QUBITS:,} qubits")
    common = context.once(("direct", side, weight), lambda: DirectFormula(context.code, side, weight))
    return common.rooted(orbits, index)


def implied_weight(context: Context, side: Side, weight: int) -> int:
    """Where kernel words are even, excluding an even weight also excludes the next."""
    return weight | all_columns_odd(context.code.detecting(side))


def _replay(context: Context, record: Fields, build: Callable[[], Formula]) -> bool:
    """Whether the query's proof is there. If it is, it must refute the formula that we build."""
    digest = record.text("cnf_sha256")
    if "proof" not in record:
        return False
    formula = build()
    if formula.digest() != digest:
        raise Rejected(f"{record.path}: the proof is of another formula")
    # The DIMACS copy is for outside checkers, who must be shown the same formula.
    with gzip.open(context.side_file(record.text("cnf"))) as copy:
        try:
            same = all(copy.read(len(block)) == block for block in formula.dimacs()) and not copy.read(1)
        except (OSError, EOFError, zlib.error):
            same = False
    if not same:
        raise Rejected(f"{record.path}: the DIMACS file is not this formula")
    with gzip.open(context.side_file(record.text("proof"))) as proof:
        check_lrat(formula.literals(), proof)
    return True


def check_pattern_queries(context: Context, side: Side, data: Fields) -> LowerBound:
    require_grid(context, side)
    through = data.integer("through", 0, MAX_PATTERN_WEIGHT + 1)
    records = {(query.integer("weight"), query.integer("index")): query for query in data.children("queries")}
    replayed = True
    for weight in range(2, through + 1, 2):
        for index in range(len(admissible_patterns(weight))):
            if (record := records.get((weight, index))) is None:
                raise Rejected(f"no proof for pattern {index} of weight {weight}")
            excluded = record.integer_lists("excluded", 8)
            replayed &= _replay(
                context, record, partial(pattern_formula, context, side, weight, index, excluded)
            )
    return LowerBound(through, "proof", replayed)


def check_direct_queries(context: Context, side: Side, data: Fields) -> LowerBound:
    weight = data.integer("weight", 1, context.code.n)
    through = data.integer("through", 0, implied_weight(context, side, weight))
    orbits = verified_orbits(context.code, data.integer_lists("automorphisms", context.code.n))
    records = {query.integer("index"): query for query in data.children("queries")}
    replayed = True
    for index in range(len(orbits)):
        if index not in records:
            raise Rejected(f"no proof for orbit {index}, whose root is qubit {orbits[index][0]}")
        replayed &= _replay(
            context, records[index], partial(direct_formula, context, side, weight, orbits, index)
        )
    return LowerBound(through, "proof", replayed)
