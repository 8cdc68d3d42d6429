"""Noise on independent sites, each of which has at most one of its outcomes.

An error has an entry for each site: 0 if nothing happens there, and otherwise the number of the outcome at
that site, from 1. The sampler only adds, multiplies and compares, which all machines round alike. It calls no
logarithm and no library's generator.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.decoding.bits import STRIDE, mix
from solvers.decoding.noise import Noise
from solvers.decoding.sampling import log_binomial
from solvers.jit import inner, kernel

_LEAST_SURVIVAL = 2.0**-500  # a block of sites ends here, long before its product could underflow
_NEGLIGIBLE = 1e-300
_BISECTIONS = 30
_LARGEST_LOG_TILT = 700.0
_CANDIDATES = 8  # drawn at a time for each heavy error that is wanted


class Outcomes:
    """Outcome o happens at `sites[o]`, which never falls as o rises. It flips `columns[o]`, or none if -1.

    Outcomes that cannot happen are left out, and `numbers` has the given number of each that is kept.
    """

    def __init__(self, sites: np.ndarray, probabilities: np.ndarray, columns: np.ndarray) -> None:
        self.numbers = np.flatnonzero(probabilities > 0)
        self.probabilities, self.columns = probabilities[self.numbers], columns[self.numbers]
        is_first = np.diff(sites[self.numbers], prepend=-1) != 0
        self.sites = np.cumsum(is_first) - 1
        self.starts = np.append(np.flatnonzero(is_first), len(self.sites))
        self.places = np.arange(len(self.sites)) - self.starts[self.sites] + 1
        self.dtype = np.min_scalar_type(self.places.max(initial=1))
        # The sums within each site, in one fixed order of addition.
        self.cumulative = self.probabilities.copy()
        for place in range(2, int(self.places.max(initial=1)) + 1):
            at = np.flatnonzero(self.places == place)
            self.cumulative[at] += self.cumulative[at - 1]
        self.chances = np.minimum(1, self.cumulative[self.starts[1:] - 1])

    def happening(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The row and the outcome of every site that fails."""
        rows, sites = np.divmod(np.flatnonzero(errors != 0), max(1, errors.shape[1]))
        return rows, self.starts[sites] + errors[rows, sites] - 1

    def flips(self, errors: np.ndarray, width: int) -> np.ndarray:
        """For each error, which of `width` columns it flips an odd number of times."""
        rows, outcomes = self.happening(errors)
        columns, bits = self.columns[outcomes], np.zeros((len(errors), width), np.uint8)
        np.bitwise_xor.at(bits.ravel(), (rows * width + columns)[columns >= 0], np.uint8(1))
        return bits

    def priors(self, width: int) -> np.ndarray:
        """The chance that each column is flipped. Outcomes of one site add up, and sites may cancel."""
        flipping = self.columns >= 0
        pairs, pair_of = np.unique((self.sites * width + self.columns)[flipping], return_inverse=True)
        chances, priors = np.bincount(pair_of, self.probabilities[flipping]), np.ones(width)
        np.multiply.at(priors, pairs % width, 1 - 2 * np.minimum(1, chances))
        return (1 - priors) / 2


class _Tables(NamedTuple):
    starts: np.ndarray
    cumulative: np.ndarray
    survival: np.ndarray  # the chance that no site of the block fails, up to and including this one
    block_ends: np.ndarray


@kernel
def _tabulate(chances: np.ndarray, survival: np.ndarray, block_ends: np.ndarray) -> int:
    product, blocks = 1.0, 0
    for site in range(len(chances)):
        product *= 1 - chances[site]
        survival[site] = product
        if product < _LEAST_SURVIVAL or site == len(chances) - 1:
            block_ends[blocks] = site + 1
            blocks += 1
            product = 1.0
    return blocks


@inner
def _uniform(state: np.uint64) -> float:
    return float((mix(state) >> np.uint64(11)) * 2.0**-53)


@inner
def _first_at_most(falling: np.ndarray, start: int, end: int, level: float) -> int:
    """The last value before `end` must be at most `level`."""
    count = end - start
    while count > 1:
        half = count >> 1
        start += half if falling[np.uint64(start + half - 1)] > level else 0
        count -= half
    return start


@kernel
def _draw(
    tables: _Tables, key: np.uint64, shots: np.ndarray, weights: np.ndarray, errors: np.ndarray
) -> None:
    """One uniform number finds the next site that fails. If `errors` has no rows, only weights are given."""
    for row in range(len(shots)):
        state, site = mix(key + STRIDE * np.uint64(shots[row])), 0
        weights[row] = 0
        for end in tables.block_ends:
            survived = 1.0
            while site < end:
                state += STRIDE
                level = _uniform(state) * survived
                if level < tables.survival[end - 1]:
                    break
                site = _first_at_most(tables.survival, site, end, level)
                state += STRIDE
                if len(errors):
                    first, last = tables.starts[site], tables.starts[site + 1] - 1
                    outcome, level = first, _uniform(state) * tables.cumulative[last]
                    while outcome < last and tables.cumulative[outcome] <= level:
                        outcome += 1
                    errors[row, site] = outcome - first + 1
                weights[row] += 1
                survived = tables.survival[site]
                site += 1
            site = end


