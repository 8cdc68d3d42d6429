"""Density evolution for joint BP on the regular ensemble under depolarizing noise.

A message is a log-likelihood ratio, signed so that positive favours the true bit. Its density is held
on a grid. Both sides have the same density, as the channel treats x and z alike. This is numerical
work in floating point, so it supports the verdict `consistent` and no stronger one.
"""

from functools import cache, reduce

import numpy as np
from scipy import sparse

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind
from verify.errors import Rejected

MAX_COLUMN_WEIGHT = 8
MAX_ROW_WEIGHT = 64
# The grid runs from -_TOP to _TOP steps, so entry _TOP of a density is the chance of the value 0.
_STEP = 1 / 16
_TOP = 160
_ITERATIONS = 1000
_DECODED = 1e-4  # with three or more checks a qubit, so small an error rate falls on to zero
_STUCK = 1e-8  # an error rate that changes by less has reached a fixed point


def degrees_in(claim: Fields) -> tuple[int, int]:
    column_weight = claim.integer("column_weight", 3, MAX_COLUMN_WEIGHT)
    return column_weight, claim.integer("row_weight", column_weight + 1, MAX_ROW_WEIGHT)


def _onto_grid(values: np.ndarray, lowest: int) -> sparse.csr_array:
    """The matrix that takes masses at `values` to masses on the grid, from step `lowest` up.

    Each mass is shared between the two grid points beside its value, the nearer one taking more.
    """
    place = np.clip(values / _STEP, lowest, _TOP) - lowest
    below = np.minimum(place.astype(int), _TOP - lowest - 1)
    share_above = place - below
    shares = np.concatenate([1 - share_above, share_above])
    points = np.concatenate([below, below + 1])
    sources = np.tile(np.arange(len(values)), 2)
    return sparse.csr_array((shares, (points, sources)), shape=(_TOP - lowest + 1, len(values)))


@cache
def _pair_table() -> sparse.csr_array:
    """Takes each pair of sizes a and b to that of their check's message, 2 atanh(tanh(a/2) tanh(b/2))."""
    tanhs = np.tanh(np.arange(_TOP + 1) * _STEP / 2)
    return _onto_grid(2 * np.arctanh(np.outer(tanhs, tanhs).ravel()), 0)


def _combined(sizes: np.ndarray, count: int) -> np.ndarray:
    """The masses of the sizes that a check makes of `count` independent inputs, by repeated doubling."""
    result = sizes
    for digit in f"{count:b}"[1:]:
        result = _pair_table() @ np.outer(result, result).ravel()
        if digit == "1":
            result = _pair_table() @ np.outer(result, sizes).ravel()
    return result


def _through_check(density: np.ndarray, inputs: int) -> np.ndarray:
    """The density of a check's message, given that of each input."""
    positive = density[_TOP:]
    negative = np.append(0, density[_TOP - 1 :: -1])
    # Signs multiply, so the sum and the difference of the two halves pass through separately.
    total = _combined(positive + negative, inputs)
    difference = _combined(positive - negative, inputs)
    positive, negative = (total + difference) / 2, (total - difference) / 2
    return np.concatenate([negative[:0:-1], total[:1], positive[1:]])


def _coupling(p: float, heard: np.ndarray) -> sparse.csr_array:
    """Takes the density of what a qubit's checks say of z, on the values `heard`, to that of x's prior."""
    terms = []
    for x, z in np.ndindex(2, 2):
        chance = p / 3 if x or z else 1 - p
        # Messages favour the true bit, but the channel's odds are those of 0 against 1.
        z_is_0 = (-1) ** z * heard
        x_is_0 = np.logaddexp(np.log(3 * (1 - p) / p), -z_is_0) - np.logaddexp(0, -z_is_0)
        terms.append(chance * _onto_grid((-1) ** x * x_is_0, -_TOP))
    return sum(terms)


def converges(p: float, column_weight: int, row_weight: int) -> bool:
    """Whether the error rate of the messages goes to zero."""
    # The values of a sum of `column_weight` terms from the grid.
    sums = np.arange(-column_weight * _TOP, column_weight * _TOP + 1) * _STEP
    coupling, saturate = _coupling(p, sums), _onto_grid(sums, -_TOP)
    from_check = (np.arange(-_TOP, _TOP + 1) == 0).astype(float)
    previous = 1.0
    for _ in range(_ITERATIONS):
        # Independent messages add, so their densities are convolved.
        from_other_checks = reduce(np.convolve, [from_check] * (column_weight - 1))
        prior = coupling @ np.convolve(from_other_checks, from_check)
        from_qubit = saturate @ np.convolve(from_other_checks, prior)
        from_qubit /= from_qubit.sum()
        wrong = from_qubit[:_TOP].sum() + from_qubit[_TOP] / 2
        if wrong < _DECODED or abs(wrong - previous) < _STUCK:
            break
        from_check = _through_check(from_qubit, row_weight - 1)
        previous = wrong
    return bool(wrong < _DECODED)


@cache
def threshold_bracket(column_weight: int, row_weight: int) -> tuple[float, float]:
    """Two rates 0.0001 apart, with convergence at the first and none at the second."""
    low, high = 0, 7500
    while high - low > 1:
        middle = (low + high) // 2
        if converges(middle / 10_000, column_weight, row_weight):
            low = middle
        else:
            high = middle
    return low / 10_000, high / 10_000


def _sentence(expected: Fields) -> str:
    degrees = f"({expected.integer('column_weight')},{expected.integer('row_weight')})"
    p, tolerance = expected.number("p", 0, 1), expected.number("tolerance", 0, 1)
    return f"the {degrees}-regular density-evolution threshold is {p} to within {tolerance}"


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    degrees = degrees_in(expected)
    p, tolerance = expected.number("p", 0, 1), expected.number("tolerance", 0.0002, 0.01)
    low, high = data.number("low", 1e-4, 0.75), data.number("high", 1e-4, 0.75)
    # The last digit allows for rounding in the subtraction.
    if not 0 < high - low < 0.00011:
        raise Rejected(f"the bracket {low} to {high} is not 0.0001 wide or less")
    if not converges(low, *degrees) or converges(high, *degrees):
        raise Rejected(f"density evolution does not pass from converging to failing between {low} and {high}")
    agrees = abs((low + high) / 2 - p) <= tolerance
    detail = f"converges at {low} and not at {high}, computed on a grid"
    return Finding("consistent" if agrees else "refuted", "recomputed", {"agrees": agrees}, detail)


THRESHOLD = Kind(_sentence, _check)
