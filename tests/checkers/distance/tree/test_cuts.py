"""Format 3: the kernel against the plain rules, those against brute force, and false packings."""

import copy

import numpy as np
import pytest

from solvers.distance.cuts.annealing import annealed
from solvers.distance.cuts.elimination import eliminated
from solvers.distance.cuts.packing import packed
from tests.checkers.distance.tree.fuzzing import random_plan
from tests.checkers.distance.tree.proofs import (
    Proof,
    check,
    random_two_block,
    replayed,
    searched,
    symmetries_of,
)
from tests.checkers.distance.tree.walking import agrees, walker_of
from tests.circuits import brute_force, generated, random_model
from tests.families import brute_force_distance, colour, random_css, rotated_surface, steane, toric
from tests.support import code_of
from verify.checkers.distance.effects import effect_vectors
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.tree import cuts
from verify.checkers.distance.tree.walker import Walker
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.distance.methods import cut_hints
from verify.distance.methods.cut_hints import CutHints
from verify.errors import Rejected
from verify.formats.circuits.sources import load_circuit


def first_problem(code):
    return next(iter(problems_of(Context(code)).values()))


def hints_for(code, pool=lambda checks, observable: annealed(checks, observable, 16, 60)):
    problem = first_problem(code)
    return CutHints(
        [packed(problem.checks, row, pool(problem.checks, row), 16, 36) for row in effect_vectors(problem)]
    )


def plan(code, hints, weight, steps=None, moves=(), mapped=1):
    """By default its roots are only the columns of one cut of each observable."""
    roots = [q for (q,) in hints.roots([[q] for q in range(code.n)], weight)]
    header = Proof.plan(weight, list(moves), mapped, [([], roots)] if steps is None else steps).header
    return Proof(header | {"format": 3, "side": first_problem(code).name, "packings": hints.to_json()}, [])


@pytest.mark.parametrize("seed", range(2))
def test_random_plans_meet_a_logical_exactly_from_the_distance_on(seed):
    rng = np.random.default_rng(seed)
    for number in range(8):
        code = random_two_block(rng, 4) if number % 2 else random_css(rng, int(rng.integers(8, 24)))
        distance, moves = brute_force_distance(code, "X"), symmetries_of(code).automorphisms
        at_random = hints_for(
            code, lambda checks, _: rng.integers(2, size=(checks.shape[0], 5), dtype=np.uint8)
        )
        for hints in hints_for(code), at_random:
            for weight in max(1, distance - 1), distance:
                steps = random_plan(rng, code, weight - (weight < distance))
                assert agrees(code, plan(code, hints, weight, steps, moves, 2)) == (weight == distance)
                assert agrees(code, plan(code, hints, weight)) == (weight == distance)


def test_random_models_agree_with_brute_force():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(25):
        model = random_model(rng, timed=True)
        if model.observables.nnz and (distance := brute_force(model, 4)):
            hints = hints_for(model)
            assert [agrees(model, plan(model, hints, w)) for w in (distance - 1, distance)] == [False, True]
            seen.add(distance)
    assert len(seen) >= 3


def test_heavy_columns_and_a_large_slack_follow_the_rules():
    model = load_circuit(generated("color_code:memory_xyz", 5, 2)).code
    hints = hints_for(model)
    assert [agrees(model, plan(model, hints, weight)) for weight in (2, 3)] == [False, True]
    heavy = code_of(rows_of(steane().hx), rows_of(steane().hz) * 5, 7)
    assert agrees(heavy, plan(heavy, hints_for(heavy), 4))
    chain = code_of([], [[q, q + 1] for q in range(19)], 20)
    lone = hints_for(chain, lambda checks, _: np.zeros((19, 1), np.uint8))
    assert [agrees(chain, plan(chain, lone, weight)) for weight in (19, 20)] == [False, True]


def test_cuts_shrink_a_tree_and_a_planted_shortcut_is_still_found():
    code = colour(9)
    hints, everything = hints_for(code), [([], [*range(code.n)])]
    plain = walker_of(code, Proof.plan(8, [], 1, everything)).walk(0)["nodes"]
    assert 2 * walker_of(code, plan(code, hints, 8, everything)).walk(0)["nodes"] < plain
    logical = walker_of(code, plan(code, hints, 9)).walk(0)["word"]
    # One more fault does the work of three in the middle of a logical.
    symptoms = np.vstack(
        [code.hz.toarray(), matrix_from_rows(effect_vectors(first_problem(code)), code.n).toarray()]
    )
    planted = np.column_stack([symptoms, symptoms[:, logical[3:6]].sum(axis=1) % 2])
    model = ErrorModel(planted[:-1], planted[-1:])
    assert len(walker_of(model, plan(model, hints_for(model), 7)).walk(0)["word"]) == 7


