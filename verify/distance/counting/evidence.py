"""The hints for a count. Most come from the proof of the distance, whose trees serve one weight further."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from solvers.distance.circuits.time_sums import TimeStructure
from verify.checkers.distance import proofs
from verify.checkers.distance.cycles import is_graph
from verify.checkers.distance.enumeration.bases import MAX_COLUMNS
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.relaxation.parts import relaxed, unsummed
from verify.checkers.fields import Fields
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds, Interval
from verify.distance.methods import trellis
from verify.distance.methods.clusters import Ladder
from verify.distance.methods.enumeration import Enumerator
from verify.errors import Unfinished

Evidence = dict[str, Any]
# Where the distance was not found by trees, an enumeration that takes longer than this comes after them.
_LONGEST_ENUMERATION_SECONDS = 600
# The roots that cuts had spared are shared out over this many steps.
_MORE_STEPS = 32
# A summed model is worth a search of its own only if it has at most this part of the sector's faults.
_MOST_SUMMED_SIZE = 0.8


class _Lighter(Exception):
    """A summed model has a logical below the weight that is counted."""


@dataclass(frozen=True)
class _Problem:
    """A problem to count in, with the evidence `lower` of its bound. A `quick` tree needs no good plan."""

    bounds: Bounds
    side: str
    weight: int
    lower: Evidence
    quick: bool

    def ways(self) -> Iterator[Evidence]:
        """The methods, with the likeliest first. The next is tried if one lacks memory."""
        method = self.lower.get("method")
        if is_graph(self.bounds.problems[self.side]):
            yield {"method": proofs.CYCLES.name}
        elif method in (proofs.PATTERN_WALK.name, proofs.SAT_PATTERNS.name):
            yield {"method": proofs.PATTERN_WALK.name}
        if method in (proofs.ENUMERATION.name, proofs.MEETING.name):
            yield from self._enumeration()
        if method in (proofs.ENUMERATION.name, proofs.MEETING.name, proofs.TRELLIS.name):
            yield from self._trellis()
            yield self._tree()
        else:
            yield self._tree()
            yield from self._trellis()

    def _enumeration(self) -> Iterator[Evidence]:
        if self.bounds.problems[self.side].n <= MAX_COLUMNS:
            plan = Enumerator(self.bounds, [self.side]).plan(self.weight)
            if (
                plan.cpu_seconds < _LONGEST_ENUMERATION_SECONDS
                or self.lower["method"] == proofs.ENUMERATION.name
            ):
                yield {"method": proofs.ENUMERATION.name, **plan.hints}

    def _trellis(self) -> Iterator[Evidence]:
        if layout := trellis.layout_of(self.bounds.context, self.bounds.problems[self.side]):
            yield {"method": proofs.TRELLIS.name, "order": layout.trellis.order}

    def _tree(self) -> Evidence:
        job, n = self.bounds.job, self.bounds.problems[self.side].n
        is_stored = self.lower.get("method") == proofs.TREE.name and "file" in self.lower
        if is_stored and "duality" not in self.lower:
            plan = json.loads((job.scratch / self.lower["file"]).read_bytes())
        else:
            plan = json.loads(self._ladder(min(self.weight, n)).header())
        if "packings" in plan:
            # Cuts that exclude a lighter weight outright have spared roots that are needed now.
            lasts = (list(range(first, n, _MORE_STEPS)) for first in range(min(_MORE_STEPS, n)))
            plan["steps"] += [{"prefix": [], "lasts": columns} for columns in lasts]
        # Sums of generators would hide the logicals that tie over them.
        plan |= {"weight": min(self.weight, n), "sums": []}
        (path := job.scratch / "plan").write_text(json.dumps(plan, separators=(",", ":")) + "\n")
        return {"method": proofs.TREE.name, "file": job.attach(path, "tree")}

    def _ladder(self, weight: int) -> Ladder:
        """A good plan follows from the sizes of the trees before it."""
        fresh = replace(self.bounds, max_weight=None, sides={self.side: Interval()}, announce=False)
        ladder = Ladder(fresh, [self.side])
        while ladder.weight < weight and not self.quick:
            if ladder.stopped or fresh.job.expired:
                raise Unfinished
            ladder.climb()
            if fresh.upper(self.side) < weight:
                raise _Lighter
        return ladder


def _relaxed(bounds: Bounds, part: Evidence) -> Bounds:
    context = relaxed(bounds.context, Fields(part)).context
    return Bounds(context.code, bounds.job, announce=False, own_context=context)


def _finer_sums(bounds: Bounds, part: Evidence) -> Iterator[Evidence]:
    """The sums over time that keep more rounds apart than this part does, and still merge many faults."""
    own = unsummed(part)
    problem = _relaxed(bounds, own).problems[WHOLE]
    for sums in TimeStructure(problem.checks, problem.observables).sums():
        finer = {**own, "sums": [[own["sums"][at][0] for at in summed] for summed in sums]}
        if len(sums) > len(part["sums"]) and _relaxed(bounds, finer).code.n <= _MOST_SUMMED_SIZE * problem.n:
            yield finer


def _relaxed_ways(bounds: Bounds, part: Evidence, weight: int, quick: bool) -> Iterator[Evidence]:
    """A summed model serves only if it has no lighter logical itself. A graph needs no summing."""
    model, lower = {key: part[key] for key in ("sums", "observables")}, part.get("lower") or {}
    if lower.get("method") == proofs.CYCLES.name:
        choices = [(unsummed(part), Evidence())]
    elif lower.get("through", 0) >= weight - 1:
        choices = [(model, lower)]
    else:
        choices = [(finer, {}) for finer in [*(() if quick else _finer_sums(bounds, part)), unsummed(part)]]
    for model, lower in choices:
        with suppress(_Lighter):
            for way in _Problem(_relaxed(bounds, model), WHOLE, weight, lower, quick).ways():
                yield {**model, **way}


def _model_parts(bounds: Bounds) -> list[Evidence]:
    model, lower = bounds.context.code_as(ErrorModel), bounds.sides[WHOLE].proof or {}
    if lower.get("method") == proofs.RELAXATION.name:
        return lower["parts"]
    sums = [[detector] for detector in range(model.detectors.shape[0])]
    return [{"sums": sums, "observables": list(range(model.observables.shape[0]))}]


def attempts(bounds: Bounds, sides: list[str], weight: int, quick: bool) -> Iterator[Evidence]:
    """Evidence for the count of these sides together, and then other evidence while there is any."""
    if isinstance(bounds.code, ErrorModel):
        ways = [_relaxed_ways(bounds, part, weight, quick) for part in _model_parts(bounds)]
    else:
        ways = [
            _Problem(bounds, side, weight, bounds.sides[side].proof or {}, quick).ways() for side in sides
        ]
    parts, tried = list(map(next, ways)), None
    while parts != tried:
        yield {"parts": parts}
        tried, parts = parts, list(map(next, ways, parts))
