"""Layered min-sum with memory, in fixed point, on 32 shots at a time.

A shot runs in *legs*, as in Relay-BP (Müller et al., arXiv:2506.01779). Before each iteration a column's
prior is moved towards its last posterior, by a share called its memory. Each leg after the first starts from
the posteriors of the one before, with no messages and with a random memory for each column. Plain BP is one
leg.

Layout. An int16 array holds one vector of lanes for each column, edge or row. A uint32 array holds one mask
of lanes for each. A lane passes to the next shot as soon as it is free, and no lane reads another.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers.decoding.bits import adjacency, mix
from solvers.decoding.lanes import (
    WIDTH,
    aligned,
    greater,
    high_product,
    lesser,
    load,
    negatives,
    splat,
    store,
    where_less,
)
from solvers.jit import inner, kernel

_ONE = 1 << 15  # shares are whole multiples of 1 / _ONE
# A total is a prior with its memory, and the messages. These bounds keep it, and its use, within an int16.
_MOST_REMEMBERED = 12_000
_MESSAGE_ROOM = 16_000
_NO_ANSWER = 1 << 62


class Legs(NamedTuple):
    """A shot ends once `solutions` legs have met its syndrome, or after `most` legs."""

    first_iterations: int
    first_memory: float
    scaling: float  # of every message
    most: int = 1
    solutions: int = 1
    later_iterations: int = 0
    later_memory: tuple[float, float] = (0.0, 0.0)


class Outcome(NamedTuple):
    """One row a shot. `legs` is the number of the leg that gave `bits`, from 1, or 0 if none met it.

    Then `bits` are the signs of `beliefs`, a moving average of the posteriors, which is otherwise unset.
    """

    bits: np.ndarray
    legs: np.ndarray
    beliefs: np.ndarray


class _Graph(NamedTuple):
    row_starts: np.ndarray
    row_places: np.ndarray  # for each edge: where its column's vector starts
    column_starts: np.ndarray
    column_rows: np.ndarray
    costs: np.ndarray
    keys: np.ndarray  # for each column: random bits, from which each leg derives its memory
    limit: int  # the largest message


class _Rule(NamedTuple):
    """`Legs` in fixed point."""

    first_iterations: int
    later_iterations: int
    most: int
    solutions: int
    discount: int  # what scaling takes from a message
    first_memory: int
    middle_memory: int
    memory_reach: int


class _Vectors(NamedTuple):
    totals: np.ndarray
    priors: np.ndarray  # with their memory
    averages: np.ndarray
    messages: np.ndarray
    inputs: np.ndarray  # of the row in hand
    syndrome: np.ndarray  # in the sign bits


class _Lanes(NamedTuple):
    """One entry a lane."""

    shot: np.ndarray  # -1 if the lane is idle
    leg: np.ndarray
    iterations_left: np.ndarray
    solutions: np.ndarray
    least_cost: np.ndarray
    same_shot: np.ndarray  # 0 during a shot's first iteration, and then -1
    same_leg: np.ndarray  # likewise for a leg
    middle_memory: np.ndarray
    memory_reach: np.ndarray
    key: np.ndarray
    factor: np.ndarray


class _Decisions(NamedTuple):
    columns: np.ndarray  # those that some lane takes to be flipped
    masks: np.ndarray  # and these lanes
    syndrome: np.ndarray  # a mask for each row
    residual: np.ndarray


@inner
def _share(value: Any, share: Any) -> Any:
    """`value` times `share` / _ONE, for a value below 2^14."""
    return high_product(value + value, share)


@inner
def _remember(graph: _Graph, vectors: _Vectors, lanes: _Lanes) -> None:
    """Renew each prior from the column's last posterior."""
    same_shot, same_leg = load(lanes.same_shot, 0), load(lanes.same_leg, 0)
    middle, reach = load(lanes.middle_memory, 0), load(lanes.memory_reach, 0)
    key, factor = load(lanes.key, 0), load(lanes.factor, 0)
    for column in range(len(graph.costs)):
        at, cost = column * WIDTH, splat(graph.costs[column])
        total = load(vectors.totals, at)
        deviation = high_product((splat(graph.keys[column]) ^ key) * factor, reach)
        memory = middle + deviation + deviation
        learned = lesser(greater(total - cost, splat(-_MOST_REMEMBERED)), splat(_MOST_REMEMBERED))
        prior = cost + _share(learned & same_shot, memory)
        heard = (total - load(vectors.priors, at)) & same_leg
        store(vectors.priors, at, prior)
        store(vectors.totals, at, prior + heard)


