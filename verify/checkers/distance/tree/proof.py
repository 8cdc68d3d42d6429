"""Lower bounds from search trees. docs/tree-proofs.md gives the format and proves each rule."""

import json
import os
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import BinaryIO

import numpy as np
from scipy import sparse

from verify.checkers.distance.symmetry import require_duality, verified_orbits
from verify.checkers.distance.tree import replay as tree_replay
from verify.checkers.distance.tree.lemmas import NEVER, Lemmas
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.checkers.structure.shape import all_columns_odd
from verify.codes.css import CssCode, Matrix, Side, matrix_from_rows, rows_of
from verify.codes.gf2 import Span, rank, vector
from verify.errors import Rejected

FORMAT = 1
MAX_HEADER_BYTES = 1 << 25
MAX_STEP_BYTES = 1 << 25
MAX_STEP_WORDS = 1 << 23
MAX_PREFIX = 32
MAX_DENSE_BITS = 1 << 24
Step = tuple[list[int], list[int]]
_FAULTS = {
    tree_replay.SHORT: "a node is neither closed nor branched on",
    tree_replay.NOT_ODD: "a branching names no odd check",
    tree_replay.LONG: "bytes are left over after the tree",
    tree_replay.CROWDED: "it has too many leaves of zero syndrome",
}


class RowSpace:
    """Membership tests. Large matrices go by sparse ranks, as a basis of theirs would fill the memory."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    @cached_property
    def _span(self) -> Span:
        return Span(map(vector, rows_of(self._matrix)))

    @cached_property
    def _rank(self) -> int:
        return rank(self._matrix)

    def holds(self, words: list[list[int]]) -> bool:
        m, n = self._matrix.shape
        if m * n <= MAX_DENSE_BITS:
            return not any(self._span.reduce(vector(word)) for word in words)
        batches = (matrix_from_rows(words[at : at + 512], n) for at in range(0, len(words), 512))
        return all(rank(sparse.vstack([self._matrix, more], format="csr")) == self._rank for more in batches)


def all_even(checks: Matrix) -> bool:
    """Whether some checks add up to all ones, so that every word of zero syndrome has even weight."""
    return all_columns_odd(checks) or RowSpace(checks).holds([list(range(checks.shape[1]))])


def replay_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_tree(context: Context, side: Side, data: Fields) -> LowerBound:
    """For a code whose checks commute."""
    code, through = context.code, data.integer("through", 1, context.code.n)
    if "unrecorded_branchings" in data:
        data.integer("unrecorded_branchings")
        return LowerBound(through, "exhaustive", replayed=False)
    name = data.text("file")

    def replay() -> tuple[Side, int]:
        with context.side_file(name).open("rb") as file:
            return _replay(code, file)

    searched, weight = context.once(("tree", name), replay)
    if searched != side:
        require_duality(code, data.integers("duality", code.n))
    if through > weight and not (through == weight + 1 and through % 2 and all_even(code.detecting(side))):
        raise Rejected(f"the tree covers weights through {weight}, not {through}")
    return LowerBound(through, "proof", replayed=True)


def _replay(code: CssCode, file: BinaryIO) -> tuple[Side, int]:
    """The side and the weight through which the proof in `file` excludes logicals."""
    header = _header(file)
    side, weight = header.side(), header.integer("weight", 0, code.n)
    symmetries = header.integer_lists("symmetries", code.n)
    lemmas = Lemmas(symmetries, verified_orbits(code, symmetries), header.integer("mapped", 1, 3))
    steps = [_step(fields, code.n, weight) for fields in header.children("steps")]
    for index, step in enumerate(steps):
        lemmas.add(index, *step)
    root_steps = lemmas.root_steps()
    if root_steps.max() == NEVER:
        raise Rejected(f"tree proof: no step rules out qubit {root_steps.argmax()}")
    rules = tree_replay.rules_for(code.detecting(side), code.matrix(side), lemmas.implications())
    stabilizers, buffers = RowSpace(code.matrix(side)), dict[int, np.ndarray]()

    # A step uses only the lemmas of earlier steps, so the order in which they are replayed is free.
    def replay(index: int, branches: bytes) -> None:
        barred = root_steps < index
        barred[lemmas.barred(index, *steps[index])] = True
        prefix, lasts = (np.array(qubits, np.uint32) for qubits in steps[index])
        state, frames = tree_replay.fresh_state(rules, barred), np.zeros((weight + 1, 4), np.int64)
        tree = np.frombuffer(branches, np.uint8)
        words = buffers.setdefault(threading.get_ident(), np.empty(MAX_STEP_WORDS, np.int32))
        used = tree_replay.replay_step(rules, state, frames, index, weight, prefix, lasts, tree, words)
        if used < 0:
            raise Rejected(f"tree proof, step {index}: {_FAULTS[used]}")
        leaves = np.split(words[:used], np.flatnonzero(words[:used] < 0) + 1)[:-1]
        if not stabilizers.holds([leaf[:-1].tolist() for leaf in leaves]):
            raise Rejected(f"tree proof, step {index}: a leaf is a logical operator")

    pool, running = ThreadPoolExecutor(replay_threads()), deque[Future[None]]()
    try:
        for index, branches in enumerate(_trees(file, len(steps))):
            running.append(pool.submit(replay, index, branches))
            if len(running) > 8 * replay_threads():
                running.popleft().result()
        for future in running:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)
    return side, weight


def _header(file: BinaryIO) -> Fields:
    line = file.readline(MAX_HEADER_BYTES)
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
