"""Plans that rule out the heaviest columns first, and leaps over weights."""

import time

import numpy as np
import pytest
from scipy import sparse

from tests.checkers.distance.tree.proofs import Proof, new_bounds, replayed, searched
from tests.families import bivariate_bicycle, brute_force_distance, polynomial, shuffled, steane, surface
from tests.support import code_of
from verify.codes.css import SIDES, CssCode
from verify.distance.methods import clusters, heavy_columns


@pytest.fixture
def eager(monkeypatch):
    """Heavy columns are tried at once, and kept whatever they cost."""
    monkeypatch.setattr(clusters, "HEAVY_NODES", 0)
    monkeypatch.setattr(heavy_columns.HeavyFirst, "node_cost", 1e-9)


def product(rng, period):
    """The lifted product of two matrices of one row and two columns. Its last block is the heavy one."""
    terms = ([(shift, 0) for shift in rng.permutation(period)[:3]] for _ in range(4))
    a0, a1, b0, b1 = (polynomial((period, 1), shifts) for shifts in terms)
    zero = 0 * a0
    hx = np.block([[a0, zero, a1, zero, b0.T], [zero, a0, zero, a1, b1.T]])
    hz = np.block([[b0, b1, zero, zero, a0.T], [zero, zero, b0, b1, a1.T]])
    return shuffled(rng, CssCode(hx, hz))


def test_products_agree_with_brute_force(eager, fine_steps, tmp_path):
    rng, with_cases = np.random.default_rng(0), 0
    for period in 7, 9, 11, 13, 13, 16:
        code = product(rng, period)
        bounds = searched(code, tmp_path)
        assert replayed(bounds) == {side: (brute_force_distance(code, side),) * 2 for side in SIDES}
        with_cases += "cases" in Proof.of(bounds).header
    assert with_cases >= 4


@pytest.mark.parametrize("seed", [1, 2])
def test_a_planted_light_logical_is_found(seed, eager, tmp_path):
    """A new qubit with the syndrome of two in one block makes a logical of weight 3."""
    rng = np.random.default_rng(seed)
    code = product(rng, 19)
    overlaps = (code.hz.T @ code.hz).toarray()
    is_light = overlaps.diagonal() == 3
    pair = rng.permutation(np.argwhere((overlaps == 1) & np.outer(is_light, is_light)))[0]
    column = code.hz[:, pair].sum(axis=1)[:, None] % 2
    hx = sparse.hstack([code.hx, np.zeros((code.hx.shape[0], 1))])
    bounds = searched(CssCode(hx, sparse.hstack([code.hz, column])), tmp_path, 3)
    assert replayed(bounds)["X"] == (3, 3) and "cases" in Proof.of(bounds).header


def test_a_stabilizer_that_the_remainder_takes_for_a_logical_is_no_witness(eager, tmp_path):
    """Qubits 0 to 2 are a sum of two generators, both of which hold the heavy qubit 9."""
    first_block = [
        [0, 1],
        [1, 2],
        [0, 1, 10, 11],
        [1, 2, 11, 12],
        [9, 10],
        [9, 11],
        [9, 12],
        [9, 10],
        [9, 12],
    ]
    checks = first_block + [[q, q + 1] for q in range(3, 8)]
    code = code_of([[0, 1, 2, 9, 10, 11, 12], [9, 10, 11, 12]], checks, 13)
    bounds = new_bounds(code, tmp_path)
    ladder = clusters.Ladder(bounds, ["X"])
    while bounds.sides["X"].lower < 3:
        ladder.climb()
    assert "remainder" in Proof.of(bounds).header
    while not ladder.stopped:
        ladder.climb()
    assert replayed(bounds)["X"] == (6, 6) and "remainder" not in Proof.of(bounds).header


def test_most_of_the_columns_are_never_the_heavy_ones(tmp_path):
    problems = (new_bounds(code, tmp_path).problems["X"] for code in (steane(), bivariate_bicycle(72)))
    assert [len(heavy_columns.heaviest_columns(problem)) for problem in problems] == [1, 0]


def leaping(code, folder, goal, **options):
    """The bounds, and the lower bound after each level."""
    bounds, lowers = new_bounds(code, folder, goal, **options), []
    ladder = clusters.Ladder(bounds, ["X"])
    while "X" in bounds.open_sides() and not ladder.stopped:
        ladder.leap()
        lowers.append(bounds.sides["X"].lower)
    return bounds, lowers


@pytest.fixture
def odd_code(monkeypatch):
    """Its X distance is 9, and its words have weights of both parities."""
    monkeypatch.setattr(clusters, "LEAP_NODES", 0)
    monkeypatch.setattr(clusters, "HEAVY_NODES", 0)
    return surface(9)


def test_a_leap_leaves_out_two_weights_and_gives_the_same_proof(odd_code, tmp_path):
    bounds, lowers = leaping(odd_code, tmp_path, 8)
    assert lowers[-2:] == [6, 9] and replayed(bounds)["X"] == (9, None)
    assert bounds.sides["X"].proof == searched(odd_code, tmp_path, 8).sides["X"].proof


def test_a_leap_past_the_distance_comes_back_to_it(odd_code, tmp_path):
    assert replayed(leaping(odd_code, tmp_path, 11)[0])["X"] == (9, 9)


def test_there_is_no_leap_that_might_run_out_of_time(odd_code, monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "LEAP_MARGIN", 1e-12)
    assert leaping(odd_code, tmp_path, 8, deadline=time.monotonic() + 3600)[1][-3:] == [7, 8, 9]
