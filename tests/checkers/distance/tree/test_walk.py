"""Format 2: the kernel against the plain rules, and those against brute force."""

import contextlib
import operator

import numpy as np
import pytest

from tests.checkers.distance.tree.fuzzing import random_plan
from tests.checkers.distance.tree.proofs import Proof, check, random_two_block, searched, symmetries_of
from tests.checkers.distance.tree.walking import agrees, walker_of
from tests.families import bivariate_bicycle, brute_force_distance, colour, random_css, steane, toric
from tests.support import code_of
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.tree import walker as walking
from verify.checkers.distance.tree.lemmas import Lemmas, _images_of
from verify.checkers.distance.tree.proof import check_tree
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.css import CssCode
from verify.errors import Crowded, Rejected


@pytest.mark.parametrize("seed", range(6))
def test_random_plans_meet_a_logical_exactly_from_the_distance_on(seed):
    rng = np.random.default_rng(seed)
    for number in range(8):
        code = random_two_block(rng, 4) if number % 3 else random_css(rng, int(rng.integers(8, 30)))
        distance, moves = brute_force_distance(code, "X"), symmetries_of(code).automorphisms
        sums = rng.integers(code.hx.shape[0], size=(6, 2)).tolist() if code.hx.shape[0] else []
        for weight in max(1, distance - 1), distance:
            steps = random_plan(rng, code, weight - (weight < distance))
            proof = Proof.plan(weight, moves, int(rng.integers(1, 4)), steps, sums)
            assert agrees(code, proof) == (weight == distance)


def test_a_lemma_on_one_last_bars_nothing_under_the_others():
    """The only logical is 0, 2, 3. The lemma 0, 1, 3 is true."""
    code = code_of([], [[0, 2], [2, 3], [1]], 4)
    proof = Proof.plan(3, [], 1, [([0, 1], [3]), ([0], [1, 2]), ([], [0]), ([], [1, 2, 3])])
    assert sorted(walker_of(code, proof).walk(1)["word"]) == [0, 2, 3]


def test_images_of_lemmas_shrink_a_tree():
    moves = symmetries_of(toric(5)).automorphisms
    steps = [([0], [qubit]) for qubit in range(1, 50)] + [([], [0])]
    plans = [Proof.plan(4, moves, mapped, steps) for mapped in (1, 2)]
    nodes_in = operator.itemgetter("nodes")
    plain, mapped = (sum(map(nodes_in, map(walker_of(toric(5), plan).walk, range(50)))) for plan in plans)
    assert mapped < plain


def test_a_lemma_has_an_image_under_each_product_of_symmetries():
    _images_of.cache_clear()
    lemmas = Lemmas([[1, 2, 3, 0]], [[0, 1, 2, 3]], 2)
    assert sorted(lemmas.add(0, [0], [1])) == [(0, 1), (0, 3), (1, 2), (2, 3)]


def test_planned_trees_follow_the_rules(fine_steps, tmp_path):
    for code in bivariate_bicycle(90), colour(7):
        assert not agrees(code, Proof.of(searched(code, tmp_path)))


@pytest.mark.parametrize("empty_checks", [0, 80])
def test_a_depth_of_many_batches_follows_the_rules(empty_checks):
    """Some depths have more nodes than are judged before their children, and the roots fill two batches.

    With the empty checks, no batch is dense.
    """
    rng = np.random.default_rng(0)
    checks = np.vstack([rng.random((24, 100)) < 0.2, np.zeros((empty_checks, 100))])
    code = CssCode(np.zeros((0, 100)), checks)
    assert agrees(code, Proof.plan(4, [], 1, [([], [*range(100)])]))


def test_the_last_lane_alone_may_have_a_qubit_near():
    """The 64th root is in the only logical, and the empty checks keep the batch from being dense."""
    code = code_of([], [[q] for q in range(63)] + [[63, 64]] + [[]] * 200, 65)
    assert agrees(code, Proof.plan(2, [], 1, [([], [*range(64)]), ([], [64])]))


def test_heavy_columns_and_a_large_slack_follow_the_rules():
    checks = np.vstack([np.tile(steane().hz.toarray(), (20, 1))] + [steane().hz.toarray()[:1]] * 240)
    assert agrees(CssCode(steane().hx, checks), Proof.plan(3, [], 1, [([], [*range(7)])]))
    chain = code_of([], [[q, q + 1] for q in range(29)], 30)
    assert [agrees(chain, Proof.plan(w, [], 1, [([], [*range(30)])])) for w in (29, 30)] == [False, True]


