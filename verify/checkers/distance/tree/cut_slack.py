"""What the cuts rule out in 64 nodes at a time. docs/tree-proofs.md has the rules.

A cut is *due* in a node if the support meets it evenly, so that a further column must meet it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from verify.checkers.distance.tree.cuts import Packing
from verify.checkers.distance.tree.tables import UNIT, Batch, Csr, Tables, csr, mark, span, u8, u16, u32
from verify.kernels.lanes import below, byte_rows, every, get, greater, halved, lesser, only, put
from verify.kernels.short_loops import sparse_part

_FULL = 255


class CutTables(NamedTuple):
    """The cuts of packing p are `firsts[p]:firsts[p + 1]`.

    With P packings, row `P * q + p` of `on_qubit` has the cuts of packing p on qubit q.
    `loads` has their weight.
    """

    firsts: np.ndarray
    weights: np.ndarray
    on_qubit: Csr
    loads: np.ndarray


class CutBatch(NamedTuple):
    """`crossed[cut]` has the lanes in which the cut is met oddly. It is 0 between batches.

    `fits` and `usable` have lanes for each qubit. The others are rows of bytes: `due` for each cut,
    and the rest for each qubit.
    """

    crossed: np.ndarray
    fits: np.ndarray
    usable: np.ndarray
    due: np.ndarray
    waste: np.ndarray
    part: np.ndarray
    spare: np.ndarray


class Cuts(NamedTuple):
    tables: CutTables
    batch: CutBatch


def cut_tables(packings: list[Packing], n: int) -> CutTables:
    firsts = np.cumsum([0, *(len(packing.weights) for packing in packings)], dtype=np.uint32)
    entries = sparse.vstack([sparse.csr_array((0, n)), *(packing.cuts for packing in packings)]).tocoo()
    weights = np.concatenate([np.zeros(0, np.int64), *(packing.weights for packing in packings)])
    packing_of = np.searchsorted(firsts, entries.row, side="right") - 1
    on_qubit = sparse.csr_array(
        (
            np.ones(entries.nnz, np.int64),
            (len(packings) * entries.col.astype(np.int64) + packing_of, entries.row),
        ),
        shape=(len(packings) * n, len(weights)),
    )
    return CutTables(firsts, weights.astype(np.uint8), csr(on_qubit), (on_qubit @ weights).astype(np.uint8))


def cut_batch(cuts: int, n: int) -> CutBatch:
    if not cuts:
        n = 0
    return CutBatch(
        crossed=np.zeros(cuts, np.int64),
        fits=np.empty(n, np.int64),
        usable=np.empty(n, np.int64),
        due=byte_rows(cuts),
        **{name: byte_rows(n) for name in ("waste", "part", "spare")},
    )


@sparse_part
def has_cuts(cuts: Cuts) -> bool:
    return len(cuts.tables.weights) > 0


@sparse_part
def cross(cuts: Cuts, qubit: int, lanes: int) -> None:
    """Add the qubit to the support of these lanes."""
    (starts, on_qubit), packings = cuts.tables.on_qubit, len(cuts.tables.firsts) - 1
    for at in range(starts[u32(packings * qubit)], starts[u32(packings * (qubit + 1))]):
        cuts.batch.crossed[on_qubit[at]] ^= lanes


@sparse_part
def _all_due(cuts: Cuts, packing: int) -> Any:
    """The weight of the packing's due cuts. `due` gets that of each, or 0."""
    total = every(u16(0))
    for cut in span(cuts.tables.firsts, packing):
        weight = only(~cuts.batch.crossed[cut], every(cuts.tables.weights[cut]))
        put(cuts.batch.due, cut, weight)
        total = total + weight
    return total


@sparse_part
def _divided(waste: Any, touch: Any) -> Any:
    """At most waste / touch, by shifts alone."""
    half = halved(waste)
    quarter = halved(half)
    part = only(below(touch, every(u8(9))), halved(quarter))
    part = greater(part, only(below(touch, every(u8(5))), quarter))
    part = greater(part, only(below(touch, every(u8(4))), quarter + halved(halved(quarter))))
    part = greater(part, only(below(touch, every(u8(3))), half))
    return greater(part, only(below(touch, every(u8(2))), waste))


