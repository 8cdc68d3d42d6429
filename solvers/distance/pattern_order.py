"""The order in which to place a pattern's vertices. It affects only the time taken.

Each new face multiplies the partial embeddings by 7, and each closed cycle divides them by P. So the order
adds one *ear* at a time, a path that leaves the placed vertices and returns to them, with as few new faces
as can be. Ties are broken by the ear's shape alone, so that many patterns start alike and share that work.
"""

import itertools

import numpy as np

from solvers.jit import inner, kernel
from verify.kernels.bits import bit_count, lowest_bit

_COLOURINGS = np.array(list(itertools.permutations(range(3))))
# This many ears choose the first vertex and the colouring. Few embeddings outlive them.
_COMPARED = 5
# The key of an ear, from its high bits down: new faces, length, first vertex, colours, last vertex.
_FACES, _LENGTH, _START, _COLOURS = 56, 50, 44, 6
_WORST = 1 << 62
# Kernels that allocate nothing, and that Python never calls, compile sooner.


@inner
def _best_ear(
    mate: np.ndarray, faces: np.ndarray, colours: np.ndarray, sequence: np.ndarray,
    size: int, placed: int, known: int, best: int, work: np.ndarray,
) -> int:  # fmt: skip
    """Append the ear of least key to `sequence[:size]`, and return that key; `best + 1` if all are worse.

    `faces[v]` has a bit for each face of vertex v, `placed` for each placed vertex, `known` for their faces.
    """
    path, seen, turn, shape = work[0], work[1], work[2], work[3]
    best += 1
    for start in range(size):
        path[0], seen[0], turn[0], shape[0], depth, inside = sequence[start], known, 0, 0, 0, 0
        while depth >= 0:
            if turn[depth] == 3:
                inside &= ~(1 << path[depth])
                depth -= 1
                continue
            colour = turn[depth]
            turn[depth] += 1
            w = mate[colours[colour], path[depth]]
            if inside >> w & 1 or (depth and w == path[depth - 1]):
                continue
            reached = seen[depth] | faces[w]
            key = bit_count(reached ^ known) << _FACES | depth << _LENGTH | start << _START
            steps = 3 * shape[depth] + colour
            if placed >> w & 1:
                if depth and key < best:
                    end = 0
                    while sequence[end] != w:
                        end += 1
                    whole = key | steps << _COLOURS | end
                    if whole < best:
                        best = whole
                        for at in range(depth):
                            sequence[size + at] = path[at + 1]
            elif key + (1 << _LENGTH) < best:
                depth += 1
                path[depth], seen[depth], turn[depth], shape[depth] = w, reached, 0, steps
                inside |= 1 << w
    return best


@inner
def _ears(
    mate: np.ndarray, faces: np.ndarray, colours: np.ndarray, sequence: np.ndarray,
    keys: np.ndarray, count: int, work: np.ndarray,
) -> bool:  # fmt: skip
    """Grow `sequence` from its first vertex by `count` ears, and say whether their keys beat `keys`."""
    # Given a plain constant, Numba compiles a callee once for that value and again for any other.
    size, placed, known, ahead = np.int64(1).item(), 1 << sequence[0], faces[sequence[0]], False
    for ear in range(count):
        if size == len(sequence):
            break
        bound = _WORST if ahead else keys[ear]
        # Most ears add at most one face, and those are far quicker to search.
        key = _best_ear(mate, faces, colours, sequence, size, placed, known, min(bound, 2 << _FACES), work)
        if key > 2 << _FACES and bound > 2 << _FACES:
            key = _best_ear(mate, faces, colours, sequence, size, placed, known, bound, work)
        if key > bound:
            return False
        ahead, keys[ear] = ahead or key < bound, key
        for at in range(size, size + (key >> _LENGTH & 63)):
            placed, known, size = placed | 1 << sequence[at], known | faces[sequence[at]], size + 1
    return ahead


@inner
def _mark_faces(mate: np.ndarray, faces: np.ndarray) -> None:
    count = 0
    for colour in range(3):
        unseen = (1 << mate.shape[1]) - 1
        while unseen:
            vertex, step = lowest_bit(unseen), 1
            while unseen >> vertex & 1:
                unseen ^= 1 << vertex
                faces[vertex] |= 1 << count
                vertex, step = mate[(colour + step) % 3, vertex], 3 - step
            count += 1


@kernel
def _order(mate: np.ndarray, sequence: np.ndarray, work: np.ndarray) -> int:
    """Fill `sequence` with the vertices, and return the number of the colouring. `work` has six rows."""
    weight, faces, keys = mate.shape[1], work[4], work[5]
    for at in range(weight):
        faces[at], keys[at] = 0, _WORST
    _mark_faces(mate, faces)
    first, best = 0, 0
    for root in range(weight):
        for colouring in range(6):
            sequence[0] = root
            if _ears(mate, faces, _COLOURINGS[colouring], sequence, keys, np.int64(_COMPARED).item(), work):
                first, best = root, colouring
    sequence[0] = first
    for at in range(weight):
        keys[at] = _WORST
    _ears(mate, faces, _COLOURINGS[best], sequence, keys, weight, work)
    return best


def visiting_orders(mates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each pattern `mates[i, colour, vertex]`, an order of its colours and one of its vertices."""
    vertices = np.zeros((len(mates), mates.shape[2]), np.int64)
    work = np.zeros((6, mates.shape[2]), np.int64)
    colourings = [_order(mate.astype(np.int64), row, work) for mate, row in zip(mates, vertices, strict=True)]
    return _COLOURINGS[colourings], vertices
