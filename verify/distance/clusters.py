"""Cluster search by iterative deepening, with a tree proof for each finished weight."""

from __future__ import annotations

import base64
import contextlib
import hashlib
import json
import secrets
import time
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from solvers.distance.clusters.kernel import Outcome, Problem, explore
from solvers.distance.clusters.plan import Planner, mapped_size
from verify.checkers.distance.symmetry import require_duality, verified_orbits
from verify.checkers.distance.tree import proof as tree
from verify.checkers.distance.tree.lemmas import NEVER, Lemmas
from verify.codes.css import Side, rows_of
from verify.distance.bounds import Bounds
from verify.distance.symmetry import Symmetries, mirror_witnesses, symmetries
from verify.errors import Disagreement

MAX_PROOF_BYTES = 1 << 27
# Trees that are expected to have this many branchings take about half a second.
CHECKPOINT_BRANCHINGS = 1 << 20
# A search that cannot take more table lookups than this is over before workers would have started.
INLINE_WORK = 1 << 28
REPLAY_GRACE_SECONDS = 1.0


def search(bounds: Bounds) -> None:
    """Raise the lower bounds until each side is settled or the time is up."""
    clusters = ClusterSearch(bounds)
    while ladder := clusters.next_ladder():
        clusters.climb(ladder)


class ClusterSearch:
    """One ladder of weights for each side, or one for both if a duality exchanges them."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds, self._ladders = bounds, list[Ladder]()
        if bounds.job.expired or not bounds.open_sides():
            return
        found = symmetries(bounds.code, bounds.job.deadline)
        orbits = verified_orbits(bounds.code, found.automorphisms)
        groups = [[side] for side in bounds.sides]
        if found.duality is not None:
            require_duality(bounds.code, found.duality)
            mirror_witnesses(bounds, found.duality)
            groups = [list(bounds.sides)]
        self._ladders = [Ladder(bounds, sides, found, orbits) for sides in groups]

    @property
    def deadline(self) -> float:
        """When to stop so that the proofs recorded so far can be replayed within the time limit."""
        return self.bounds.job.deadline - sum(ladder.replay_seconds for ladder in self._ladders)

    def next_ladder(self) -> Ladder | None:
        """The ladder that holds the distance's lower bound back, if there is work and time left."""
        wanted = set(self.bounds.open_sides()) if time.monotonic() < self.deadline else set()
        ladders = [ladder for ladder in self._ladders if wanted & set(ladder.sides) and not ladder.stopped]
        return min(ladders, key=lambda ladder: ladder.weight, default=None)

    def climb(self, ladder: Ladder) -> None:
        ladder.climb(self.deadline)


@dataclass(frozen=True)
class _Shared:
    problem: Problem
    root_steps: np.ndarray
    weight: int
    room: tuple[int, int]


_Task = tuple[int, list[int], list[int], list[int]]


def _run_step(shared: _Shared, task: _Task) -> tuple[Outcome, float]:
    index, prefix, lasts, barred = task
    start, out = time.perf_counter(), shared.root_steps < index
    out[barred] = True
    outcome = explore(shared.problem, index, shared.weight, prefix, lasts, out, shared.room)
    return outcome, time.perf_counter() - start


