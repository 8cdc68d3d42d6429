import itertools
from collections import Counter

import numpy as np
import pytest

from solvers.decoding.sampling import Depolarizing, weights_of
from solvers.decoding.suspects import count_leaning, find_families
from tests.families import steane, surface
from tests.solvers.decoding.helpers import depolarize, in_row_space, lifted_product
from verify.errors import InputError
from verify.fer.experiment import Experiment
from verify.fer.ledger import Ledger
from verify.fer.points import read_points
from verify.fer.rare import estimator
from verify.fer.rare.cells import Cells
from verify.fer.rare.estimator import estimate
from verify.fer.rare.interval import estimate_of
from verify.fer.rare.rounds import Moments, Round
from verify.fer.rare.walks import anneal
from verify.jobs.executor import InlineExecutor, LocalExecutor
from verify.jobs.job import Job

STEANE = Experiment(steane())
EVERY_ERROR = np.array(list(itertools.product((0, 1), repeat=14)), np.uint8)


def start(folder, experiment=STEANE, executor=None, seed=0):
    return Ledger(experiment, folder / "fer.csv", folder, 2), Job(
        folder, executor or InlineExecutor(), seed=seed
    )


def chances(p):
    return (p / 3) ** weights_of(EVERY_ERROR) * (1 - p) ** (7 - weights_of(EVERY_ERROR))


def exact_rate(p):
    return chances(p)[STEANE.trial(p).attempt(EVERY_ERROR)[1]].sum()


def test_the_families_hold_every_lightest_logical():
    (closed,) = [
        family for family in STEANE.trial(0.1).planter().families if family.size == 3 and not family.odd
    ]
    words = np.zeros((len(closed.members), 14), np.uint8)
    np.put_along_axis(words, closed.members, 1, axis=1)
    assert len(np.unique(words, axis=0)) == len(words) == 14
    model = STEANE.setup.model
    assert not model.syndromes(words).any() and not in_row_space(model.generators, words).any()


def test_leans_are_counted_on_every_cyclic_shift():
    rng = np.random.default_rng(0)
    model = Experiment(lifted_product(5, rng)).setup.model
    family, errors = find_families(model, [])[-1], depolarize(rng, 300, model.n, 0.4)
    sets = model.graph.shifted(family.members, np.arange(5)[:, None, None]).reshape(-1, family.size)
    leans = ((2 * errors[:, sets].astype(int) - 1) * (1 - errors[:, (sets + model.n) % (2 * model.n)])).sum(
        axis=2
    )
    (counts,) = count_leaning(errors, model.order, [(family, -1)])
    assert model.order == 5 and counts.any()
    assert (counts == (leans[:, :, None] >= np.arange(-1, family.size + 1)).sum(axis=1)).all()


def test_each_cell_is_drawn_with_the_density_that_weighs_it():
    cells, rng = Cells(Depolarizing(7, 0.1, 0), STEANE.trial(0.1).planter()), np.random.default_rng(0)
    densities = cells.terms(np.ones(len(cells)), EVERY_ERROR) * chances(0.1)[:, None]
    assert densities.sum(axis=0) == pytest.approx(1)
    for cell in range(len(cells)):
        drawn = cells.draw(np.full(4000, cell), rng)
        assert (cells.terms(np.ones(len(cells)), drawn)[:, cell] > 0).all()
        assert drawn.mean(axis=0) == pytest.approx(densities[:, cell] @ EVERY_ERROR, abs=0.04)


@pytest.mark.parametrize("steps", [0, 30])
def test_walks_are_unbiased_however_short(steps):
    def judge(errors):
        return STEANE.trial(0.01).attempt(errors)[1:]

    errors = Depolarizing(7, 0.2, 1).errors(0, 6000)
    failed, residuals = judge(errors)
    cold, rng = Depolarizing(7, 0.01, 0), np.random.default_rng(0)
    weights = anneal(cold, errors[failed], residuals[failed], 0.2, steps, judge, rng)
    assert weights.sum() / len(errors) == pytest.approx(exact_rate(0.01), rel=0.1)


def test_the_interval_holds_the_exact_rate(tmp_path):
    exact = exact_rate(1e-3)
    points = [estimate(*start(tmp_path, seed=seed), 1e-3, 3000) for seed in range(5)]
    assert exact < 2e-5
    assert all(point.low < exact < point.high < 5 * point.low and not point.doubts for point in points)
    assert read_points(tmp_path / "fer.csv")[0].rate == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize("p", [0, 1e-300, 0.75, 1])
def test_extreme_rates(tmp_path, p):
    point = estimate(*start(tmp_path), p, 600)
    assert point.low <= exact_rate(p) * (1 - 1e-9) <= point.high <= 1


def test_shots_are_the_decoders_calls_and_neither_workers_nor_a_stop_matter(tmp_path, monkeypatch):
    experiment, calls = Experiment(surface(3)), []
    experiment.setup.model.batch = 16
    executor = LocalExecutor(2)
    whole = estimate(*start(tmp_path / "a", experiment, executor), 0.003, 2500)
    executor.close()
    trial = experiment.trial(0.003)
    attempt, run_task, tasks = trial.attempt, estimator.run_task, itertools.count()

    def stopping(*arguments):
        if next(tasks) == 6:
            raise KeyboardInterrupt
        return run_task(*arguments)

    monkeypatch.setattr(trial, "load_kernels", lambda: None)
    monkeypatch.setattr(trial, "attempt", lambda errors: calls.append(len(errors)) or attempt(errors))
    monkeypatch.setattr(estimator, "run_task", stopping)
    with pytest.raises(KeyboardInterrupt):
        estimate(*start(tmp_path / "b", experiment), 0.003, 2500)
    resumed = estimate(*start(tmp_path / "b", experiment), 0.003, 2500)
    assert sum(calls) == resumed.tally.shots == 2500
    assert {**resumed.as_json(), "seconds": 0} == {**whole.as_json(), "seconds": 0}
    (path,) = (tmp_path / "b" / "estimates").iterdir()
    path.write_text(path.read_text().replace('"calls": 256', '"calls": 255'))
    with pytest.raises(InputError, match=f"{path.name}: damaged"):
        estimate(*start(tmp_path / "b", experiment), 0.003, 2500)


def round_of(weights, walks=(1e-3,) * 9, calls=1000):
    drawn = Moments.of(np.array(weights))
    sums = {"drawn": drawn, "drawn_part": drawn, "walked": Moments.of(np.array(walks))}
    return Round(calls, starts=100, cell_draws=Counter({0: 100, 1: 900}), **sums)


@pytest.mark.parametrize(
    ("rounds", "doubt"),
    [
        ([round_of([1e-3] * 50)], None),
        ([round_of([1e-3] * 50 + [0.1])], "effective failures"),
        ([round_of([1e-3] * 50, walks=[1e-3])], "lighter"),
        ([round_of([5.0] * 5, calls=100), round_of([1e-3] * 50)], "outweigh"),
    ],
)
def test_each_diagnostic_widens_the_interval(rounds, doubt):
    found = estimate_of(rounds, np.ones(1), 6)
    if doubt:
        (said,) = found.doubts
        assert doubt in said and found.low <= found.rate / 39 and found.high > found.unseen > 0.02
    else:
        assert not found.doubts and found.high < 3 * found.low
