import itertools
import math

import numpy as np
import pytest
from scipy import stats

from tests.families import steane, surface
from verify.errors import InputError
from verify.fer.direct import measure
from verify.fer.experiment import Experiment
from verify.fer.ledger import Ledger
from verify.fer.points import mass, read_points, stratified_point
from verify.fer.series import Series, Subject, Tally
from verify.fer.strata import estimate, strata_of
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job

SERIES = Series(Subject(10, 1, "", None, "code"), "paper", 0.1, 0)


def start(folder, code, workers=1):
    return Ledger(Experiment(code), folder / "fer.csv", folder, 2), Job(folder, LocalExecutor(workers))


def exact_rate(code, p):
    """The decoder's failure rate, summed over every error."""
    errors = np.array(list(itertools.product((0, 1), repeat=2 * code.n)), np.uint8)
    weights = np.logical_or(*np.hsplit(errors, 2)).sum(axis=1)[Experiment(code).attempt(p, errors)[1]]
    return ((p / 3) ** weights * (1 - p) ** (code.n - weights)).sum()


@pytest.mark.parametrize(
    ("n", "p"), [(1, 0.5), (7, 0), (7, 1), (7, 1e-30), (144, 0.001), (50, 0.99), (16384, 0.085)]
)
def test_strata_cover_every_weight_once(n, p):
    strata = strata_of(n, p)
    assert [w for low, high in strata for w in range(low, high + 1)] == list(range(n + 1))
    assert math.fsum(mass(n, p, stratum) for stratum in strata) == pytest.approx(1)


def test_mass_is_accurate_in_the_far_tail():
    expected = stats.binom.pmf(range(1700, 1710), 16384, 0.085).sum()
    assert mass(16384, 0.085, (1700, 1709)) == pytest.approx(expected, rel=1e-6, abs=0)


def test_both_methods_find_the_exact_rate(tmp_path):
    ledger, job = start(tmp_path, steane())
    assert abs(measure(ledger, job, 0.05, 50_000).rate / exact_rate(steane(), 0.05) - 1) < 0.1
    point, exact = estimate(ledger, job, 1e-6, 20_000), exact_rate(steane(), 1e-6)
    assert exact < 1e-9 and abs(point.rate / exact - 1) < 0.1
    assert point.low < point.rate < point.high < 2 * exact < point.unseen


def test_the_estimate_agrees_with_direct_sampling_and_with_its_stored_counts(tmp_path):
    ledger, job = start(tmp_path, surface(5))
    direct, rare = measure(ledger, job, 0.04, 100_000), estimate(ledger, job, 0.04, 20_000)
    assert direct.low < rare.high and rare.low < direct.high
    assert rare.tally.shots == 20_000
    stored = {(point.rate, point.high, point.unseen) for point in read_points(tmp_path / "fer.csv")}
    assert stored == {(point.rate, point.high, point.unseen) for point in (direct, rare)}


def test_workers_and_an_interruption_change_nothing(tmp_path, monkeypatch):
    whole = estimate(*start(tmp_path / "a", surface(3), 2), 0.01, 2000)
    ledger, job = start(tmp_path / "b", surface(3))
    record, rounds = ledger.record, itertools.count()

    def interrupt(results):
        if next(rounds) == 3:
            raise KeyboardInterrupt
        record(results)

    monkeypatch.setattr(ledger, "record", interrupt)
    with pytest.raises(KeyboardInterrupt):
        estimate(ledger, job, 0.01, 2000)
    assert 0 < read_points(ledger.csv)[0].tally.shots < 2000
    resumed = estimate(*start(tmp_path / "b", surface(3)), 0.01, 2000)
    assert (resumed.rate, resumed.tally.stages) == (whole.rate, whole.tally.stages)


def test_clean_and_missing_strata_are_reported_as_unseen():
    point = stratified_point(SERIES, {(0, 2): Tally(1000), (4, 10): Tally(100, 50)})
    assert point.rate == pytest.approx(mass(10, 0.1, (4, 10)) / 2)
    assert point.unseen == pytest.approx(mass(10, 0.1, (3, 3)) + mass(10, 0.1, (0, 2)) * 2.9957e-3, rel=1e-4)
    with pytest.raises(InputError, match="overlaps"):
        stratified_point(SERIES, {(0, 4): Tally(1), (4, 10): Tally(1)})
