import time

import numpy as np
import pytest

from tests.checkers.distance.tree.proofs import new_bounds, replayed
from tests.families import bivariate_bicycle, polynomial, random_css, shuffled, surface, toric
from tests.support import SHARED
from verify.codes.classical import ClassicalCode
from verify.codes.css import SIDES
from verify.distance.bounds import Bounds
from verify.distance.schedule import auto
from verify.distance.witnesses import finder
from verify.distance.witnesses.separation import is_logical
from verify.formats.sources import load_source

LIFTS = SHARED / "lifts"


def until(bounds, goals):
    """Run the finder until it meets `goals`, which stand in for lower bounds."""
    for interval, goal in zip(bounds.sides.values(), goals, strict=True):
        interval.lower = goal
    finder.search(bounds, 30)
    return tuple(interval.upper for interval in bounds.sides.values())


def lift(name):
    if not (LIFTS / name).exists():
        pytest.skip("the shared lifts are absent")
    return load_source([str(LIFTS / name)]).code


def found_in_any_order(checks, weight, folder, rng):
    """The finder's word of this weight in the classical code with its columns shuffled, in the old order."""
    order = rng.permutation(checks.shape[1])
    bounds = new_bounds(ClassicalCode(checks[:, order]), folder)
    assert until(bounds, [weight]) == (weight,)
    return np.sort(order[bounds.sides["all"].witness["support"]])


def test_known_distances(tmp_path):
    assert until(new_bounds(bivariate_bicycle(288), tmp_path), (18, 18)) == (18, 18)
    assert until(new_bounds(surface(9, 14), tmp_path, workers=2), (9, 14)) == (9, 14)


def test_the_seed_fixes_the_witness(tmp_path):
    runs = [new_bounds(bivariate_bicycle(144), tmp_path, seed=seed) for seed in (5, 5, -6)]
    assert [until(bounds, (12, 12)) for bounds in runs] == [(12, 12)] * 3
    assert runs[0].evidence() == runs[1].evidence() != runs[2].evidence()


def test_a_word_planted_inside_one_orbit_is_found(tmp_path):
    """The first block column holds multiples of a Hamming check, so the simplex code lies in its kernel."""
    rng = np.random.default_rng(0)
    blocks = [
        [polynomial((127, 1), [(x, 0) for x in rng.permutation(127)[:7]]) for _ in range(6)] for _ in range(3)
    ]
    for row in blocks:
        row[0] = row[0] @ polynomial((127, 1), [(0, 0), (1, 0), (7, 0)]) % 2
    assert found_in_any_order(np.block(blocks), 64, tmp_path, rng).max() < 127


def test_a_planted_word_that_a_four_group_fixes_is_found(tmp_path):
    """The symmetries add 0..7 to a column's number without carry. None of them has a cycle longer than 2."""
    rng, columns = np.random.default_rng(0), np.arange(768)
    planted = np.sort((8 * rng.permutation(96)[:12, None] + np.arange(4)).ravel())
    rows = (rng.random((400, 768)) < 0.04).astype(int)
    rows = rows[(rows[:, planted].sum(axis=1) % 2 == 0) & (rows[:, planted ^ 4].sum(axis=1) % 2 == 0)][:48]
    checks = np.vstack([rows[:, columns ^ move] for move in range(8)])
    assert found_in_any_order(checks, 48, tmp_path, rng).tolist() in (
        planted.tolist(),
        (planted ^ 4).tolist(),
    )


@pytest.mark.parametrize("code", [toric(4), random_css(np.random.default_rng(0), 40, 1)])
def test_there_is_a_witness_when_no_attempt_ends(monkeypatch, job, code):
    monkeypatch.setattr(finder.Finder, "_search", lambda *_: None)
    bounds = Bounds(code, job)
    finder.search(bounds, 1)
    assert all(is_logical(bounds.problems[side], bounds.sides[side].witness["support"]) for side in SIDES)


def test_a_problem_too_large_to_eliminate_gets_a_witness_first(monkeypatch, job):
    monkeypatch.setattr(finder, "LONGEST_ATTEMPT_SECONDS", 0)
    bounds, uppers = Bounds(surface(3, 4), job), []
    monkeypatch.setattr(finder.Finder, "_search", lambda *_: uppers.extend(map(bounds.upper, SIDES)))
    finder.search(bounds, 1)
    assert len(uppers) == 2
    assert max(uppers) <= bounds.code.n


def test_the_printed_lift_has_weight_32_in_any_order(tmp_path):
    code = shuffled(np.random.default_rng(0), lift("p32_printed.csv"))
    assert until(new_bounds(code, tmp_path), (32, 32)) == (32, 32)


def test_auto_settles_a_code_with_a_proof(monkeypatch, tmp_path):
    monkeypatch.setattr(auto, "QUICK_SECONDS", 0.001)
    bounds = new_bounds(bivariate_bicycle(288), tmp_path)
    auto.search(bounds)
    assert replayed(bounds) == dict.fromkeys(SIDES, (18, 18))


def test_auto_gives_both_ends_under_a_limit(tmp_path):
    bounds = new_bounds(bivariate_bicycle(144), tmp_path, 5)
    auto.search(bounds)
    lower, upper = replayed(bounds)["Z"]
    assert lower == 6
    assert upper >= 12


def test_auto_hands_a_lift_to_pattern_search(monkeypatch, tmp_path):
    """The pattern search has its own tests, and is slow to compile."""
    handed = []
    monkeypatch.setattr(auto, "TREE_SECONDS", 0.02)
    monkeypatch.setattr(auto.patterns, "search", lambda bounds: handed.append(bounds.sides["X"].lower))
    monkeypatch.setattr(finder.Finder, "run", lambda *_: None)
    auto.search(new_bounds(lift("p16_d16.csv"), tmp_path, deadline=time.monotonic() + 30))
    assert len(handed) == 1
    assert 1 < handed[0] < 16
