"""Lower bounds from search trees. docs/tree-proofs.md gives the format and proves each rule."""

import functools
import hashlib
import json
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

import numpy as np

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import require_duality, verified_orbits
from verify.checkers.distance.tree import replay
from verify.checkers.distance.tree.lemmas import NEVER, Lemmas
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.errors import Rejected

FORMAT = 1
MAX_HEADER_BYTES = 1 << 25
MAX_STEP_BYTES = 1 << 25
MAX_STEP_WORDS = 1 << 23
MAX_PREFIX = 32
Step = tuple[list[int], list[int]]
_FAULTS = {
    replay.SHORT: "a node is neither closed nor branched on",
    replay.NOT_ODD: "a branching names no odd check",
    replay.LONG: "bytes are left over after the tree",
    replay.CROWDED: "it has too many leaves of zero syndrome",
}


class Plan:
    """The first line of a proof, verified: steps that together rule out every column.

    A step uses only the lemmas of earlier steps, so the order in which they are replayed is free.
    """

    def __init__(self, problems: dict[str, Problem], line: bytes) -> None:
        header, self._digest = _header(line), hashlib.sha256(line).hexdigest()
        self.problem = problem = problems[header.text("side", problems)]
        self.weight = header.integer("weight", 0, problem.n)
        symmetries = header.integer_lists("symmetries", problem.n)
        self._lemmas = Lemmas(
            symmetries, verified_orbits(problem, symmetries), header.integer("mapped", 1, 3)
        )
        self.steps = [_step(fields, problem.n, self.weight) for fields in header.children("steps")]
        for index, step in enumerate(self.steps):
            self._lemmas.add(index, *step)
        self._root_steps = self._lemmas.root_steps()
        if self._root_steps.max() == NEVER:
            raise Rejected(f"tree proof: no step rules out qubit {self._root_steps.argmax()}")
        self._rules = replay.rules_for(problem.checks, problem.trivial, self._lemmas.implications())

    def replay(self, index: int, branches: bytes) -> str:
        """Walk the trees of one step, and return its receipt."""
        barred = self._root_steps < index
        barred[self._lemmas.barred(index, *self.steps[index])] = True
        prefix, lasts = (np.array(qubits, np.uint32) for qubits in self.steps[index])
        state = replay.fresh_state(self._rules, barred)
        frames = np.zeros((self.weight + 1, 4), np.int64)
        tree = np.frombuffer(branches, np.uint8)
        words = _buffer(threading.get_ident(), MAX_STEP_WORDS)
        used = replay.replay_step(self._rules, state, frames, index, self.weight, prefix, lasts, tree, words)
        if used < 0:
            raise Rejected(f"tree proof, step {index}: {_FAULTS[used]}")
        leaves = np.split(words[:used], np.flatnonzero(words[:used] < 0) + 1)[:-1]
        if not self.problem.trivial_span.holds([leaf[:-1].tolist() for leaf in leaves]):
            raise Rejected(f"tree proof, step {index}: a leaf is a logical operator")
        return self._receipt(index)

    def conclude(self, receipts: Sequence[str]) -> str:
        """The receipt of the whole tree, for those of all its steps in order."""
        if list(receipts) != list(map(self._receipt, range(len(self.steps)))):
            raise Rejected("tree proof: a step was not replayed")
        return self.problem.receipt("tree", self.weight)

    def _receipt(self, index: int) -> str:
        return self.problem.receipt("tree step", self._digest, index)


@functools.lru_cache(maxsize=16)
def _buffer(thread: int, size: int) -> np.ndarray:
    """Mapping this anew would cost more than a small step does."""
    return np.empty(size, np.int32)


def check_tree(context: Context, problem: Problem, data: Fields) -> LowerBound:
    through, problems = data.integer("through", 1, problem.n), problems_of(context)
    if "unrecorded_branchings" in data:
        data.integer("unrecorded_branchings")
        for other in problems.values() if "duality" in data else ():
            if other.name != problem.name:
                require_duality(other, problem, data.integers("duality", problem.n))
        return LowerBound(through, "exhaustive", replayed=False)
    if "dropped" in data:
        dropped = data.child("dropped")
        dropped.integer("branchings")
        searched, weight = problems[dropped.text("side", problems)], dropped.integer("weight")
        replayed = searched.receipt("tree", weight) in context.receipts
    else:
        name, replayed = data.text("file"), True
        searched, weight = context.once(("tree", name), lambda: _replay_file(context, name))
    if searched.name != problem.name:
        require_duality(searched, problem, data.integers("duality", problem.n))
    if through > weight and not (through == weight + 1 and through % 2 and problem.all_even):
        raise Rejected(f"the tree covers weights through {weight}, not {through}")
    return LowerBound(through, "proof", replayed)


def _replay_file(context: Context, name: str) -> tuple[Problem, int]:
    """The problem and the weight through which the proof excludes logicals."""
    pool, running = ThreadPoolExecutor(context.threads), deque[Future[str]]()
    try:
        with context.side_file(name).open("rb") as file:
            plan = Plan(problems_of(context), file.readline(MAX_HEADER_BYTES))
            for index, branches in enumerate(_trees(file, len(plan.steps))):
                running.append(pool.submit(plan.replay, index, branches))
                if len(running) > 8 * context.threads:
                    running.popleft().result()
        for future in running:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)
    return plan.problem, plan.weight


def _header(line: bytes) -> Fields:
    try:
        header = Fields(json.loads(line) if line.endswith(b"\n") else None, "tree proof")
    except (ValueError, RecursionError):
        raise Rejected("tree proof: the first line is not JSON") from None
    if header.integer("format") != FORMAT:
        raise Rejected(f"tree proof: format {header.raw['format']} is unknown; this release reads {FORMAT}")
    return header


def _step(fields: Fields, n: int, weight: int) -> Step:
    prefix, lasts = fields.support("prefix", n), fields.support("lasts", n)
    # A qubit of the support is not free, so naming it again would pass for a closed branch.
    if not set(prefix).isdisjoint(lasts):
        raise Rejected(f"{fields.path}: a qubit is repeated")
    if len(prefix) > min(weight, MAX_PREFIX):
        raise Rejected(f"{fields.path}: the prefix has more than {min(weight, MAX_PREFIX)} qubits")
    return prefix, lasts


def _trees(file: BinaryIO, count: int) -> Iterator[bytes]:
    for index in range(count):
        field = file.read(4)
        length = int.from_bytes(field, "little")
        branches = file.read(min(length, MAX_STEP_BYTES))
        if len(field) < 4 or len(branches) < length:
            raise Rejected(
                f"tree proof, step {index}: it is cut short, or longer than {MAX_STEP_BYTES:,} bytes"
            )
        yield branches
    if file.read(1):
        raise Rejected("tree proof: bytes are left over after the last step")
