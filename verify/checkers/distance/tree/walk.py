"""The walk of one step of a tree, 64 nodes at a time. docs/tree-proofs.md has the rules.

The nodes of one depth lie together on the stack, with those of the next depth above them. The walk judges
nodes until they have enough children to fill many batches, and then finishes those children first.
`levels[d]` is (next node, end of the nodes, end of their ancestors' kept marks) at depth d, from 0.
"""

from typing import Any

import numpy as np

from verify.checkers.distance.tree.cut_slack import Cuts, bar_by_cuts, has_cuts
from verify.checkers.distance.tree.nodes import (
    ROOT,
    Stack,
    Step,
    apply_lemmas,
    bar_siblings,
    half_rule,
    inherit,
)
from verify.checkers.distance.tree.slack import bound, choose, list_near, touches
from verify.checkers.distance.tree.tables import HALF_UNIT, UNIT, Batch, Tables, mark, span, u8, u16, u32
from verify.kernels.bits import lowest_bit, without_lowest
from verify.kernels.lanes import LANES, every, get, put
from verify.kernels.short_loops import sparse_kernel, sparse_part

# With this many nodes at a depth, few batches are partly empty.
_LEVEL_NODES = 2048
CROWDED = -1
i64: Any = np.int64


@sparse_part
def _enter(
    tables: Tables, batch: Batch, stack: Stack, step: Step, depth: int, first: int, count: int, logged: int
) -> Any:
    """Put each node's qubit into its support. Returns the lanes that allow it, and the log's length."""
    alive, logged = bar_siblings(batch, stack, first, count, logged)
    for lane in range(count):
        qubit = u32(stack.qubit[u32(first + lane)])
        logged = mark(batch, logged, len(batch.near) + qubit, 1 << lane)
        fits, logged = half_rule(tables, batch, stack, qubit, lane, logged)
        alive &= ~(i64(not fits) << lane)
        logged = apply_lemmas(batch, step, qubit, lane, logged)
    starts, qubits = step.lemmas
    if depth + 1 < len(starts):
        for at in span(starts, depth):
            qubit = qubits[at]
            logged = mark(batch, logged, qubit, alive)
    return alive, logged


@sparse_part
def _list_odd(batch: Batch, listed: int, alive: int) -> tuple[int, int]:
    """Keep the checks that are odd in a live lane. Returns their number, and the lanes that have one."""
    checks = lanes = 0
    for place in range(listed):
        check = batch.checks[u32(place)]
        odd = batch.odd[check] = batch.odd[check] & alive
        batch.seen[check], batch.checks[u32(checks)] = 0, check
        checks += odd != 0
        lanes |= odd
    return checks, lanes


@sparse_part
def _write_words(stack: Stack, first: int, lanes: int, depth: int, words: np.ndarray, written: int) -> int:
    while lanes:
        node = first + lowest_bit(lanes)
        lanes = without_lowest(lanes)
        if written + depth + 2 > len(words):
            return CROWDED
        for at in range(depth + 1):
            words[written + at], node = stack.qubit[node], stack.parent[node]
        written += depth + 2
        words[written - 1] = -1
    return written


@sparse_part
def _sort_by_lane(batch: Batch, stack: Stack, inherited: int, logged: int, checks: int, alive: int) -> None:
    """List each live node's own marks in `own`, and put its check for branching into `group`."""
    for lane in range(LANES):
        stack.counts[lane], stack.group[lane] = 0, len(batch.odd)
    for at in range(inherited, logged):
        lanes = batch.logged_lanes[u32(at)] & alive
        while lanes:
            lane = u32(lowest_bit(lanes))
            stack.own[lane, stack.counts[lane]] = batch.logged_index[u32(at)]
            stack.counts[lane] += 1
            lanes = without_lowest(lanes)
    for at in range(checks - 1, -1, -1):
        lanes = batch.wins[u32(at)] & alive
        alive &= ~batch.beats[u32(at)]
        while lanes:
            lane = u32(lowest_bit(lanes))
            stack.group[lane] = min(stack.group[lane], batch.checks[u32(at)])
            lanes = without_lowest(lanes)


