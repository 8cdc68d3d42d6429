"""Which of 64 nodes are too far from a word, and where to branch in the others. See docs/tree-proofs.md.

A qubit's row of `value` holds first its touch, then its load, and last a guess at the size of its subtree.
Rows outside the lists hold old values, so each is read through the mask `near` or `odd`.
"""

from typing import Any

from verify.checkers.distance.tree.cut_slack import Cuts, has_cuts
from verify.checkers.distance.tree.tables import UNIT, Batch, Tables, mark, span, u8, u16, u32
from verify.kernels.lanes import below, every, get, greater, halved, lesser, only, put
from verify.kernels.short_loops import sparse_part

# The guess at a subtree that has no slack. It is never 0, which stands for no child.
_LEAF = 6


@sparse_part
def list_near(tables: Tables, batch: Batch, checks: int) -> int:
    """Fill `near` and `qubits` from the first `checks` odd checks, and return the number of qubits."""
    starts, members = tables.check_qubits
    count = 0
    for place in range(checks):
        check = batch.checks[u32(place)]
        odd = batch.odd[check]
        for at in span(starts, check):
            qubit = members[at]
            lanes, before = odd & ~batch.marks[qubit], batch.near[qubit]
            batch.near[qubit], batch.qubits[u32(count)] = before | lanes, qubit
            count += (before == 0) & (lanes != 0)
    return count


@sparse_part
def touches(tables: Tables, batch: Batch, qubits: int) -> None:
    starts, checks = tables.qubit_checks
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        touch = every(u8(0))
        for at in span(starts, qubit):
            check = checks[at]
            touch = touch + only(batch.odd[check], every(u8(1)))
        put(batch.value, qubit, touch)


@sparse_part
def _shares(tables: Tables, batch: Batch, checks: int) -> Any:
    """Give each odd check its share, and return their sum."""
    starts, members = tables.check_qubits
    total = every(u32(0))
    for place in range(checks):
        check = batch.checks[u32(place)]
        most = every(u8(0))
        for at in span(starts, check):
            qubit = members[at]
            most = greater(most, only(batch.near[qubit], get(batch.value, qubit)))
        share = every(u8(0))
        for lower in range(len(tables.shares)):
            share = greater(share, only(below(most, every(u8(lower + 2))), every(tables.shares[lower])))
        put(batch.share, check, share)
        total = total + only(batch.odd[check], share)
    return total


@sparse_part
def _loads(tables: Tables, batch: Batch, qubits: int) -> None:
    """Each qubit's load, and the two largest loads in each of its checks."""
    starts, checks = tables.qubit_checks
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        load = every(u8(0))
        for at in span(starts, qubit):
            load = load + only(batch.odd[checks[at]], get(batch.share, checks[at]))
        load = only(batch.near[qubit], load)
        put(batch.value, qubit, load)
        for at in span(starts, qubit):
            check = checks[at]
            # The last rows are 0.
            row = check if batch.seen[check] else len(batch.seen)
            largest, second = get(batch.largest, row), get(batch.second, row)
            put(batch.largest, check, greater(largest, load))
            put(batch.second, check, greater(second, lesser(largest, load)))
            batch.seen[check] = -1


@sparse_part
def _waste(tables: Tables, batch: Batch, qubit: int) -> Any:
    """What this qubit wastes, with its partners in some even checks that share no second qubit.

    Row i of `batch.waste` is the most that the qubit's first i checks show.
    """
    starts, checks = tables.qubit_checks
    load, start = get(batch.value, qubit), starts[qubit]
    waste = every(u8(UNIT)) - load
    for at in range(start, starts[qubit + 1]):
        check = checks[at]
        put(batch.waste, at - start, waste)
        largest = get(batch.largest, check)
        partner = greater(get(batch.second, check), only(below(load, largest), largest))
        waste = greater(
            waste, get(batch.waste, tables.apart[at]) + only(~batch.odd[check], every(u8(UNIT)) - partner)
        )
        batch.seen[check] = 0
    return waste


@sparse_part
def bound(
    tables: Tables, batch: Batch, cuts: Cuts, checks: int, qubits: int, left: int, logged: int
) -> tuple[int, int]:
    """Bar the qubits that waste more than the slack. Returns the lanes with slack, and the log's length."""
    budget, total = every(u32(left * UNIT)), _shares(tables, batch, checks)
    alive, slack = ~below(budget, total), lesser(budget - total, every(u8(255)))
    _loads(tables, batch, qubits)
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        waste = _waste(tables, batch, qubit)
        wasteful = below(slack, waste)
        logged = mark(batch, logged, qubit, batch.near[qubit] & wasteful & alive)
        batch.near[qubit] &= ~wasteful
        spare = slack - waste
        if has_cuts(cuts):
            spare = lesser(spare, get(cuts.batch.spare, qubit))
        put(batch.value, qubit, _subtree(spare))
    return alive, logged


@sparse_part
def _subtree(slack: Any) -> Any:
    """A convex guess at the size of a subtree, from its slack. Only the speed depends on it."""
    return every(u8(_LEAF)) + halved(halved(slack) + (slack - every(u8(UNIT))))


@sparse_part
def choose(tables: Tables, batch: Batch, checks: int) -> int:
    """The lanes in which some odd check has no free qubit.

    `wins[i]` has the lanes in which the i-th listed check is odd, and beats all before it: by smaller
    subtrees, or else by a smaller number.
    """
    starts, members = tables.check_qubits
    least, best = every(u16(0)), every(u32(0))
    stuck = had_one = 0
    for at in range(checks):
        check, size = batch.checks[at], every(u16(0))
        for place in span(starts, check):
            qubit = members[place]
            size = size + only(batch.near[qubit], get(batch.value, qubit))
        odd = batch.odd[check]
        stuck |= odd & below(size, every(u16(1)))
        tied = ~below(least, size) & below(every(check), best)
        wins = batch.wins[at] = odd & (below(size, least) | tied | ~had_one)
        best = greater(only(wins, every(check)), only(~wins, best))
        least = greater(only(wins, size), only(~wins, least))
        had_one |= odd
    return stuck
