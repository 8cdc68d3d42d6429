"""Depolarizing errors. Frame number i is a function of the key and i alone."""

import numpy as np
from scipy import special

from solvers.decoding.bits import STRIDE, mix
from solvers.decoding.noise import Noise
from solvers.jit import kernel


@kernel
def _draw(key: np.uint64, first: int, lightest: int, cumulative: np.ndarray, errors: np.ndarray) -> None:
    n = errors.shape[1] // 2
    for frame in range(len(errors)):
        error, state = errors[frame], mix(key + STRIDE * np.uint64(first + frame))
        uniform, weight = (mix(state) >> np.uint64(11)) * 2.0**-53, lightest
        while cumulative[weight - lightest] <= uniform:
            weight += 1
        # Floyd's algorithm gives a uniform subset with one draw for each member.
        for last in range(n - weight, n):
            state += STRIDE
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


class Depolarizing(Noise):
    """X, Y and Z with probability p/3 each, given that the error's weight lies in `weights`."""

    def __init__(self, n: int, p: float, key: int, weights: tuple[int, int] | None = None) -> None:
        low, high = weights or (0, n)
        logs = log_binomial(n, p, low, high)
        cumulative = np.cumsum(np.exp(logs - logs.max()))
        cumulative /= cumulative[-1]
        start, end = np.searchsorted(cumulative, [2.0**-64, 1.0])
        self.n, self.p, self._key = n, p, np.uint64(key)
        self._lightest, self._cumulative = low + int(start), cumulative[start : end + 1].copy()
        self._by_least_weight: dict[int, Depolarizing] = {}

    def errors(self, first: int, count: int) -> np.ndarray:
        errors = np.zeros((count, 2 * self.n), np.uint8)
        _draw(self._key, first, self._lightest, self._cumulative, errors)
        return errors

    def weights_of(self, errors: np.ndarray) -> np.ndarray:
        return weights_of(errors)

    def weight_masses(self) -> np.ndarray:
        return np.exp(log_binomial(self.n, self.p, 0, self.n))

    def heated(self, rate: float, key: int) -> Noise:
        return Depolarizing(self.n, rate, key)

    def log_ratio(self, weights: np.ndarray, before: float, after: float) -> np.ndarray:
        return weights * np.log(after / before) + (self.n - weights) * np.log((1 - after) / (1 - before))

    def heavy(self, least: int, count: int, rng: np.random.Generator) -> np.ndarray:
        if least not in self._by_least_weight:
            self._by_least_weight[least] = Depolarizing(self.n, self.p, 0, (least, self.n))
        return self._by_least_weight[least].errors(int(rng.integers(2**62)), count)

    def redrawn(
        self, errors: np.ndarray, shares: np.ndarray, rate: float, rng: np.random.Generator
    ) -> np.ndarray:
        # A qubit is chosen where its draw is below 1, and the draw is then uniform in 0..1.
        draws = rng.random((len(errors), self.n)) / shares
        fresh = np.hstack([draws < 2 * rate / 3, (rate / 3 <= draws) & (draws < rate)])
        return np.where(np.tile(draws < 1, 2), fresh, errors)