@pytest.mark.parametrize("code", [toric(4), toric(6), colour(5), colour(7)], ids=lambda code: str(code.n))
def test_the_tie_break_keeps_a_lightest_logical_in_any_order_of_the_roots(code):
    rng, distance = np.random.default_rng(0), brute_force_distance(code, "X") if code.n < 40 else 6
    for _ in range(10):
        sums = rng.integers(code.hx.shape[0], size=(40, 2)).tolist()
        proof = Proof.plan(distance, [], 1, [([], rng.permutation(code.n).tolist())], sums)
        assert len(walker_of(code, proof).walk(0)["word"]) == distance


@pytest.mark.parametrize("limit", ["MAX_NODES", "MAX_KEPT", "MAX_STEP_WORDS"])
def test_a_step_with_too_little_room_proves_nothing(limit, monkeypatch):
    """It has leaves at two depths, and nodes with several children."""
    code = code_of([[*range(7)], [3, 4, 5, 6]], [[], [0, 1], [1, 2], [3, 4, 5, 6], [7, 8]], 9)
    walker, outcomes = walker_of(code, Proof.plan(4, [], 1, [([], [*range(9)])])), []
    walker._counterexample = lambda _, leaves: outcomes.append(leaves)
    whole = walker.walk(0), outcomes.pop()
    monkeypatch.setattr(walking, "_room", walking._room.__wrapped__)
    for size in range(10 if limit == "MAX_NODES" else 0, 60):
        monkeypatch.setattr(walking, limit, size)
        with contextlib.suppress(Crowded):
            assert (walker.walk(0), outcomes[-1]) == whole
    assert 0 < len(outcomes) < (50 if limit == "MAX_NODES" else 60)


@pytest.mark.parametrize(("sums", "cause"), [([[3]], "0..2"), ([[-1]], "0..2"), (None, "expected list")])
def test_sums_of_other_things_than_generators_are_rejected(sums, cause, tmp_path):
    header = Proof.plan(2, [], 1, [([], [*range(7)])]).header | {"sums": sums}
    with pytest.raises(Rejected, match=cause):
        check(steane(), Proof(header, []), tmp_path, 2)


def test_too_many_sums_are_rejected(monkeypatch, tmp_path):
    monkeypatch.setattr(walking, "MAX_ENTRIES", 8)
    assert check(steane(), Proof.plan(2, [], 1, [([], [*range(7)])], [[0, 1]]), tmp_path, 2) == 2
    with pytest.raises(Rejected, match="entries"):
        check(steane(), Proof.plan(2, [], 1, [([], [*range(7)])], [[0, 1], [2]]), tmp_path, 2)


def test_receipts_spare_only_the_steps_of_the_same_plan(tmp_path):
    code, steps = steane(), [([], [0, 1, 2]), ([], [3, 4, 5, 6])]
    true, false = (Proof.plan(weight, [], 1, steps) for weight in (2, 3))
    walker = walker_of(code, true)
    receipts = [walker.walk(index)["receipt"] for index in range(2)]
    assert [walker.missing(held) for held in ([], receipts[:1], receipts[1:])] == [[0, 1], [1], [0]]
    with pytest.raises(Rejected, match="not walked"):
        walker.conclude(receipts[:1])
    context = Context(code, tmp_path.joinpath, {*receipts, walker.conclude(receipts)})
    (tmp_path / "false").write_bytes(bytes(false))
    with pytest.raises(Rejected, match="a leaf is a logical"):
        check_tree(context, problems_of(context)["X"], Fields({"through": 3, "file": "false"}))

    def dropped(side, searched, weight, through, nodes=1):
        evidence = {"through": through, "dropped": {"side": searched, "weight": weight, "branchings": nodes}}
        return check_tree(context, problems_of(context)[side], Fields(evidence))

    assert dropped("X", "X", 2, 2) == LowerBound(2, "proof", replayed=True)
    assert not dropped("X", "X", 3, 3).replayed and not dropped("Z", "Z", 2, 2).replayed
    for forged in (("Z", "X", 2, 2), ("X", "X", 2, 4), ("X", "X", 2, 2, "many")):
        with pytest.raises(Rejected):
            dropped(*forged)
