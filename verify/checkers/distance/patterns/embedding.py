"""Every way to lay the patterns of a trie on a lift. docs/trust.md proves each test.

A qubit is `512 * sheet + point`, with the sheet not reduced modulo P. Less `offset[c, point]`, it is its
check of colour c: a number of the same form, whose coordinate c is 0.

The eight values of the latest free coordinate are tried at once: `qubit[8k + x]` is vertex k under value x.
That coordinate came with vertex `since[k]`. An earlier vertex v has been narrowed to the value `lane[v]`.
`alive[k]` has a bit for each value that passes all tests through vertex k, and `todo[k]` one for each value
of the coordinate before under which the move `path[k]` has yet to be made.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from verify.checkers.distance.patterns.moves import BACK, COLOUR, DEPTH, END, PATTERN, TWIN
from verify.kernels.bits import bit_count, lowest_bit
from verify.kernels.jit import inner, kernel

# An unsigned index spares Numba the test for a negative one.
u: Any = np.uint64


class Lifted(NamedTuple):
    """Colour c runs along the axis in the bits `shift[c]`. `closes[middle + s]` says that P divides s."""

    shift: np.ndarray
    offset: np.ndarray
    closes: np.ndarray
    middle: int


class State(NamedTuple):
    qubit: np.ndarray
    path: np.ndarray
    since: np.ndarray
    lane: np.ndarray
    alive: np.ndarray
    todo: np.ndarray
    word: np.ndarray


@inner
def _row(placed: State, k: int, v: int) -> tuple[int, int]:
    """(start, step): vertex v is `qubit[start + step * x]` when the free coordinate of vertex k is x."""
    return (8 * v, 1) if v >= placed.since[u(k)] else (8 * v + placed.lane[u(v)], 0)


@inner
def _check(lift: Lifted, colour: int, qubit: int) -> int:
    return qubit - lift.offset[u(colour), u(qubit & 511)]


@inner
def _place(lift: Lifted, placed: State, k: int, colour: int, parent: int, twin: int) -> int:
    """Put vertex k on its parent's check. Returns the values under which it is another qubit."""
    shift, moved = lift.shift[u(colour)], 0
    start, step = _row(placed, k, parent)
    twin_start, twin_step = _row(placed, k, max(twin, 0))
    for x in range(8):
        here = placed.qubit[u(start + step * x)]
        check = _check(lift, colour, here)
        coordinate = x << shift if twin < 0 else placed.qubit[u(twin_start + twin_step * x)] & 7 << shift
        there = check + lift.offset[u(colour), u(check & 511 | coordinate)]
        placed.qubit[u(8 * k + x)] = there
        moved |= (there != here) << x
    return moved


@inner
def _meets(lift: Lifted, placed: State, k: int, colour: int, back: int) -> int:
    """The values under which vertex k and `back` may be two qubits of one check."""
    start, step = _row(placed, k, back)
    met = 0
    for x in range(8):
        here, there = placed.qubit[u(8 * k + x)], placed.qubit[u(start + step * x)]
        sheets = _check(lift, colour, here) - _check(lift, colour, there) >> 9
        met |= (lift.closes[u(lift.middle + sheets)] & ((here ^ there) & 511 != 0)) << x
    return met


@inner
def _over_half(lift: Lifted, trie: np.ndarray, placed: State, k: int, v: int, colour: int) -> bool:
    """Whether the edge back from v flips one bit, and such edges join it to five vertices of `word`."""
    bit = (placed.word[v] ^ placed.word[trie[placed.path[v], BACK + colour]]) >> lift.shift[colour] & 7
    group, before = 1 << v, 0
    while group != before and bit_count(bit) == 1:
        before = group
        for w in range(k, 0, -1):
            for c in range(3):
                back = trie[u(placed.path[u(w)]), BACK + c]
                if back >= 0 and (placed.word[u(w)] ^ placed.word[u(back)]) & 511 == bit << lift.shift[c]:
                    ends = 1 << w | 1 << back
                    group |= ends if group & ends else 0
    return bit_count(group) > 4


