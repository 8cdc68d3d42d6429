"""A logical operator, shown by its support and a separating vector."""

from dataclasses import replace

from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Bound, Context, Finding, Kind, decide
from verify.checkers.structure.orthogonality import odd_pair
from verify.checkers.structure.ranks import rank_of
from verify.codes.css import CssCode, Side, other
from verify.codes.gf2 import rank_with
from verify.codes.matrix import syndrome
from verify.errors import Disagreement, Rejected


def side_problem(code: CssCode, side: Side) -> Problem:
    """The logicals of one type. It is a problem only if the checks commute."""
    return Problem(code, side, code.detecting(side), code.matrix(side))


def require_logical(problem: Problem, support: list[int], separating: list[int]) -> None:
    """Every trivial set meets `separating` evenly, so a word that meets it oddly is none."""
    if odd := syndrome(problem.checks, support):
        raise Rejected(f"the witness fails check {odd[0]}")
    if odd := syndrome(problem.trivial, separating):
        raise Rejected(f"the separating vector fails generator {odd[0]}")
    if len(set(support) & set(separating)) % 2 == 0:
        raise Rejected("the separating vector meets the witness an even number of times")


def witness_weight(problem: Problem, data: Fields) -> int:
    """The weight of the logical in `data`, which has `support`, and for a code `separating_support`."""
    support = data.support("support", problem.n)
    if problem.observables is None:
        require_logical(problem, support, data.support("separating_support", problem.n))
    elif syndrome(problem.checks, support) or not syndrome(problem.observables, support):
        raise Rejected("the witness must fire no detector, and flip an observable")
    return len(support)


def _of_a_code(context: Context, side: Side, finding: Finding) -> Finding:
    """A word that passes every test is a logical only if the checks define a code."""
    if finding.verdict != "proved":
        return finding
    if odd_pair(context):
        return replace(finding, verdict="undecided", detail="the checks do not commute")
    return replace(finding, bounds=(Bound(side, "upper", finding.result["weight"]),))


def _sentence(expected: Fields) -> str:
    side, weight = expected.side(), expected.integer("weight")
    appended = f" (rank {expected.integer('rank')} when appended)" if "rank" in expected else ""
    return f"the given word is a weight-{weight} {side} logical{appended}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    code, side = context.css, expected.side()
    try:
        support = expected.support("support", code.n)
    except Rejected:
        return decide(False, {"in_range": False}, f"the word is no set of qubits in 0..{code.n - 1}")
    if odd := syndrome(code.detecting(side), support):
        detail = f"it fails row {odd[0]} of H_{other(side)}"
        return decide(False, {"syndrome_weight": len(odd)}, detail, "witness")
    appended = rank_with(code.matrix(side), [support])
    result = {"syndrome_weight": 0, "weight": len(support), "rank": appended}
    is_logical = appended > rank_of(context, side)
    if is_logical or "separating_support" in data:
        require_logical(side_problem(code, side), support, data.support("separating_support", code.n))
        if not is_logical:
            raise Disagreement("the separating vector and the rank disagree about the witness")
    holds = is_logical and len(support) == expected.integer("weight")
    holds &= "rank" not in expected or appended == expected.integer("rank")
    detail = f"weight {len(support)}, zero syndrome, rank {appended} when appended"
    return _of_a_code(
        context, side, decide(holds, result, detail if is_logical else "it is a stabilizer", "witness")
    )


def _check_separated(context: Context, expected: Fields, data: Fields) -> Finding:
    """Here the separating vector is part of the claim, so a wrong one refutes it."""
    side = expected.side()
    problem = side_problem(context.css, side)
    try:
        weight = witness_weight(problem, expected)
    except Rejected as fault:
        return decide(False, {}, str(fault), "witness")
    detail = f"weight {weight}, zero syndrome, odd overlap"
    return _of_a_code(context, side, decide(True, {"weight": weight}, detail, "witness"))


LOGICAL = Kind(_sentence, _check)
SEPARATED = Kind(
    lambda expected: f"the given {expected.side()} logical and separating vector fit", _check_separated
)
