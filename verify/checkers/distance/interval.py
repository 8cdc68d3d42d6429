"""The verdict on a distance: witnesses from above, and checked proofs from below."""

import math

from verify.checkers.distance.logical import witness_weight
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.spelling import spelled
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Bound, Context, Finding, Kind, LowerBound, Verdict
from verify.checkers.structure.ranks import dimension
from verify.codes.css import SIDES, CssCode
from verify.errors import Rejected

_WEAKEST_FIRST = "exhaustive", "proof", "recomputed"


def claimed_problems(context: Context, expected: Fields) -> list[Problem]:
    """One side of a CSS code, or all the problems of any code."""
    if "side" not in expected:
        return list(problems_of(context).values())
    context.code_as(CssCode)
    return [problem for problem in problems_of(context).values() if problem.name == expected.side()]


def _sentence(expected: Fields) -> str:
    name = f"d_{expected.side()}" if "side" in expected else "d"
    low = expected.integer("at_least") if "at_least" in expected else None
    high = expected.integer("at_most") if "at_most" in expected or low is None else None
    if low is None or high is None:
        return f"{name} <= {high}" if low is None else f"{name} >= {low}"
    return f"{name} = {low}" if low == high else f"{low} <= {name} <= {high}"


def _verdict(expected: Fields, lower: int, upper: float) -> Verdict:
    at_least = expected.integer("at_least") if "at_least" in expected else 1
    at_most = expected.integer("at_most") if "at_most" in expected else math.inf
    if upper < at_least or lower > at_most:
        return "refuted"
    return "proved" if at_least <= lower and upper <= at_most else "undecided"


def _shown(problem: Problem, data: Fields) -> str:
    word = spelled(problem, data.child(problem.name).child("witness").integers("support"))
    if problem.observables is not None:
        return f"logical error is made of the faults {word}"
    if problem.name in SIDES:
        return f"{problem.name} logical is on qubits {word}"
    return f"logical is {word}" if isinstance(word, str) else f"codeword is on bits {word}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    if not (problems := claimed_problems(context, expected)):
        reason = (
            "the checks do not commute" if dimension(context) is None else "k = 0, so there is no logical"
        )
        return Finding("undecided", "recomputed", {}, reason)
    # Imported here, since these checkers load Numba and many claims need none of them.
    from verify.checkers.distance.proofs import lower_bound

    lowers, uppers, bounds = list[LowerBound](), dict[Problem, int](), list[Bound]()
    for problem in problems:
        given = data.child(problem.name)
        lowers.append(found := lower_bound(context, problem, given))
        bounds.append(Bound(problem.name, "lower", found.through + 1, found.replayed or not found.through))
        if "witness" in given:
            weight = uppers[problem] = witness_weight(problem, given.child("witness"))
            context.require_possible(given.child("witness").integers("support"))
            if weight <= found.through:
                raise Rejected(f"the witness of weight {weight} contradicts the lower bound")
            bounds.append(Bound(problem.name, "upper", weight))
    upper = min(uppers.values(), default=math.inf)
    stated = min(found.through for found in lowers) + 1
    checked = min(found.through if found.replayed else 0 for found in lowers) + 1
    verdict = _verdict(expected, stated, upper)
    replayed = verdict == _verdict(expected, checked, upper)
    at_least = expected.integer("at_least") if "at_least" in expected else 1
    if upper < at_least:
        detail = f"a weight-{upper} {_shown(min(uppers, key=uppers.__getitem__), data)}"
        return Finding(verdict, "witness", {}, detail, replayed, tuple(bounds))
    detail = f"none below weight {stated}" + " (attested)" * (checked < stated)
    detail += f"; one of weight {upper}" if uppers else ""
    evidence = min((found.evidence for found in lowers), key=_WEAKEST_FIRST.index)
    if verdict == "proved" and at_least <= 1 and uppers:
        evidence = "witness"
    return Finding(verdict, evidence, {}, detail, replayed, tuple(bounds))


DISTANCE = Kind(_sentence, _check)
