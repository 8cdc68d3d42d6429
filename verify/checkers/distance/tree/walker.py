"""Formats 2 and 3, in which the checker walks each step of the plan and chooses its own branchings."""

import functools
import itertools
import threading
from collections.abc import Collection
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from verify.checkers.distance.tree.cases import Case
from verify.checkers.distance.tree.cut_slack import Cuts, cut_batch, cut_tables
from verify.checkers.distance.tree.cuts import Packing
from verify.checkers.distance.tree.nodes import Stack, Step
from verify.checkers.distance.tree.plan import MAX_STEP_WORDS, Plan, words_in
from verify.checkers.distance.tree.remainder import Remainder
from verify.checkers.distance.tree.steps import Steps
from verify.checkers.distance.tree.tables import Batch, Csr, tables_for
from verify.checkers.distance.tree.walk import CROWDED, walk_step
from verify.codes.matrix import Matrix, matrix_from_rows, modulo_two
from verify.errors import Crowded, Rejected
from verify.kernels.lanes import LANES, byte_rows
from verify.system.limits import MAX_CHECKS, MAX_ENTRIES

# Room on the stack of one step, with more nodes than a problem has columns. Unused pages take no memory.
MAX_NODES = 1 << 23
MAX_KEPT = 1 << 26
# A longer generator feeds the half rule only up to two thirds of the weight. Beyond that it closes few nodes.
SHORT_GENERATOR = 10


class Lifts(Protocol):
    """It is shown every logical leaf, and so lets a walk go on past them. `name` goes into the receipts."""

    name: str

    def counterexample(self, logicals: list[list[int]], symmetries: list[list[int]]) -> list[int] | None: ...


class Walker:
    """With `lifts`, a logical counts only if it, or one that it stands for, has a lift.

    It numbers the steps of all parts of the plan in a row. `steps` has the part and the place of each.
    """

    def __init__(self, plan: Plan, lifts: Lifts | None = None) -> None:
        self.plan, self._lifts = plan, lifts
        if lifts and plan.header.integer_lists("sums"):
            raise Rejected("tree proof: ties with sums of generators would hide logicals that must be listed")
        if lifts and len(plan.parts) > 1:
            raise Rejected("tree proof: cases or a remainder would hide logicals that must be listed")
        walks = [_Walk(part, plan.packings if part is plan else []) for part in plan.parts]
        self.steps = [(walk, index) for walk in walks for index in range(len(walk.part.steps))]

    def receipt(self, index: int) -> str:
        return self.plan.problem.receipt(
            "tree step", self.plan.digest, index, self._lifts and self._lifts.name
        )

    def missing(self, receipts: Collection[str]) -> list[int]:
        return [index for index in range(len(self.steps)) if self.receipt(index) not in receipts]

    def conclude(self, receipts: Collection[str]) -> str:
        """The receipt of the whole tree, for those of all its steps."""
        if self._lifts or self.missing(receipts):
            raise Rejected("tree proof: a step was not walked in search of any logical")
        return self.plan.problem.receipt("tree", self.plan.weight)

    def walk(self, index: int) -> dict[str, Any]:
        """A logical in this step as `word`, or else its `receipt` and its number of `nodes`.

        A `word` from a step of the remainder is a logical of that problem, and may be none of this one.
        """
        walk, place = self.steps[index]
        leaves, nodes = walk.step(place)
        if not (word := self._counterexample(walk.part, leaves)):
            return {"receipt": self.receipt(index), "nodes": nodes}
        return {"word": walk.part.columns[word].tolist() if isinstance(walk.part, Remainder) else word}

    def _counterexample(self, part: Steps, leaves: list[list[int]]) -> list[int] | None:
        trivial = part.problem.trivial_span
        if self._lifts is None:
            return trivial.first_outside(leaves)
        return self._lifts.counterexample(trivial.outside(leaves), part.symmetries)


