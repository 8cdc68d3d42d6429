import itertools

import numpy as np
import pytest
from scipy import stats

from solvers.decoding.faults.sites import Outcomes, SiteNoise
from solvers.decoding.faults.suspects import FaultPlanter
from verify.fer.rare.cells import Cells

# For each site, the probability and the column of each outcome. The second cannot fail.
SITES = [
    [(0.1, 0), (0.0, 3), (0.05, 1), (0.02, -1)],
    [(0.0, 2)],
    [(0.2, 1), (0.1, 1)],
    [(0.03, 2), (0.3, 4)],
    [(0.1, 0)],
    [(0.06, 3)],
]
OUTCOMES = Outcomes(
    *map(np.array, zip(*[(at, *outcome) for at, site in enumerate(SITES) for outcome in site], strict=True))
)
CHOICES = [[1 - sum(own), *own] for site in SITES if (own := [p for p, _ in site if p])]
EVERY_ERROR = np.array(list(itertools.product(*(range(len(own)) for own in CHOICES))), np.uint8)
CHANCES = np.array([np.prod(chances) for chances in itertools.product(*CHOICES)])
WEIGHTS = (EVERY_ERROR > 0).sum(axis=1)
NOISE = SiteNoise(OUTCOMES, 5)


def follows(errors, chances):
    counts = np.bincount(np.ravel_multi_index(errors.T, list(map(len, CHOICES))), minlength=len(chances))
    expected = chances / chances.sum() * len(errors)
    # Each count is within the Poisson range that holds it all but once in a million times.
    low, high = stats.poisson.interval(1 - 1e-6, np.maximum(expected, 1e-300))
    return ((low <= counts) & (counts <= high)).all()


def test_errors_follow_the_product_of_the_sites():
    errors = NOISE.errors(0, 200_000)
    assert follows(errors, CHANCES) and not follows(errors, CHANCES * 1.1**WEIGHTS)
    assert NOISE.weight_masses() == pytest.approx(np.bincount(WEIGHTS, CHANCES))
    assert OUTCOMES.priors(5) == pytest.approx(CHANCES @ OUTCOMES.flips(EVERY_ERROR, 5))


def test_a_shot_depends_only_on_the_key_and_its_number():
    errors = NOISE.errors(10**15, 100)
    assert (errors[37:50] == SiteNoise(OUTCOMES, 5).errors(10**15 + 37, 13)).all()
    assert (errors != SiteNoise(OUTCOMES, 6).errors(10**15, 100)).any()


def test_certain_sites_and_long_runs_of_likely_ones():
    chances = np.tile([0.9, 0.5, 0.99], 400)
    chances[[0, 5, 6]], chances[7] = 1, 1e-300
    noise = SiteNoise(Outcomes(np.arange(1200), chances, np.arange(1200)), 0)
    means = noise.errors(0, 2000).mean(axis=0)
    assert means[[0, 5, 6, 7]].tolist() == [1, 1, 1, 0] and means == pytest.approx(chances, abs=0.05)


def test_a_site_with_more_outcomes_than_a_byte_counts():
    outcomes = Outcomes(np.zeros(300, int), np.full(300, 1 / 300), np.arange(300))
    assert outcomes.flips(SiteNoise(outcomes, 0).errors(0, 6000), 300).any(axis=0).all()


def test_heating_multiplies_the_odds_and_redrawing_keeps_the_heated_noise():
    ratios = np.exp(NOISE.log_ratio(WEIGHTS, NOISE.p, 0.5))
    hot, rng = NOISE.heated(0.5, 1).errors(0, 100_000), np.random.default_rng(0)
    assert CHANCES @ ratios == pytest.approx(1) and follows(hot, CHANCES * ratios)
    moved = NOISE.redrawn(hot, np.full((len(hot), 1), 0.3), 0.5, rng)
    assert follows(moved, CHANCES * ratios) and 0.1 < (moved != hot).mean() < 0.3


def test_each_cell_is_drawn_with_the_density_that_weighs_it():
    # One site flips both 0 and 1, and one both 2 and 4.
    planter = FaultPlanter(
        OUTCOMES, 5, [np.array([[0, 1], [1, 3], [0, 4]]), np.array([[1, 2, 3], [0, 2, 4]])]
    )
    assert [family.members.tolist() for family in planter.families] == [[[0, 4], [1, 3]], [[1, 2, 3]]]
    cells, rng = Cells(NOISE, planter), np.random.default_rng(0)
    densities = cells.terms(np.ones(len(cells)), EVERY_ERROR) * CHANCES[:, None]
    assert densities.sum(axis=0) == pytest.approx(1) and (cells.family >= 0).sum() == 5
    for cell in range(len(cells)):
        assert follows(cells.draw(np.full(10_000, cell), rng), densities[:, cell])