def test_a_packing_gives_its_bound_with_no_step_and_no_more(tmp_path):
    code = toric(4)
    hints = hints_for(code, lambda checks, observable: annealed(checks, observable, 16, 400))
    assert hints.through == 3 and check(code, plan(code, hints, 3, []), tmp_path, 3) == 3
    with pytest.raises(Rejected, match="no step rules out"):
        check(code, plan(code, hints, 4, []), tmp_path, 4)


def test_roots_must_hold_a_whole_cut_of_every_observable(tmp_path):
    code = toric(3)
    hints = hints_for(code, lambda checks, _: np.zeros((checks.shape[0], 1), np.uint8))
    roots = plan(code, hints, 2).header["steps"][0]["lasts"]
    assert len(roots) < code.n and check(code, plan(code, hints, 2), tmp_path, 2) == 2
    for lost in roots:
        with pytest.raises(Rejected, match="no step rules out"):
            check(code, plan(code, hints, 2, [([], [q for q in roots if q != lost])]), tmp_path, 2)


def damage(header, how):
    packings = header["packings"]
    match how:
        case "carries more":
            packings[-1]["cuts"].append({"weight": 1, "checks": packings[-1]["cuts"][0]["checks"]})
        case "do not tell":
            packings.pop()
        case "do not tell logicals":
            packings[0] = {"observable": packings[0]["observable"][1:], "cuts": []}
        case "outside 1..36":
            packings[0]["cuts"][0]["weight"] = -36
        case "repeated":
            packings[0]["cuts"][0]["checks"] = [0, 0]
        case "integers in":
            packings[0]["cuts"][0]["checks"] = [99]


@pytest.mark.parametrize(
    "cause",
    ["carries more", "do not tell", "do not tell logicals", "outside 1..36", "repeated", "integers in"],
)
def test_false_packings_are_rejected(cause, tmp_path):
    proof = copy.deepcopy(plan(toric(3), hints_for(toric(3)), 2))
    damage(proof.header, cause)
    with pytest.raises(Rejected, match=cause):
        check(toric(3), proof, tmp_path, 2)


@pytest.mark.parametrize("kept", [0, 1])
def test_each_observable_of_a_model_needs_its_own_packing(kept):
    model = ErrorModel([[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0]])
    hints = hints_for(model)
    assert not agrees(model, plan(model, hints, 1))
    with pytest.raises(Rejected, match="no packing"):
        walker_of(model, plan(model, CutHints([hints.packings[kept]] * 2), 1))


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_PACKINGS", 1), ("MAX_CUTS", 1), ("MAX_ENTRIES", 35), ("MAX_ENTRIES", 36)]
)
def test_packings_are_limited_in_size(limit, value, monkeypatch, tmp_path):
    proof = plan(toric(3), hints_for(toric(3)), 2)
    monkeypatch.setattr(cuts, limit, value)
    with pytest.raises(Rejected, match=r"it may have|too many"):
        check(toric(3), proof, tmp_path, 2)


def test_elimination_finds_disjoint_cuts():
    assert (
        hints_for(rotated_surface(5), lambda checks, observable: eliminated(checks, observable, 20)).through
        >= 3
    )


def test_the_search_takes_cuts_up_and_its_proof_replays(monkeypatch, tmp_path):
    monkeypatch.setattr(cut_hints, "EFFORTS", [cut_hints.Effort(True, 32, 100, 0.01)])
    bounds = searched(colour(11), tmp_path)
    assert Proof.of(bounds).header["format"] == 3 and replayed(bounds) == {"X": (11, 11), "Z": (11, 11)}


def test_a_walk_that_lists_logicals_takes_no_sums():
    summed = walker_of(steane(), Proof.plan(3, [], 1, [([], [*range(7)])], [[0, 1]]))
    with pytest.raises(Rejected, match="ties with sums"):
        Walker(summed.plan, lifts=object())


def test_a_perfect_packing_does_not_exclude_the_distance_itself(tmp_path):
    code = code_of([], [[0, 1], [1, 2]], 3)
    hints = hints_for(code, lambda checks, observable: eliminated(checks, observable, 1))
    assert hints.packings[0].total == 3 * 36 and check(code, plan(code, hints, 2, []), tmp_path, 2) == 2
    with pytest.raises(Rejected, match="no step rules out"):
        check(code, plan(code, hints, 3, []), tmp_path, 3)


def test_full_batches_follow_the_rules():
    """In the first, the last lane alone is near some qubits."""
    rings = code_of([], [[q, q + 1] for q in range(69)], 70)
    lone = hints_for(rings, lambda checks, _: np.zeros((69, 1), np.uint8))
    assert not agrees(rings, plan(rings, lone, 68, [([], [*range(0, 70, 69), *range(1, 69)])]))
    code = colour(11)
    assert not agrees(code, plan(code, hints_for(code), 9, [([], [*range(code.n)])]))
