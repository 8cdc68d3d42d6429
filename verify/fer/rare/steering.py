"""The plan of the next round, from the rounds before it. A poor plan costs precision, and adds no bias."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verify.fer.rare import walks
from verify.fer.rare.cells import Cells
from verify.fer.rare.interval import counted, lighter_failures, rate_of
from verify.fer.rare.rounds import Round, dense
from verify.fer.rare.trend import Trend, fit_trend

# Shares of the draws.
_CHANNEL = 0.1  # keeps every weight below 10, whatever the other cells miss
_FRONTIER = 0.25  # the weights at which failures become rare
_SETTLED = 0.1  # the frontier keeps this part of its share once what lies beyond it is under 1% of the rate
_SEARCH = 0.25  # planted cells that could matter, whether or not they have failed
_YIELD = 0.4  # the cells that carry the rate
_SEARCHED_MASSES = (
    0.03,
    3000,
)  # times the rate: below, a cell cannot matter; above, it fails too seldom to show
_COMMON = 0.3  # a chance of failure that needs no more study

_WALK_SHARE = 0.65  # of the calls
_HOT_CHANCE = 1 / 100  # of failure where walks start: finding a start then costs less than its walk
_STEPS_PER_SQUARED_LENGTH = 4
_FEWEST_WALKERS = 2  # expected in a round; with fewer, its calls are better spent on draws
_FEWEST_STEPS = 40
_WALKS_PER_EFFECTIVE = 10  # as measured on short codes
_CALLS_PER_QUBIT = 16  # where walks are dear, as on a long code, draws get this long to manage alone


@dataclass(frozen=True)
class Plan:
    """`shares` sum to 1 over the cells. Where `steps` is 0, nothing walks.

    A failure that the mixture draws h times as often as the channel is the draws' by h / (h + handover).
    """

    shares: np.ndarray
    hot: float = 0.0
    steps: int = 0
    handover: float = 0.0

    def starts(self, calls: int) -> int:
        return math.ceil(_WALK_SHARE * calls / (1 + _HOT_CHANCE * self.steps)) if self.steps else 0

    def steps_of(self, calls: int, walkers: int) -> int:
        """Fewer than planned if many starts failed, so that calls are left for the draws."""
        spare = int((1 + _WALK_SHARE) / 2 * calls) - self.starts(calls)
        return min(self.steps, spare // walkers)


def _frontier(cells: Cells, trend: Trend | None, calls: int) -> np.ndarray:
    aim = np.zeros(len(cells))
    if trend is None:
        aim[: len(cells.thresholds)] = 1
        return aim
    chances = trend.chances(cells.thresholds, caution=1)
    # One cell beyond each end, for a trend so steep that none lies between them.
    first, last = np.searchsorted(chances, [1 / (_FRONTIER * calls), _COMMON])
    chosen = slice(max(0, first - 1), min(last + 1, len(chances)))
    aim[chosen] = np.maximum(chances[chosen], 1 / (_FRONTIER * calls)) ** -0.5
    return aim


def _search(cells: Cells, rate: float) -> np.ndarray:
    """Each family gets an equal share, and most of it goes to those that leave few checks odd."""
    least, most = (rate * factor for factor in _SEARCHED_MASSES) if rate else (0, 1)
    chosen = (cells.family >= 0) & (least <= cells.masses) & (cells.masses <= most)
    odd = np.array([0, *(family.odd for family in cells.families)])[cells.family + 1]
    return chosen / np.bincount(cells.family + 1, chosen).clip(1)[cells.family + 1] / (1 + odd) ** 2


def _yield(cells: Cells, rounds: Sequence[Round]) -> np.ndarray:
    """The best share is a cell's part of the rate over the root of its chance of failure."""
    sums, recent = sum(rounds, Round()), sum(counted(rounds), Round())
    chances = (dense(sums.cell_failures, len(cells)) + 1) / (dense(sums.cell_draws, len(cells)) + 2)
    aim = dense(recent.cell_credit, len(cells)) / np.sqrt(chances)
    # The next milder cell has more mass, and may carry as much unseen.
    aim[:-1] += aim[1:] * (cells.family[:-1] == cells.family[1:]) / 2
    return aim


def _mixed(cells: Cells, aims: list[tuple[float, np.ndarray]]) -> np.ndarray:
    shares = np.zeros(len(cells))
    for share, aim in aims:
        if aim.any():
            shares += share * aim / aim.sum()
    shares *= (1 - _CHANNEL) / shares.sum()
    shares[0] += _CHANNEL
    return shares


def plan_round(cells: Cells, rounds: Sequence[Round], calls: int, walks_are_dear: bool) -> Plan:
    sums = sum(rounds, Round())
    trend, rate = fit_trend(sums), rate_of(rounds) if rounds else 0.0
    lighter = lighter_failures(sums, cells.weight_masses)
    frontier = _FRONTIER * (_SETTLED if lighter < _SETTLED**2 * rate else 1)
    aims = [(frontier, _frontier(cells, trend, calls)), (_SEARCH, _search(cells, rate))]
    shares = _mixed(cells, [*aims, (_YIELD, _yield(cells, rounds))] if rounds else aims)
    drawing_only = walks_are_dear and (sums.calls < _CALLS_PER_QUBIT * cells.n or lighter < rate / 2)
    if trend is None or not rate or drawing_only:
        return Plan(shares)
    if (hot := trend.rate_for(_HOT_CHANCE, cells.n, cells.p)) == cells.p:
        return Plan(shares)
    # Longer runs take longer walks as well as more, so that slow changes get their time in the end.
    needed = _STEPS_PER_SQUARED_LENGTH * walks.length(cells.n, hot, cells.p) ** 2
    steps = round(max(_FEWEST_STEPS, needed, math.sqrt(sums.calls)))
    if (walkers := _HOT_CHANCE * Plan(shares, hot, steps).starts(calls)) < _FEWEST_WALKERS:
        return Plan(shares)
    effective = walkers / _WALKS_PER_EFFECTIVE
    return Plan(shares, hot, steps, effective / ((1 - _WALK_SHARE) * calls * rate))