@inner
def _update_row(graph: _Graph, rule: _Rule, vectors: _Vectors, same_leg: Any, row: int) -> None:
    totals, messages, inputs = vectors.totals, vectors.messages, vectors.inputs
    first = np.int64(graph.row_starts[np.uint64(row)])
    degree = np.int64(graph.row_starts[np.uint64(row + 1)]) - first
    zero, parity = splat(0), load(vectors.syndrome, row * WIDTH)
    least = second = splat(graph.limit)
    for i in range(degree):
        message = load(messages, (first + i) * WIDTH) & same_leg
        value = load(totals, graph.row_places[np.uint64(first + i)]) - message
        store(inputs, i * WIDTH, value)
        parity = parity ^ value
        size = greater(value, zero - value)
        second = lesser(second, greater(least, size))
        least = lesser(least, size)
    # The weakest input hears the second weakest, and every other input hears the weakest.
    to_others = least - _share(least, splat(rule.discount))
    to_least = second - _share(second, splat(rule.discount))
    for i in range(degree):
        value = load(inputs, i * WIDTH)
        strength = where_less(least, greater(value, zero - value), to_others, to_least)
        sign = (parity ^ value) >> splat(15)
        message = (strength ^ sign) - sign
        store(messages, (first + i) * WIDTH, message)
        store(totals, graph.row_places[np.uint64(first + i)], value + message)


@inner
def _decide(vectors: _Vectors, lanes: _Lanes, decisions: _Decisions, busy: int) -> int:
    """List the columns that some busy lane takes to be flipped, and count them. The averages move on."""
    same_shot, count = load(lanes.same_shot, 0), 0
    for column in range(len(decisions.columns) - 1):
        total, average = load(vectors.totals, column * WIDTH), load(vectors.averages, column * WIDTH)
        average = average & same_shot
        store(vectors.averages, column * WIDTH, average - (average >> splat(3)) + (total >> splat(3)))
        mask = negatives(total) & busy
        decisions.columns[np.uint64(count)] = column
        decisions.masks[np.uint64(count)] = mask
        count += mask != 0
    return count


@inner
def _unmet_lanes(graph: _Graph, decisions: _Decisions, count: int) -> int:
    residual = decisions.residual
    for row in range(len(residual)):
        residual[row] = decisions.syndrome[row]
    for i in range(count):
        column = decisions.columns[i]
        for edge in range(graph.column_starts[column], graph.column_starts[column + np.uint32(1)]):
            residual[graph.column_rows[edge]] ^= decisions.masks[i]
    unmet = np.uint32(0)
    for row in range(len(residual)):
        unmet |= residual[row]
    return int(np.int64(unmet))


@inner
def _start_shot(vectors: _Vectors, decisions: _Decisions, lane: int, syndrome: np.ndarray) -> None:
    others = np.uint32(~(1 << lane))
    for row in range(len(syndrome)):
        decisions.syndrome[row] = decisions.syndrome[row] & others | np.uint32(syndrome[row]) << lane
    for row in range(len(syndrome)):
        vectors.syndrome[np.uint64(row * WIDTH + lane)] = -np.int16(syndrome[row])


@inner
def _start_leg(rule: _Rule, lanes: _Lanes, lane: int, leg: int) -> None:
    """A leg's memories depend on its number alone, so that a syndrome has one answer."""
    is_first, bits = leg == 1, mix(np.uint64(leg))
    lanes.leg[lane] = leg
    lanes.same_leg[lane] = 0
    lanes.iterations_left[lane] = rule.first_iterations if is_first else rule.later_iterations
    lanes.middle_memory[lane] = rule.first_memory if is_first else rule.middle_memory
    lanes.memory_reach[lane] = 0 if is_first else rule.memory_reach
    lanes.key[lane] = bits
    lanes.factor[lane] = bits >> np.uint64(16) | np.uint64(1)


@inner
def _offer(graph: _Graph, lanes: _Lanes, decisions: _Decisions, count: int, lane: int, out: Outcome) -> None:
    """Take the lane's solution as the answer, if it is the cheapest so far."""
    cost, shot = 0, lanes.shot[lane]
    for i in range(count):
        cost += graph.costs[decisions.columns[i]] * (np.int64(decisions.masks[i]) >> lane & 1)
    lanes.solutions[lane] += 1
    if cost < lanes.least_cost[lane]:
        bits = out.bits[shot]
        for column in range(len(bits) if out.legs[shot] else 0):
            bits[column] = 0
        for i in range(count):
            bits[decisions.columns[i]] = np.int64(decisions.masks[i]) >> lane & 1
        lanes.least_cost[lane] = cost
        out.legs[shot] = lanes.leg[lane]


