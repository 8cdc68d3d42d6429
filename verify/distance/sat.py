"""Distance by SAT. A query counts as finished only once the LRAT checker has accepted its proof."""

import gzip
import io
import itertools
import shutil
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from solvers.distance.sat import solve
from verify.checkers.distance.patterns.catalogue import admissible_patterns
from verify.checkers.distance.sat.formula import Formula
from verify.checkers.distance.sat.lrat import check_lrat
from verify.checkers.distance.sat.queries import (
    MAX_DIRECT_QUBITS,
    MAX_PATTERN_WEIGHT,
    direct_formula,
    implied_weight,
    pattern_formula,
)
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.finding import Context
from verify.checkers.structure.grid import grids_of
from verify.codes.css import Side
from verify.distance.bounds import Bounds
from verify.distance.levels import Records, run_level
from verify.distance.separation import is_logical
from verify.distance.symmetry import automorphisms
from verify.errors import Disagreement, InputError, Rejected
from verify.jobs.job import Job

Encoding = Literal["auto", "patterns", "direct"]


@dataclass(frozen=True)
class _Level:
    """The queries of one weight. `stop` is on the wall clock, which remote workers share."""

    context: Context
    weight: int
    keep: bool
    stop: float
    orbits: list[list[int]]


def _ask(level: _Level, formula: Formula) -> set[int] | dict[str, Any]:
    """A model, or the record of an accepted proof."""
    literals = formula.literals()
    with tempfile.TemporaryFile() as proof:
        if (model := solve(literals, proof, level.stop - time.time())) is not None:
            return model
        proof.seek(0)
        try:
            check_lrat(literals, proof)
        except Rejected as fault:
            raise Disagreement(f"the solver says UNSAT, but {fault} (is the scratch disk full?)") from None
        record: dict[str, Any] = {"cnf_sha256": formula.digest()}
        if level.keep:
            packed = io.BytesIO()
            proof.seek(0)
            with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=3, mtime=0) as archive:
                shutil.copyfileobj(proof, archive)
            cnf = gzip.compress(b"".join(formula.dimacs()), compresslevel=3, mtime=0)
            record["files"] = {"cnf": ("cnf.gz", cnf), "proof": ("lrat.gz", packed.getvalue())}
        return record


def _pattern_query(level: _Level, side: Side, index: int) -> dict[str, Any]:
    excluded: list[list[int]] = []
    while True:
        formula = pattern_formula(level.context, side, level.weight, index, excluded)
        if isinstance(answer := _ask(level, formula), dict):
            return {**answer, "weight": level.weight, "index": index, "excluded": excluded}
        # The formula lets a few stabilizers and folded words through. They are ruled out one by one.
        excluded.append(formula.coordinates(answer))
        if is_logical(level.context.code, side, word := formula.word(excluded[-1])):
            return {"word": word}


def _direct_query(level: _Level, side: Side, index: int) -> dict[str, Any]:
    formula = direct_formula(level.context, side, level.weight, level.orbits, index)
    if isinstance(answer := _ask(level, formula), dict):
        return {**answer, "index": index}
    word = [qubit for qubit, variable in enumerate(formula.qubit.tolist()) if variable in answer]
    if not is_logical(level.context.code, side, word):
        raise Disagreement("the solver's model is no logical")
    return {"word": word}


def _query(level: _Level, task: tuple[int, tuple[Side, ...]]) -> Records:
    index, (side,) = task
    try:
        return {side: (_direct_query if level.orbits else _pattern_query)(level, side, index)}
    except TimeoutError:
        return {}


def _restore(job: Job, record: dict[str, Any]) -> bool:
    """Move a fresh record's files to disk, or bring back those of an earlier run."""
    for key, (extension, content) in record.pop("files", {}).items():
        record[key] = job.keep(content, extension)
    return all(job.recall(record[key]) for key in ("cnf", "proof") if key in record)


def _run(
    bounds: Bounds, sides: list[Side], weight: int, count: int, orbits: list[list[int]]
) -> dict[Side, list[dict[str, Any]]]:
    job = bounds.job
    stop = time.time() + job.deadline - time.monotonic()
    level = _Level(Context(bounds.code), weight, job.keep_proofs, stop, orbits)
    topic = [f"SAT at weight {weight}", job.keep_proofs, orbits]
    return run_level(
        bounds, sides, topic, count, _query, level, together=False, restore=partial(_restore, job)
    )


def _by_patterns(bounds: Bounds) -> None:
    queries: dict[Side, list[dict[str, Any]]] = {side: [] for side in bounds.open_sides()}
    for weight in range(2, MAX_PATTERN_WEIGHT + 1, 2):
        sides = [side for side in queries if weight <= bounds.goal(side)]
        if not sides or bounds.job.expired:
            return
        finished = _run(bounds, sides, weight, len(admissible_patterns(weight)), [])
        queries = {side: queries[side] + records for side, records in finished.items()}
        for side, records in queries.items():
            bounds.exclude(side, weight + 1, {"method": "sat-patterns", "queries": records})


def _directly(bounds: Bounds) -> None:
    code, context = bounds.code, bounds.job.context(bounds.code)
    if code.n > MAX_DIRECT_QUBITS:
        raise InputError(f"{code.name}: the direct encoding is limited to {MAX_DIRECT_QUBITS:,} qubits")
    symmetries = automorphisms(code)
    orbits = verified_orbits(code, symmetries)
    for weight in itertools.count(1):
        if not any(weight <= bounds.goal(side) for side in bounds.open_sides()) or bounds.job.expired:
            return
        sides = [
            side for side in bounds.open_sides() if bounds.sides[side].lower <= weight <= bounds.goal(side)
        ]
        for side, records in _run(bounds, sides, weight, len(orbits), orbits).items():
            proof = {
                "method": "sat-direct",
                "weight": weight,
                "automorphisms": symmetries,
                "queries": records,
            }
            bounds.exclude(side, implied_weight(context, side, weight), proof)


def search(bounds: Bounds, encoding: Encoding = "auto") -> None:
    """Raise the weight until a logical appears. Lifts of the paper's base get a formula a pattern."""
    by_patterns = encoding != "direct" and grids_of(bounds.code) is not None
    if encoding == "patterns" and not by_patterns:
        raise InputError(f"{bounds.code.name}: the per-pattern encoding needs a lift of the paper's base")
    # Loads the kernels before any worker is forked.
    check_lrat(np.array([1, 0, -1, 0], np.int32), io.BytesIO(b"3 0 1 2 0\n"))
    (_by_patterns if by_patterns else _directly)(bounds)