class _Walk:
    """The kernel, with its tables for one part of a plan."""

    def __init__(self, part: Steps, packings: list[Packing]) -> None:
        self.part, problem = part, part.problem
        sums = part.header.integer_lists("sums", problem.trivial.shape[0])
        generators = sparse.vstack([problem.light_trivial, _summed(problem.trivial, sums)], format="csr")
        generators = generators[np.diff(generators.indptr) <= max(SHORT_GENERATOR, 2 * part.weight // 3)]
        self._tables = tables_for(problem.checks, generators, part.prices if isinstance(part, Case) else None)
        self._budget = part.budget if isinstance(part, Case) else part.weight
        self._cut_tables = cut_tables(packings, problem.n)
        self._implications = part.lemmas.implications()

    def step(self, index: int) -> tuple[list[list[int]], int]:
        """Its leaves of zero syndrome, and its number of nodes."""
        part, (prefix, lasts) = self.part, self.part.steps[index]
        step = Step(
            number=index,
            weight=part.weight,
            budget=self._budget,
            given=_packed([*([qubit] for qubit in prefix), lasts]),
            lemmas=_packed(part.lemmas.barred(index, prefix, lasts)),
            implications=self._implications,
        )
        m, n = part.problem.checks.shape
        marks = np.zeros(2 * n + len(self._tables.generator_qubits[0]), np.int64)
        marks[:n][part.root_steps < index] = -1
        scratch, stack, words = _room(threading.get_ident(), m, n, len(marks))
        odd, near, seen = (np.zeros(size, np.int64) for size in (m, n, m))
        batch = Batch(marks, odd, near, seen, value=byte_rows(n), share=byte_rows(m), **scratch)
        cuts = Cuts(self._cut_tables, cut_batch(len(self._cut_tables.weights), n))
        levels = np.zeros((part.weight + 1, 3), np.int64)
        nodes, used = walk_step(self._tables, batch, cuts, stack, step, levels, words)
        if used == CROWDED:
            raise Crowded(f"tree proof, step {index}: it has too many leaves of zero syndrome, or nodes")
        return words_in(words[:used]), nodes


def _summed(generators: Matrix, sums: list[list[int]]) -> Matrix:
    """A sum of generators is trivial too, so it may feed the half rule."""
    chosen = matrix_from_rows(
        [sorted(set(rows)) for rows in sums], generators.shape[0], most_columns=MAX_CHECKS
    )
    if (chosen @ np.diff(generators.indptr).astype(np.int64)).sum() > MAX_ENTRIES:
        raise Rejected(f"tree proof: the sums of generators have more than {MAX_ENTRIES:,} entries")
    return modulo_two(chosen @ generators)


def _packed(rows: list[list[int]]) -> Csr:
    starts = np.cumsum([0, *map(len, rows)], dtype=np.uint32)
    return starts, np.fromiter(itertools.chain(*rows), np.uint32)


@functools.lru_cache(maxsize=8)
def _room(thread: int, m: int, n: int, marks: int) -> tuple[dict[str, np.ndarray], Stack, np.ndarray]:
    """The arrays whose old contents do not matter. Mapping them anew would cost more than a small step."""
    # Each entry of the log sets a mark in one more lane. Every list is written one place past its end.
    batch: dict[str, np.ndarray] = {
        "logged_index": np.empty(LANES * marks + 1, np.uint32),
        "logged_lanes": np.empty(LANES * marks + 1, np.int64),
        "checks": np.empty(m + 1, np.uint32),
        "qubits": np.empty(n + 1, np.uint32),
        **{name: np.empty(m, np.int64) for name in ("wins", "beats")},
        **{name: byte_rows(m) for name in ("largest", "second", "waste")},
        "unspent": byte_rows(1),
    }
    stack = Stack(
        **{name: np.empty(MAX_NODES, np.int32) for name in ("parent", "qubit", "spent", "start", "end")},
        kept=np.empty(MAX_KEPT, np.uint32),
        group=np.empty(LANES, np.int64),
        lanes=np.empty(LANES, np.int64),
        full=np.empty(marks, np.uint32),
        own=np.empty((LANES, marks), np.uint32),
        counts=np.empty(LANES, np.uint32),
    )
    return batch, stack, np.empty(MAX_STEP_WORDS, np.int32)
