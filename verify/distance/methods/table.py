"""The methods that prove lower bounds: when each applies, its search, and the evidence that it makes."""

from collections.abc import Callable
from dataclasses import dataclass

from verify.checkers.distance import proofs
from verify.checkers.distance.enumeration.bases import MAX_COLUMNS
from verify.checkers.distance.meeting import halves
from verify.checkers.distance.sat.queries import MAX_DIRECT_COLUMNS
from verify.checkers.fields import Fields
from verify.codes.code import Code
from verify.distance.bounds import Bounds
from verify.distance.choices import Encoding, MethodName
from verify.distance.methods import clusters, cycles, enumeration, meeting, patterns, sat, trellis
from verify.distance.schedule import auto
from verify.distance.witnesses.lone_columns import offer_lone_columns
from verify.distance.witnesses.stored import offer_stored_logicals
from verify.errors import InputError

# For a node of a tree. A branching of format 1 comes to about a third of a node.
_NODE_SECONDS = 6e-7
_BRANCHING_SECONDS = 2e-7
# No direct query takes less.
_QUERY_SECONDS = 0.002


@dataclass(frozen=True)
class Method:
    """`name` and `encoding` are the options that choose it, and `needs` says why it may not apply.

    `checkers` accept its evidence, and that of the searches that it replaces. `cpu_seconds` guesses, from
    such evidence, how long one side takes to make again.
    """

    name: MethodName
    encoding: Encoding
    applies: Callable[[Bounds], bool]
    needs: str
    search: Callable[[Bounds], None]
    checkers: tuple[proofs.Proof, ...] = ()
    cpu_seconds: Callable[[Code, Fields], float] = lambda *_: 0.0


def _is_lift(bounds: Bounds) -> bool:
    return patterns.applies(bounds.code)


def _is_small(bounds: Bounds) -> bool:
    return all(problem.n <= MAX_DIRECT_COLUMNS for problem in bounds.problems.values())


def _tree_seconds(code: Code, evidence: Fields) -> float:
    if "unrecorded_branchings" in evidence:
        return _BRANCHING_SECONDS * evidence.integer("unrecorded_branchings")
    return _NODE_SECONDS * evidence.child("dropped").integer("branchings") if "dropped" in evidence else 0.0


def _relaxation_seconds(code: Code, evidence: Fields) -> float:
    lowers = [part.child("lower") for part in evidence.children("parts") if "lower" in part]
    return sum(_tree_seconds(code, lower) for lower in lowers)


# Of the rows that an option names, the first that applies is taken.
METHODS = (
    Method("auto", "auto", lambda _: True, "", auto.search, (proofs.RELAXATION,), _relaxation_seconds),
    Method("clusters", "auto", lambda _: True, "", clusters.search, (proofs.TREE,), _tree_seconds),
    Method(
        "cycles",
        "auto",
        cycles.applies,
        "shortest cycles need every column to be in at most two checks; try --method clusters",
        cycles.search,
        (proofs.CYCLES,),
    ),
    Method("trellis", "auto", trellis.applies, trellis.NEEDS, trellis.search, (proofs.TRELLIS,)),
    Method(
        "enumeration",
        "auto",
        enumeration.applies,
        f"enumeration is limited to {MAX_COLUMNS:,} qubits, or Pauli operators on them",
        enumeration.search,
        (proofs.ENUMERATION,),
    ),
    Method(
        "meet-in-the-middle",
        "auto",
        meeting.applies,
        f"meeting in the middle is limited to {halves.MAX_COLUMNS:,} qubits, or Pauli operators on them",
        meeting.search,
        (proofs.MEETING,),
    ),
    Method(
        "patterns",
        "auto",
        _is_lift,
        "pattern search needs a lift of the paper's base; try --method clusters",
        patterns.search,
        (proofs.PATTERN_WALK, proofs.STORED_PATTERNS),
        lambda code, evidence: patterns.cpu_seconds(code, evidence.integer("through")),
    ),
    Method(
        "sat",
        "patterns",
        _is_lift,
        "the per-pattern encoding needs a lift of the paper's base",
        sat.search_by_patterns,
        (proofs.SAT_PATTERNS,),
        lambda _, evidence: sat.pattern_cpu_seconds(evidence.integer("through")),
    ),
    Method(
        "sat",
        "direct",
        _is_small,
        f"the direct encoding is limited to {MAX_DIRECT_COLUMNS:,} qubits, or Pauli operators on them",
        sat.search_directly,
        (proofs.SAT_DIRECT,),
        lambda _, evidence: _QUERY_SECONDS * len(evidence.children("queries")),
    ),
)
BY_EVIDENCE = {proof.name: method for method in METHODS for proof in method.checkers}


def search(bounds: Bounds, name: MethodName, encoding: Encoding = "auto") -> None:
    named = [method for method in METHODS if method.name == name and encoding in ("auto", method.encoding)]
    usable = next((method for method in named if method.applies(bounds)), None)
    if usable is None:
        raise InputError(f"{bounds.code.name}: {named[-1].needs}")
    offer_stored_logicals(bounds)
    offer_lone_columns(bounds)
    if bounds.open_sides() or name == "auto":
        usable.search(bounds)
