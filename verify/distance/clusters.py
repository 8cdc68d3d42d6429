"""Cluster search by iterative deepening, with a tree proof for each finished weight."""

from __future__ import annotations

import contextlib
import secrets
import time
from collections.abc import Generator
from typing import Any

from solvers.distance.clusters.plan import Planner, mapped_size
from verify.checkers.distance.proofs import TREE
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree import proof as tree
from verify.checkers.distance.tree.lemmas import Lemmas
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds
from verify.distance.symmetry import dual_groups, mirror_witnesses, symmetries
from verify.distance.tree_steps import Finished, Level
from verify.errors import Disagreement
from verify.jobs.executor import InlineExecutor

MAX_PROOF_BYTES = 1 << 27
# Trees that are expected to have this many branchings take about half a second.
CHECKPOINT_BRANCHINGS = 1 << 20
# A search that cannot take more table lookups than this is over before workers would have started.
INLINE_WORK = 1 << 28
REPLAY_GRACE_SECONDS = 1.0


class _TooLarge(Exception):
    """The proof of this weight cannot be kept."""


def search(bounds: Bounds) -> None:
    """Raise the lower bounds until each side is settled or the time is up."""
    clusters = ClusterSearch(bounds)
    while (ladder := clusters.next_ladder()) and bounds.budget.allows(ladder.forecast, 2 * ladder.forecast):
        clusters.climb(ladder)


class ClusterSearch:
    """One ladder of weights for each side, or one for both if a duality exchanges them."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds, self._ladders = bounds, list[Ladder]()
        if bounds.job.expired or not bounds.open_sides():
            return
        for group in dual_groups(bounds):
            mirror_witnesses(bounds, group)
            self._ladders.append(Ladder(bounds, group))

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


class Ladder:
    """The searches of `sides[0]`, one weight after another. `weight` is the next one.

    Each plan follows from the sizes of the trees before it and never from a clock, so that a proof
    is the same on any machine. That is also why a ladder always starts from the bottom.
    """

    def __init__(self, bounds: Bounds, sides: list[str]) -> None:
        self.sides, self._bounds = sides, bounds
        self._problem = problem = bounds.problems[sides[0]]
        self._found = symmetries(bounds, sides[0])
        self._orbits = verified_orbits(problem, self._found.automorphisms)
        self._rows, self._columns = rows_of(problem.checks), rows_of(problem.checks.T)
        self._widest, self._tallest = (max(map(len, [[0], *lists])) for lists in (self._rows, self._columns))
        self.weight, self._stride = (0, 2) if problem.all_even else (1, 1)
        self.stopped, self.replay_seconds = False, 0.0
        self._sizes = [len(self._orbits)] * 2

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
        per_branching = 4e-8 * self._widest * max(1.0, self._problem.checks.nnz / len(self._columns))
        return self.expected * per_branching / self._bounds.job.executor.workers

    def climb(self, deadline: float) -> None:
        """Search the next weight, and record either a logical or the proof that there is none."""
        self.stopped = True
        level = self._level()
        try:
            if self.expected > 4 * MAX_PROOF_BYTES or len(level.header) > tree.MAX_HEADER_BYTES:
                raise _TooLarge
            branchings = self._keep(level, deadline)
        except _TooLarge:
            branchings = self._check_and_drop(level, deadline)
        if branchings is not None:
            self._sizes.append(branchings + len(self._orbits))
            self.weight += self._stride
            self.stopped = False

    def _level(self) -> Level:
        moves, orbits = self._found.automorphisms, self._orbits
        mapped = mapped_size(len(self._columns), len(orbits), self.expected)
        lemmas = Lemmas(moves, orbits, mapped)
        planner = Planner(self._rows, self._columns, lemmas.add, mapped, self.weight, self.expected)
        steps = planner.steps(orbits)
        header = {
            "format": tree.FORMAT,
            "side": self.sides[0],
            "weight": self.weight,
            "symmetries": moves,
            "mapped": mapped,
            "steps": [{"prefix": prefix, "lasts": lasts} for prefix, lasts in steps],
        }
        nodes = self._sizes[-1] * self._widest**self._stride
        inline = nodes * self.weight * self._widest * self._tallest <= INLINE_WORK
        return Level(
            self._bounds.job,
            self._problem,
            header,
            lemmas,
            InlineExecutor() if inline else self._bounds.job.executor,
            saving=self.expected >= CHECKPOINT_BRANCHINGS,
        )

    def _until_a_logical(self, steps: Generator[Finished, None, None]) -> Generator[Finished, None, None]:
        with contextlib.closing(steps):
            for step in steps:
                if word := self._problem.trivial_span.first_outside(step.words):
                    if not self._bounds.offer_witness(self.sides[0], word):
                        raise Disagreement(f"cluster search met {sorted(word)}, which is no new logical")
                    mirror_witnesses(self._bounds, self.sides)
                    return
                if not step.complete:
                    self._bounds.job.say(f"weight {self.weight} has too many stabilizers to search")
                    return
                yield step

    def _keep(self, level: Level, deadline: float) -> int | None:
        """Write the proof to a file, which is replayed if no later weight finishes. Returns its size."""
        job, sizes = self._bounds.job, list[int]()
        path = job.scratch / f"{secrets.token_hex(8)}.part"
        try:
            with (
                path.open("xb") as file,
                contextlib.closing(self._until_a_logical(level.run(deadline))) as steps,
            ):
                file.write(level.header)
                for step in steps:
                    if (
                        len(step.branches) < step.branchings
                        or file.tell() + 4 + step.branchings > MAX_PROOF_BYTES
                    ):
                        raise _TooLarge
                    file.write(step.branchings.to_bytes(4, "little") + step.branches)
                    sizes.append(step.branchings)
            if len(sizes) < level.step_count:
                return None
            if self._is_news():
                # Replaying a tree takes about as long as searching it.
                replay = level.cpu_seconds / self._bounds.context.threads if any(sizes) else 0.0
                if (
                    replay > 1
                    and time.monotonic() + replay > deadline + self.replay_seconds + REPLAY_GRACE_SECONDS
                ):
                    job.say(f"weight {self.weight} is searched, but no time is left to replay its proof")
                    return None
                self._record({"file": job.attach(path, "tree")}, replay)
            return sum(sizes)
        finally:
            path.unlink(missing_ok=True)

    def _check_and_drop(self, level: Level, deadline: float) -> int | None:
        """Have the checker replay each step where it is made, and keep only its receipt."""
        plan = tree.Plan(self._bounds.problems, level.header)
        steps = [(step.branchings, step.receipt) for step in self._until_a_logical(level.run(deadline, plan))]
        if len(steps) < level.step_count:
            return None
        self._bounds.context.receipts.add(plan.conclude([receipt for _, receipt in steps]))
        branchings = sum(size for size, _ in steps)
        if self._is_news():
            self._record(
                {"dropped": {"side": self.sides[0], "weight": self.weight, "branchings": branchings}}, 0.0
            )
        return branchings

    @property
    def _through(self) -> int:
        return min(self.weight + self._stride - 1, self._bounds.max_weight or self._problem.n)

    def _is_news(self) -> bool:
        return any(self._bounds.sides[side].lower <= self._through for side in self.sides)

    def _record(self, evidence: dict[str, Any], replay_seconds: float) -> None:
        self.replay_seconds = replay_seconds
        for side in self.sides:
            duality = {} if side == self.sides[0] else {"duality": self._found.duality}
            self._bounds.exclude(side, self._through, {"method": TREE.name, **evidence, **duality})
