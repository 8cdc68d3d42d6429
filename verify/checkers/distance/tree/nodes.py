"""The nodes of a tree, and what each one's last qubit rules out. See docs/tree-proofs.md.

Node i is the support of `parent[i]` with `qubit[i]` added. Siblings are neighbours, in order.
In a case, `spent[i]` is the price of that support.
`kept[start[i]:end[i]]` are the indices of the marks that it adds to those of its ancestors.
"""

from typing import NamedTuple

import numpy as np

from verify.checkers.distance.tree.cut_slack import Cuts, cross
from verify.checkers.distance.tree.tables import Batch, Csr, Tables, mark, span, u32
from verify.kernels.short_loops import sparse_part

# Node 0 is the empty support.
ROOT = 0


class Stack(NamedTuple):
    """`group` and `lanes` pair ancestors with their lanes. `full` lists generators, `own[lane]` marks."""

    parent: np.ndarray
    qubit: np.ndarray
    spent: np.ndarray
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
    budget: int
    given: Csr
    lemmas: Csr
    implications: Csr


@sparse_part
def _toggle(tables: Tables, batch: Batch, checks: int, qubit: int, lanes: int) -> int:
    """Flip the qubit's checks in these lanes. `seen` tells which checks are listed."""
    starts, own = tables.qubit_checks
    for at in span(starts, qubit):
        check = own[at]
        batch.odd[check] ^= lanes
        batch.checks[u32(checks)] = check
        checks += batch.seen[check] == 0
        batch.seen[check] = -1
    return checks


@sparse_part
def _to_parents(stack: Stack, groups: int) -> int:
    """Replace each group's node by its parent, and join the groups that then have the same one."""
    joined, last, lanes = 0, -1, 0
    for at in range(groups):
        parent = stack.parent[u32(stack.group[at])]
        joined += parent != last
        lanes = stack.lanes[at] | (lanes if parent == last else 0)
        stack.group[u32(joined - 1)], stack.lanes[u32(joined - 1)] = parent, lanes
        last = parent
    return joined


@sparse_part
def inherit(
    tables: Tables, batch: Batch, cuts: Cuts, stack: Stack, first: int, count: int
) -> tuple[int, int]:
    """Load `count` nodes of one depth: their syndromes, and the marks of their ancestors.

    Returns the lengths of the list of checks and of the log.
    """
    checks = logged = 0
    for lane in range(count):
        stack.group[lane], stack.lanes[lane] = first + lane, 1 << lane
        checks = _toggle(tables, batch, checks, stack.qubit[u32(first + lane)], 1 << lane)
        cross(cuts, stack.qubit[u32(first + lane)], 1 << lane)
    groups = _to_parents(stack, count)
    while stack.group[0] != ROOT:
        for at in range(groups):
            node, lanes = u32(stack.group[at]), stack.lanes[at]
            checks = _toggle(tables, batch, checks, stack.qubit[node], lanes)
            cross(cuts, stack.qubit[node], lanes)
            for place in range(stack.start[node], stack.end[node]):
                logged = mark(batch, logged, stack.kept[u32(place)], lanes)
        groups = _to_parents(stack, groups)
    return checks, logged


@sparse_part
def bar_siblings(batch: Batch, stack: Stack, first: int, count: int, logged: int) -> tuple[int, int]:
    """Bar each node's qubit for itself and its later siblings. Also returns the lanes where it was free."""
    free = later = 0
    parent = -1
    for lane in range(count - 1, -1, -1):
        node = u32(first + lane)
        qubit = stack.qubit[node]
        later = 1 << lane | (later if stack.parent[node] == parent else 0)
        parent = stack.parent[node]
        free |= 1 << lane & ~batch.marks[u32(qubit)]
        logged = mark(batch, logged, qubit, later)
    earlier = first - 1
    while stack.parent[earlier] == parent:
        logged = mark(batch, logged, stack.qubit[earlier], later)
        earlier -= 1
    return free, logged


@sparse_part
def half_rule(
    tables: Tables, batch: Batch, stack: Stack, qubit: int, lane: int, logged: int
) -> tuple[bool, int]:
    """Whether the support may take the qubit. Bars the generators that have no room left."""
    (starts, members), (first, generators) = tables.generator_qubits, tables.qubit_generators
    n, fits, full = len(batch.near), True, 0
    # Of two logicals that tie, only one may be within the budget of a case.
    has_ties = 0 if tables.is_case else 1
    for at in span(first, qubit):
        generator = generators[at]
        stack.full[u32(full)] = generator
        # Most generators of an error model are triangles, and these have room for one qubit.
        if starts[generator + 1] - starts[generator] == 3:
            full += 1
            continue
        met, barred = 0, 0
        for place in span(starts, generator):
            other = members[place]
            inside = batch.marks[u32(n + other)]
            met += inside >> lane & 1
            barred |= batch.marks[other] & ~inside
        strict = (barred if met == 1 else batch.marks[u32(2 * n + generator)]) >> lane & has_ties
        room = (np.int64(starts[generator + 1]) - starts[generator] - strict) // 2 - met
        logged = mark(batch, logged, 2 * n + generator, (strict & (room > 0)) << lane)
        fits &= room >= 0
        full += room == 0
    # These bars rest on the new qubit, so they must come after every test for a strict generator.
    for place in range(full):
        generator = stack.full[u32(place)]
        for at in span(starts, generator):
            other = members[at]
            logged = mark(batch, logged, other, 1 << lane)
    return fits, logged


@sparse_part
def apply_lemmas(batch: Batch, step: Step, qubit: int, lane: int, logged: int) -> int:
    """Bar the qubits that would complete the image of an earlier step's lemma."""
    first, table = step.implications
    n = len(batch.near)
    for at in range(first[qubit], first[qubit + 1]):
        if table[at, 0] >= step.number:
            break
        if batch.marks[u32(n + table[at, 1])] >> lane & 1:
            logged = mark(batch, logged, table[at, 2], 1 << lane)
    return logged
