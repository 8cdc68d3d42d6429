"""Distance by SAT. A query counts as finished only once the LRAT checker has accepted its proof."""

import gzip
import io
import itertools
import shutil
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from solvers.distance.sat import solve
from verify.checkers.distance.patterns.catalogue import admissible_patterns
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.proofs import SAT_DIRECT, SAT_PATTERNS
from verify.checkers.distance.sat.formula import Formula
from verify.checkers.distance.sat.lrat import check_lrat
from verify.checkers.distance.sat.queries import (
    MAX_PATTERN_WEIGHT,
    DirectQueries,
    Query,
    implied_weight,
    pattern_query,
)
from verify.distance.bounds import Bounds
from verify.distance.schedule.level_tasks import Records, run_level
from verify.distance.symmetry import symmetries
from verify.distance.witnesses.separation import is_logical
from verify.errors import Disagreement, Rejected
from verify.jobs import clock
from verify.jobs.job import Job

# The admissible patterns of each weight, times the measured CPU seconds of one query at P = 32.
_PATTERN_SECONDS = {8: 0.1, 12: 0.5, 14: 0.2, 16: 9.0, 18: 8.0, 20: 130.0, 22: 450.0, 24: 6e3, 26: 4e4}
# The time of a direct level is taken to grow by at least, and at most, this much with each weight.
_GROWTH = 1.5, 4.0
Record = dict[str, Any]


@dataclass(frozen=True)
class _Level:
    """The queries of one weight. `stop` is on the wall clock, which remote workers share."""

    problems: dict[str, Problem]
    weight: int
    keep: bool
    stop: float
    direct: dict[str, DirectQueries]

    def query(self, side: str, record: Record) -> Query[Formula]:
        if self.direct:
            return self.direct[side].query(record["index"])
        return pattern_query(self.problems[side], self.weight, record["index"], record["excluded"])


def _ask(level: _Level, query: Query[Formula]) -> set[int] | Record:
    """A model, or the record of an accepted proof."""
    with tempfile.TemporaryFile() as proof:
        if (model := solve(query.formula.literals(), proof, level.stop - time.time())) is not None:
            return model
        proof.seek(0)
        try:
            record: Record = query.accept(proof)
        except Rejected as fault:
            raise Disagreement(f"the solver says UNSAT, but {fault} (is the scratch disk full?)") from None
        if level.keep:
            packed = io.BytesIO()
            proof.seek(0)
            with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=3, mtime=0) as archive:
                shutil.copyfileobj(proof, archive)
            cnf = gzip.compress(b"".join(query.formula.dimacs()), compresslevel=3, mtime=0)
            record["files"] = {"cnf": ("cnf.gz", cnf), "proof": ("lrat.gz", packed.getvalue())}
        return record


def _answer_pattern(level: _Level, side: str, index: int) -> Record:
    problem, excluded = level.problems[side], list[list[int]]()
    while True:
        query = pattern_query(problem, level.weight, index, excluded)
        if isinstance(answer := _ask(level, query), dict):
            return {**answer, "weight": level.weight, "index": index, "excluded": excluded}
        # The formula lets a few stabilizers and folded words through. They are ruled out one by one.
        excluded = [*excluded, query.formula.coordinates(answer)]
        if is_logical(problem, word := query.formula.word(excluded[-1])):
            return {"word": word}


def _answer_direct(level: _Level, side: str, index: int) -> Record:
    query = level.direct[side].query(index)
    if isinstance(answer := _ask(level, query), dict):
        return {**answer, "index": index}
    word = [column for column, variable in enumerate(query.formula.qubit.tolist()) if variable in answer]
    if not is_logical(level.problems[side], word):
        raise Disagreement("the solver's model is no logical")
    return {"word": word}


def _answer(level: _Level, task: tuple[int, tuple[str, ...]]) -> Records:
    index, (side,) = task
    try:
        return {side: (_answer_direct if level.direct else _answer_pattern)(level, side, index)}
    except TimeoutError:
        return {}


