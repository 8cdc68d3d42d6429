"""Which of 64 nodes are too far from a word, and where to branch in the others. See docs/tree-proofs.md.

A qubit's row of `value` holds first its touch, then its load, and last a guess at the size of its subtree.
Rows outside the lists hold old values, so each is read through the mask `near` or `odd`.
"""

from typing import Any

import numpy as np

from verify.checkers.distance.tree.tables import UNIT, Batch, Tables, mark, span, u32
from verify.kernels.lanes import below, every, get, greater, halved, lesser, only, put
from verify.kernels.short_loops import sparse_part

u8: Any = np.uint8
u16: Any = np.uint16
# The guess at a subtree that has no slack. It is never 0, which stands for no child.
_LEAF = 6


@sparse_part
def list_near(t: Tables, b: Batch, checks: int) -> int:
    """Fill `near` and `qubits` from the first `checks` odd checks, and return the number of qubits."""
    starts, members = t.check_qubits
    count = 0
    for place in range(checks):
        check = b.checks[u32(place)]
        odd = b.odd[check]
        for at in span(starts, check):
            qubit = members[at]
            lanes, before = odd & ~b.marks[qubit], b.near[qubit]
            b.near[qubit], b.qubits[u32(count)] = before | lanes, qubit
            count += (before == 0) & (lanes != 0)
    return count


@sparse_part
def _touches(t: Tables, b: Batch, qubits: int) -> None:
    starts, checks = t.qubit_checks
    for place in range(qubits):
        qubit = b.qubits[u32(place)]
        touch = every(u8(0))
        for at in span(starts, qubit):
            check = checks[at]
            touch = touch + only(b.odd[check], every(u8(1)))
        put(b.value, qubit, touch)


@sparse_part
def _shares(t: Tables, b: Batch, checks: int) -> Any:
    """Give each odd check its share, and return their sum."""
    starts, members = t.check_qubits
    total = every(u32(0))
    for place in range(checks):
        check = b.checks[u32(place)]
        most = every(u8(0))
        for at in span(starts, check):
            qubit = members[at]
            most = greater(most, only(b.near[qubit], get(b.value, qubit)))
        share = every(u8(0))
        for lower in range(len(t.shares)):
            share = greater(share, only(below(most, every(u8(lower + 2))), every(t.shares[lower])))
        put(b.share, check, share)
        total = total + only(b.odd[check], share)
    return total


@sparse_part
def _loads(t: Tables, b: Batch, qubits: int) -> None:
    """Each qubit's load, and the two largest loads in each of its checks."""
    starts, checks = t.qubit_checks
    for place in range(qubits):
        qubit = b.qubits[u32(place)]
        load = every(u8(0))
        for at in span(starts, qubit):
            load = load + only(b.odd[checks[at]], get(b.share, checks[at]))
        load = only(b.near[qubit], load)
        put(b.value, qubit, load)
        for at in span(starts, qubit):
            check = checks[at]
            # The last rows are 0.
            row = check if b.seen[check] else len(b.seen)
            largest, second = get(b.largest, row), get(b.second, row)
            put(b.largest, check, greater(largest, load))
            put(b.second, check, greater(second, lesser(largest, load)))
            b.seen[check] = -1


@sparse_part
def _waste(t: Tables, b: Batch, qubit: int) -> Any:
    """What this qubit wastes, with its partners in some even checks that share no second qubit.

    Row i of `b.waste` is the most that the qubit's first i checks show.
    """
    starts, checks = t.qubit_checks
    load, start = get(b.value, qubit), starts[qubit]
    waste = every(u8(UNIT)) - load
    for at in range(start, starts[qubit + 1]):
        check = checks[at]
        put(b.waste, at - start, waste)
        largest = get(b.largest, check)
        partner = greater(get(b.second, check), only(below(load, largest), largest))
        waste = greater(waste, get(b.waste, t.apart[at]) + only(~b.odd[check], every(u8(UNIT)) - partner))
        b.seen[check] = 0
    return waste


@sparse_part
def bound(t: Tables, b: Batch, checks: int, qubits: int, left: int, logged: int) -> tuple[int, int]:
    """Bar the qubits that waste more than the slack. Returns the lanes with slack, and the log's length."""
    _touches(t, b, qubits)
    budget, total = every(u32(left * UNIT)), _shares(t, b, checks)
    alive, slack = ~below(budget, total), lesser(budget - total, every(u8(255)))
    _loads(t, b, qubits)
    for place in range(qubits):
        qubit = b.qubits[u32(place)]
        waste = _waste(t, b, qubit)
        wasteful = below(slack, waste)
        logged = mark(b, logged, qubit, b.near[qubit] & wasteful & alive)
        b.near[qubit] &= ~wasteful
        put(b.value, qubit, _subtree(slack - waste))
    return alive, logged


@sparse_part
def _subtree(slack: Any) -> Any:
    """A convex guess at the size of a subtree, from its slack. Only the speed depends on it."""
    return every(u8(_LEAF)) + halved(halved(slack) + (slack - every(u8(UNIT))))


@sparse_part
def choose(t: Tables, b: Batch, checks: int) -> int:
    """The lanes in which some odd check has no free qubit.

    `wins[i]` has the lanes in which the i-th listed check is odd, and beats all before it: by smaller
    subtrees, or else by a smaller number.
    """
    starts, members = t.check_qubits
    least, best = every(u16(0)), every(u32(0))
    stuck = had_one = 0
    for at in range(checks):
        check, size = b.checks[at], every(u16(0))
        for place in span(starts, check):
            qubit = members[place]
            size = size + only(b.near[qubit], get(b.value, qubit))
        odd = b.odd[check]
        stuck |= odd & below(size, every(u16(1)))
        tied = ~below(least, size) & below(every(check), best)
        wins = b.wins[at] = odd & (below(size, least) | tied | ~had_one)
        best = greater(only(wins, every(check)), only(~wins, best))
        least = greater(only(wins, size), only(~wins, least))
        had_one |= odd
    return stuck
