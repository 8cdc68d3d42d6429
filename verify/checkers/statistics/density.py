"""Density evolution for joint BP on the regular ensemble under depolarizing noise.

A message is a log-likelihood ratio, signed so that positive favours the true bit. Its density is held
on a grid. Both sides have the same density, as the channel treats x and z alike. This is numerical
work in floating point, so it supports the verdict `consistent` and no stronger one.
"""

from functools import cache, reduce

import numpy as np
from scipy import sparse

from verify.checkers.fields import Fields

MAX_COLUMN_WEIGHT, MAX_ROW_WEIGHT = 8, 64
_STEP, _TOP = 1 / 16, 160  # the grid is -_TOP.._TOP steps
_ITERATIONS = 1000
_DECODED = 1e-4  # with three or more checks a qubit, so small an error rate falls on to zero


def degrees_in(claim: Fields) -> tuple[int, int]:
    columns = claim.integer("column_weight", 3, MAX_COLUMN_WEIGHT)
    return columns, claim.integer("row_weight", columns + 1, MAX_ROW_WEIGHT)


def _onto_grid(values: np.ndarray, lowest: int) -> sparse.csr_array:
    """The map that shares each value's mass between the grid points beside it, from `lowest` up."""
    place = np.clip(values / _STEP, lowest, _TOP) - lowest
    below = np.minimum(place.astype(int), _TOP - lowest - 1)
    shares = np.concatenate([1 - (place - below), place - below])
    where = np.concatenate([below, below + 1]), np.tile(np.arange(len(values)), 2)
    return sparse.csr_array((shares, where), shape=(_TOP - lowest + 1, len(values)))


@cache
def _check_table() -> sparse.csr_array:
    halves = np.tanh(np.arange(_TOP + 1) * _STEP / 2)
    return _onto_grid(2 * np.arctanh(np.outer(halves, halves).ravel()), 0)


def _through_check(density: np.ndarray, inputs: int) -> np.ndarray:
    def power(part: np.ndarray) -> np.ndarray:
        result = part
        for digit in bin(inputs)[3:]:
            result = _check_table() @ np.outer(result, result).ravel()
            result = _check_table() @ np.outer(result, part).ravel() if digit == "1" else result
        return result

    # Signs multiply, so the sum and the difference of the two halves pass through separately.
    plus, minus = density[_TOP:], np.append(0, density[_TOP - 1 :: -1])
    even, odd = power(plus + minus), power(plus - minus)
    return np.concatenate([(even - odd)[:0:-1] / 2, even[:1], (even + odd)[1:] / 2])


def converges(p: float, column_weight: int, row_weight: int) -> bool:
    """Whether the error rate of the messages goes to zero."""
    heard = np.arange(-column_weight * _TOP, column_weight * _TOP + 1) * _STEP
    coupling = 0
    for x, z in np.ndindex(2, 2):
        other = (-1) ** z * heard
        prior = np.logaddexp(np.log(3 * (1 - p) / p), -other) - np.logaddexp(0, -other)
        coupling = coupling + (p / 3 if x or z else 1 - p) * _onto_grid((-1) ** x * prior, -_TOP)
    saturate = _onto_grid(heard, -_TOP)
    message, previous = (np.arange(-_TOP, _TOP + 1) == 0).astype(float), 1.0
    for _ in range(_ITERATIONS):
        others = reduce(np.convolve, [message] * (column_weight - 1))
        density = saturate @ np.convolve(others, coupling @ np.convolve(others, message))
        density /= density.sum()
        wrong = density[:_TOP].sum() + density[_TOP] / 2
        if wrong < _DECODED or abs(wrong - previous) < 1e-8:
            break
        message, previous = _through_check(density, row_weight - 1), wrong
    return bool(wrong < _DECODED)


@cache
def threshold_bracket(column_weight: int, row_weight: int) -> tuple[float, float]:
    """Two rates 0.0001 apart, with convergence at the first and none at the second."""
    low, high = 0, 7500
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if converges(middle / 10_000, column_weight, row_weight) else (low, middle)
    return low / 10_000, high / 10_000