@sparse_part
def _branch(
    tables: Tables,
    batch: Batch,
    stack: Stack,
    step: Step,
    depth: int,
    first: int,
    alive: int,
    top: int,
    kept: int,
) -> tuple[int, int]:
    """Keep the marks of the live nodes, and add their children. Returns the new ends of both stacks."""
    is_given = depth + 2 < len(step.given[0])
    starts, qubits = step.given if is_given else tables.check_qubits
    while alive:
        lane = u32(lowest_bit(alive))
        alive = without_lowest(alive)
        node, row = u32(first + lane), u32(depth + 1 if is_given else stack.group[lane])
        if top + starts[row + 1] - starts[row] > len(stack.parent) or kept + stack.counts[lane] > len(
            stack.kept
        ):
            return CROWDED, kept
        stack.start[node] = kept
        for at in range(stack.counts[lane]):
            stack.kept[u32(kept)] = stack.own[lane, at]
            kept += 1
        stack.end[node] = kept
        for place in span(starts, row):
            qubit = qubits[place]
            stack.parent[u32(top)], stack.qubit[u32(top)] = node, qubit
            top += (~batch.marks[qubit] if is_given else batch.near[qubit]) >> lane & 1
    return top, kept


@sparse_part
def _clear(batch: Batch, cuts: Cuts, logged: int, checks: int, qubits: int) -> None:
    for at in range(logged):
        batch.marks[u32(batch.logged_index[at])] = 0
    for place in range(checks):
        check = batch.checks[u32(place)]
        batch.odd[check] = 0
        put(batch.share, check, every(u8(0)))
    for place in range(qubits):
        qubit = batch.qubits[u32(place)]
        batch.near[qubit] = 0
        put(batch.value, qubit, every(u8(0)))
    for cut in range(len(cuts.batch.crossed)):
        cuts.batch.crossed[cut] = 0


@sparse_part
def _unspent(tables: Tables, batch: Batch, stack: Stack, step: Step, first: int, count: int) -> Any:
    """What each node leaves of a case's budget, in the units of its costs, or more if it has overspent."""
    for lane in range(count):
        node = u32(first + lane)
        price = (UNIT - tables.costs[1].discount[u32(stack.qubit[node])]) // HALF_UNIT
        stack.spent[node] = stack.spent[u32(stack.parent[node])] + price
        batch.unspent[0, u32(lane)] = max(step.budget - stack.spent[node], 0)
    unspent = every(u16(0))
    for _ in range(HALF_UNIT):
        unspent = unspent + get(batch.unspent, 0)
    return every(u32(0)) + unspent


@sparse_kernel
def walk_step(
    tables: Tables, batch: Batch, cuts: Cuts, stack: Stack, step: Step, levels: np.ndarray, words: np.ndarray
) -> Any:
    """The number of nodes, and the length written to `words` or CROWDED.

    Leaves of zero syndrome go to `words`, each followed by -1; the caller must show that they are
    stabilizers. The caller has tested that the given qubits are distinct and in range, and has marked the
    qubits that earlier steps rule out.
    """
    starts, given = step.given
    stack.parent[ROOT], stack.spent[ROOT] = -1, 0
    for at in range(starts[1]):
        stack.parent[1 + at], stack.qubit[1 + at] = ROOT, given[at]
    levels[0, 0], levels[0, 1], levels[0, 2] = 1, 1 + starts[1], 0
    depth = written = walked = i64(0)
    while depth >= 0:
        first, end, kept = levels[depth, 0], levels[depth, 1], levels[depth, 2]
        top, left = end, step.weight - depth - 1
        while first < end and top - end < _LEVEL_NODES:
            count = min(LANES, end - first)
            listed, inherited = inherit(tables, batch, cuts, stack, first, count)
            alive, logged = _enter(tables, batch, stack, step, depth, first, count, inherited)
            checks, unfinished = _list_odd(batch, listed, alive)
            written = _write_words(stack, first, alive & ~unfinished, depth, words, written)
            qubits = list_near(tables, batch, checks)
            if left > 0:
                alive = unfinished
                # A case is judged twice: by its weight, and then by its prices.
                for is_priced in range(1 + tables.is_case):
                    costs, budget = tables.costs[is_priced], every(u32(left * UNIT))
                    if is_priced:
                        budget = _unspent(tables, batch, stack, step, first, count)
                    touches(costs, batch, checks, qubits)
                    if has_cuts(cuts):
                        alive, qubits, logged = bar_by_cuts(
                            tables, batch, cuts, checks, qubits, left, alive, logged
                        )
                    in_budget, logged = bound(tables, costs, batch, cuts, checks, qubits, budget, logged)
                    alive &= in_budget
                alive &= ~choose(tables, batch, checks)
                _sort_by_lane(batch, stack, inherited, logged, checks, alive)
                top, kept = _branch(tables, batch, stack, step, depth, first, alive, top, kept)
            if written == CROWDED or top == CROWDED:
                return walked, CROWDED
            _clear(batch, cuts, logged, checks, qubits)
            first, walked = first + count, walked + count
        levels[depth, 0] = first
        if top == end:
            depth -= 1
        else:
            depth += 1
            levels[depth, 0], levels[depth, 1], levels[depth, 2] = end, top, kept
    return walked, written
