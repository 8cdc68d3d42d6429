"""The kinds of evidence for a lower bound, and the checker of each."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from verify.checkers.distance import hashing
from verify.checkers.distance.cycles import check_cycles
from verify.checkers.distance.enumeration.cover import Enumeration
from verify.checkers.distance.meeting.halves import Meeting
from verify.checkers.distance.patterns.stored import check_stored_search
from verify.checkers.distance.patterns.walk import check_walk
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.relaxation.parts import check_relaxation
from verify.checkers.distance.sat.queries import check_direct_queries, check_pattern_queries
from verify.checkers.distance.tree.proof import check_tree
from verify.checkers.distance.trellis.proof import check_trellis
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound


@dataclass(frozen=True)
class Proof:
    """`name` is the `method` of the evidence in a certificate."""

    name: str
    check: Callable[[Context, Problem, Fields], LowerBound]


def lower_bound(context: Context, problem: Problem, data: Fields) -> LowerBound:
    """What the evidence `data.lower` shows, if there is any."""
    if "lower" not in data:
        return LowerBound(0, "recomputed", replayed=True)
    lower = data.child("lower")
    proof = PROOFS[lower.text("method", PROOFS)]
    digest = hashlib.sha256(json.dumps(lower.raw, sort_keys=True).encode()).digest()
    # More receipts may turn the same evidence from attested to replayed.
    key = problem.name, digest, len(context.receipts), context.hurried
    return context.once(key, lambda: proof.check(context, problem, lower))


HASHING = Proof(hashing.NAME, hashing.check_hashing)
TREE = Proof("tree", check_tree)
CYCLES = Proof("cycles", check_cycles)
TRELLIS = Proof("trellis", check_trellis)
ENUMERATION = Proof("enumeration", Enumeration.check)
MEETING = Proof("meet-in-the-middle", Meeting.check)
PATTERN_WALK = Proof("pattern-walk", check_walk)
STORED_PATTERNS = Proof("patterns", check_stored_search)
SAT_PATTERNS = Proof("sat-patterns", check_pattern_queries)
SAT_DIRECT = Proof("sat-direct", check_direct_queries)
RELAXATION = Proof("relaxation", partial(check_relaxation, lower_bound))
PROOFS = {
    proof.name: proof
    for proof in (
        HASHING,
        TREE,
        CYCLES,
        TRELLIS,
        ENUMERATION,
        MEETING,
        PATTERN_WALK,
        STORED_PATTERNS,
        SAT_PATTERNS,
        SAT_DIRECT,
        RELAXATION,
    )
}
