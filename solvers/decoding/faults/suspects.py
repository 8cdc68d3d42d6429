"""Plants part of a light logical in an error of `SiteNoise`.

An error's count at level t is the number of ways to pick a suspect, t of its columns, and for each of them a
failing site that flips it. On one suspect that is e_t, the elementary symmetric polynomial, of the numbers of
such sites. If no site can flip two columns of the suspect, those numbers are independent, and the mean count
is e_t of their means. So only such suspects are kept.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from solvers.decoding.faults.sites import Outcomes
from solvers.decoding.planting import Family, Planter

_MOST_SETS = 1 << 16  # of each size; the likeliest are kept
_ERRORS_AT_ONCE = 64


def _elementary(values: np.ndarray) -> np.ndarray:
    """For each row of `values`: e_0, e_1 and so on, up to the product of the whole row."""
    sums = np.zeros((values.shape[1] + 1, len(values)))
    sums[0] = 1
    for column in values.T:
        sums[1:] += sums[:-1] * column
    return sums.T


def _incidence(members: np.ndarray, width: int) -> sparse.csr_array:
    starts = np.arange(len(members) + 1) * members.shape[1]
    return sparse.csr_array((np.ones(members.size), members.ravel(), starts), shape=(len(members), width))


class FaultPlanter(Planter):
    """`logicals` has an array for each size, with a row for each set of the `width` columns."""

    def __init__(self, outcomes: Outcomes, width: int, logicals: list[np.ndarray]) -> None:
        self._outcomes, self._width = outcomes, width
        (flipping,) = np.nonzero(outcomes.columns >= 0)
        columns = outcomes.columns[flipping]
        # A row for each column, with the probability of each outcome that flips it.
        self._causes = sparse.csr_array(
            (outcomes.probabilities[flipping], (columns, flipping)), shape=(width, len(outcomes.columns))
        )
        self._means = self._causes.sum(axis=1)
        sites = sparse.csr_array(
            (np.ones(len(columns), bool), (columns, outcomes.sites[flipping])),
            shape=(width, len(outcomes.chances)),
        )
        kept = (self._separate(self._likeliest(members), sites) for members in logicals)
        self.families = [Family(members, 0) for members in kept if len(members)]

    def _likeliest(self, members: np.ndarray) -> np.ndarray:
        members = members[(self._means[members] > 0).all(axis=1)]
        return members[np.argsort(-np.log(self._means[members]).sum(axis=1), kind="stable")[:_MOST_SETS]]

    def _separate(self, members: np.ndarray, sites: sparse.csr_array) -> np.ndarray:
        """The sets in which no two columns share a site."""
        reached = np.diff((_incidence(members, self._width) @ sites).indptr)
        return members[reached == np.diff(sites.indptr)[members].sum(axis=1)]

    @cached_property
    def _set_masses(self) -> list[np.ndarray]:
        return [_elementary(self._means[family.members]) for family in self.families]

    @cached_property
    def _sets_by_column(self) -> list[sparse.csr_array]:
        return [_incidence(family.members, self._width).T.tocsr() for family in self.families]

    def masses(self, family: int) -> dict[int, float]:
        return dict(enumerate(self._set_masses[family].sum(axis=0)[1:], 1))

    def plant(self, family: int, level: int, errors: np.ndarray, rng: np.random.Generator) -> None:
        masses, rows = self._set_masses[family][:, level], np.arange(len(errors))
        sets = self.families[family].members[rng.choice(len(masses), len(errors), p=masses / masses.sum())]
        means, wanted = self._means[sets], np.full(len(errors), level)
        # Each column in turn is taken with its share of the ways to take the number still wanted.
        for place in range(sets.shape[1]):
            ways, later_ways = _elementary(means[:, place:]), _elementary(means[:, place + 1 :])
            taking = means[:, place] * later_ways[rows, np.maximum(wanted - 1, 0)] * (wanted > 0)
            (taken,) = np.nonzero(rng.random(len(errors)) * ways[rows, wanted] < taking)
            outcomes = self._some_cause(sets[taken, place], rng)
            errors[taken, self._outcomes.sites[outcomes]] = self._outcomes.places[outcomes]
            wanted[taken] -= 1

    def _some_cause(self, columns: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """For each column, an outcome that flips it, by probability: the first of their clocks to ring."""
        causes = self._causes[columns]
        times = rng.exponential(size=causes.nnz) / causes.data
        owners = np.arange(len(columns)).repeat(np.diff(causes.indptr))
        return causes.indices[np.lexsort((times, owners))[causes.indptr[:-1]]]

    def counts(self, errors: np.ndarray, wanted: list[tuple[int, int]]) -> list[np.ndarray]:
        counts = [np.zeros((len(errors), self.families[family].size + 1)) for family, _ in wanted]
        for first in range(0, len(errors), _ERRORS_AT_ONCE):
            times_flipped = self._times_flipped(errors[first : first + _ERRORS_AT_ONCE])
            flipped = sparse.csr_array(times_flipped > 0)
            for (family, level), totals in zip(wanted, counts, strict=True):
                shared = (flipped @ self._sets_by_column[family]).tocoo()
                rows, sets = shared.row[shared.data >= level], shared.col[shared.data >= level]
                values = times_flipped[rows[:, None], self.families[family].members[sets]]
                np.add.at(totals, first + rows, _elementary(values))
        return [totals[:, level:] for (_, level), totals in zip(wanted, counts, strict=True)]

    def _times_flipped(self, errors: np.ndarray) -> np.ndarray:
        rows, outcomes = self._outcomes.happening(errors)
        columns, times = self._outcomes.columns[outcomes], np.zeros((len(errors), self._width), np.int32)
        np.add.at(times, (rows[columns >= 0], columns[columns >= 0]), 1)
        return times
