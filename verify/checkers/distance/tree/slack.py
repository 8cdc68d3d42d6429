"""Which of 64 nodes are too far from a word, and where to branch in the others. See docs/tree-proofs.md.

A qubit's row of `value` holds first its touch, then its load, and last a guess at the size of its subtree.
It is 0 in the lanes where the qubit is not near, and so is a check's `share` where it is even.
So the loops over the entries of the matrix need no masks, which are slow on most processors.
"""

from typing import Any

from verify.checkers.distance.tree.cut_slack import Cuts, has_cuts
from verify.checkers.distance.tree.tables import UNIT, Batch, Costs, Tables, mark, span, u8, u16, u32, u64
from verify.kernels.lanes import below, every, get, greater, halved, lesser, only, put
from verify.kernels.short_loops import sparse_part

# The guess at a subtree that has no slack. It is never 0, which stands for no child.
_LEAF = 6
# A batch is dense if one check in this many is odd in some lane.
_DENSE = 4


@sparse_part
def _is_dense(batch: Batch, checks: int) -> bool:
    """Whether so many checks are odd that it is quicker to go through the whole matrix, in order."""
    return _DENSE * checks > len(batch.odd)


@sparse_part
def list_near(tables: Tables, batch: Batch, checks: int) -> int:
    """Fill `near` and `qubits` from the first `checks` odd checks, and return the number of qubits."""
    count = 0
    if _is_dense(batch, checks):
        starts, own = tables.qubit_checks
        for qubit in range(u64(len(batch.near))):
            odd = 0
            for at in span(starts, qubit):
                odd |= batch.odd[own[at]]
            lanes = odd & ~batch.marks[qubit]
            batch.near[qubit], batch.qubits[u32(count)] = lanes, qubit
            count += lanes != 0
        return count
    starts, members = tables.check_qubits
    for place in range(checks):
        check = batch.checks[u32(place)]
        odd = batch.odd[check]
        for at in span(starts, check):
            member = members[at]
            lanes, before = odd & ~batch.marks[member], batch.near[member]
            batch.near[member], batch.qubits[u32(count)] = before | lanes, member
            count += (before == 0) & (lanes != 0)
    return count


@sparse_part
def _sum_of_shares(costs: Costs, batch: Batch, qubit: int) -> Any:
    """Over the qubit's odd checks, in the lanes where it is near."""
    starts, checks = costs.qubit_checks
    total = every(u8(0))
    for at in span(starts, qubit):
        total = total + get(batch.share, checks[at])
    return only(batch.near[qubit], total)


@sparse_part
def touches(costs: Costs, batch: Batch, checks: int, qubits: int) -> None:
    """A touch is the load that shares of 1 give. It counts twice for a qubit of half the cost."""
    for place in range(checks):
        check = batch.checks[u32(place)]
        put(batch.share, check, only(batch.odd[check], every(u8(1))))
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        touch = _sum_of_shares(costs, batch, qubit)
        put(batch.value, qubit, touch + touch if costs.discount[qubit] else touch)


@sparse_part
def _forget_partners(costs: Costs, batch: Batch, check: int) -> None:
    """A qubit that is not near has only its discount for a load."""
    put(batch.largest, check, every(costs.most_discount[check]))
    put(batch.second, check, every(costs.most_discount[check]))


@sparse_part
def _shares(costs: Costs, batch: Batch, checks: int) -> Any:
    """Give each odd check its share, and return their sum, or less if that overflows."""
    starts, members = costs.check_qubits
    total = every(u16(0))
    for place in range(checks):
        check = batch.checks[u32(place)]
        if costs.most_discount[check] == UNIT:
            continue
        most = every(u8(0))
        for at in span(starts, check):
            most = greater(most, get(batch.value, members[at]))
        share = every(u8(0))
        for lower in range(len(costs.shares)):
            share = greater(share, only(below(most, every(u8(lower + 2))), every(costs.shares[lower])))
        # A qubit needs no partner in an odd check. That is as if it had one of full load.
        full = only(batch.odd[check], every(u8(UNIT)))
        put(batch.largest, check, greater(full, every(costs.most_discount[check])))
        share = lesser(share, full)
        put(batch.share, check, share)
        total = total + share
    return total


