"""Ranks, and the numbers of logical and gauge qubits."""

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import CssCode
from verify.codes.gf2 import rank
from verify.codes.matrix import modulo_two
from verify.codes.stabilizer import SubsystemCode
from verify.errors import Rejected


def rank_of(context: Context, name: str) -> int:
    """The rank of one of the code's matrices."""
    return context.once(("rank", name), lambda: rank(context.code.matrices[name]))


def gauge_qubits(context: Context) -> int:
    """Half the rank of the table that says which gauge generators anticommute."""
    code = context.code
    if not isinstance(code, SubsystemCode):
        return 0
    return context.once("gauge qubits", lambda: rank(modulo_two(code.generators @ code.exchanged.T)) // 2)


def stabilizer_count(context: Context) -> int:
    """The number of independent stabilizers, or checks. Each gauge qubit takes two generators."""
    return sum(rank_of(context, name) for name in context.code.matrices) - 2 * gauge_qubits(context)


def dimension(context: Context) -> int | None:
    """k, or None where the checks do not commute and so define no code."""
    if context.code.kind == "circuit":
        raise Rejected("this kind of claim does not apply to a circuit")
    if odd_pair(context):
        return None
    return context.code.n - stabilizer_count(context) - gauge_qubits(context)


def _check_rank(context: Context, expected: Fields, data: Fields) -> Finding:
    context.code_as(CssCode)
    found = rank_of(context, expected.side())
    return decide(found == expected.integer("rank"), {"rank": found}, f"rank {found}")


def _check_dimension(context: Context, expected: Fields, data: Fields) -> Finding:
    n, k = context.code.n, dimension(context)
    detail = "the checks do not commute" if k is None else f"n = {n}, k = {k}"
    return decide((n, k) == (expected.integer("n"), expected.integer("k")), {"n": n, "k": k}, detail)


def _gauge_sentence(counts: Fields) -> str:
    stabilizers, qubits = counts.integer("stabilizers"), counts.integer("gauge_qubits")
    return f"{stabilizers} independent stabilizer(s) and {qubits} gauge qubit(s)"


def _check_gauge(context: Context, expected: Fields, data: Fields) -> Finding:
    context.code_as(SubsystemCode)
    found = {"stabilizers": stabilizer_count(context), "gauge_qubits": gauge_qubits(context)}
    holds = all(expected.integer(name) == count for name, count in found.items())
    return decide(holds, found, _gauge_sentence(Fields(found)))


RANK = Kind(lambda expected: f"rank H_{expected.side()} = {expected.integer('rank')}", _check_rank)
DIMENSION = Kind(
    lambda expected: f"n = {expected.integer('n')}, k = {expected.integer('k')}", _check_dimension
)
GAUGE = Kind(_gauge_sentence, _check_gauge)
