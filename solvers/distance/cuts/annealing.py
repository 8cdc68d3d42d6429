"""Many cuts of one observable, with no column in more than a few.

The cuts start on top of each other, and annealing spreads them:
a move adds one check to one cut, and a column's price grows exponentially with the number of cuts on it.
`inside[column, cut]` is 1.0 or 0.0, so that one check is priced for all cuts by vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np

from solvers.jit import inner, jit_with

# Each further cut on a column multiplies its price by this much, at first and at last.
_STEEPNESS = 1.5, 4.0
# A move that costs this many of its check's columns, at their mean price, is often taken.
_HEAT = 1.0, 0.12
_STAGES = 20


class _State(NamedTuple):
    inside: np.ndarray
    added: np.ndarray
    load: np.ndarray
    gains: np.ndarray


@inner
def _cost(state: _State, row: np.ndarray, prices: np.ndarray, cut: int) -> np.float32:
    cost = np.float32(0)
    for column in row:
        load = state.load[column]
        cost += -prices[load - 1] if state.inside[column, cut] else prices[load]
    return cost


@jit_with(_nrt=False, fastmath=True)
def _anneal(
    starts: np.ndarray,
    columns: np.ndarray,
    state: _State,
    prices: np.ndarray,
    allowances: np.ndarray,
    sweeps: int,
) -> None:
    """A column with l cuts asks `prices[l]` for one more. The random `allowances` are used in turn."""
    cuts, turn = len(state.gains), 0
    for _ in range(sweeps):
        for check in range(len(starts) - 1):
            row = columns[starts[check] : starts[check + 1]]
            entering = np.float32(0)
            for cut in range(cuts):
                state.gains[cut] = 0
            for column in row:
                load = state.load[column]
                entering += prices[load]
                swing = prices[load] + prices[max(load - 1, 0)]
                for cut in range(cuts):
                    state.gains[cut] += swing * state.inside[column, cut]
            for cut in range(cuts):
                turn = turn + 1 if turn + 1 < len(allowances) else 0
                allowed = allowances[turn] * entering / np.sqrt(np.float32(len(row)))
                # Earlier moves of this check have changed the prices, so the cost is taken again.
                if entering - state.gains[cut] < allowed and _cost(state, row, prices, cut) < allowed:
                    state.added[check, cut] ^= 1
                    for column in row:
                        state.load[column] += -1 if state.inside[column, cut] else 1
                        state.inside[column, cut] = 1 - state.inside[column, cut]


def annealed(checks: Any, observable: list[int], count: int, sweeps: int) -> np.ndarray:
    """Which checks are in each of `count` cuts, after each was offered to each `sweeps` times."""
    rng = np.random.default_rng(0)
    inside = np.zeros((checks.shape[1], count), np.float32)
    inside[observable] = 1
    state = _State(
        inside=inside,
        added=np.zeros((checks.shape[0], count), np.uint8),
        load=inside.sum(axis=1).astype(np.int32),
        gains=np.zeros(count, np.float32),
    )
    starts, columns = checks.indptr.astype(np.uint32), checks.indices.astype(np.uint32)
    stages = zip(np.geomspace(*_STEEPNESS, _STAGES), np.geomspace(*_HEAT, _STAGES), strict=True)
    for steepness, heat in stages:
        exponents = (np.arange(count + 1) - state.load.max()) * np.log(steepness)
        prices = np.exp(np.clip(exponents, -60, 60)).astype(np.float32)
        allowances = rng.exponential(heat, 10007).astype(np.float32)
        _anneal(starts, columns, state, prices, allowances, max(sweeps // _STAGES, 1))
    return state.added
