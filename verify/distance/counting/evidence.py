"""The hints for a count. Most come from the proof of the distance, whose trees serve one weight further."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from verify.checkers.distance import proofs
from verify.checkers.distance.cycles import is_graph
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.relaxation.parts import relaxed, unsummed
from verify.checkers.distance.tree.plan import Plan
from verify.checkers.fields import Fields
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds, Interval
from verify.distance.methods import trellis
from verify.distance.methods.clusters import Ladder
from verify.errors import Rejected, Unfinished

Evidence = dict[str, Any]


def _listing(plan: bytes, weight: int) -> bytes:
    # Sums of generators would hide the logicals that tie over them.
    return (
        json.dumps({**json.loads(plan), "weight": weight, "sums": []}, separators=(",", ":")).encode() + b"\n"
    )


def _reused_plan(bounds: Bounds, weight: int, lower: Evidence) -> bytes | None:
    if lower.get("method") != proofs.TREE.name or "file" not in lower or "duality" in lower:
        return None
    plan = _listing((bounds.job.scratch / lower["file"]).read_bytes(), weight)
    try:
        Plan(bounds.problems, plan)
    except Rejected:
        # Its cuts spared some roots only at its own weight.
        return None
    return plan


def _fresh_plan(bounds: Bounds, side: str, weight: int) -> bytes:
    """A good plan follows from the sizes of the trees before it."""
    ladder = Ladder(replace(bounds, max_weight=None, sides={side: Interval()}, announce=False), [side])
    while ladder.weight < weight:
        if ladder.stopped:
            raise Unfinished
        ladder.climb()
    return _listing(getattr(ladder, "header", ladder._header)(), weight)


def _tree(bounds: Bounds, side: str, weight: int, lower: Evidence) -> Evidence:
    weight = min(weight, bounds.problems[side].n)
    (path := bounds.job.scratch / "plan").write_bytes(
        _reused_plan(bounds, weight, lower) or _fresh_plan(bounds, side, weight)
    )
    return {"method": proofs.TREE.name, "file": bounds.job.attach(path, "tree")}


def _trellis(bounds: Bounds, side: str) -> Iterator[Evidence]:
    if layout := trellis.layout_of(bounds.context, bounds.problems[side]):
        yield {"method": proofs.TRELLIS.name, "order": layout.trellis.order}


def _ways(bounds: Bounds, side: str, weight: int, lower: Evidence) -> Iterator[Evidence]:
    """The methods for one problem, with the likeliest first. The next is tried if one lacks memory."""
    method = lower.get("method")
    if is_graph(bounds.problems[side]):
        yield {"method": proofs.CYCLES.name}
    elif method in (proofs.PATTERN_WALK.name, proofs.SAT_PATTERNS.name):
        yield {"method": proofs.PATTERN_WALK.name}
    elif method in (proofs.TRELLIS.name, proofs.ENUMERATION.name, proofs.MEETING.name):
        yield from _trellis(bounds, side)
        yield _tree(bounds, side, weight, lower)
    else:
        yield _tree(bounds, side, weight, lower)
        yield from _trellis(bounds, side)


def _relaxed_ways(bounds: Bounds, part: Evidence, weight: int) -> Iterator[Evidence]:
    """A summed model serves only if it has no lighter logical itself. A graph needs no summing."""
    model, lower = {key: part[key] for key in ("sums", "observables")}, part.get("lower") or {}
    if lower.get("through", 0) < weight - 1 or lower.get("method") == proofs.CYCLES.name:
        model, lower = unsummed(part), {}
    context = relaxed(bounds.context, Fields(model)).context
    inner = Bounds(context.code, bounds.job, announce=False, own_context=context)
    return ({**model, **way} for way in _ways(inner, WHOLE, weight, lower))


def _model_parts(bounds: Bounds) -> list[Evidence]:
    model, lower = bounds.context.code_as(ErrorModel), bounds.sides[WHOLE].proof or {}
    if lower.get("method") == proofs.RELAXATION.name:
        return lower["parts"]
    sums = [[detector] for detector in range(model.detectors.shape[0])]
    return [{"sums": sums, "observables": list(range(model.observables.shape[0]))}]


def attempts(bounds: Bounds, sides: list[str], weight: int) -> Iterator[Evidence]:
    """Evidence for the count of these sides together, and then other evidence for as long as there is any."""
    if isinstance(bounds.code, ErrorModel):
        ways = [_relaxed_ways(bounds, part, weight) for part in _model_parts(bounds)]
    else:
        ways = [_ways(bounds, side, weight, bounds.sides[side].proof or {}) for side in sides]
    parts, tried = list(map(next, ways)), None
    while parts != tried:
        yield {"parts": parts}
        tried, parts = parts, list(map(next, ways, parts))