@inner
def _give_up(vectors: _Vectors, lane: int, bits: np.ndarray, beliefs: np.ndarray) -> None:
    for column in range(len(bits)):
        beliefs[column] = vectors.averages[np.uint64(column * WIDTH + lane)]
    for column in range(len(bits)):
        bits[column] = beliefs[column] < 0


@kernel
def _propagate(
    graph: _Graph,
    rule: _Rule,
    vectors: _Vectors,
    lanes: _Lanes,
    decisions: _Decisions,
    syndromes: np.ndarray,
    out: Outcome,
) -> None:
    started = busy = 0
    while busy or started < len(syndromes):
        for lane in range(WIDTH):
            if lanes.shot[lane] < 0 and started < len(syndromes):
                _start_shot(vectors, decisions, lane, syndromes[started])
                _start_leg(rule, lanes, lane, 1)
                lanes.shot[lane] = started
                lanes.same_shot[lane] = lanes.solutions[lane] = 0
                lanes.least_cost[lane] = _NO_ANSWER
                started += 1
                busy |= 1 << lane
        _remember(graph, vectors, lanes)
        same_leg = load(lanes.same_leg, 0)
        for row in range(len(decisions.syndrome)):
            _update_row(graph, rule, vectors, same_leg, row)
        count = _decide(vectors, lanes, decisions, busy)
        unmet = _unmet_lanes(graph, decisions, count)
        store(lanes.same_shot, 0, splat(-1))
        store(lanes.same_leg, 0, splat(-1))
        for lane in range(WIDTH):
            shot, is_met = lanes.shot[lane], unmet >> lane & 1 == 0
            lanes.iterations_left[lane] -= 1
            if shot < 0 or (lanes.iterations_left[lane] and not is_met):
                continue
            if is_met:
                _offer(graph, lanes, decisions, count, lane, out)
            if lanes.solutions[lane] < rule.solutions and lanes.leg[lane] < rule.most:
                _start_leg(rule, lanes, lane, lanes.leg[lane] + 1)
                continue
            if not lanes.solutions[lane]:
                _give_up(vectors, lane, out.bits[shot], out.beliefs[shot])
            lanes.shot[lane] = -1
            busy &= ~(1 << lane)


def _fixed_point(legs: Legs) -> _Rule:
    low, high = legs.later_memory
    return _Rule(
        first_iterations=legs.first_iterations,
        later_iterations=legs.later_iterations,
        most=legs.most,
        solutions=legs.solutions,
        discount=round(_ONE * (1 - legs.scaling)),
        first_memory=round(_ONE * legs.first_memory),
        middle_memory=round(_ONE * (low + high) / 2),
        memory_reach=round(_ONE * (high - low) / 2),
    )


class Propagator:
    """BP on `checks`. `costs` are the columns' log-likelihood ratios in fixed point. Threads may share it."""

    def __init__(self, checks: sparse.csr_array, costs: np.ndarray) -> None:
        starts, columns = adjacency(checks)
        column_starts, column_rows = adjacency(checks.T.tocsr())
        self._graph = _Graph(
            row_starts=starts,
            row_places=columns * np.uint32(WIDTH),
            column_starts=column_starts,
            column_rows=column_rows,
            costs=costs.astype(np.int16),
            keys=np.random.PCG64(0).random_raw(len(costs)).astype(np.int16),
            limit=max(1, _MESSAGE_ROOM // int(np.diff(column_starts).max(initial=1) or 1)),
        )

    def run(self, syndromes: np.ndarray, legs: Legs) -> Outcome:
        graph, (shots, rows) = self._graph, syndromes.shape
        columns = len(graph.costs)
        vectors = _Vectors(
            totals=aligned(columns * WIDTH),
            priors=aligned(columns * WIDTH),
            averages=aligned(columns * WIDTH),
            messages=aligned(len(graph.row_places) * WIDTH),
            inputs=aligned(int(np.diff(graph.row_starts).max(initial=1)) * WIDTH),
            syndrome=aligned(rows * WIDTH),
        )
        lanes = _Lanes(*np.full((5, WIDTH), -1), *np.zeros((6, WIDTH), np.int16))
        decisions = _Decisions(*np.empty((2, columns + 1), np.uint32), *np.zeros((2, rows), np.uint32))
        out = Outcome(
            bits=np.zeros((shots, columns), np.uint8),
            legs=np.zeros(shots, np.int64),
            beliefs=np.empty((shots, columns), np.int16),
        )
        _propagate(graph, _fixed_point(legs), vectors, lanes, decisions, np.ascontiguousarray(syndromes), out)
        return out


def working_bytes(columns: int, edges: int) -> int:
    return 2 * WIDTH * (3 * columns + edges)