def _tilted(chances: np.ndarray, tilt: float) -> np.ndarray:
    """The chances with their odds multiplied by `tilt`."""
    return chances if tilt == 1 else tilt * chances / (1 - chances + tilt * chances)


class SiteNoise(Noise):
    """`tilt` multiplies the odds that a site fails. It leaves the shares of a site's outcomes as they are."""

    def __init__(self, outcomes: Outcomes, key: int, tilt: float = 1.0) -> None:
        self._outcomes, self._key, self._tilt = outcomes, np.uint64(key), tilt
        self._chances = _tilted(outcomes.chances, tilt)
        self.n = len(self._chances)
        self.p = float(self._chances.mean()) if self.n else 0.0
        survival, block_ends = np.empty(self.n), np.empty(self.n, np.int64)
        blocks = _tabulate(self._chances, survival, block_ends)
        self._tables = _Tables(outcomes.starts, outcomes.cumulative, survival, block_ends[:blocks].copy())
        self._tilts_by_weight: dict[int, float] = {}

    def errors(self, first: int, count: int) -> np.ndarray:
        return self._numbered(np.arange(first, first + count))

    def _numbered(self, shots: np.ndarray) -> np.ndarray:
        errors = np.zeros((len(shots), self.n), self._outcomes.dtype)
        _draw(self._tables, self._key, shots, np.empty_like(shots), errors)
        return errors

    def _weights(self, shots: np.ndarray) -> np.ndarray:
        weights = np.empty_like(shots)
        _draw(self._tables, self._key, shots, weights, np.empty((0, 0), self._outcomes.dtype))
        return weights

    def weights_of(self, errors: np.ndarray) -> np.ndarray:
        return (errors != 0).sum(axis=1, dtype=np.int32).astype(np.int64)

    def weight_masses(self) -> np.ndarray:
        masses = np.ones(1)
        for chance, count in zip(*np.unique(self._chances, return_counts=True), strict=True):
            masses = _trimmed(np.convolve(masses, _trimmed(np.exp(log_binomial(count, chance, 0, count)))))
        return np.pad(masses, (0, self.n + 1 - len(masses)))

    def _tilt_to(self, rate: float) -> float:
        return 1.0 if rate == self.p else rate / (1 - rate) * (1 - self.p) / self.p

    def heated(self, rate: float, key: int) -> Noise:
        return SiteNoise(self._outcomes, key, self._tilt * self._tilt_to(rate))

    def log_ratio(self, weights: np.ndarray, before: float, after: float) -> np.ndarray:
        def log_density(tilt: float) -> np.ndarray:
            return weights * math.log(tilt) - np.log1p((tilt - 1) * self._chances).sum()

        return log_density(self._tilt_to(after)) - log_density(self._tilt_to(before))

    def _tilt_for(self, weight: int) -> float:
        """A tilt of 1 or more under which the mean weight is just below `weight`."""
        if weight not in self._tilts_by_weight:
            low, high = 0.0, _LARGEST_LOG_TILT
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                is_light = _tilted(self._chances, math.exp(middle)).sum() < weight - 0.5
                low, high = (middle, high) if is_light else (low, middle)
            self._tilts_by_weight[weight] = math.exp(low)
        return self._tilts_by_weight[weight]

    def heavy(self, least: int, count: int, rng: np.random.Generator) -> np.ndarray:
        """A tilt favours each further failing site by one factor, and rejection takes that factor back."""
        tilt = self._tilt_for(least)
        source, kept = SiteNoise(self._outcomes, 0, self._tilt * tilt), np.empty(0, np.int64)
        while len(kept) < count:
            shots = rng.integers(2**62, size=_CANDIDATES * count if least else count)
            excess = source._weights(shots) - least
            is_kept = (excess >= 0) & (rng.random(len(shots)) < tilt ** -np.maximum(excess, 0))
            kept = np.append(kept, shots[is_kept])
        return source._numbered(kept[:count])

    def redrawn(
        self, errors: np.ndarray, shares: np.ndarray, rate: float, rng: np.random.Generator
    ) -> np.ndarray:
        """Whether a site is chosen matters only where the two errors differ."""
        fresh, mixed = self.heated(rate, int(rng.integers(2**63))).errors(0, len(errors)), errors.copy()
        differing = np.flatnonzero(fresh != errors)
        chosen = differing[rng.random(len(differing)) < shares[differing // max(1, self.n), 0]]
        mixed.flat[chosen] = fresh.flat[chosen]
        return mixed


def _trimmed(masses: np.ndarray) -> np.ndarray:
    return masses[: np.flatnonzero(masses > _NEGLIGIBLE)[-1] + 1]
