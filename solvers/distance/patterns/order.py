"""The order in which to choose a pattern's coordinates.

Along a face, the coordinate of the missing colour is constant, so an embedding gives each face one
value in 0..7. A vertex is placed once its three faces have values, and each cycle among placed
vertices must close on its sheet. The order only affects the time taken.
"""

import numpy as np

from solvers.bits import bit_count, lowest_bit
from solvers.jit import jit

# A square along two stabilizer directions closes in every lift: 3 of the 49 pairs of directions.
_FREE_SQUARES = 3 / 49


@jit
def number_faces(mate: np.ndarray) -> np.ndarray:
    """`face[c, v]` is the face through v that avoids colour c."""
    face, count = np.full(mate.shape, -1, np.int64), 0
    for colour in range(3):
        for start in range(mate.shape[1]):
            vertex, fresh = start, face[colour, start] < 0
            while face[colour, vertex] < 0:
                across = mate[(colour + 1) % 3, vertex]
                face[colour, vertex] = face[colour, across] = count
                vertex = mate[(colour + 2) % 3, across]
            count += fresh
    return face


@jit
def _cycle_count(mate: np.ndarray, placed: int) -> int:
    """The number of independent cycles among the vertices `placed`."""
    ends, count, unseen = 0, -bit_count(placed), placed
    while unseen:
        frontier = unseen & -unseen
        count += 1
        while frontier:
            vertex = lowest_bit(frontier)
            near = (1 << mate[0, vertex] | 1 << mate[1, vertex] | 1 << mate[2, vertex]) & placed
            unseen &= ~(1 << vertex)
            frontier, ends = (frontier | near) & unseen, ends + bit_count(near)
    return count + ends // 2


@jit
def _expected_counts(mate: np.ndarray, face: np.ndarray, order: int) -> np.ndarray:
    """For each set of faces, about how many ways there are to give them values that pass every test."""
    faces = face.max() + 1
    members, opposite = np.zeros((2, faces), np.int64)
    for colour in range(3):
        for vertex in range(mate.shape[1]):
            members[face[colour, vertex]] |= 1 << vertex
            opposite[face[colour, vertex]] |= 1 << face[colour, mate[colour, vertex]]
    blocked, free = np.zeros(1 << faces, np.int64), np.ones(1 << faces)
    for chosen in range(1, 1 << faces):
        last, rest = lowest_bit(chosen), chosen & chosen - 1
        blocked[chosen] = blocked[rest] | members[last]
        free[chosen] = free[rest] * max(8 - 0.9 * bit_count(opposite[last] & rest), 2.0)
    passing = min(order, 32)
    for chosen in range(1 << faces):
        placed = (1 << mate.shape[1]) - 1 & ~blocked[(1 << faces) - 1 - chosen]
        cycles = _cycle_count(mate, placed) if bit_count(placed) >= 4 else 0
        if cycles:
            free[chosen] /= float(passing) ** cycles
            for square in members:
                if bit_count(square) == 4 and square & placed == square:
                    free[chosen] *= 1 + _FREE_SQUARES * (passing - 1) / 2
    return free


@jit
def choose_steps(mate: np.ndarray, face: np.ndarray, order: int) -> np.ndarray:
    """Pairs of faces, to be set a pair at a time, with the least expected work. A lone face is repeated."""
    counts = _expected_counts(mate, face, order)
    everything = len(counts) - 1
    cost, last = np.zeros(len(counts)), np.zeros(len(counts), np.int64)
    for chosen in range(1, everything + 1):
        best, firsts = np.inf, chosen
        while firsts:
            seconds = firsts
            while seconds:
                step = firsts & -firsts | seconds & -seconds
                if cost[chosen ^ step] < best:
                    best, last[chosen] = cost[chosen ^ step], step
                seconds &= seconds - 1
            firsts &= firsts - 1
        cost[chosen] = best + counts[chosen]
    steps, at = np.empty((mate.shape[1], 2), np.int64), mate.shape[1]
    while everything:
        step, at = last[everything], at - 1
        steps[at, 0] = lowest_bit(step)
        steps[at, 1] = lowest_bit(step & step - 1) if step & step - 1 else steps[at, 0]
        everything ^= step
    return steps[at:]
