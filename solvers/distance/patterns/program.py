"""Compile a pattern and an order of its faces into the tests that each step of the search makes.

A step sets two faces x and y at once, as the 64 lanes `x + 8*y`. A state packs the value of face f into
bits 3f..3f+2. Going round a cycle, each vertex adds `label[colour in] - label[colour out]` to the sheet.
Such a term is read, for all lanes at once, from 64 bytes of `lane_table` at
`TERM[0] + sum(TERM[2i+2] * (state >> TERM[2i+1] & 7) for i in range(3))`.
"""

import itertools

import numpy as np

from solvers.jit import jit

# Columns of `steps`. The three ends are exclusive indices into `cycles`, `aparts` and `bans`.
X, Y, LANES, CYCLES_END, APARTS_END, BANS_END = range(6)
_NO_AXIS = 3
_DIAGONAL = -0x7FBFDFEFF7FBFDFF  # 0x8040201008040201: the lanes with x = y


def _block_starts() -> np.ndarray:
    """Where the block for (colour in, colour out, axis of x, axis of y) starts in the lane table."""
    sizes = np.zeros((3, 3, 4, 4), np.int64)
    for into, out in itertools.permutations(range(3), 2):
        for axes in [*itertools.permutations(range(4), 2), (_NO_AXIS, _NO_AXIS)]:
            sizes[into, out, *axes] = 64 * 8 ** (1 + axes.count(_NO_AXIS))
    return (np.cumsum(sizes) - sizes.ravel()).reshape(sizes.shape)


_STARTS = _block_starts()


def lane_table(labels: np.ndarray, order: int) -> np.ndarray:
    """Every term as a fraction of a full turn, in units of 1/256, rounded to the nearest.

    Bytes then wrap as sheets do, for any order. The terms of a cycle that closes add up to within half
    its length of 0, and to 0 exactly when the order divides 256.
    """
    blocks, lane = [], np.arange(64)
    for into, out in itertools.permutations(range(3), 2):
        turn = ((labels[into] - labels[out]) % order * 512 + order) // (2 * order) % 256
        for axes in sorted([*itertools.permutations(range(4), 2), (_NO_AXIS, _NO_AXIS)]):
            fixed = [axis for axis in range(3) if axis not in axes]
            index = np.arange(8 ** len(fixed))[:, None]
            point = sum((index >> 3 * at & 7) << 3 * axis for at, axis in enumerate(fixed))
            point = point + ((lane & 7) << 3 * axes[0] & 511) + ((lane >> 3) << 3 * axes[1] & 511)
            blocks.append(turn[point].ravel())
    table = np.concatenate(blocks).astype(np.uint8)
    # A load that straddles two cache lines costs double.
    padded = np.empty(len(table) + 64, np.uint8)
    aligned = padded[-padded.ctypes.data % 64 :][: len(table)]
    aligned[:] = table
    return aligned


@jit
def _write_term(term: np.ndarray, face: np.ndarray, vertex: int, into: int, out: int, x: int, y: int) -> None:
    x_axis, y_axis, stride = _NO_AXIS, _NO_AXIS, 64
    for axis in range(3):
        term[2 * axis + 1], term[2 * axis + 2] = 3 * face[axis, vertex], 0
        if face[axis, vertex] == x:
            x_axis = axis
        elif face[axis, vertex] == y:
            y_axis = axis
        else:
            term[2 * axis + 2], stride = stride, 8 * stride
    term[0] = _STARTS[into, out, x_axis, y_axis]


@jit
def _route(joined: np.ndarray, start: int, goal: int, queue: np.ndarray, back: np.ndarray) -> int:
    """The length of a shortest path, or 0 if there is none. `back[v]` is the colour that leads to start."""
    back[:] = -1
    queue[0], back[start], head, tail = start, 3, 0, 1
    while head < tail and back[goal] < 0:
        for colour in range(3):
            vertex = joined[colour, queue[head]]
            if vertex >= 0 and back[vertex] < 0:
                queue[tail], back[vertex], tail = vertex, colour, tail + 1
        head += 1
    length = 0
    while back[goal] >= 0 and goal != start:
        goal, length = joined[back[goal], goal], length + 1
    return length


