"""Lower bounds for an error model from smaller ones. docs/trust.md has the lemma."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from verify.checkers.distance.problem import WHOLE, Problem
from verify.checkers.distance.relaxation.lifting import Lifts
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.tree.proof import check_file
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound, always_possible
from verify.codes.error_model import ErrorModel, merged
from verify.codes.matrix import matrix_from_rows
from verify.errors import Rejected


class Relaxed(NamedTuple):
    """`images` has the fault of the smaller model that each fault becomes, or -1."""

    context: Context
    images: np.ndarray


def relaxed(context: Context, part: Fields) -> Relaxed:
    """The model that has some `observables`, and the sums of detectors in `sums`. It shares the receipts."""
    model = context.code_as(ErrorModel)
    sums = part.integer_lists("sums", model.detectors.shape[0])
    observables = part.support("observables", model.observables.shape[0])

    def build() -> tuple[ErrorModel, np.ndarray, dict[Any, Any]]:
        summed = [detector for detectors in sums for detector in detectors]
        if len(set(summed)) < len(summed):
            raise Rejected(f"{part.path}: a detector is in more than one sum")
        if not model.observables[observables].nnz:
            raise Rejected(f"{part.path}: no fault flips these observables")
        chosen = matrix_from_rows(sums, model.detectors.shape[0], most_columns=model.detectors.shape[0])
        return *merged(chosen @ model.detectors, model.observables[observables], model.name), {}

    digest = hashlib.sha256(json.dumps([sums, observables]).encode()).digest()
    smaller, images, memo = context.once(("relaxed", digest), build)
    return Relaxed(replace(context, code=smaller, require_possible=always_possible, _memo=memo), images)


def unsummed(part: dict[str, Any]) -> dict[str, Any]:
    """The part that has the same detectors, each alone."""
    detectors = sorted(detector for summed in part["sums"] for detector in summed)
    return {"sums": [[detector] for detector in detectors], "observables": part["observables"]}


def lifts_of(context: Context, part: Fields, weight: int) -> Lifts:
    """From the part's model to the one that adds no detectors up."""
    coarse = relaxed(context, part)
    fine = relaxed(context, Fields(unsummed(part.raw)))
    images, kept = np.full(fine.context.code.n, -1), fine.images >= 0
    images[fine.images[kept]] = coarse.images[kept]
    return Lifts(problems_of(coarse.context)[WHOLE], problems_of(fine.context)[WHOLE], images, weight)


def _part_through(context: Context, part: Fields, found: LowerBound) -> float:
    """What the part shows, given the bound `found` for its model."""
    inner = relaxed(context, part).context
    if "lifting" not in part:
        # If not even all its faults make a logical, there is none.
        return found.through if found.through < inner.code.n else math.inf
    name = part.text("lifting")
    # A tree stops at a word. With a fault to spare, that could hide a second word of a single column.
    spare = part.integer("spare", 0, min(found.through, 1)) if "spare" in part else 0
    weight = found.through + 1 + spare
    _, walked = inner.once(
        ("lifting", name, weight), lambda: check_file(inner, name, lifts_of(context, part, weight))
    )
    if walked != weight:
        raise Rejected(f"{part.path}: only the logicals of weight {weight} can be lifted")
    return weight


def check_relaxation(
    lower_bound: Callable[[Context, Problem, Fields], LowerBound],
    context: Context,
    problem: Problem,
    data: Fields,
) -> LowerBound:
    """Each of the `parts` has its own evidence. Together they must hold every observable that can flip."""
    observables, parts = context.code_as(ErrorModel).observables, data.children("parts")
    held = {observable for part in parts for observable in part.integers("observables")}
    if missed := set(np.flatnonzero(np.diff(observables.indptr)).tolist()) - held:
        raise Rejected(f"no part of the relaxation holds observable {min(missed)}")
    through, found = data.integer("through"), []
    for part in parts:
        if "lower" in part and part.child("lower").text("method") == data.text("method"):
            raise Rejected(f"{part.path}: a relaxation inside another must be written as one")
        inner = relaxed(context, part).context
        found.append(lower_bound(inner, problems_of(inner)[WHOLE], part))
        if (covered := _part_through(context, part, found[-1])) < through:
            raise Rejected(f"{part.path} covers weights through {covered}, not {through}")
    kinds = {bound.evidence for bound in found}
    if "exhaustive" in kinds:
        raise Rejected("a relaxation cannot rest on a search that no checker followed")
    return LowerBound(through, "proof" if "proof" in kinds else "recomputed", all(b.replayed for b in found))
