"""Distance by enumeration, for short dense codes. This picks symmetries and information sets."""

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.distance.shifts import shifts_that_keep
from verify.checkers.distance.enumeration.bases import MAX_COLUMNS, words_of
from verify.checkers.distance.enumeration.cover import Enumeration, covers, most_met, sum_counts
from verify.checkers.distance.proofs import ENUMERATION
from verify.checkers.distance.symmetry import MAX_PERMUTATIONS, verified_orbits
from verify.codes.gf2 import sum_of
from verify.distance.bounds import Bounds
from verify.distance.methods.exhaustive import HOPELESS, Plan, Sweep
from verify.distance.schedule.cheapest_method import climb_all
from verify.distance.symmetry import is_symmetry, symmetries

# Measured CPU seconds for one sum, and for setting up one size of sums of one information set.
SUM_SECONDS = 2e-10
_SIZE_SECONDS = 5e-4
# For each pair of sites, in finding symmetries and information sets.
_PLANNING_SECONDS = 4e-6
# Each site is in nearly as many of the first m sets as any other, and this many give nearly the best bound.
_SETS = 12
# A shift that is no symmetry keeps this many random words by a chance too small to cost time.
_SAMPLES = 24


class _InformationSet(NamedTuple):
    order: list[int]
    sites: list[int]
    counts: list[int]


def applies(bounds: Bounds) -> bool:
    return all(problem.n <= MAX_COLUMNS for problem in bounds.problems.values())


def search(bounds: Bounds) -> None:
    climb_all(bounds, Enumerator)


class Enumerator(Sweep):
    """The cheapest enumeration for each weight, on information sets that the seed fixes."""

    proof, work = ENUMERATION, Enumeration

    def least_cpu_seconds(self, weight: int) -> float:
        if self.problem.n > MAX_COLUMNS:
            return math.inf
        sites, planes = self.problem.n // self.problem.letters, (self.problem.letters + 1) // 2
        size = sites - self.problem.check_span.rank // planes
        depth = weight * size // sites
        sums = min(math.comb(size, depth) * self.problem.letters**depth, HOPELESS)
        return SUM_SECONDS * sums + _PLANNING_SECONDS * sites**2

    def plan(self, weight: int) -> Plan:
        plans = (self._with_sets(self._sets[:count], weight) for count in range(1, len(self._sets) + 1))
        return min(plans, key=lambda plan: plan.cpu_seconds)

    def _with_sets(self, chosen: list[_InformationSet], weight: int) -> Plan:
        (moves, orbits), sets, depths = self._group, [own.sites for own in chosen], [0] * len(chosen)
        met, sums = most_met(sets, orbits, self.problem.letters, weight), 0
        while not covers(sets, depths, met):
            count, at = min((own.counts[depths[at] + 1], at) for at, own in enumerate(chosen))
            depths[at] += 1
            sums += count
        hints = {"orders": [own.order for own in chosen], "depths": depths, "symmetries": moves}
        return Plan(hints, SUM_SECONDS * min(sums, HOPELESS) + _SIZE_SECONDS * sum(depths))

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self.bounds.job.seed % 2**64)

    @cached_property
    def _group(self) -> tuple[list[list[int]], list[list[int]]]:
        """Symmetries and their orbits. The rows of a dense code seldom show any, so shifts are tried too."""
        problem, words = self.problem, words_of(self.problem)
        moves = symmetries(self.bounds, problem.name).automorphisms
        orbits = verified_orbits(problem, moves)
        picks = self._random.integers(2, size=(_SAMPLES, len(words.basis)))
        samples = [words.columns(sum_of(words.basis, np.flatnonzero(pick).tolist())) for pick in picks]
        for shift in shifts_that_keep(problem.checks, samples, problem.letters):
            if len(orbits) <= problem.letters or len(moves) >= MAX_PERMUTATIONS:
                break
            joined = verified_orbits(problem, [*moves, shift]) if is_symmetry(problem, shift) else orbits
            if len(joined) < len(orbits):
                moves, orbits = [*moves, shift], joined
        return moves, orbits

    @cached_property
    def _sets(self) -> list[_InformationSet]:
        """Each prefers the orbits that are in the fewest sets so far, and takes from them in turn."""
        words, letters = words_of(self.problem), self.problem.letters
        orbits = list(dict.fromkeys(frozenset(c // letters for c in orbit) for orbit in self._group[1]))
        times, sets = Counter[int](), []
        # Where all sites are alike, a second set adds nothing.
        for _ in range(_SETS if len(orbits) > 1 else 1):
            turns = {}
            for orbit in orbits:
                taken = sum(times[site] for site in orbit) + self._random.random()
                for place, site in enumerate(self._random.permutation(sorted(orbit)).tolist()):
                    turns[site] = (taken + place) / len(orbit)
            order = sorted(turns, key=turns.__getitem__)
            contributions = words.systematic(order)
            times.update(contributions.keys())
            sets.append(_InformationSet(order, list(contributions), sum_counts(contributions)))
        return sets
