"""The nodes of a tree, and what each one's last qubit rules out. See docs/tree-proofs.md.

Node i is the support of `parent[i]` with `qubit[i]` added. Siblings are neighbours, in order.
`kept[start[i]:end[i]]` are the indices of the marks that it adds to those of its ancestors.
"""

from typing import NamedTuple

import numpy as np

from verify.checkers.distance.tree.tables import Batch, Csr, Tables, mark, span, u32
from verify.kernels.short_loops import sparse_part

# Node 0 is the empty support.
ROOT = 0


class Stack(NamedTuple):
    """`group` and `lanes` pair ancestors with their lanes. `full` lists generators, `own[lane]` marks."""

    parent: np.ndarray
    qubit: np.ndarray
    start: np.ndarray
    end: np.ndarray
    kept: np.ndarray
    group: np.ndarray
    lanes: np.ndarray
    full: np.ndarray
    own: np.ndarray
    counts: np.ndarray


class Step(NamedTuple):
    """`given` has the qubits of the first depths, and `lemmas` those that each of these depths bars."""

    number: int
    weight: int
    given: Csr
    lemmas: Csr
    implications: Csr


@sparse_part
def _toggle(t: Tables, b: Batch, checks: int, qubit: int, lanes: int) -> int:
    """Flip the qubit's checks in these lanes. `seen` tells which checks are listed."""
    starts, own = t.qubit_checks
    for at in span(starts, qubit):
        check = own[at]
        b.odd[check] ^= lanes
        b.checks[u32(checks)] = check
        checks += b.seen[check] == 0
        b.seen[check] = -1
    return checks


@sparse_part
def _to_parents(s: Stack, groups: int) -> int:
    """Replace each group's node by its parent, and join the groups that then have the same one."""
    joined, last, lanes = 0, -1, 0
    for at in range(groups):
        parent = s.parent[u32(s.group[at])]
        joined += parent != last
        lanes = s.lanes[at] | (lanes if parent == last else 0)
        s.group[u32(joined - 1)], s.lanes[u32(joined - 1)] = parent, lanes
        last = parent
    return joined


@sparse_part
def inherit(t: Tables, b: Batch, s: Stack, first: int, count: int) -> tuple[int, int]:
    """Load `count` nodes of one depth: their syndromes, and the marks of their ancestors.

    Returns the lengths of the list of checks and of the log.
    """
    checks = logged = 0
    for lane in range(count):
        s.group[lane], s.lanes[lane] = first + lane, 1 << lane
        checks = _toggle(t, b, checks, s.qubit[u32(first + lane)], 1 << lane)
    groups = _to_parents(s, count)
    while s.group[0] != ROOT:
        for at in range(groups):
            node, lanes = u32(s.group[at]), s.lanes[at]
            checks = _toggle(t, b, checks, s.qubit[node], lanes)
            for place in range(s.start[node], s.end[node]):
                logged = mark(b, logged, s.kept[u32(place)], lanes)
        groups = _to_parents(s, groups)
    return checks, logged


@sparse_part
def bar_siblings(b: Batch, s: Stack, first: int, count: int, logged: int) -> tuple[int, int]:
    """Bar each node's qubit for itself and its later siblings. Also returns the lanes where it was free."""
    free = later = 0
    parent = -1
    for lane in range(count - 1, -1, -1):
        node = u32(first + lane)
        qubit = s.qubit[node]
        later = 1 << lane | (later if s.parent[node] == parent else 0)
        parent = s.parent[node]
        free |= 1 << lane & ~b.marks[u32(qubit)]
        logged = mark(b, logged, qubit, later)
    earlier = first - 1
    while s.parent[earlier] == parent:
        logged = mark(b, logged, s.qubit[earlier], later)
        earlier -= 1
    return free, logged


@sparse_part
def half_rule(t: Tables, b: Batch, s: Stack, qubit: int, lane: int, logged: int) -> tuple[bool, int]:
    """Whether the support may take the qubit. Bars the generators that have no room left."""
    (starts, members), (first, generators) = t.generator_qubits, t.qubit_generators
    n, fits, full = len(b.near), True, 0
    for at in span(first, qubit):
        generator = generators[at]
        met, barred = 0, 0
        for place in span(starts, generator):
            other = members[place]
            inside = b.marks[u32(n + other)]
            met += inside >> lane & 1
            barred |= b.marks[other] & ~inside
        strict = (barred if met == 1 else b.marks[u32(2 * n + generator)]) >> lane & 1
        room = (np.int64(starts[generator + 1]) - starts[generator] - strict) // 2 - met
        logged = mark(b, logged, 2 * n + generator, (strict & (room > 0)) << lane)
        fits &= room >= 0
        s.full[u32(full)] = generator
        full += room == 0
    # These bars rest on the new qubit, so they must come after every test for a strict generator.
    for place in range(full):
        generator = s.full[u32(place)]
        for at in span(starts, generator):
            other = members[at]
            logged = mark(b, logged, other, 1 << lane)
    return fits, logged


@sparse_part
def apply_lemmas(b: Batch, step: Step, qubit: int, lane: int, logged: int) -> int:
    """Bar the qubits that would complete the image of an earlier step's lemma."""
    first, table = step.implications
    n = len(b.near)
    for at in range(first[qubit], first[qubit + 1]):
        if table[at, 0] >= step.number:
            break
        if b.marks[u32(n + table[at, 1])] >> lane & 1:
            logged = mark(b, logged, table[at, 2], 1 << lane)
    return logged
