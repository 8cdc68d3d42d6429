"""Coloured patterns as the paper's appendix B lists them. Stored SAT proofs number them in this order.

A pattern of weight w is a connected cubic graph on w vertices whose edges form three perfect matchings,
stored as `mate[colour, vertex]`. A face is a cycle in two of the colours. There are two catalogues:

- the paper's: simple, triangle-free patterns;
- the admissible ones, in which no edge of colour c joins two vertices of one face of the other two
  colours (the coordinate rule, due to refraction-ray/qldpc-p32-distance).

As in the paper, the faces in colours 0 and 1 come first and the third matching is enumerated over them.
"""

import functools
from dataclasses import dataclass

import numpy as np

from verify.kernels.jit import inner, jit

MAX_WEIGHT = 36
CHECKSUM_RANGE = 2**48
_SPLIT_DEPTH = 4


@dataclass(frozen=True)
class Census:
    """A set of patterns, summed up by their number and the sum of their signatures modulo 2^48."""

    count: int = 0
    checksum: int = 0

    def __add__(self, other: "Census") -> "Census":
        return Census(self.count + other.count, (self.checksum + other.checksum) % CHECKSUM_RANGE)


@inner
def _signature(mate: np.ndarray, root: int, order: np.ndarray, label: np.ndarray) -> np.uint64:
    """A hash of the pattern in its breadth-first labelling from `root`."""
    label[:] = -1
    order[0], label[root], seen = root, 0, 1
    value = np.uint64(0)
    for at in range(mate.shape[1]):
        code = 0
        for colour in range(3):
            vertex = mate[colour, order[at]]
            if label[vertex] < 0:
                order[seen], label[vertex], seen = vertex, seen, seen + 1
            code = code * 64 + label[vertex]
        value = (value ^ value >> np.uint64(29) ^ np.uint64(code)) * np.uint64(0x9E3779B97F4A7C15)
    return value


@inner
def _stretch(mate: np.ndarray, start: int, first: int, second: int) -> int:
    """The vertices, as a bit set, on the path from `start` that alternates two colours."""
    found, vertex = 0, start
    while vertex >= 0 and not found >> vertex & 1:
        found |= 1 << vertex
        vertex, first, second = mate[first, vertex], second, first
    return found


@inner
def _may_join(mate: np.ndarray, u: int, v: int, admissible: bool) -> bool:
    """Whether an edge of colour 2 from u to v keeps the rule. A broken rule never mends."""
    if not admissible:
        # A triangle has one edge of each colour.
        return v not in (mate[0, u], mate[1, u], mate[0, mate[1, u]], mate[1, mate[0, u]])
    if _stretch(mate, u, 0, 1) >> v & 1:
        return False
    for colour in range(2):
        far = _stretch(mate, v, colour, 2)
        vertex, step = u, colour
        while vertex >= 0 and not far >> u & 1:
            if far >> mate[1 - colour, vertex] & 1:
                return False
            vertex, step = mate[step, vertex], 2 + colour - step
    return True


@inner
def _add_face(mate: np.ndarray, face_size: np.ndarray, start: int, size: int) -> None:
    for at in range(size):
        mate[0, start + at] = start + (at ^ 1)
        mate[1, start + at] = start + (at + (1 if at & 1 else size - 1)) % size
        face_size[start + at] = size


@jit
def _grow(
    weight: int, admissible: bool, largest: int, part: int, parts: int, kept: np.ndarray
) -> tuple[int, np.uint64]:
    """Every pattern whose vertex 0 lies on a largest face in colours 0 and 1, once for each such root.

    The lowest open vertex is joined to a later open vertex (choice < size) or to the first vertex of a
    new face of `choice - size` vertices. Of a pattern's roots, the one with the least signature is kept.
    """
    mate = np.full((3, weight), -1, np.int64)
    face_size, order, label = np.zeros((3, weight), np.int64)
    vertex, choice, size = np.zeros((3, weight), np.int64)
    _add_face(mate, face_size, np.int64(0).item(), largest)
    size[0] = largest
    depth, count, splits, checksum = 0, 0, 0, np.uint64(0)
    while depth >= 0:
        u, made = vertex[depth], size[depth]
        if mate[2, u] >= 0:
            mate[2, mate[2, u]] = -1
            mate[2, u] = -1
        choice[depth] += 1
        v, new = min(choice[depth], made), max(choice[depth] - made, 0)
        if new > min(largest, weight - made):
            depth -= 1
            continue
        if v == made:
            if new < 4 or new % 2:
                continue
            _add_face(mate, face_size, made, new)
        elif mate[2, v] >= 0 or not _may_join(mate, u, v, admissible):
            continue
        mate[2, u], mate[2, v] = v, u
        if depth == min(_SPLIT_DEPTH, weight // 2 - 1):
            splits += 1
            if splits % parts != part:
                continue
        while u < made + new and mate[2, u] >= 0:
            u += 1
        if u < made + new:
            depth += 1
            vertex[depth], choice[depth], size[depth] = u, u, made + new
        elif u == weight:
            own = _signature(mate, np.int64(0).item(), order, label)
            for root in range(1, weight):
                if face_size[root] == largest and _signature(mate, root, order, label) < own:
                    break
            else:
                for at in range(3 * weight if count < len(kept) else 0):
                    kept[count].flat[at] = mate.flat[at]
                count, checksum = count + 1, checksum + own
    return count, checksum


def census(weight: int, *, admissible: bool = True, part: int = 0, parts: int = 1) -> Census:
    """The catalogue at one weight, up to colour-preserving isomorphism, or one of `parts` slices of it."""
    nothing = np.empty((0, 3, weight), np.int64)
    slices = (_grow(weight, admissible, largest, part, parts, nothing) for largest in _face_sizes(weight))
    return sum((Census(count, int(checksum)) for count, checksum in slices), Census())


@functools.cache
def admissible_patterns(weight: int) -> np.ndarray:
    """One `mate` table for each admissible pattern of this weight."""
    kept, done = np.empty((census(weight).count, 3, weight), np.int64), 0
    for largest in _face_sizes(weight):
        done += _grow(weight, True, largest, 0, 1, kept[done:])[0]
    return kept


def _face_sizes(weight: int) -> range:
    if weight > MAX_WEIGHT:
        raise ValueError(f"patterns are limited to weight {MAX_WEIGHT}, not {weight}")
    return range(4, 0 if weight % 2 else weight + 1, 2)
