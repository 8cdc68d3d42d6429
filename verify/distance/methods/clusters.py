"""Search trees by iterative deepening. This plans each weight's tree; the checker walks it."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from solvers.distance.clusters.plan import Planner, mapped_size
from solvers.distance.clusters.roots import root_order
from solvers.distance.clusters.sums import light_sums
from verify.checkers.distance.proofs import TREE
from verify.checkers.distance.relaxation.lifting import Lifts
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree.lemmas import Lemmas
from verify.checkers.distance.tree.plan import FORMAT, FORMAT_WITHOUT_CUTS, Plan
from verify.checkers.distance.tree.walker import Walker
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds
from verify.distance.methods.cut_hints import CutHints, Packer
from verify.distance.schedule.cheapest_method import climb_all, exclude_all
from verify.distance.schedule.level_tasks import Record, run_pieces
from verify.distance.symmetry import symmetries
from verify.errors import Crowded
from verify.jobs.executor import InlineExecutor

# A larger tree takes minutes. Its plan is not kept, so `verify check` forecasts it and may use a cluster.
MAX_KEPT_NODES = 1 << 28
# Trees that are expected to have this many nodes take about half a second.
CHECKPOINT_NODES = 1 << 21
# With fewer nodes than this for each orbit, better hints would cost more to find than they save.
TUNED_NODES = 256
# How often the order of the roots is revised, once that pays.
ROOT_ROUNDS = 1024
# A walk that cannot take longer than this needs no worker, which could be stopped.
INLINE_SECONDS = 0.5
# With cuts a node takes this many times as long, and this much more for each observable.
CUT_COST = 1.5
PACKING_COST = 0.3


def search(bounds: Bounds) -> None:
    """Raise the lower bounds until each side is settled or the time is up."""
    climb_all(bounds, Ladder)


class Ladder:
    """The trees of `sides[0]`, one weight after another. `weight` is the next one.

    Each plan follows from the sizes of the trees before it and never from a clock, so that a proof
    is the same on any machine. That is also why a ladder always starts from the bottom.
    """

    def __init__(self, bounds: Bounds, sides: list[str]) -> None:
        self.sides, self._bounds = sides, bounds
        self._problem = problem = bounds.problems[sides[0]]
        self._found = symmetries(bounds, sides[0])
        self._orbits = root_order(problem.checks, verified_orbits(problem, self._found.automorphisms), 1)
        self._rows, self._columns = rows_of(problem.checks), rows_of(problem.checks.T)
        self._widest = max(map(len, self._rows), default=0)
        self.weight, self._stride = (0, 2) if problem.all_even else (1, 1)
        self.stopped = False
        self._sizes = [len(self._orbits)] * 2
        self._packer = Packer(bounds, problem)
        self._cuts: CutHints | None = None

    @property
    def _growth(self) -> float:
        before, last = self._sizes[-2:]
        return min(max(last / before, 2**self._stride), max(self._widest, 1) ** self._stride)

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

    def seconds(self, through: int, below: float = math.inf) -> float:
        """A guess at the time of the last tree that excludes this weight."""
        climbs = min(max((through - self.weight) // self._stride, 0), 20)
        return math.inf if self.stopped else self.next_seconds * self._growth**climbs

    @cached_property
    def _node_seconds(self) -> float:
        """Measured: a node pays for its generators, and its batch for the entries that it meets."""
        n, entries = self._problem.n, self._problem.checks.nnz
        generators = np.square(np.diff(self._problem.light_trivial.indptr), dtype=float).sum() / n
        return 3e-7 + 1.2e-9 * generators + 3.3e-10 * min(entries, 100 * self._widest * entries / n)

    @cached_property
    def _tuned(self) -> tuple[list[list[int]], list[list[int]]]:
        """The orbits in a better order, and the light sums of generators."""
        checks, trivial = self._problem.checks, self._problem.trivial
        return root_order(checks, self._orbits, ROOT_ROUNDS), light_sums(rows_of(trivial), rows_of(trivial.T))

    def climb(self) -> None:
        """Walk the next weight, and record either a logical or the proof that there is none."""
        if self.tries_cuts:
            self._try_cuts()
            return
        self.stopped = True
        header = self.header()
        walker = Walker(Plan(self._bounds.problems, header))
        if (records := self._walk(walker)) is not None:
            nodes = sum(record["nodes"] for record in records)
            self._record(walker, header, nodes)
            self._sizes.append(max(nodes, 1))
            self.weight += self._stride
            self.stopped = False

    def _try_cuts(self) -> None:
        """Take up new cuts if they shrink the last tree by more than they slow down its nodes."""
        last = max(self.weight - self._stride, 1)
        if (cuts := self._packer.next(self.weight)) is None:
            self._packer.give_up()
            return
        walker = Walker(Plan(self._bounds.problems, self._header(last, self._sizes[-1], cuts)))
        if (records := self._walk(walker)) is None:
            return
        nodes = max(sum(record["nodes"] for record in records), 1)
        if nodes * (1 if self._cuts else CUT_COST + PACKING_COST * len(cuts.packings)) > self._sizes[-1]:
            self._packer.give_up()
            return
        self._cuts = cuts
        self._sizes = [max(round(nodes / self._growth), 1), nodes]
        self.weight += max(min(cuts.through, self._problem.n) - self.weight, 0) // self._stride * self._stride

    def list_logicals(self, lifts: Lifts) -> tuple[str | None, list[int] | None]:
        """Walk all of the weight of the lightest logicals. Returns the proof that none lifts, or a lift."""
        header, lifted = self.header(), list[list[int]]()
        walker = Walker(Plan(self._bounds.problems, header), lifts)
        if self._walk(walker, lambda _, word: lifted.append(word)) is None:
            return None, next(iter(lifted), None)
        return self._attach(header), None

    def _attach(self, header: bytes) -> str:
        (path := self._bounds.job.scratch / "plan").write_bytes(header)
        return self._bounds.job.attach(path, "tree")

    def header(self) -> bytes:
        """The plan of the next weight."""
        return self._header(self.weight, self.expected, self._cuts)

    def _header(self, weight: int, expected: float, cuts: CutHints | None) -> bytes:
        is_large = expected >= TUNED_NODES * (len(self._orbits) + 32)
        orbits, sums = self._tuned if is_large else (self._orbits, [])
        moves = self._found.automorphisms
        mapped = mapped_size(len(self._columns), len(orbits), expected)
        lemmas = Lemmas(moves, orbits, mapped)
        planner = Planner(self._rows, self._columns, lemmas.add, mapped, weight, expected)
        roots = cuts.roots(orbits, weight) if cuts else orbits
        steps = planner.steps(roots, is_symmetric=len(orbits) < self._problem.n) if roots else []
        header = {
            "format": FORMAT if cuts else FORMAT_WITHOUT_CUTS,
            "side": self.sides[0],
            "weight": weight,
            "symmetries": moves,
            "mapped": mapped,
            "sums": sums,
            "steps": [{"prefix": prefix, "lasts": lasts} for prefix, lasts in steps],
            **({"packings": cuts.to_json()} if cuts else {}),
        }
        return json.dumps(header, separators=(",", ":")).encode() + b"\n"

    def _walk(
        self, walker: Walker, offer: Callable[[str, list[int]], object] | None = None
    ) -> list[Record] | None:
        longest = self._sizes[-1] * self._widest**self._stride * self._node_seconds
        # Nothing bounds the time that lifting takes.
        is_inline = longest <= INLINE_SECONDS and offer is None
        try:
            return run_pieces(
                self._bounds,
                self.sides[0],
                [f"trees of weight {walker.plan.weight}", walker.receipt(0)],
                walker.walk,
                range(len(walker.plan.steps)),
                executor=InlineExecutor() if is_inline else self._bounds.job.executor,
                saving=self.expected >= CHECKPOINT_NODES,
                offer=offer,
            )
        except Crowded as cause:
            self._bounds.job.say(f"weight {self.weight} cannot be searched: {cause}")
            return None

    def _record(self, walker: Walker, header: bytes, nodes: int) -> None:
        bounds, side = self._bounds, self.sides[0]
        bounds.context.receipts.add(walker.conclude(bounds.context.receipts))
        evidence: dict[str, Any] = {"dropped": {"side": side, "weight": self.weight, "branchings": nodes}}
        if nodes <= MAX_KEPT_NODES:
            evidence = {"file": self._attach(header)}
        exclude_all(bounds, self.sides, self.weight + self._stride - 1, {"method": TREE.name, **evidence})
