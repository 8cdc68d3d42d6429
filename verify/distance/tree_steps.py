"""Run the steps of one search tree, on workers and from checkpoints."""

import base64
import contextlib
import hashlib
import json
import time
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.distance.clusters.kernel import Tables, explore
from verify.checkers.distance.problem import Problem
from verify.checkers.distance.tree import proof
from verify.checkers.distance.tree.lemmas import Lemmas
from verify.errors import Disagreement, Rejected
from verify.jobs.executor import Executor
from verify.jobs.job import Job


class Finished(NamedTuple):
    """The search's outcome of one step. With the checker's `receipt`, the `branches` are dropped."""

    branchings: int
    branches: bytes
    words: list[list[int]]
    complete: bool
    receipt: str = ""


class _Task(NamedTuple):
    number: int
    prefix: list[int]
    lasts: list[int]
    barred: list[int]
    searched: Finished | None = None


@dataclass(frozen=True)
class _Shared:
    tables: Tables
    root_steps: np.ndarray
    weight: int
    room: tuple[int, int]
    plan: proof.Plan | None


def _search(shared: _Shared, task: _Task, room: tuple[int, int]) -> Finished:
    out = shared.root_steps < task.number
    out[task.barred] = True
    return Finished(*explore(shared.tables, task.number, shared.weight, task.prefix, task.lasts, out, room))


def _checked(shared: _Shared, plan: proof.Plan, task: _Task, step: Finished) -> Finished:
    if not step.complete or not plan.problem.trivial_span.holds(step.words):
        return step._replace(branches=b"")
    if len(step.branches) < step.branchings:
        step = _search(shared, task, (step.branchings, shared.room[1]))
    try:
        return Finished(step.branchings, b"", [], True, plan.replay(task.number, step.branches))
    except Rejected as fault:
        raise Disagreement(f"cluster search made a tree that the checker rejects: {fault}") from None


def run_step(shared: _Shared, task: _Task) -> tuple[Finished, float]:
    start = time.perf_counter()
    step = task.searched or _search(shared, task, shared.room)
    if shared.plan is not None:
        step = _checked(shared, shared.plan, task, step)
    return step, time.perf_counter() - start


class Level:
    """The tree of one weight. `lemmas` has heard of every step in `header`."""

    def __init__(
        self,
        job: Job,
        problem: Problem,
        header: dict[str, Any],
        lemmas: Lemmas,
        executor: Executor,
        saving: bool,
    ) -> None:
        self.header = json.dumps(header, separators=(",", ":")).encode() + b"\n"
        self.step_count, self.cpu_seconds = len(header["steps"]), 0.0
        self._job, self._executor, self._weight = job, executor, header["weight"]
        self._tables = Tables.build(problem.checks, problem.trivial, lemmas.implications())
        self._root_steps = lemmas.root_steps()
        steps = [(step["prefix"], step["lasts"]) for step in header["steps"]]
        self._tasks = [_Task(index, *step, lemmas.barred(index, *step)) for index, step in enumerate(steps)]
        self._topic = saving and ["tree", problem.code.digests, hashlib.sha256(self.header).hexdigest()]

    def _saved(self) -> dict[int, Finished]:
        records = self._job.checkpoints.load(self._topic) if self._topic else {}
        return {
            int(index): Finished(branchings, base64.b64decode(branches), *rest)
            for index, (branchings, branches, *rest) in records.items()
        }

    def _save(self, index: int, step: Finished) -> None:
        if self._topic:
            record = [step.branchings, base64.b64encode(step.branches).decode(), *step[2:]]
            self._job.checkpoints.save(self._topic, str(index), record)

    def run(self, deadline: float, plan: proof.Plan | None = None) -> Generator[Finished, None, None]:
        """Each step in order, until the deadline. With a `plan`, each is checked as it is made."""
        room = proof.MAX_STEP_BYTES, proof.MAX_STEP_WORDS
        shared = _Shared(self._tables, self._root_steps, self._weight, room, plan)
        saved = self._saved()
        ready = {index: step for index, step in saved.items() if plan is None or step.receipt}
        tasks = [
            task._replace(searched=saved.get(task.number)) for task in self._tasks if task.number not in ready
        ]
        # An empty step loads the search kernel here, once, for all the forked workers.
        _search(shared, _Task(0, [], [], []), room)
        results = self._executor.map(run_step, shared, tasks, deadline)
        with (
            contextlib.closing(results),
            self._job.progress(f"trees of weight {self._weight}", self.step_count, len(ready), "step") as bar,
        ):
            for index in range(self.step_count):
                while index not in ready:
                    if (result := next(results, None)) is None:
                        return
                    task, (step, seconds) = result
                    ready[task.number] = step
                    self.cpu_seconds += seconds
                    self._save(task.number, step)
                    bar.update()
                yield ready.pop(index)
