"""The depth-first search under one prefix. Its pruning is exactly that of docs/tree-proofs.md.

Per qubit, `heat` is its number of odd checks, made negative by OUT while it may not join the
support, and `load` is the sum of those checks' shares. `undo` is the stack of qubits put out.
The odd checks at depth d are the first `sizes[d]` entries of `odd[d]`.
"""

import functools
import threading
from typing import Any, NamedTuple

import numpy as np

from solvers.jit import jit_with

WHOLE = 720720
OUT = 1 << 30
NAMES = 251
# Unsigned indices skip Numba's test for negative ones, and typed zeros spare it a second compilation.
u32: Any = np.uint32
i64: Any = np.int64
# No kernel here allocates, so none needs reference counts.
_kernel = jit_with(_nrt=False, forceinline=True)


class Tables(NamedTuple):
    """Compressed rows (`*_at` holds the offsets) of the checks, the generators and their transposes.

    `rule[rule_at[q]:rule_at[q + 1]]` are rows (step, a, b): after that step, q and a put b out.
    """

    row_at: np.ndarray
    row: np.ndarray
    column_at: np.ndarray
    column: np.ndarray
    generator_at: np.ndarray
    generator: np.ndarray
    cover_at: np.ndarray
    cover: np.ndarray
    rule_at: np.ndarray
    rule: np.ndarray
    share_for: np.ndarray

    @classmethod
    def build(cls, checks: Any, generators: Any, rules: tuple[np.ndarray, np.ndarray]) -> "Tables":
        """`checks` and `generators` are SciPy CSR matrices."""
        arrays: list[Any] = []
        for matrix in checks, checks.tocsc(), generators, generators.tocsc():
            arrays += [matrix.indptr.astype(u32), matrix.indices.astype(u32)]
        hottest = int(np.diff(arrays[2]).max())
        arrays += [*rules, np.array([1 << 41] + [WHOLE // heat for heat in range(1, hottest + 1)])]
        return cls(*arrays)


class Scratch(NamedTuple):
    heat: np.ndarray
    load: np.ndarray
    chosen: np.ndarray
    undo: np.ndarray
    sign: np.ndarray
    share: np.ndarray
    met: np.ndarray
    odd: np.ndarray
    sizes: np.ndarray
    path: np.ndarray
    marks: np.ndarray
    cursors: np.ndarray


class Outcome(NamedTuple):
    """`branches` is cut short if there were more `branchings` than room. `words` have zero syndrome.

    The search is `complete` unless it ran out of room for words.
    """

    branchings: int
    branches: bytes
    words: list[list[int]]
    complete: bool


def explore(
    tables: Tables, step: int, weight: int, prefix: list[int], lasts: list[int], out: np.ndarray,
    room: tuple[int, int],
) -> Outcome:  # fmt: skip
    """Search the supports of up to `weight` qubits that start with `prefix` and one of `lasts`.

    `out` flags the qubits to leave out, and `room` limits the lengths of the branches and the words.
    """
    n, m, levels = len(out), len(tables.row_at), weight + 2
    width = min(m, levels * len(tables.share_for)) + 1
    scratch = Scratch(
        heat=out * np.int32(-OUT),
        load=np.zeros(n, np.int32),
        chosen=np.zeros(n, np.bool_),
        undo=np.empty(n + 1, u32),
        sign=np.ones(m, np.int32),
        share=np.empty(width, np.int64),
        met=np.zeros(len(tables.generator_at), np.int32),
        odd=np.empty((levels, width), u32),
        sizes=np.zeros(levels, np.int64),
        path=np.array(prefix + [0] * (levels - len(prefix)), u32),
        marks=np.zeros(levels, np.int64),
        cursors=np.zeros((levels, 2), np.int64),
    )
    branches, found = _buffers(threading.get_ident(), room)
    count, used, complete = _search(
        tables, scratch, step, weight, len(prefix), np.array(lasts, u32), branches, found
    )
    ends = np.flatnonzero(found[:used] < 0) + 1
    words = [part[:-1].tolist() for part in np.split(found[:used], ends)[:-1]]
    return Outcome(count, branches[:count].tobytes(), words, complete)


@functools.lru_cache(maxsize=64)
def _buffers(thread: int, room: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Mapping these anew would cost more than a small step does."""
    return np.empty(room[0], np.uint8), np.empty(room[1], np.int32)


@_kernel
def _put_out(s: Scratch, height: int, qubit: int) -> int:
    was_free = s.heat[qubit] >= 0
    s.undo[u32(height)] = qubit
    s.heat[qubit] -= OUT if was_free else 0
    return height + was_free


@_kernel
def _toggle_checks(p: Tables, s: Scratch, qubit: int) -> None:
    for i in range(p.column_at[qubit], p.column_at[qubit + 1]):
        check = p.column[i]
        sign = s.sign[check]
        s.sign[check] = -sign
        for j in range(p.row_at[check], p.row_at[check + 1]):
            s.heat[p.row[j]] += sign


@_kernel
def _enter(p: Tables, s: Scratch, step: int, depth: int, height: int) -> int:
    """Add `path[depth]` to the support, and return the new height of the undo stack."""
    qubit, below, size = s.path[depth], u32(depth + 1), 0
    height = s.marks[depth] = _put_out(s, height, qubit)
    s.chosen[qubit] = True
    _toggle_checks(p, s, qubit)
    for i in range(s.sizes[depth]):
        check = s.odd[below, u32(size)] = s.odd[u32(depth), i]
        size += s.sign[check] < 0
    for i in range(p.column_at[qubit], p.column_at[qubit + 1]):
        check = s.odd[below, u32(size)] = p.column[i]
        size += s.sign[check] < 0
    s.sizes[below] = size
    for i in range(p.cover_at[qubit], p.cover_at[qubit + 1]):
        g = p.cover[i]
        s.met[g] += 1
        if 2 * s.met[g] + 1 >= p.generator_at[g + 1] - p.generator_at[g]:
            for j in range(p.generator_at[g], p.generator_at[g + 1]):
                height = _put_out(s, height, p.generator[j])
    i = p.rule_at[qubit] + 0
    while i < p.rule_at[qubit + 1] and p.rule[i, 0] < step:
        if s.chosen[p.rule[i, 1]]:
            height = _put_out(s, height, p.rule[i, 2])
        i += 1
    return height


@_kernel
def _leave(p: Tables, s: Scratch, depth: int, height: int) -> int:
    qubit = s.path[depth]
    s.chosen[qubit] = False
    _toggle_checks(p, s, qubit)
    for i in range(p.cover_at[qubit], p.cover_at[qubit + 1]):
        s.met[p.cover[i]] -= 1
    for i in range(s.marks[depth], height):
        s.heat[s.undo[u32(i)]] += OUT
    return s.marks[depth]


@_kernel
def _spare(p: Tables, s: Scratch, depth: int, budget: int) -> int:
    """What is left of `budget` once every odd check has its share. Also clears the loads."""
    for i in range(s.sizes[depth]):
        check, hottest = s.odd[u32(depth), i], np.int32(0)
        for j in range(p.row_at[check], p.row_at[check + 1]):
            hottest = max(hottest, s.heat[p.row[j]])
            s.load[p.row[j]] = 0
        s.share[i] = p.share_for[u32(hottest)]
        budget -= s.share[i]
    return budget


@_kernel
def _choose(p: Tables, s: Scratch, depth: int, spare: int, height: int) -> tuple[int, int]:
    """Put out the qubits whose load is too small, and pick the check with the cheapest children."""
    size, level = s.sizes[depth], u32(depth)
    for i in range(size):
        check, share = s.odd[level, i], s.share[i]
        for j in range(p.row_at[check], p.row_at[check + 1]):
            s.load[p.row[j]] += share
    best, least = u32(0), 1 << 62
    for i in range(size):
        check, cost = s.odd[level, i], 0
        for j in range(p.row_at[check], p.row_at[check + 1]):
            qubit = p.row[j]
            free, useful = s.heat[qubit] >= 0, s.load[qubit] >= WHOLE - spare
            # A child with a larger load keeps more of the budget, so it has the larger subtree.
            cost += (WHOLE + s.load[qubit]) * (free & useful)
            s.undo[u32(height)] = qubit
            s.heat[qubit] -= OUT * (free & ~useful)
            height += free & ~useful
        if cost <= least:
            best, least = check, cost
    # A byte names the smallest odd check with its remainder.
    if best >= NAMES:
        for i in range(size):
            if s.odd[level, i] < best and (best - s.odd[level, i]) % NAMES == 0:
                best = s.odd[level, i]
    return best, height


@_kernel
def _search(
    p: Tables, s: Scratch, step: int, weight: int, base: int, lasts: np.ndarray,
    branches: np.ndarray, words: np.ndarray,
) -> tuple[int, int, bool]:  # fmt: skip
    height = count = used = i64(0)
    for depth in range(base):
        if s.heat[s.path[depth]] < 0:
            return 0, 0, True
        height = _enter(p, s, step, depth, height)
    depth = base
    s.cursors[base, 1] = len(lasts)
    while depth >= base:
        at = s.cursors[depth, 0]
        if at == s.cursors[depth, 1]:
            depth -= 1
            if depth >= base:
                height = _leave(p, s, depth, height)
            continue
        s.cursors[depth, 0] = at + 1
        s.path[depth] = p.row[at] if depth > base else lasts[at]
        if s.heat[s.path[depth]] < 0:
            continue
        height = _enter(p, s, step, depth, height)
        spare = _spare(p, s, depth + 1, (weight - depth - 1) * WHOLE)
        if s.sizes[depth + 1] == 0:
            if used + depth + 2 > len(words):
                return count, used, False
            for i in range(depth + 1):
                words[used + i] = s.path[i]
            used += depth + 2
            words[used - 1] = -1
        elif depth + 1 < weight and spare >= 0:
            depth += 1
            check, height = _choose(p, s, depth, spare, height)
            if count < len(branches):
                branches[count] = check % NAMES
            count += 1
            s.cursors[depth, 0], s.cursors[depth, 1] = p.row_at[check], p.row_at[check + 1]
            continue
        height = _leave(p, s, depth, height)
    return count, used, True
