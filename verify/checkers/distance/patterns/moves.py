"""Patterns as lists of moves, each of which places one vertex next to an earlier one.

Move k is the row (BACK, BACK + 1, BACK + 2, COLOUR, TWIN). `BACK + c` is the earlier neighbour of vertex k
in colour c, or -1. The vertex is reached along COLOUR, which changes that one coordinate: to the one of the
earlier vertex TWIN, which lies on the same face, or to any other if TWIN is -1.

Patterns that start with the same moves share that work. Their trie is stored in preorder, and each row goes
on with (DEPTH, END, PATTERN): its k, the row after its subtree, and a pattern that passes through it.
"""

import numpy as np

from verify.errors import Rejected
from verify.kernels.jit import jit

BACK, COLOUR, TWIN, DEPTH, END, PATTERN = 0, 3, 4, 5, 6, 7


@jit
def faces_of(mate: np.ndarray) -> np.ndarray:
    """`face[c, v]` numbers the face through v that avoids colour c, in a whole pattern."""
    face, count = np.full(mate.shape, -1, np.int64), 0
    for colour in range(3):
        for start in range(mate.shape[1]):
            vertex = start
            count += face[colour, start] < 0
            while face[colour, vertex] < 0:
                across = mate[(colour + 1) % 3, vertex]
                face[colour, vertex] = face[colour, across] = count - 1
                vertex = mate[(colour + 2) % 3, across]
    return face


@jit
def _write_moves(mate: np.ndarray, moves: np.ndarray) -> None:
    """For a pattern whose vertices are numbered in the order of their moves."""
    face = faces_of(mate)
    first = np.full(mate.size, -1)
    for k in range(mate.shape[1]):
        latest = -1
        for colour in range(3):
            if mate[colour, k] < k:
                moves[k, BACK + colour] = mate[colour, k]
            if latest < mate[colour, k] < k:
                latest = mate[colour, k]
                moves[k, COLOUR], moves[k, TWIN] = colour, first[face[colour, k]]
            if first[face[colour, k]] < 0:
                first[face[colour, k]] = k


@jit
def _merge(moves: np.ndarray, sequence: np.ndarray, trie: np.ndarray) -> int:
    """Each pattern follows the path of the one before it in `sequence` for as long as their moves agree."""
    weight = moves.shape[1]
    path, size = np.zeros(weight, np.int64), 0
    for pattern in sequence:
        apart = size == 0
        for k in range(1, weight):
            for field in range(DEPTH):
                apart |= trie[path[k], field] != moves[pattern, k, field]
                trie[size, field] = moves[pattern, k, field]
            if apart:
                trie[size, DEPTH], trie[size, PATTERN] = k, pattern
                path[k] = size
                size += 1
        for k in range(1, weight):
            trie[path[k], END] = size
    return size


def renumbered(mates: np.ndarray, colours: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """The same patterns, with `colours[i, c]` called c and `vertices[i, k]` called k. Both are hints."""
    for hint, size in ((colours, 3), (vertices, mates.shape[2])):
        if hint.shape != (len(mates), size) or np.any(np.sort(hint) != np.arange(size)):
            raise Rejected("a visiting order is no permutation")
    each = np.arange(len(mates))[:, None, None]
    names = np.argsort(vertices).astype(np.int8)
    return names[each, mates[each, colours[:, :, None], vertices[:, None, :]]]


def trie_of(mates: np.ndarray) -> np.ndarray:
    """The trie of these patterns. Its last row is no move: it ends every list of siblings."""
    count, _, weight = mates.shape
    moves = np.full((count, weight, DEPTH), -1, np.int8)
    for mate, rows in zip(mates, moves, strict=True):
        _write_moves(mate.astype(np.int64), rows)
    if np.any(moves[:, 1:, COLOUR] < 0):
        raise Rejected("a visiting order leaves a vertex with no earlier neighbour")
    trie = np.zeros((count * weight + 1, PATTERN + 1), np.int32)
    sequence = np.argsort(moves.reshape(count, weight * DEPTH).view(f"S{weight * DEPTH}")[:, 0])
    return trie[: _merge(moves, sequence, trie) + 1]
