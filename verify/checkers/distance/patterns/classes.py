"""Admissible patterns, one for each class under isomorphism and permutation of the colours.

A pattern is `mate[colour, vertex]`. The faces in colours 0 and 1 are laid out from a partition of the
weight, with a largest face of the whole pattern first. Colour 2 is then matched, most constrained vertex
first. While it grows, the faces in colours (t, 2) for t = 0, 1 are open paths; for each open vertex,
`paths[END, t]` is the far end of its path, `paths[SIZE, t]` the path's size, and `paths[BANNED, t]` the
vertices whose paths the coordinate rule keeps apart from it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verify.kernels.bits import bit_count, lowest_bit, without_lowest
from verify.kernels.jit import inner, jit

END, SIZE, BANNED = range(3)
_SPLIT_DEPTH = 4


class _State(NamedTuple):
    """`paths` and the last four have an entry for each edge matched so far. `flat` is a view of `paths`."""

    mate: np.ndarray
    face: np.ndarray
    paths: np.ndarray
    flat: np.ndarray
    work: np.ndarray
    vertex: np.ndarray
    partners: np.ndarray
    unmatched: np.ndarray
    reached: np.ndarray


def _state(weight: int) -> _State:
    depths = weight // 2 + 1
    mate, face = np.zeros((3, weight), np.int8), np.zeros(weight, np.int64)
    paths, work = np.zeros((depths, 3, 2, weight), np.int64), np.zeros((5, weight), np.int64)
    return _State(mate, face, paths, paths.reshape(depths, -1), work, *np.zeros((4, depths), np.int64))


@inner
def _lay_out(sizes: np.ndarray, mate: np.ndarray, face: np.ndarray, paths: np.ndarray) -> None:
    start = 0
    for size in sizes:
        for at in range(size):
            face[start + at] = (1 << size) - 1 << start
            mate[0, start + at] = start + (at ^ 1)
            mate[1, start + at] = start + (at + 2 * (at & 1) - 1 + size) % size
        start += size
    for t in range(2):
        for v in range(start):
            x, y = mate[1 - t, v], mate[1 - t, mate[t, v]]
            paths[END, t, v], paths[SIZE, t, v] = mate[t, v], 2
            paths[BANNED, t, v] = 1 << x | 1 << y | 1 << mate[t, x] | 1 << mate[t, y]


@inner
def _tightest(face: np.ndarray, paths: np.ndarray, unmatched: int, reached: int) -> tuple[int, int]:
    """The reached open vertex with the fewest partners, and those partners."""
    offered, start, previous = unmatched & reached, 0, 0
    while start < len(face):
        size = bit_count(face[start])
        # Untouched faces of one size, and all their vertices, are interchangeable.
        if not reached >> start & 1 and size != previous:
            offered, previous = offered | 1 << start, size
        start += size
    best, partners, fewest, todo = 0, 0, 99, unmatched & reached
    while todo:
        u, todo = lowest_bit(todo), todo & todo - 1
        allowed = offered & ~(face[u] | paths[BANNED, 0, u] | paths[BANNED, 1, u])
        if bit_count(allowed) < fewest:
            best, partners, fewest = u, allowed, bit_count(allowed)
    return best, partners


@inner
def _join(paths: np.ndarray, u: int, v: int, unmatched: int, largest: int) -> bool:
    for t in range(2):
        x, y = paths[END, t, u], paths[END, t, v]
        if x == v:
            continue
        size, banned = paths[SIZE, t, u] + paths[SIZE, t, v], paths[BANNED, t, u] | paths[BANNED, t, v]
        if size > largest:
            return False
        paths[END, t, x], paths[SIZE, t, x], paths[BANNED, t, x] = y, size, banned
        paths[END, t, y], paths[SIZE, t, y], paths[BANNED, t, y] = x, size, banned
        banned &= unmatched
        while banned:
            paths[BANNED, t, lowest_bit(banned)] |= 1 << x | 1 << y
            banned = without_lowest(banned)
    return True


@inner
def _relabel(mate: np.ndarray, root: int, first: int, second: int, work: np.ndarray, record: bool) -> int:
    """Compare the breadth-first code from this root and colour order with `work[2:]`, or record it there."""
    order, label = work[0], work[1]
    for vertex in range(len(label)):
        label[vertex] = -1
    order[0], label[root], seen = root, 0, 1
    for at in range(mate.shape[1]):
        for slot, colour in enumerate((first, second, 3 - first - second)):
            vertex = mate[colour, order[at]]
            if label[vertex] < 0:
                order[seen], label[vertex], seen = vertex, seen, seen + 1
            if record:
                work[2 + slot, at] = label[vertex]
            elif label[vertex] != work[2 + slot, at]:
                return label[vertex] - work[2 + slot, at]
    return 0


@inner
def _is_first(mate: np.ndarray, largest: int, work: np.ndarray) -> bool:
    """Whether no other way to stand on a largest face gives a smaller code."""
    for first in range(3):
        for second in range(3):
            for root in range(mate.shape[1] if first != second else 0):
                size, vertex = 2, mate[second, mate[first, root]]
                while vertex != root:
                    size, vertex = size + 2, mate[second, mate[first, vertex]]
                record = (first, second, root) == (0, 1, 0)
                if size == largest and _relabel(mate, root, first, second, work, record) < 0:
                    return False
    return True


@jit
def _complete(sizes: np.ndarray, turn: int, parts: int, partial: _State) -> tuple[list[np.ndarray], int]:
    """The classes over one partition. A subtree is ours when `turn`, which counts them, is 0 mod `parts`."""
    mate, face, paths, flat, work, vertex, partners, unmatched, reached = partial
    weight = len(face)
    _lay_out(sizes, mate, face, paths[0])
    unmatched[0], reached[0] = (1 << weight) - 1, face[0]
    vertex[0], partners[0] = _tightest(face, paths[0], unmatched[0], reached[0])
    found, depth = [mate][:0], 0
    while depth >= 0:
        if not partners[depth]:
            depth -= 1
            continue
        u, v = vertex[depth], lowest_bit(partners[depth])
        partners[depth] &= partners[depth] - 1
        if depth == min(_SPLIT_DEPTH, weight // 2 - 1):
            turn += 1
            if turn % parts:
                continue
        mate[2, u], mate[2, v] = v, u
        left = unmatched[depth] & ~(1 << u | 1 << v)
        for at in range(6 * weight):
            flat[depth + 1, at] = flat[depth, at]
        if not _join(paths[depth + 1], u, v, left, sizes[0]):
            continue
        if left:
            depth += 1
            unmatched[depth], reached[depth] = left, reached[depth - 1] | face[v]
            vertex[depth], partners[depth] = _tightest(face, paths[depth], left, reached[depth])
        elif _is_first(mate, sizes[0], work):
            found.append(mate.copy())
    return found, turn


def _partitions(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for size in range(4, min(total, largest) + 1, 2):
        yield from ((size, *rest) for rest in _partitions(total - size, size))


def pattern_classes(weight: int, part: int = 0, parts: int = 1) -> np.ndarray:
    """One slice of the classes at this weight, as an array of `mate` tables."""
    found, turn = [], part
    # The edges of the third colour lead from a face to as many vertices outside it.
    for sizes in _partitions(weight, weight // 2):
        more, turn = _complete(np.array(sizes, np.int64), turn, parts, _state(weight))
        found += more
    return np.array(found, np.int8).reshape(-1, 3, weight)