def _restore(job: Job, _: str, record: Record) -> bool:
    """Move a fresh record's files to disk, or bring back those of an earlier run."""
    for key, (extension, content) in record.pop("files", {}).items():
        record[key] = job.keep(content, extension)
    return all(job.recall(record[key]) for key in ("cnf", "proof") if key in record)


def _run(
    bounds: Bounds, sides: list[str], weight: int, direct: dict[str, DirectQueries]
) -> dict[str, list[Record]]:
    """The direct queries of these sides must have the same orbits."""
    job, orbits = bounds.job, direct[sides[0]].orbits if direct else []
    stop = time.time() + job.deadline - time.monotonic()
    level = _Level(bounds.problems, weight, job.keep_proofs, stop, direct)
    # Loads the kernels before any worker is forked.
    check_lrat(np.array([1, 0, -1, 0], np.int32), io.BytesIO(b"3 0 1 2 0\n"))
    return run_level(
        bounds,
        sides,
        [f"SAT at weight {weight}", job.keep_proofs, orbits],
        len(orbits) if direct else len(admissible_patterns(weight)),
        _answer,
        level,
        executor=job.executor,
        together=False,
        restore=partial(_restore, job),
    )


def pattern_cpu_seconds(through: int, start: int = 2) -> float:
    """A guess at the time that one side takes."""
    return sum(seconds for weight, seconds in _PATTERN_SECONDS.items() if start <= weight <= through)


def search_by_patterns(bounds: Bounds) -> None:
    """Raise the weight until a logical appears, with one formula for each pattern."""
    queries: dict[str, list[Record]] = {side: [] for side in bounds.open_sides()}
    for weight in range(2, MAX_PATTERN_WEIGHT + 1, 2):
        sides = [side for side in queries if weight <= bounds.goal(side)]
        if not sides or bounds.job.expired:
            return
        goal, share = max(map(bounds.goal, sides)), len(sides) / bounds.job.executor.workers
        if not bounds.budget.allows(*(share * pattern_cpu_seconds(last, weight) for last in (weight, goal))):
            return
        finished = _run(bounds, sides, weight, {})
        queries = {side: queries[side] + records for side, records in finished.items()}
        for side, records in queries.items():
            bounds.exclude(side, weight + 1, {"method": SAT_PATTERNS.name, "queries": records})


def _direct_level(bounds: Bounds, sides: list[str], weight: int) -> None:
    moves = {side: symmetries(bounds, side).automorphisms for side in sides}
    direct = {side: DirectQueries(bounds.problems[side], weight, moves[side]) for side in sides}
    for _, alike in itertools.groupby(sides, lambda side: direct[side].orbits):
        for side, records in _run(bounds, list(alike), weight, direct).items():
            proof = {
                "method": SAT_DIRECT.name,
                "weight": weight,
                "automorphisms": moves[side],
                "queries": records,
            }
            bounds.exclude(side, implied_weight(bounds.problems[side], weight), proof)


def search_directly(bounds: Bounds) -> None:
    """Raise the weight until a logical appears, with one formula for each orbit of columns."""
    last, growth = 0.0, _GROWTH[0]
    for weight in itertools.count(1):
        wanted = [side for side in bounds.open_sides() if weight <= bounds.goal(side)]
        if not wanted or bounds.job.expired:
            return
        if sides := [side for side in wanted if bounds.sides[side].lower <= weight]:
            stride = 1 + implied_weight(bounds.problems[sides[0]], 2) % 2
            levels = min(1 + (max(map(bounds.goal, sides)) - weight) // stride, 40)
            to_goal = sum(last * growth**ahead for ahead in range(1, levels + 1))
            if not bounds.budget.allows(last, to_goal):
                return
            start = clock.now()
            _direct_level(bounds, sides, weight)
            seconds = clock.now() - start
            growth = float(np.clip(seconds / (last or seconds), _GROWTH[0], _GROWTH[1] ** stride))
            last = seconds
