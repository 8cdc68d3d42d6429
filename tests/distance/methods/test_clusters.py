import math
import time
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from solvers.distance.clusters.roots import root_order
from solvers.distance.clusters.sums import light_sums
from tests.checkers.distance.tree.proofs import Proof, new_bounds, random_two_block, replayed, searched
from tests.families import (
    bivariate_bicycle,
    brute_force_distance,
    colour,
    random_css,
    shuffled,
    steane,
    surface,
    toric,
)
from verify.checkers.distance.tree import proof as tree
from verify.checkers.distance.tree import walker
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes import gf2
from verify.codes.css import SIDES, CssCode
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.distance.methods import clusters, tree_plans
from verify.errors import Rejected
from verify.jobs import executor
from verify.jobs.checkpoints import Checkpoints


def exact(d_x, d_z=None):
    return {"X": (d_x, d_x), "Z": (d_z or d_x, d_z or d_x)}


@pytest.mark.parametrize(
    ("code", "d_x", "d_z"),
    [
        (steane(), 3, 3),
        (surface(3, 7), 3, 7),
        (surface(1, 40), 1, 40),
        (toric(8), 8, 8),
        (colour(15), 15, 15),
        (bivariate_bicycle(90), 10, 10),
        (bivariate_bicycle(144), 12, 12),
        (bivariate_bicycle(288), 18, 18),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_known_distances(code, d_x, d_z, tmp_path):
    assert replayed(searched(code, tmp_path)) == exact(d_x, d_z)


@pytest.mark.parametrize(("lengths", "count"), [(range(2, 30), 30), ((63, 64, 65, 127, 128, 129), 8)])
def test_random_codes_agree_with_brute_force(lengths, count, tmp_path):
    rng = np.random.default_rng(1)
    for _ in range(count):
        code = random_css(rng, int(rng.choice(lengths)))
        found = replayed(searched(code, tmp_path, 4))
        for side in SIDES:
            d = brute_force_distance(code, side, 4)
            assert found[side] == ((d, d) if d else (5, None))


def test_symmetric_codes_in_fine_steps_agree_with_brute_force(fine_steps, tmp_path):
    rng, deepest = np.random.default_rng(2), 0
    for _ in range(24):
        code = random_two_block(rng)
        bounds = searched(code, tmp_path)
        assert replayed(bounds) == exact(*(brute_force_distance(code, side) for side in SIDES))
        if bounds.sides["X"].proof:
            proof = Proof.of(bounds)
            deepest = max(deepest, *(len(step["prefix"]) for step in proof.header["steps"]))
    assert deepest >= 2


@pytest.mark.parametrize("seed", range(2))
def test_a_planted_light_logical_is_found(seed, fine_steps, tmp_path):
    """A new qubit with the syndrome of most of a logical makes one of weight 5 out of the rest."""
    rng = np.random.default_rng(seed)
    code = shuffled(rng, bivariate_bicycle(144))
    part = rng.permutation(searched(code, tmp_path).sides["X"].witness["support"])[:8]
    column = code.hz[:, part].sum(axis=1)[:, None] % 2
    hx = sparse.hstack([code.hx, np.zeros((code.hx.shape[0], 1))])
    planted = CssCode(hx, sparse.hstack([code.hz, column]))
    d = brute_force_distance(planted, "X", 5)
    assert replayed(searched(planted, tmp_path, 5))["X"] == (d, d)


def test_redundant_empty_repeated_and_heavy_checks(tmp_path):
    code = surface(4, 5)
    matrices = []
    for matrix in code.hx.toarray(), code.hz.toarray():
        sums = np.random.default_rng(0).integers(2, size=(300, len(matrix))) @ matrix % 2
        matrices.append(np.vstack([0 * matrix[:2], sums, matrix[:3], matrix]))
    assert replayed(searched(CssCode(*matrices), tmp_path)) == exact(4, 5)


def test_qubits_in_no_check_and_no_checks_at_all(tmp_path):
    spare = CssCode(*(matrix_from_rows(rows_of(steane().hx), 9) for _ in SIDES))
    bare = CssCode(np.zeros((0, 3)), np.zeros((0, 3)))
    assert replayed(searched(spare, tmp_path)) == replayed(searched(bare, tmp_path)) == exact(1)


def test_large_matrices_are_tested_by_rank(monkeypatch, tmp_path):
    monkeypatch.setattr(gf2, "MAX_DENSE_BITS", 0)
    assert replayed(searched(toric(9), tmp_path)) == exact(9)


@pytest.mark.parametrize("max_weight", [1, 6, 7])
def test_max_weight(max_weight, tmp_path):
    found = replayed(searched(bivariate_bicycle(144), tmp_path, max_weight))
    assert found == dict.fromkeys(SIDES, (max_weight + 1, None))


def test_one_side_alone_and_a_heavy_witness(tmp_path):
    bounds = new_bounds(bivariate_bicycle(72), tmp_path)
    del bounds.sides["X"]
    bounds.offer_witness("Z", max(logical_basis(bounds.code.hx, bounds.code.hz), key=len))
    assert bounds.sides["Z"].upper > 6
    clusters.search(bounds)
    assert replayed(bounds) == {"Z": (6, 6)}


def test_proofs_do_not_depend_on_the_workers(fine_steps, monkeypatch, tmp_path):
    code = bivariate_bicycle(90)
    inline = searched(code, tmp_path).evidence()
    monkeypatch.setattr(clusters, "INLINE_SECONDS", -1)
    assert searched(code, tmp_path, workers=3).evidence() == inline


def test_past_a_cap_the_tree_is_checked_and_dropped(monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "MAX_KEPT_NODES", 100)
    bounds = searched(bivariate_bicycle(144), tmp_path)
    problem, evidence = bounds.problems["Z"], Fields(bounds.sides["Z"].proof)
    assert "dropped" in evidence and bounds.sides["Z"].upper == 12
    assert tree.check_tree(bounds.context, problem, evidence) == LowerBound(11, "proof", replayed=True)
    assert tree.check_tree(Context(bounds.code), problem, evidence) == LowerBound(11, "proof", replayed=False)


def test_a_plan_that_skips_work_is_caught_though_its_tree_is_dropped(monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "MAX_KEPT_NODES", 0)
    monkeypatch.setattr(tree_plans.Planner, "steps", lambda *_, **__: [([], [])])
    with pytest.raises(Rejected, match="no step rules out"):
        searched(bivariate_bicycle(72), tmp_path)


def test_dropped_steps_resume_from_their_receipts(fine_steps, monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "MAX_KEPT_NODES", 0)
    monkeypatch.setattr(clusters, "CHECKPOINT_NODES", 0)
    code, checkpoints = bivariate_bicycle(72), Checkpoints(tmp_path / "checkpoints")
    first = searched(code, tmp_path, 5, checkpoints=checkpoints)
    monkeypatch.setattr(walker, "walk_step", None)
    again = searched(code, tmp_path, 5, checkpoints=checkpoints)
    assert again.evidence() == first.evidence() and again.context.receipts == first.context.receipts


def test_roots_sweep_across_a_code_and_light_sums_are_found():
    code = surface(6)
    order = [qubit for (qubit,) in root_order(code.hz, [[qubit] for qubit in range(code.n)], code.n)]
    near = (code.hz.T @ code.hz).toarray()
    assert sorted(order) == [*range(code.n)]
    assert all(near[qubit, order[:at]].any() for at, qubit in enumerate(order[:30]) if at)
    faces = colour(7).hx
    weights = [
        (faces[numbers].sum(axis=0) % 2).sum() for numbers in light_sums(rows_of(faces), rows_of(faces.T))
    ]
    assert set(weights) == {4, 6, 8}


def test_a_step_with_no_room_for_its_words_proves_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(walker, "MAX_STEP_WORDS", 2)
    monkeypatch.setattr(walker, "_room", walker._room.__wrapped__)
    assert replayed(searched(steane(), tmp_path)) == dict.fromkeys(SIDES, (3, None))


def test_the_deadline_keeps_only_finished_weights(fine_steps, monkeypatch, tmp_path):
    """The executor's clock jumps to the deadline after the first step of weight 8."""
    deadline, walk, weights = time.monotonic() + 3600, walker.Walker.walk, []

    def noted(self, index):
        weights.append(self.plan.weight)
        return walk(self, index)

    clock = SimpleNamespace(monotonic=lambda: deadline if 8 in weights else 0)
    monkeypatch.setattr(walker.Walker, "walk", noted)
    monkeypatch.setattr(executor, "time", clock)
    monkeypatch.setattr(clusters, "INLINE_SECONDS", math.inf)
    bounds = searched(bivariate_bicycle(144), tmp_path, deadline=deadline)
    assert weights.count(8) == 1 and max(weights) == 8
    assert replayed(bounds) == dict.fromkeys(SIDES, (8, None))


def test_an_interrupted_search_resumes_to_the_same_proof(fine_steps, monkeypatch, tmp_path):
    code, walk, ran = bivariate_bicycle(90), walker.Walker.walk, []

    def counted(self, index):
        if len(ran) == stop_after:
            raise KeyboardInterrupt
        ran.append((self.plan.weight, index))
        return walk(self, index)

    monkeypatch.setattr(walker.Walker, "walk", counted)
    monkeypatch.setattr(clusters, "CHECKPOINT_NODES", 0)
    stop_after = None
    whole, steps = searched(code, tmp_path, 9).evidence(), ran.copy()

    ran.clear()
    stop_after, checkpoints = len(steps) - 5, Checkpoints(tmp_path / "checkpoints")
    bounds = new_bounds(code, tmp_path, 9, checkpoints=checkpoints)
    with pytest.raises(KeyboardInterrupt):
        clusters.search(bounds)

    stop_after = None
    assert searched(code, tmp_path, 9, checkpoints=checkpoints).evidence() == whole
    assert ran == steps
    assert replayed(bounds)["X"] == (8, None)