@sparse_part
def _loads(costs: Costs, batch: Batch, qubits: int) -> None:
    """Each qubit's load, with its discount, and the two largest loads in each of its checks."""
    starts, checks = costs.qubit_checks
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        load = _sum_of_shares(costs, batch, qubit) + every(costs.discount[qubit])
        put(batch.value, qubit, load)
        for at in span(starts, qubit):
            check = checks[at]
            largest, second = get(batch.largest, check), get(batch.second, check)
            put(batch.largest, check, greater(largest, load))
            put(batch.second, check, greater(second, lesser(largest, load)))


@sparse_part
def _waste(costs: Costs, batch: Batch, qubit: int) -> Any:
    """What this qubit wastes, with its partners in some even checks that share no second qubit.

    Row i of `batch.waste` is the most that the qubit's first i checks show.
    """
    starts, checks = costs.qubit_checks
    load, start = get(batch.value, qubit), starts[qubit]
    waste = every(u8(UNIT)) - load
    for at in span(starts, qubit):
        check = checks[at]
        # The second largest load if the qubit's own is the largest, and else the largest.
        partner = get(batch.largest, check) - (load - get(batch.second, check))
        if costs.all_apart:
            waste = waste + (every(u8(UNIT)) - partner)
        else:
            put(batch.waste, at - start, waste)
            waste = greater(waste, get(batch.waste, costs.apart[at]) + (every(u8(UNIT)) - partner))
    return waste


@sparse_part
def bound(
    tables: Tables, costs: Costs, batch: Batch, cuts: Cuts, checks: int, qubits: int, budget: Any, logged: int
) -> tuple[int, int]:
    """Returns the lanes in which the `budget` leaves slack, and the log's length.

    A qubit that wastes more than the slack is near no longer, and so is no child. A heavy one is also barred
    below the node, where it would keep shares small. For the others that costs more than it saves.
    """
    starts, own = tables.qubit_checks
    if _is_dense(batch, checks):
        for check in range(u64(len(batch.odd))):
            _forget_partners(costs, batch, check)
    else:
        for place in range(qubits):
            for at in span(starts, batch.qubits[u32(place)]):
                _forget_partners(costs, batch, own[at])
    total = _shares(costs, batch, checks)
    slack = lesser(budget - total, every(u8(255)))
    _loads(costs, batch, qubits)
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        waste = _waste(costs, batch, qubit)
        wasteful = batch.near[qubit] & below(slack, waste)
        if starts[qubit + 1] - starts[qubit] >= tables.heavy:
            logged = mark(batch, logged, qubit, wasteful)
        spare = slack - waste
        if has_cuts(cuts):
            spare = lesser(spare, get(cuts.batch.spare, qubit))
        near = batch.near[qubit] = batch.near[qubit] ^ wasteful
        # A child that costs nothing brings the end no nearer.
        size = every(u8(255)) if costs.discount[qubit] == UNIT else _subtree(spare)
        put(batch.value, qubit, only(near, size))
    return ~below(budget, total), logged


@sparse_part
def _subtree(slack: Any) -> Any:
    """A convex guess at the size of a subtree, from its slack. Only the speed depends on it."""
    return every(u8(_LEAF)) + halved(halved(slack) + (slack - every(u8(UNIT))))


@sparse_part
def choose(tables: Tables, batch: Batch, checks: int) -> int:
    """The lanes in which some odd check has no free qubit.

    Where the i-th listed check is odd, `wins[i]` has the lanes in which its subtrees are no larger than those
    of any check before it, and `beats[i]` the lanes in which they are smaller.
    """
    starts, members = tables.check_qubits
    least = every(u16(0xFFFF))
    for at in range(checks):
        check, size = batch.checks[at], every(u16(0))
        for place in span(starts, check):
            size = size + get(batch.value, members[place])
        odd = batch.odd[check]
        batch.beats[at] = odd & below(size, least)
        least = lesser(least, greater(size, only(~odd, every(u16(0xFFFF)))))
        batch.wins[at] = odd & ~below(least, size)
    return below(least, every(u16(1)))
