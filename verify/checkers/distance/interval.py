"""Bounds on the distance: witnesses from above, proofs or exhaustive searches from below."""

import importlib
import json
import math

from verify.checkers.distance.logical import witness_weight
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, LowerBound, Verdict
from verify.checkers.structure.ranks import dimension
from verify.codes.css import SIDES, Side
from verify.errors import Rejected

# Each method's checker, imported on use because most of them load Numba.
_METHODS = {
    "patterns": ("patterns.counts", "check_search"),
    "sat-patterns": ("sat.queries", "check_pattern_queries"),
    "sat-direct": ("sat.queries", "check_direct_queries"),
    "tree": ("tree.proof", "check_tree"),
}


def _lower_bound(context: Context, side: Side, data: Fields) -> LowerBound:
    """For a code whose checks commute and that has logicals."""
    if "lower" not in data:
        return LowerBound(0, "recomputed", replayed=True)
    lower = data.child("lower")
    module, name = _METHODS[lower.text("method", _METHODS)]
    check = getattr(importlib.import_module(f"verify.checkers.distance.{module}"), name)
    return context.once((side, json.dumps(lower.raw, sort_keys=True)), lambda: check(context, side, lower))


def side_bounds(
    context: Context, expected: Fields, data: Fields
) -> dict[Side, tuple[LowerBound, int | None]]:
    """What the evidence shows for each side of the claim: a lower bound, and the weight of a witness."""
    found = {}
    for side in [expected.side()] if "side" in expected else SIDES:
        given = data.child(side)
        lower = _lower_bound(context, side, given)
        upper = witness_weight(context.code, side, given.child("witness")) if "witness" in given else None
        if upper is not None and upper <= lower.through:
            raise Rejected(f"the {side} witness of weight {upper} contradicts the lower bound")
        found[side] = lower, upper
    return found


def _sentence(expected: Fields) -> str:
    name = f"d_{expected.side()}" if "side" in expected else "d"
    low = expected.integer("at_least") if "at_least" in expected else None
    high = expected.integer("at_most") if "at_most" in expected or low is None else None
    if low is None or high is None:
        return f"{name} <= {high}" if low is None else f"{name} >= {low}"
    return f"{name} = {low}" if low == high else f"{low} <= {name} <= {high}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    k = dimension(context)
    if not k:
        reason = "the checks do not commute" if k is None else "k = 0, so there is no logical"
        return Finding("undecided", "recomputed", {}, reason)
    at_least = expected.integer("at_least") if "at_least" in expected else 1
    at_most = expected.integer("at_most") if "at_most" in expected else math.inf
    found = side_bounds(context, expected, data)
    bounds = [bound for bound, _ in found.values()]
    lower = min(bound.through for bound in bounds) + 1
    upper, lightest = min((weight or math.inf, side) for side, (_, weight) in found.items())
    detail = f"none below weight {lower}" + (f"; one of weight {upper}" if upper < math.inf else "")
    if upper < at_least:
        qubits = data.child(lightest).child("witness").integers("support")
        return Finding("refuted", "witness", {}, f"a weight-{upper} {lightest} logical is on qubits {qubits}")
    verdict: Verdict = "undecided"
    if lower > at_most:
        verdict = "refuted"
    elif at_least <= lower and upper <= at_most:
        verdict = "proved"
        if at_least <= 1 and upper < math.inf:
            return Finding(verdict, "witness", {}, detail)
    weakest = min((bound.evidence for bound in bounds), key=["exhaustive", "proof", "recomputed"].index)
    return Finding(verdict, weakest, {}, detail, all(bound.replayed for bound in bounds))


DISTANCE = Kind(_sentence, _check)