class Ladder:
    """The searches of `sides[0]`, one weight after another. `weight` is the next one.

    Each plan follows from the sizes of the trees before it and never from a clock, so that a proof
    is the same on any machine. That is also why a ladder always starts from the bottom.
    """

    def __init__(self, bounds: Bounds, sides: list[Side], found: Symmetries, orbits: list[list[int]]) -> None:
        self.sides, self._bounds, self._found, self._orbits = sides, bounds, found, orbits
        self._checks, self._generators = bounds.code.detecting(sides[0]), bounds.code.matrix(sides[0])
        self._rows, self._columns = rows_of(self._checks), rows_of(self._checks.T)
        self._widest, self._tallest = (max(map(len, [[0], *lists])) for lists in (self._rows, self._columns))
        self._stabilizers = tree.RowSpace(self._generators)
        self.weight, self._stride = (0, 2) if tree.all_even(self._checks) else (1, 1)
        self.stopped, self.replay_seconds = False, 0.0
        self._sizes, self._busy, self._recording = [len(orbits)] * 2, 0.0, True

    @property
    def _growth(self) -> float:
        before, last = self._sizes[-2:]
        return min(max(last / before, 2**self._stride), self._widest**self._stride)

    @property
    def expected(self) -> float:
        """A guess at the number of branchings in the next tree."""
        return self._sizes[-1] * self._growth

    @property
    def forecast_to_goal(self) -> float:
        """A guess at the seconds that the last weight worth searching takes."""
        climbs = (max(map(self._bounds.goal, self.sides)) - self.weight) // self._stride
        return self.forecast * self._growth ** min(climbs, 20)

    @property
    def forecast(self) -> float:
        """A guess at the seconds that the next weight takes."""
        per_branching = 4e-8 * self._widest * max(1.0, self._checks.nnz / len(self._columns))
        return self.expected * per_branching / self._bounds.job.executor.workers

    def climb(self, deadline: float) -> None:
        """Search the next weight, and record either a logical or the proof that there is none."""
        header, shared, tasks = self._prepare()
        self._recording = self.expected <= 4 * MAX_PROOF_BYTES and len(header) <= tree.MAX_HEADER_BYTES
        self.stopped, self._busy = True, 0.0
        path, branchings, finished = self._bounds.job.scratch / f"{secrets.token_hex(8)}.part", 0, 0
        outcomes = self._outcomes(header, shared, tasks, deadline)
        try:
            with path.open("xb") as file:
                file.write(header)
                for outcome in outcomes:
                    if self._offer_logical(outcome.words):
                        return
                    if not outcome.complete:
                        self._bounds.job.say(f"weight {self.weight} has too many stabilizers to search")
                        return
                    branchings, finished = branchings + outcome.branchings, finished + 1
                    fits = file.tell() + 4 + outcome.branchings <= MAX_PROOF_BYTES
                    self._recording &= fits and len(outcome.branches) == outcome.branchings
                    if self._recording:
                        file.write(outcome.branchings.to_bytes(4, "little") + outcome.branches)
            if finished == len(tasks) and self._record(path, branchings, deadline):
                self._sizes.append(branchings + len(self._orbits))
                self.weight, self.stopped = self.weight + self._stride, False
        finally:
            outcomes.close()
            path.unlink(missing_ok=True)

    def _prepare(self) -> tuple[bytes, _Shared, list[_Task]]:
        moves, orbits = self._found.automorphisms, self._orbits
        mapped = mapped_size(len(self._columns), len(orbits), self.expected)
        lemmas = Lemmas(moves, orbits, mapped)
        steps = Planner(self._rows, self._columns, lemmas.add, mapped, self.weight, self.expected).steps(
            orbits
        )
        # No checker sees a tree that is too large to record, so its coverage is tested here as well.
        if lemmas.root_steps().max() == NEVER:
            raise Disagreement("the plan of the cluster search leaves out a root")
        header = {
            "format": tree.FORMAT,
            "side": self.sides[0],
            "weight": self.weight,
            "symmetries": moves,
            "mapped": mapped,
            "steps": [{"prefix": prefix, "lasts": lasts} for prefix, lasts in steps],
        }
        problem = Problem.build(self._checks, self._generators, lemmas.implications())
        shared = _Shared(
            problem, lemmas.root_steps(), self.weight, (tree.MAX_STEP_BYTES, tree.MAX_STEP_WORDS)
        )
        tasks = [(index, *step, lemmas.barred(index, *step)) for index, step in enumerate(steps)]
        return json.dumps(header, separators=(",", ":")).encode() + b"\n", shared, tasks

    def _outcomes(
        self, header: bytes, shared: _Shared, tasks: list[_Task], deadline: float
    ) -> Generator[Outcome, None, None]:
        """The outcome of each step in order, from checkpoints or from workers, until the deadline."""
        job, saving = self._bounds.job, self.expected >= CHECKPOINT_BRANCHINGS
        topic = saving and ["tree", self._bounds.code.digests, hashlib.sha256(header).hexdigest()]
        saved = job.checkpoints.load(topic) if saving else {}
        results = self._run(shared, [task for task in tasks if str(task[0]) not in saved], deadline)
        label, ready = f"{'/'.join(self.sides)} trees of weight {self.weight}", dict[int, Outcome]()
        with contextlib.closing(results), job.progress(label, len(tasks), len(saved), "step") as bar:
            for index in range(len(tasks)):
                if record := saved.pop(str(index), None):
                    ready[index] = Outcome(record[0], base64.b64decode(record[1]), record[2], record[3])
                while index not in ready:
                    if (result := next(results, None)) is None:
                        return
                    task, (outcome, seconds) = result
                    ready[task[0]], self._busy = outcome, self._busy + seconds
                    if saving:
                        branches = base64.b64encode(outcome.branches if self._recording else b"").decode()
                        job.checkpoints.save(topic, str(task[0]), [outcome[0], branches, *outcome[2:]])
                    bar.update()
                yield ready.pop(index)

    def _run(self, shared: _Shared, tasks: list[_Task], deadline: float) -> Generator[Any, None, None]:
        nodes = self._sizes[-1] * self._widest**self._stride
        if nodes * self.weight * self._widest * self._tallest <= INLINE_WORK:
            return ((task, _run_step(shared, task)) for task in tasks if time.monotonic() < deadline)
        # An empty step loads the kernel here, once, for all the forked workers.
        _run_step(shared, (0, [], [], []))
        return self._bounds.job.executor.map(_run_step, shared, tasks, deadline)

    def _offer_logical(self, words: list[list[int]]) -> bool:
        if self._stabilizers.holds(words):
            return False
        while len(words) > 1:
            half = len(words) // 2
            words = words[half:] if self._stabilizers.holds(words[:half]) else words[:half]
        if not self._bounds.offer_witness(self.sides[0], words[0]):
            raise Disagreement(f"cluster search met the word {sorted(words[0])}, which is no new logical")
        mirror_witnesses(self._bounds, self._found.duality)
        return True

    def _record(self, path: Path, branchings: int, deadline: float) -> bool:
        bounds, job = self._bounds, self._bounds.job
        through = min(self.weight + self._stride - 1, bounds.max_weight or bounds.code.n)
        if all(bounds.sides[side].lower > through for side in self.sides):
            return True
        # Replaying a tree takes about as long as searching it.
        replay = self._busy / tree.replay_threads() if self._recording and branchings else 0.0
        if time.monotonic() + replay > deadline + self.replay_seconds + REPLAY_GRACE_SECONDS and replay > 1:
            job.say(f"weight {self.weight} is searched, but no time is left to replay its proof")
            return False
        self.replay_seconds = replay
        evidence: dict[str, Any] = {"method": "tree"}
        evidence |= (
            {"file": job.attach(path, "tree")} if self._recording else {"unrecorded_branchings": branchings}
        )
        bounds.exclude(self.sides[0], through, evidence)
        for side in self.sides[1:]:
            bounds.exclude(side, through, {**evidence, "duality": self._found.duality})
        return True
