"""The ways to draw an error that is likelier to fail, each with its exact likelihood ratio.

A *cell* is the channel, reweighted by a count. For a cell of weight the count is 1 if the error has that
weight or more, and 0 otherwise; the first is the channel itself. For a planted cell it is the count of
a `Planter`, at one level of one family. A cell's *mass* is the count's mean under the channel, so its density
is the channel's times count / mass.
"""

import math

import numpy as np

from solvers.decoding.noise import Noise
from solvers.decoding.planting import Planter

_LEAST_MASS = 1e-140  # its square is still a float
_STEPS_IN_A_DEVIATION = 4


def _thresholds(n: int, p: float, tails: np.ndarray) -> list[int]:
    thresholds, weight = [0], math.floor(n * p) + 1
    while weight <= n and tails[weight] > _LEAST_MASS:
        thresholds.append(weight)
        weight += max(1, round(math.sqrt(weight * (1 - weight / n)) / _STEPS_IN_A_DEVIATION))
    return thresholds


class Cells:
    """`family` is -1 for a cell of weight, and `least` is the weight or the level that a cell asks for.

    The cells of a family are consecutive, with `least` rising.
    """

    def __init__(self, noise: Noise, planter: Planter) -> None:
        self.noise, self._planter = noise, planter
        self.p, self.n, self.families = noise.p, noise.n, planter.families
        self.weight_masses = noise.weight_masses()
        tails = self.weight_masses[::-1].cumsum()[::-1]
        self.thresholds = np.array(_thresholds(self.n, self.p, tails))
        cells = [(-1, weight, tails[weight] if weight else 1.0) for weight in self.thresholds]
        for family in range(len(self.families)):
            # What an ordinary error holds anyway needs no planting.
            levels = planter.masses(family).items()
            cells += [(family, level, mass) for level, mass in levels if _LEAST_MASS < mass < 1]
        self.family, self.least, self.masses = map(np.array, zip(*cells, strict=True))

    def __len__(self) -> int:
        return len(self.masses)

    def draw(self, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """An error from each of the cells `chosen`, which are sorted."""
        errors = self.noise.heavy(0, len(chosen), rng)
        for cell, first, count in zip(*np.unique(chosen, return_index=True, return_counts=True), strict=True):
            if self.family[cell] >= 0:
                self._planter.plant(self.family[cell], self.least[cell], errors[first : first + count], rng)
            elif cell:
                errors[first : first + count] = self.noise.heavy(int(self.least[cell]), count, rng)
        return errors

    def terms(self, shares: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """Share * count / mass for each error and cell. A row sums to the mixture's likelihood ratio."""
        counts = np.zeros((len(errors), len(self)))
        counts[:, : len(self.thresholds)] = self.noise.weights_of(errors)[:, None] >= self.thresholds
        used = np.flatnonzero((shares > 0) & (self.family >= 0))
        firsts = used[np.unique(self.family[used], return_index=True)[1]]
        wanted = [(int(self.family[first]), int(self.least[first])) for first in firsts]
        for first, found in zip(firsts, self._planter.counts(errors, wanted), strict=True):
            end = np.searchsorted(self.family, self.family[first], "right")
            counts[:, first:end] = found[:, self.least[first:end] - self.least[first]]
        return counts * (shares / self.masses)
