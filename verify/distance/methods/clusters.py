"""Search trees by iterative deepening. This plans each weight's tree; the checker walks it."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from verify.checkers.distance.proofs import TREE
from verify.checkers.distance.relaxation.lifting import Lifts
from verify.checkers.distance.tree.plan import FORMAT, PLAIN_FORMAT, Plan, first_line
from verify.checkers.distance.tree.walker import Walker
from verify.distance.bounds import Bounds
from verify.distance.methods.cut_hints import CutHints, Packer
from verify.distance.methods.heavy_columns import HeavyFirst, heaviest_columns, heavy_first
from verify.distance.methods.tree_plans import TreePlans
from verify.distance.schedule.cheapest_method import climb_all, exclude_all
from verify.distance.schedule.level_tasks import Record, run_pieces
from verify.distance.symmetry import symmetries
from verify.errors import Crowded
from verify.jobs.executor import InlineExecutor

# A larger tree takes minutes. Its plan is not kept, so `verify check` forecasts it and may use a cluster.
MAX_KEPT_NODES = 1 << 28
# Trees that are expected to have this many nodes take about half a second.
CHECKPOINT_NODES = 1 << 21
# A walk that cannot take longer than this needs no worker, which could be stopped.
INLINE_SECONDS = 0.5
# With cuts a node takes this many times as long, and this much more for each observable.
CUT_COST = 1.5
PACKING_COST = 0.3
# Heavy columns are tried first before a tree of this many nodes, which takes as long as that trial.
HEAVY_NODES = 1 << 17
# The trial pays only if a later tree is this many times as large.
HEAVY_GROWTH = 8
# A leap leaves out at most this many weights, from a tree of at least this many nodes.
LEAP_WEIGHTS = 2
LEAP_NODES = 1 << 15
# A leap that runs out of time proves nothing, so it is made only if its forecast is this part of the time.
LEAP_MARGIN = 0.8
# A forecast looks no further ahead than this, so that it stays a finite number.
_FAR_CLIMBS = 20


def search(bounds: Bounds) -> None:
    """Raise the lower bounds until each side is settled or the time is up."""
    climb_all(bounds, Ladder)


class Listing(NamedTuple):
    """The `file` that shows that none of about `words` logicals lifts, or else maybe a `lift`."""

    file: str | None = None
    lift: list[int] | None = None
    words: int = 0


class Ladder:
    """The trees of `sides[0]`, one weight after another. `weight` is the next one.

    Each plan follows from the sizes of the trees before it and never from a clock, so that a proof
    is the same on any machine. That is also why a ladder always starts from the bottom.
    """

    def __init__(self, bounds: Bounds, sides: list[str]) -> None:
        self.sides, self._bounds = sides, bounds
        self._problem = problem = bounds.problems[sides[0]]
        self._plans = TreePlans(problem, symmetries(bounds, sides[0]).automorphisms)
        self._widest = int(np.diff(problem.checks.indptr).max(initial=0))
        self.weight, self._stride = (0, 2) if problem.all_even else (1, 1)
        self.stopped = False
        self._sizes = [len(self._plans.orbits)] * 2
        self._last_seconds = 0.0
        self._packer = Packer(bounds, problem)
        self._cuts: CutHints | None = None
        self._heavy_first: HeavyFirst | None = None
        self._is_heavy_tried = not len(heaviest_columns(problem))

    @property
    def _growth(self) -> float:
        before, last = self._sizes[-2:]
        return min(max(last / before, 2**self._stride), max(self._widest, 1) ** self._stride)

    @property
    def _goal(self) -> int:
        return max(map(self._bounds.goal, self.sides))

    @property
    def expected(self) -> float:
        """A guess at the number of nodes in the next tree."""
        return self._sizes[-1] * self._growth

    @property
    def next_seconds(self) -> float:
        # Cuts may shrink the tree by any factor, so it is not given up before they were tried.
        if self.tries_cuts:
            return self._packer.seconds()
        return self.expected * self._node_seconds / self._bounds.job.executor.workers

    @property
    def tries_cuts(self) -> bool:
        """Whether the next `climb` looks for cuts, and leaves the weight for the one after."""
        return self._packer.is_due(self.expected * self._node_seconds)

    @property
    def _tries_heavy_first(self) -> bool:
        if self._is_heavy_tried or self.expected < HEAVY_NODES:
            return False
        return self.nodes_at(self._goal) >= HEAVY_GROWTH * HEAVY_NODES

    def seconds(self, through: int, below: float = math.inf) -> float:
        """A guess at the time of the last tree that excludes this weight."""
        climbs = min(max((through - self.weight) // self._stride, 0), _FAR_CLIMBS)
        return math.inf if self.stopped else self.next_seconds * self._growth**climbs

    @cached_property
    def _node_seconds(self) -> float:
        """Measured: a node pays for its generators, and its batch for the entries that it meets."""
        n, entries = self._problem.n, self._problem.checks.nnz
        generators = np.square(np.diff(self._problem.light_trivial.indptr), dtype=float).sum() / n
        return 3e-7 + 1.2e-9 * generators + 3.3e-10 * min(entries, 100 * self._widest * entries / n)

    def climb(self) -> None:
        """Walk the next weight, and record either a logical or the proof that there is none."""
        if self.tries_cuts:
            self._try_cuts()
        elif self._tries_heavy_first:
            self._try_heavy_first()
        else:
            self._climb_to(self.weight)

    def leap(self) -> None:
        """As `climb`, but straight to the last weight if that is near. This saves a third of the time."""
        bounds, goal = self._bounds, self._goal
        ahead = goal - self.weight
        if 0 < ahead <= LEAP_WEIGHTS and self._is_heavy_tried and (size := self._early_guess(ahead)):
            ladders = max(len(bounds.open_sides()) // len(self.sides), 1)
            seconds = ladders * self._last_seconds * size / self._sizes[-1]
            is_in_time = seconds <= LEAP_MARGIN * (bounds.job.deadline - time.monotonic())
            if is_in_time and not self._packer.is_due(size * self._node_seconds):
                self._climb_to(goal)
                return
        self.climb()

    def _early_guess(self, ahead: int) -> float | None:
        """The nodes of the tree that is this many weights ahead, or None if no leap may go there.

        The guess uses no tree that a leap leaves out, so the plan is the same with or without one.
        """
        known = self._sizes[: len(self._sizes) - (LEAP_WEIGHTS - ahead)]
        is_steady = self._stride == 1 and self._problem.observables is None and not self._cuts
        if not is_steady or len(known) < 3 or known[-1] < LEAP_NODES:
            return None
        return known[-1] * max(math.sqrt(known[-1] / known[-3]), 2) ** (LEAP_WEIGHTS + 1)

    def _climb_to(self, weight: int) -> None:
        started, words = time.monotonic(), list[list[int]]()
        expected = self._early_guess(weight - self.weight) or self.expected
        header = self._header(weight, expected, self._cuts or self._heavy_first)
        walker = Walker(Plan(self._bounds.problems, header))
        self.stopped = True
        if (records := self._walk(walker, expected, words)) is not None:
            self._record(walker, header, _nodes(records))
            self._sizes.append(_nodes(records))
            self._last_seconds = time.monotonic() - started
            self.weight = weight + self._stride
            self.stopped = False
        elif words and self._problem.trivial_span.holds(words):
            # The remainder took a stabilizer for a logical.
            self._heavy_first = None
            self.stopped = False
        elif self.weight <= self._goal < weight:
            # A leap met a logical. The weights below it are still open.
            self.stopped = False

    def _last_again(self, hints: CutHints | HeavyFirst) -> tuple[Plan, list[Record] | None]:
        """Walk the last tree with other hints."""
        last = max(self.weight - self._stride, 1)
        plan = Plan(self._bounds.problems, self._header(last, self._sizes[-1], hints))
        return plan, self._walk(Walker(plan), self._sizes[-1], [])

    def _try_heavy_first(self) -> None:
        """Rule out the heavy columns first from now on, if that makes the last tree quicker."""
        self._is_heavy_tried = True
        if self._cuts or (hints := heavy_first(self._plans, self._bounds.job)) is None:
            return
        plan, records = self._last_again(hints)
        if records is not None and (nodes := _nodes(records)) * hints.node_cost < self._sizes[-1]:
            in_remainder = records[-len(plan.parts[-1].steps) :]
            self._heavy_first = replace(hints, share=_nodes(in_remainder) / nodes)
            self._node_seconds *= hints.node_cost
            self._sizes = [max(size * nodes // self._sizes[-1], 1) for size in self._sizes]

    def _try_cuts(self) -> None:
        """Take up new cuts if they shrink the last tree by more than they slow down its nodes."""
        if (cuts := self._packer.next(self.weight)) is None:
            self._packer.give_up()
            return
        if (records := self._last_again(cuts)[1]) is None:
            return
        nodes = _nodes(records)
        if nodes * (1 if self._cuts else CUT_COST + PACKING_COST * len(cuts.packings)) > self._sizes[-1]:
            self._packer.give_up()
            return
        self._cuts = cuts
        self._sizes = [max(round(nodes / self._growth), 1), nodes]
        self.weight += max(min(cuts.through, self._problem.n) - self.weight, 0) // self._stride * self._stride

    def nodes_at(self, weight: int) -> float:
        """A guess at the number of nodes in the tree of this weight, which is the next or a later one."""
        return self.expected * self._growth ** min((weight - self.weight) / self._stride, _FAR_CLIMBS)

    def list_logicals(self, lifts: Lifts) -> Listing:
        """Walk all of the weight of the lifts, past every logical that has none."""
        expected, lifted = self.nodes_at(lifts.weight), list[list[int]]()
        header = self._header(lifts.weight, expected, self._cuts)
        records = self._walk(Walker(Plan(self._bounds.problems, header), lifts), expected, lifted, lifts)
        if records is None:
            return Listing(lift=next(iter(lifted), None))
        return Listing(self._attach(header), words=max((record["words"] for record in records), default=0))

    def _attach(self, header: bytes) -> str:
        (path := self._bounds.job.scratch / "plan").write_bytes(header)
        return self._bounds.job.attach(path, "tree")

    def header(self) -> bytes:
        """A plan of the next weight that can list logicals, and so has no remainder."""
        return self._header(self.weight, self.expected, self._cuts)

    def _header(self, weight: int, expected: float, hints: CutHints | HeavyFirst | None) -> bytes:
        claim = {"format": FORMAT if hints else PLAIN_FORMAT, "side": self.sides[0], "weight": weight}
        if isinstance(hints, CutHints):
            roots = {orbit[0] for orbit in hints.roots(self._plans.orbits, weight)}
            steps = self._plans.hints(weight, expected, roots)
            return first_line(claim | steps | {"packings": hints.to_json()})
        if isinstance(hints, HeavyFirst):
            return first_line(claim | hints.hints(weight, expected))
        return first_line(claim | self._plans.hints(weight, expected))

    def _walk(
        self, walker: Walker, expected: float, words: list[list[int]], lifts: Lifts | None = None
    ) -> list[Record] | None:
        """None if it does not finish. A word that stops it goes to `words`, and may become a witness."""

        def offer(side: str, word: list[int]) -> None:
            words.append(word)
            if lifts is None:
                self._bounds.offer_witness(side, word)

        longest = max(self._sizes[-1] * self._widest**self._stride, expected) * self._node_seconds
        # Nothing bounds the time that lifting takes.
        is_inline = longest <= INLINE_SECONDS and lifts is None
        try:
            return run_pieces(
                self._bounds,
                self.sides[0],
                [f"trees of weight {walker.plan.weight}", walker.receipt(0)],
                partial(_list_step, walker, lifts) if lifts else walker.walk,
                range(len(walker.steps)),
                executor=InlineExecutor() if is_inline else self._bounds.job.executor,
                saving=expected >= CHECKPOINT_NODES,
                offer=offer,
            )
        except Crowded as cause:
            self._bounds.job.say(f"weight {walker.plan.weight} cannot be searched: {cause}")
            return None

    def _record(self, walker: Walker, header: bytes, nodes: int) -> None:
        bounds, side, weight = self._bounds, self.sides[0], walker.plan.weight
        bounds.context.receipts.add(walker.conclude(bounds.context.receipts))
        evidence: dict[str, Any] = {"dropped": {"side": side, "weight": weight, "branchings": nodes}}
        if nodes <= MAX_KEPT_NODES:
            evidence = {"file": self._attach(header)}
        exclude_all(bounds, self.sides, weight + self._stride - 1, {"method": TREE.name, **evidence})


def _list_step(walker: Walker, lifts: Lifts, index: int) -> Record:
    return walker.walk(index) | {"words": len(lifts.cleared)}


def _nodes(records: list[Record]) -> int:
    return max(sum(record["nodes"] for record in records), 1)