@jit
def _write_cycles(
    mate: np.ndarray,
    face: np.ndarray,
    steps: np.ndarray,
    when: np.ndarray,
    cycles: np.ndarray,
    terms: np.ndarray,
) -> None:
    """Add the edges as their ends are placed. Each edge that closes a cycle gives one test."""
    joined = np.full(mate.shape, -1, np.int64)
    queue, back, placed = np.zeros((3, mate.shape[1]), np.int64)
    for v in range(mate.shape[1]):
        placed[v] = max(when[face[0, v]], when[face[1, v]], when[face[2, v]])
    count, at = 0, 0
    for step in range(len(steps)):
        for edge in range(3 * mate.shape[1]):
            colour, u = edge % 3, edge // 3
            v = mate[colour, u]
            if u > v or max(placed[u], placed[v]) != step:
                continue
            length = _route(joined, u, v, queue, back)
            if length:
                vertex, into = v, colour
                for _ in range(length + 1):
                    out = colour if vertex == u else back[vertex]
                    _write_term(terms[at], face, vertex, into, out, steps[step, X], steps[step, Y])
                    vertex, into, at = mate[out, vertex], out, at + 1
                count += 1
                cycles[count] = at
            joined[colour, u], joined[colour, v] = v, u
        steps[step, CYCLES_END] = count


@jit
def _write_aparts(
    mate: np.ndarray, face: np.ndarray, steps: np.ndarray, when: np.ndarray, aparts: np.ndarray
) -> None:
    """An edge joins two different points of its line. A row is (shift of a set face, lanes, lane stride)."""
    opposite = np.zeros(len(when), np.int64)
    for colour in range(3):
        for v in range(mate.shape[1]):
            opposite[face[colour, v]] |= 1 << face[colour, mate[colour, v]]
    count = 0
    for step in range(len(steps)):
        x, y = steps[step, X], steps[step, Y]
        steps[step, LANES] = 0xFF if x == y else ~_DIAGONAL if opposite[x] >> y & 1 else -1
        for new, lanes, stride in ((x, 0x0101010101010101, 1), (y, 0xFF, 8)):
            for old in range(len(when)):
                if when[old] < step and opposite[new] >> old & 1 and (stride == 1 or x != y):
                    aparts[count, 0], aparts[count, 1], aparts[count, 2] = 3 * old, lanes, stride
                    count += 1
        steps[step, APARTS_END] = count


@jit
def _write_bans(
    mate: np.ndarray, face: np.ndarray, steps: np.ndarray, when: np.ndarray, bans: np.ndarray
) -> None:
    """The half rule at squares: a square and an edge that leaves it do not all run in one stabilizer.

    A row holds the shifts of three pairs of faces, which may not all differ in the same single bit.
    """
    count = 0
    for step in range(len(steps)):
        for edge in range(3 * mate.shape[1]):
            colour, v = edge % 3, edge // 3
            a, b = (colour + 1) % 3, (colour + 2) % 3
            if mate[a, mate[b, v]] != mate[b, mate[a, v]]:
                continue
            ready = 0
            for axis in range(3):
                near, far = face[axis, v], face[axis, mate[axis, v]]
                bans[count, 2 * axis], bans[count, 2 * axis + 1] = 3 * min(near, far), 3 * max(near, far)
                ready = max(ready, when[near], when[far])
            for earlier in range(count):
                same = True
                for column in range(6):
                    same &= bans[earlier, column] == bans[count, column]
                ready = -1 if same else ready
            count += ready == step
        steps[step, BANS_END] = count


@jit
def compile_program(mate: np.ndarray, face: np.ndarray, pairs: np.ndarray) -> tuple:
    """(steps, cycles, terms, aparts, bans). Cycle i owns `terms[cycles[i] : cycles[i + 1]]`."""
    weight = mate.shape[1]
    steps, when = np.zeros((len(pairs), 6), np.int64), np.zeros(face.max() + 1, np.int64)
    for step in range(len(pairs)):
        steps[step, X], steps[step, Y] = pairs[step, 0], pairs[step, 1]
        when[pairs[step, 0]] = when[pairs[step, 1]] = step
    cycles, terms = np.zeros(weight // 2 + 2, np.int64), np.empty(((weight // 2 + 1) * weight, 7), np.int64)
    aparts, bans = np.empty((3 * weight, 3), np.int64), np.empty((3 * weight + 1, 6), np.int64)
    _write_cycles(mate, face, steps, when, cycles, terms)
    _write_aparts(mate, face, steps, when, aparts)
    _write_bans(mate, face, steps, when, bans)
    return steps, cycles, terms, aparts, bans