@sparse_part
def _wastes(batch: Batch, cuts: Cuts, packing: int, qubits: int, slack: Any) -> None:
    """Each near qubit's waste, whether it fits into the slack, and its part for each of its odd checks."""
    (starts, on_qubit), packings = cuts.tables.on_qubit, len(cuts.tables.firsts) - 1
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        row, paid = u32(packings * qubit + packing), every(u8(0))
        for at in span(starts, row):
            paid = paid + get(cuts.batch.due, on_qubit[at])
        waste = every(u8(UNIT)) - paid
        # Its other cuts would fall due again.
        undone = every(cuts.tables.loads[row]) - paid
        fits = batch.near[qubit] & ~below(slack, waste + undone)
        part = _divided(waste, get(batch.value, qubit))
        cuts.batch.fits[qubit] = fits
        put(cuts.batch.waste, qubit, waste)
        put(cuts.batch.part, qubit, greater(part, only(~fits, every(u8(_FULL)))))


@sparse_part
def _all_shares(tables: Tables, batch: Batch, cuts: Cuts, checks: int) -> Any:
    """Give each odd check the least part of a qubit that fits, and return the sum of these shares."""
    starts, members = tables.check_qubits
    total = every(u16(0))
    for place in range(checks):
        check, share = batch.checks[u32(place)], every(u8(_FULL))
        for at in span(starts, check):
            if batch.near[members[at]]:
                share = lesser(share, get(cuts.batch.part, members[at]))
        share = only(batch.odd[check], share)
        put(batch.share, check, share)
        total = total + share
    return total


@sparse_part
def _keep_usable(tables: Tables, batch: Batch, cuts: Cuts, qubits: int, rest: Any, alive: int) -> None:
    """Note the qubits whose waste, beyond their checks' shares, is within the `rest` of the slack."""
    starts, checks = tables.qubit_checks
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        if cuts.batch.fits[qubit] & alive:
            excess = get(cuts.batch.waste, qubit)
            for at in span(starts, qubit):
                excess = excess - get(batch.share, checks[at])
            usable = cuts.batch.fits[qubit] & alive & ~below(rest, excess)
            cuts.batch.usable[qubit] |= usable
            put(cuts.batch.spare, qubit, greater(get(cuts.batch.spare, qubit), only(usable, rest - excess)))


@sparse_part
def bar_by_cuts(
    tables: Tables, batch: Batch, cuts: Cuts, checks: int, qubits: int, left: int, lanes: int, logged: int
) -> tuple[int, int, int]:
    """Bar the qubits that no packing can use, and drop them from the list of near ones.

    Returns the lanes that some packing allows, and the new lengths of that list and of the log.
    `batch.value` must hold the touches. `spare` gets the most slack that each qubit leaves.
    """
    for place in range(qubits):
        cuts.batch.usable[batch.qubits[u32(place)]] = 0
        put(cuts.batch.spare, batch.qubits[u32(place)], every(u8(0)))
    budget, allowed = every(u32(left * UNIT)), 0
    for packing in range(len(cuts.tables.firsts) - 1):
        due = _all_due(cuts, packing)
        alive = lanes & ~below(budget, due)
        if alive:
            _wastes(batch, cuts, packing, qubits, lesser(budget - due, every(u8(_FULL))))
            needed = due + _all_shares(tables, batch, cuts, checks)
            alive &= ~below(budget, needed)
            _keep_usable(tables, batch, cuts, qubits, lesser(budget - needed, every(u8(_FULL))), alive)
            allowed |= alive
    kept = 0
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        logged = mark(batch, logged, qubit, batch.near[qubit] & ~cuts.batch.usable[qubit] & allowed)
        batch.near[qubit] = cuts.batch.usable[qubit]
        put(batch.value, qubit, only(batch.near[qubit], get(batch.value, qubit)))
        batch.qubits[u32(kept)] = qubit
        kept += batch.near[qubit] != 0
    return allowed, kept, logged
