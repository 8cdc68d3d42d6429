"""Annealed importance sampling: failing errors from a hot channel walk down to the real one.

Each step lowers the rate a little and multiplies the weight by the ratio of the two channels. It then
draws some sites afresh, and keeps the change if the error still fails, which leaves the channel given
failure as it is. The weights are unbiased however badly these moves mix.
"""

import itertools
from collections.abc import Callable

import numpy as np

from solvers.decoding.noise import Noise

# Says which errors fail, and what decoding leaves of each.
Judge = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

# The shares of the sites that a move may draw afresh. A failure that hangs on many sites needs a small one.
_REDRAWN = np.array([0.35, 0.25, 0.2, 0.08])


def _move(
    noise: Noise, errors: np.ndarray, residuals: np.ndarray, p: float, judge: Judge, rng: np.random.Generator
) -> None:
    offered = noise.redrawn(errors, rng.choice(_REDRAWN, (len(errors), 1)), p, rng)
    moved = np.flatnonzero((offered != errors).any(axis=1))
    failed, left = judge(offered[moved])
    errors[moved[failed]], residuals[moved[failed]] = offered[moved[failed]], left[failed]


def _distance(n: int, p: np.ndarray) -> np.ndarray:
    """Equal steps add equal variance: a failure's core varies in weight by 1, and the rest by sqrt(n p)."""
    return 2 * np.sqrt(n * p) + np.log(p)


def length(n: int, hot: float, p: float) -> float:
    return float(np.ptp(_distance(n, np.array([hot, p]))))


def anneal(
    noise: Noise,
    errors: np.ndarray,
    residuals: np.ndarray,
    hot: float,
    steps: int,
    judge: Judge,
    rng: np.random.Generator,
) -> np.ndarray:
    """Walk failing errors from the rate `hot` down to that of `noise`, in place, and return their weights."""
    grid = np.geomspace(noise.p, hot, 256)
    distances = _distance(noise.n, grid)
    rates = np.interp(np.linspace(distances[-1], distances[0], steps + 2), distances, grid)
    logs = np.zeros(len(errors))
    for at, (before, after) in enumerate(itertools.pairwise(rates)):
        logs += noise.log_ratio(noise.weights_of(errors), before, after)
        if at < steps:
            _move(noise, errors, residuals, after, judge, rng)
    return np.exp(logs)
