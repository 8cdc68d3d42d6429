import time

import numpy as np
import pytest

from solvers.distance.finder import labels, views
from solvers.distance.finder.information_sets import guided_words, light_words, split_words
from tests.checkers.distance.tree.proofs import new_bounds, replayed
from tests.families import (
    bivariate_bicycle,
    brute_force_distance,
    random_css,
    shuffled,
    surface,
    toric,
    two_block,
)
from tests.support import SHARED
from verify.codes.css import SIDES, CssCode
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import rows_of, syndrome
from verify.distance import auto, finder
from verify.distance.bounds import Bounds
from verify.formats.sources import load_source

LIFTS = SHARED / "lifts"


def target(code, side="X"):
    generators = code.matrix(side)
    return views.Target(
        code.detecting(side), labels.random_labels(rows_of(generators), rows_of(generators.T), 0)
    )


def until(bounds, goals):
    """Run the finder until it meets `goals`, which stand in for lower bounds."""
    for side, goal in zip(SIDES, goals, strict=True):
        bounds.sides[side].lower = goal
    finder.search(bounds, 30)
    return tuple(interval.upper for interval in bounds.sides.values())


def lift(name):
    if not (LIFTS / name).exists():
        pytest.skip("the shared lifts are absent")
    return load_source([str(LIFTS / name)]).code


@pytest.mark.parametrize(
    "code", [bivariate_bicycle(144), toric(5), random_css(np.random.default_rng(0), 65, 9)]
)
def test_labels_cancel_on_stabilizers_alone(code):
    found = target(code).labels
    assert not any(np.bitwise_xor.reduce(found[row]) for row in rows_of(code.hx))
    assert all(np.bitwise_xor.reduce(found[word]) for word in logical_basis(code.hz, code.hx))


@pytest.mark.parametrize("checks", [0, 1, 63, 64, 65, 128])
def test_words_are_light_and_in_the_kernel(checks):
    rng = np.random.default_rng(checks)
    matrix = CssCode(*[rng.random((checks, 150)) < 0.03] * 2).hx
    found = light_words(matrix, rng.integers(1 << 63, size=150, dtype=np.uint64), 30, rng, improving=False)
    words = split_words(found)[::50]
    assert words
    assert all(0 < len(set(word)) == len(word) <= 30 and not syndrome(matrix, word) for word in words)


def test_beliefs_lead_to_lighter_words_than_random_sets_do():
    rng = np.random.default_rng(0)
    matrix = np.zeros((200, 600), int)
    for column in range(600):
        matrix[rng.choice(200, 4, replace=False), column] = 1
    checks, tags = CssCode(matrix, matrix).hx, rng.integers(1 << 63, size=600, dtype=np.uint64)
    guided = split_words(guided_words(checks, tags, 600, rng))[-1]
    blind = split_words(light_words(checks, tags, 600, rng, improving=True))[-1]
    assert not syndrome(checks, guided)
    assert len(guided) < len(blind)


def test_random_codes_reach_the_brute_force_distance():
    rng = np.random.default_rng(3)
    for _ in range(20):
        code = random_css(rng, int(rng.integers(2, 40)))
        word = views.attempt(target(code), views.View(np.arange(code.n)), code.n + 1, rng)
        assert len(word) == brute_force_distance(code, "X")


def test_known_distances(tmp_path):
    assert until(new_bounds(bivariate_bicycle(288), tmp_path), (18, 18)) == (18, 18)
    assert until(new_bounds(surface(9, 14), tmp_path, workers=2), (9, 14)) == (9, 14)


def test_the_seed_fixes_the_witness(tmp_path):
    runs = [new_bounds(bivariate_bicycle(144), tmp_path, seed=seed) for seed in (5, 5, -6)]
    assert [until(bounds, (12, 12)) for bounds in runs] == [(12, 12)] * 3
    assert runs[0].evidence() == runs[1].evidence() != runs[2].evidence()


def test_a_window_finds_a_local_logical(monkeypatch):
    monkeypatch.setattr(views, "WINDOW", 200)
    code = surface(4, 300)
    view = views.View(np.arange(code.n), "window")
    assert len(views.attempt(target(code), view, code.n, np.random.default_rng(0))) == 4


def test_a_code_too_large_for_labels_gets_no_witness(monkeypatch, tmp_path):
    monkeypatch.setattr(labels, "MAX_BITS", 0)
    assert until(new_bounds(toric(3), tmp_path), (3, 3)) == (None, None)


def test_the_printed_lift_has_weight_32(tmp_path):
    assert until(new_bounds(lift("p32_printed.csv"), tmp_path), (32, 32)) == (32, 32)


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


def test_some_views_lie_inside_one_orbit_whatever_the_order_of_the_qubits(job):
    code = shuffled(
        np.random.default_rng(0), two_block((15, 1), [(0, 0), (1, 0), (4, 0)], [(0, 0), (2, 0), (8, 0)])
    )
    views = finder.Finder(Bounds(code, job))._views["X"]
    halves = [np.flatnonzero(view.cells >= 0) for view in views if view.cells.min() < 0]
    assert sorted(map(len, halves)) == [15, 15]
    assert all(set(code.hz[:, half].sum(axis=1)) == {3} for half in halves)
