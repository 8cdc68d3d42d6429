"""Embed patterns in a lift: depth first over the steps of a program, a block of states at a time."""

import numpy as np

from solvers.bits import add_lanes, lanes_at_most, lanes_of, lowest_bit
from solvers.distance.patterns.order import number_faces
from solvers.distance.patterns.program import (
    APARTS_END,
    BANS_END,
    CYCLES_END,
    LANES,
    X,
    Y,
    compile_program,
)
from solvers.jit import jit, jit_with

_BLOCK = 1024
_COLOURINGS = np.array([[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]])
u = np.uint64  # an unsigned index spares Numba the test for a negative one


@jit_with(inline="always")
def _closing(state: int, terms: np.ndarray, first: int, end: int, table: np.ndarray, exact: bool) -> int:
    """The lanes in which one cycle may close."""
    slack = 0 if exact else (end - first) // 2
    total = lanes_of(slack)
    for at in range(u(first), u(end)):
        offset = terms[at, 0] + (state >> terms[at, 1] & 7) * terms[at, 2]
        offset += (state >> terms[at, 3] & 7) * terms[at, 4] + (state >> terms[at, 5] & 7) * terms[at, 6]
        total = add_lanes(total, table, offset)
    return lanes_at_most(total, 2 * slack)


@jit_with(inline="always")
def _banned(state: int, bans: np.ndarray, first: int, end: int) -> bool:
    hit = False
    for at in range(u(first), u(end)):
        bits = state >> bans[at, 0] ^ state >> bans[at, 1]
        bits |= state >> bans[at, 2] ^ state >> bans[at, 3] | state >> bans[at, 4] ^ state >> bans[at, 5]
        hit |= 0b10110 >> (bits & 7) & 1 == 1
    return hit


@jit
def _extend(
    program: tuple, step: int, table: np.ndarray, exact: bool, states: np.ndarray, head: int, tail: int
) -> tuple[int, int]:
    """Extend `states[step, head:tail]` into `states[step + 1]` until that is full. Returns (head, count)."""
    steps, cycles, terms, aparts, bans = program
    first_cycle, first_apart, first_ban = 0, 0, 0
    if step:
        first_cycle, first_apart = steps[step - 1, CYCLES_END], steps[step - 1, APARTS_END]
        first_ban = steps[step - 1, BANS_END]
    last_cycle, last_apart, last_ban = steps[step, CYCLES_END], steps[step, APARTS_END], steps[step, BANS_END]
    x, y, allowed, count = 3 * steps[step, X], 3 * steps[step, Y], steps[step, LANES], 0
    while head < tail and count <= _BLOCK - 64:
        state, lanes, head = states[u(step), u(head)], allowed, head + 1
        for at in range(u(first_apart), u(last_apart)):
            lanes &= ~(aparts[at, 1] << (state >> aparts[at, 0] & 7) * aparts[at, 2])
        for at in range(u(first_cycle), u(last_cycle)):
            lanes &= _closing(state, terms, cycles[at], cycles[at + u(1)], table, exact)
            if not lanes:
                break
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            grown = state | (lane & 7) << x | (lane >> 3) << y
            states[u(step + 1), u(count)] = grown
            count += not _banned(grown, bans, first_ban, last_ban)
    return head, count


@jit
def _place(
    mate: np.ndarray,
    face: np.ndarray,
    state: int,
    labels: np.ndarray,
    order: int,
    folded: bool,
    work: np.ndarray,
) -> bool:
    """Put each vertex's `point * order + sheet` in `work[0]`, and say if they form a word worth testing."""
    qubit, point, queue = work[0], work[1], work[2]
    for v in range(mate.shape[1]):
        qubit[v], point[v] = -1, 0
        for axis in range(3):
            point[v] |= (state >> 3 * face[axis, v] & 7) << 3 * axis
    for v in range(mate.shape[1]):
        for bit in (1, 2, 4):
            if _stabilizer_overlap(mate, point, v, bit, queue) > 4:
                return False
    qubit[0], queue[0], seen = point[0] * order, 0, 1
    for at in range(mate.shape[1]):
        v = queue[at]
        for colour in range(3):
            w = mate[colour, v]
            there = (
                point[w] * order + (qubit[v] - labels[colour, point[v]] + labels[colour, point[w]]) % order
            )
            if qubit[w] < 0:
                for earlier in range(0 if folded else seen):
                    if qubit[queue[earlier]] == there:
                        return False
                qubit[w], queue[seen], seen = there, w, seen + 1
            elif qubit[w] != there:
                return False
    return True


@jit
def _stabilizer_overlap(mate: np.ndarray, point: np.ndarray, start: int, bit: int, queue: np.ndarray) -> int:
    """How many vertices `start` reaches along edges that flip only `bit`. They share one stabilizer."""
    queue[0], seen, head, tail = start, 1 << start, 0, 1
    while head < tail:
        for colour in range(3):
            w = mate[colour, queue[head]]
            if point[queue[head]] ^ point[w] == bit << 3 * colour and not seen >> w & 1:
                queue[tail], seen, tail = w, seen | 1 << w, tail + 1
        head += 1
    return tail


@jit
def embed(
    mates: np.ndarray,
    labels: np.ndarray,
    table: np.ndarray,
    order: int,
    pairs: np.ndarray,
    folded: bool,
    words: np.ndarray,
) -> int:
    """Fill `words` with embeddings of one pattern in all six colourings, and return how many."""
    faces = number_faces(mates)
    states = np.zeros((len(pairs) + 1, _BLOCK), np.int64)
    head, tail = np.zeros((2, len(pairs) + 1), np.int64)
    work, found = np.zeros((3, mates.shape[1]), np.int64), 0
    for colouring in _COLOURINGS:
        mate, face = mates[colouring], faces[colouring]
        program = compile_program(mate, face, pairs)
        step, head[0], tail[0] = 0, 0, 1
        while step >= 0:
            if head[step] == tail[step]:
                step -= 1
            elif step < len(pairs):
                head[step], count = _extend(
                    program, step, table, 256 % order == 0, states, head[step], tail[step]
                )
                step += 1
                head[step], tail[step] = 0, count
            else:
                head[step] += 1
                if _place(mate, face, states[step, head[step] - 1], labels, order, folded, work):
                    words[found] = work[0]
                    found += 1
                    if found == len(words):
                        return found
    return found
