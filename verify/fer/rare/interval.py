"""From the rounds to a rate, its interval, and the reasons to doubt it."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from verify.fer.rare.rounds import Moments, Round, dense
from verify.fer.rare.trend import fit_trend
from verify.fer.series import Estimate

_LEARNING = 0.25  # rounds that end within this share of the calls only steer the later ones
_TAIL = 0.025
_HIDDEN = 0.22  # the most that a failure not yet met is taken to weigh, as a share of the rate
_FEWEST_WALKS = 1.5  # effective ones; with fewer, a single walk says everything
_NONE_SEEN = -math.log(0.05)  # the largest mean count that gives no failure 5% of the time


def counted(rounds: Sequence[Round]) -> Sequence[Round]:
    ends = np.cumsum([one.calls for one in rounds])
    return rounds[int(np.searchsorted(ends, _LEARNING * ends[-1], "right")) :]


def _pooled(rounds: Sequence[Round], estimate: Callable[[Round], Moments]) -> Moments:
    """Each round is unbiased whatever came before it, and so is a mean with weights fixed beforehand."""
    calls = sum(one.calls for one in rounds)
    return sum((estimate(one) * (one.calls / calls) for one in rounds), Moments())


def _walks_part(one: Round) -> Moments:
    return one.walked_part * (1 / max(1, one.starts))


def _by_both(one: Round) -> Moments:
    return one.drawn_part * (1 / one.draws) + _walks_part(one)


def _by_draws(one: Round) -> Moments:
    return one.drawn * (1 / one.draws)


def _by_walks(one: Round) -> Moments:
    return one.walked * (1 / max(1, one.starts))


def _lower(weights: Moments) -> float:
    """From the gamma distribution with this mean and variance, which is exact for equal weights."""
    if not weights.squares:
        return 0.0
    return float(special.gammaincinv(weights.effective, _TAIL)) * weights.total / weights.effective


def _upper(weights: Moments) -> float:
    """The same, with one more heavy failure.

    Weights are skewed, so a sample mostly lacks its heaviest. What it lacks is taken to shrink only as
    the cube root of its size, as under a tail of index 3/2.
    """
    if not weights.squares:
        return 0.0
    hidden = weights.total * min(_HIDDEN, weights.effective ** (-1 / 3))
    more = weights + Moments.of(np.array([max(hidden, weights.largest)]))
    return float(special.gammaincinv(more.effective, 1 - _TAIL)) * more.total / more.effective


def lighter_failures(sums: Round, weight_masses: np.ndarray) -> float:
    """What errors lighter than any that failed unplanted may add, if the trend went on."""
    if (trend := fit_trend(sums)) is None:
        return 1.0
    draws = dense(sums.weight_draws, len(weight_masses))[: trend.lightest]
    chances = np.minimum(
        trend.chances(np.arange(trend.lightest), caution=1), _NONE_SEEN / np.maximum(draws, 1)
    )
    return float(weight_masses[: trend.lightest] @ chances)


def rate_of(rounds: Sequence[Round]) -> float:
    return min(1.0, _pooled(counted(rounds), _by_both).total)


def estimate_of(rounds: Sequence[Round], weight_masses: np.ndarray, fewest_failures: int) -> Estimate:
    sums, used = sum(rounds, Round()), counted(rounds)
    weights, drawn = _pooled(used, _by_both), _pooled(rounds, _by_draws)
    rate, low, high = weights.total, _lower(weights), _upper(weights)
    unseen = min(1.0, _NONE_SEEN / max(1, sum(one.cell_draws[0] for one in used)))
    doubts = []
    if weights.effective < fewest_failures:
        doubts.append(f"it rests on {weights.effective:.1f} effective failures, fewer than {fewest_failures}")
    walked, theirs = _pooled(used, _by_walks), _pooled(used, _walks_part)
    lighter = lighter_failures(sums, weight_masses)
    allowances = [lighter] if lighter <= rate else []
    if max(walked.effective, theirs.effective) >= _FEWEST_WALKS:
        # Walks that fall short of the whole rate may fall as far short of their own part.
        allowances.append(theirs.total * max(0.0, rate / walked.total - 1))
    if allowances:
        high += min(allowances)
    else:
        doubts.append("errors lighter than any that failed may carry most of the rate")
    if _lower(drawn) > high:
        doubts.append("some draws met failures that outweigh the whole estimate")
    if doubts:
        # Markov's inequality holds for any unbiased estimate, and the channel's own draws bound the rest.
        low, high = _TAIL * rate, max(high, _upper(drawn)) + unseen
    return Estimate(sums.tally, min(1.0, rate), min(1.0, low), min(1.0, high), unseen, tuple(doubts))