@inner
def _obeys_half_rule(lift: Lifted, trie: np.ndarray, placed: State, k: int, x: int, first: int) -> bool:
    """Fill `word` for the value x, and test the edges back from the vertices `first` to k."""
    for v in range(k + 1):
        start, step = _row(placed, k, v)
        placed.word[v] = placed.qubit[u(start + step * x)]
    for v in range(first, k + 1):
        for colour in range(3):
            if trie[placed.path[v], BACK + colour] >= 0 and _over_half(lift, trie, placed, k, v, colour):
                return False
    return True


@inner
def _move(lift: Lifted, trie: np.ndarray, placed: State, k: int) -> int:
    """Make the move `path[k]` once more, and return the values that pass its tests."""
    node = u(placed.path[k])
    along, twin = trie[node, COLOUR], trie[node, TWIN]
    if twin < 0:
        for v in range(placed.since[k - 1], k):
            placed.lane[u(v)] = lowest_bit(placed.todo[k])
        placed.since[k], alive = k, 255
        placed.todo[k] &= placed.todo[k] - 1
    else:
        placed.since[k], alive = placed.since[k - 1], placed.todo[k]
        placed.todo[k] = 0
    alive &= _place(lift, placed, k, along, trie[node, BACK + along], twin)
    closing = False
    for colour in range(3):
        if colour != along and trie[node, BACK + colour] >= 0:
            alive &= _meets(lift, placed, k, colour, trie[node, BACK + colour])
            closing = True
    untested = alive if closing else 0
    while untested:
        x = lowest_bit(untested)
        untested ^= 1 << x
        if not _obeys_half_rule(lift, trie, placed, k, x, k):
            alive ^= 1 << x
    return alive


@kernel
def _embed(lift: Lifted, trie: np.ndarray, placed: State, root: int, words: np.ndarray) -> int:
    """Fill `words` with the embeddings that start on the point `root`, each ended by its pattern."""
    placed.qubit[0], placed.alive[0] = root, 1
    k, found, last = np.int64(1).item(), 0, len(placed.word) - 1
    placed.path[k], placed.todo[k] = 0, 1
    while k:
        if not placed.todo[k]:
            placed.path[k], placed.todo[k] = trie[u(placed.path[k]), END], placed.alive[k - 1]
            k -= trie[u(placed.path[k]), DEPTH] != k
            continue
        placed.alive[k] = _move(lift, trie, placed, k)
        if k < last and placed.alive[k]:
            k += 1
            placed.path[k], placed.todo[k] = placed.path[k - 1] + 1, placed.alive[k - 1]
        elif k == last:
            for x in range(8):
                if placed.alive[k] >> x & 1 and _obeys_half_rule(lift, trie, placed, k, x, 1):
                    for v in range(k + 1):
                        words[found, v] = placed.word[v]
                    words[found, k + 1] = trie[placed.path[k], PATTERN]
                    found += 1
                    if found == len(words):
                        return found
    return found


def _lifted(labels: np.ndarray, order: int, axes: tuple[int, ...], weight: int) -> Lifted:
    shift = 3 * np.array(axes)
    offset = 512 * labels[list(axes)] + (np.arange(512) & 7 << shift[:, None])
    # Each of the at most `weight` edges of a cycle changes the sheet by less than P.
    middle = (weight + 1) * order
    return Lifted(shift, offset, np.arange(2 * middle) % order == 0, middle)


def embeddings(trie: np.ndarray, labels: np.ndarray, order: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Blocks of (patterns, their embeddings) in all six colourings, with the first vertex on sheet 0.

    `labels[c, point]` is in 0..P-1. An embedding has `point * P + sheet` for each vertex. It obeys the rule
    of five vertices, but may put two vertices on one qubit.
    """
    weight = int(trie[:, DEPTH].max()) + 1
    state = State(np.zeros(8 * weight, np.int64), *np.zeros((6, weight), np.int64))
    words = np.empty((64, weight + 1), np.int64)
    for axes in itertools.permutations(range(3)) if weight > 1 else ():
        lift = _lifted(labels, order, axes, weight)
        for root in range(512):
            done = 0
            while (found := _embed(lift, trie, state, root, words)) > done:
                sheets, points = np.divmod(words[done:found, :-1], 512)
                yield words[done:found, -1].copy(), points * order + sheets % order
                if found < len(words):
                    break
                done, words = found, np.empty((4 * found, weight + 1), np.int64)
