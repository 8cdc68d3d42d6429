"""Depolarizing errors. Frame number i is a function of the key and i alone."""

import numpy as np
from scipy import special

from solvers.decoding.bits import mix
from solvers.jit import kernel

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _draw(key: np.uint64, first: int, lightest: int, cumulative: np.ndarray, errors: np.ndarray) -> None:
    n = errors.shape[1] // 2
    for frame in range(len(errors)):
        error, state = errors[frame], mix(key + _STRIDE * np.uint64(first + frame))
        uniform, weight = (mix(state) >> np.uint64(11)) * 2.0**-53, lightest
        while cumulative[weight - lightest] <= uniform:
            weight += 1
        # Floyd's algorithm gives a uniform subset with one draw for each member.
        for last in range(n - weight, n):
            state += _STRIDE
            draw = mix(state)
            # 43 bits pick one of at most 2^21 qubits, and 21 more pick one of three Paulis.
            qubit = np.int64((draw >> np.uint64(21)) * np.uint64(last + 1) >> np.uint64(43))
            pauli = 1 + (np.int64(draw & np.uint64(2**21 - 1)) * 3 >> 21)
            if error[qubit] | error[n + qubit]:
                qubit = np.int64(last)
            error[qubit], error[n + qubit] = pauli & 1, pauli >> 1


def weights_of(errors: np.ndarray) -> np.ndarray:
    n = errors.shape[1] // 2
    return (errors[:, :n] | errors[:, n:]).sum(axis=1, dtype=np.int64)


def log_binomial(n: int, p: float, low: int, high: int) -> np.ndarray:
    """The log-probabilities of the weights low..high."""
    weights = np.arange(low, high + 1)
    ways = special.gammaln(n + 1) - special.gammaln(weights + 1) - special.gammaln(n - weights + 1)
    return ways + special.xlogy(weights, p) + special.xlog1py(n - weights, -p)


class Depolarizing:
    """X, Y and Z with probability p/3 each, given that the error's weight lies in `weights`."""

    def __init__(self, n: int, p: float, key: int, weights: tuple[int, int] | None = None) -> None:
        low, high = weights or (0, n)
        logs = log_binomial(n, p, low, high)
        cumulative = np.cumsum(np.exp(logs - logs.max()))
        cumulative /= cumulative[-1]
        start, end = np.searchsorted(cumulative, [2.0**-64, 1.0])
        self._n, self._key = n, np.uint64(key)
        self._lightest, self._cumulative = low + int(start), cumulative[start : end + 1].copy()

    def errors(self, first: int, count: int) -> np.ndarray:
        errors = np.zeros((count, 2 * self._n), np.uint8)
        _draw(self._key, first, self._lightest, self._cumulative, errors)
        return errors
