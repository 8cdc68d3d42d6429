"""The problems in which a subject's logicals are sought, and how their words lead back to the subject.

A count is of sets of qubits or bits, of a model's faults, or of Pauli operators. Those have the columns
3q, 3q + 1 and 3q + 2 for X, Z and Y on qubit q.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from verify.checkers.distance.counting.fibres import Fibres
from verify.checkers.distance.effects import effect_vectors
from verify.checkers.distance.gauge import centre
from verify.checkers.distance.problem import WHOLE, Problem
from verify.checkers.distance.relaxation.parts import relaxed, unsummed
from verify.checkers.distance.subjects import pauli_problems, problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import Matrix, distinct_columns, matrix_from_rows, modulo_two
from verify.codes.stabilizer import PauliCode, SubsystemCode
from verify.errors import Rejected


@dataclass(frozen=True)
class Part:
    """The words of `problem` are lifted through each of the `stages`. No logical lies over two parts."""

    context: Context
    problem: Problem
    evidence: Fields
    stages: list[Fibres] = field(default_factory=list)


def _model_parts(context: Context, given: list[Fields]) -> list[Part]:
    """A summed model is lifted to its sector, and that to the whole model."""
    model, parts, earlier = context.code_as(ErrorModel), [], list[int]()
    for evidence in given:
        coarse = sector = relaxed(context, evidence)
        stages = []
        if any(len(detectors) > 1 for detectors in evidence.raw["sums"]):
            sector = relaxed(context, Fields(unsummed(evidence.raw)))
            images, kept = np.full(sector.context.code.n, -1), sector.images >= 0
            images[sector.images[kept]] = coarse.images[kept]
            stages.append(Fibres(sector.context.code_as(ErrorModel).detectors, images, coarse.context.code.n))
        inside = [detector for detectors in evidence.raw["sums"] for detector in detectors]
        outside = np.setdiff1d(np.arange(model.detectors.shape[0]), inside)
        # An error that flips an observable of an earlier part was counted there.
        checks = sparse.vstack([model.detectors[outside], model.observables[earlier]], format="csr")
        stages.append(Fibres(checks, sector.images, sector.context.code.n))
        parts.append(Part(coarse.context, problems_of(coarse.context)[WHOLE], evidence, stages))
        earlier += evidence.raw["observables"]
    if missed := set(np.flatnonzero(np.diff(model.observables.indptr)).tolist()) - set(earlier):
        raise Rejected(f"no part of the count holds observable {min(missed)}")
    return parts


def _components(problems: list[Problem], side: int) -> Matrix:
    """A one where a Pauli has a problem's column as a factor: on two sides, unless it is the other's."""
    problem = problems[side]
    if len(problems) == 1:
        return sparse.eye_array(problem.n, dtype=np.int32, format="csr")
    others = (np.asarray(problems[1 - side].paulis) % 4).tolist()
    rows = [[3 * qubit + p - 1 for p in (1, 2, 3) if p != other] for qubit, other in enumerate(others)]
    return matrix_from_rows(rows, 3 * problem.n)


def _effects(problem: Problem) -> Matrix:
    return matrix_from_rows(effect_vectors(problem), problem.n)


def _merging(plain: Problem, merged: Problem) -> np.ndarray:
    """The column of `merged` that has the syndrome and the effect of each column of `plain`, or -1."""
    firsts, classes = distinct_columns(sparse.vstack([plain.checks, _effects(plain)], format="csr"))
    column_of_class = np.full(len(firsts) + 1, -1)
    column_of_class[classes[np.searchsorted(np.asarray(plain.paulis), np.asarray(merged.paulis))]] = (
        np.arange(merged.n)
    )
    return column_of_class[classes]


def _pauli_parts(context: Context, given: list[Fields]) -> list[Part]:
    code, searched = context.code_as(PauliCode), list(problems_of(context).values())
    plain, parts = pauli_problems(code), []
    if is_dressed := isinstance(code, SubsystemCode):
        plain = [replace(problem, checks=centre(problem.checks, problem.trivial)) for problem in plain]
    for side, (problem, evidence) in enumerate(zip(searched, given, strict=True)):
        merging = _merging(plain[side], problem) if is_dressed else np.arange(problem.n)
        images = (merging + 1) @ _components(plain, side) - 1
        checks = matrix_from_rows([], 3 * code.n)
        if len(plain) == 2:
            other = plain[1 - side]
            # An operator whose first factor is a logical was counted with that side.
            rows = sparse.vstack([other.checks, _effects(other)]) if side else other.checks
            checks = modulo_two(rows @ _components(plain, 1 - side))
        stages = [Fibres(checks, images, problem.n)] if is_dressed or len(plain) == 2 else []
        parts.append(Part(context, problem, evidence, stages))
    return parts


def parts_of(context: Context, problems: list[Problem], given: list[Fields]) -> list[Part]:
    """`problems` are all of the subject's, or one side of a CSS code."""
    if isinstance(context.code, ErrorModel):
        return _model_parts(context, given)
    if len(given) != len(problems):
        raise Rejected(f"the count needs {len(problems)} part(s), and has {len(given)}")
    if isinstance(context.code, PauliCode):
        return _pauli_parts(context, given)
    return [Part(context, problems[0], given[0])]
