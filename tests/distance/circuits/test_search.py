"""The distance of circuits and error models, from the search to the check of its folder."""

import time

import numpy as np
import pytest
import stim

from solvers.distance.circuits import time_sums
from solvers.distance.circuits.sectors import sectors
from solvers.distance.circuits.timelines import timelines
from tests.circuits import brute_force, generated, memory, model_of, random_model
from tests.families import bivariate_bicycle, rotated_surface, steane
from tests.support import SHARED, forge
from verify import check
from verify.checkers.distance.subjects import problems_of
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds
from verify.distance.certify import certify_source
from verify.distance.circuits import reductions, sector
from verify.distance.methods import clusters
from verify.distance.symmetry import symmetries
from verify.errors import InputError
from verify.formats.circuits.sources import load_circuit
from verify.jobs.issuer import Settings


def settled(given, out=None, **options):
    return certify_source(load_circuit(given), Settings(out, workers=1), **options)


def parts_of(outcome):
    (distance,) = [certificate for certificate in outcome.certificates if certificate.claim.id == "distance"]
    return distance.data["all"]["lower"]["parts"]


@pytest.mark.parametrize("timed", [False, True])
def test_random_models_agree_with_brute_force(timed, monkeypatch):
    monkeypatch.setattr(time_sums, "PERIODS", (1, 2))
    monkeypatch.setattr(reductions, "QUICK_SECONDS", 0.005)
    rng, seen = np.random.default_rng(1), set()
    for _ in range(14):
        model = random_model(rng, timed)
        spans = problems_of(Context(model))["all"].spans
        if spans["observables"].rank == spans["checks"].rank:
            with pytest.raises(InputError, match="no distance"):
                settled(model)
        else:
            found = settled(model).d
            assert brute_force(model, 4 if timed else 8) == (None if timed and found > 4 else found)
            seen.add(found)
    assert len(seen) >= 3


@pytest.mark.parametrize(
    ("task", "distance"),
    [("surface_code:rotated_memory_x", 5), ("repetition_code:memory", 5), ("color_code:memory_xyz", 3)],
)
def test_stims_own_circuits(task, distance, tmp_path):
    outcome = settled(generated(task, 5, 3), tmp_path)
    assert outcome.d == len(outcome.witness) == distance
    assert [entry.status for entry in check(tmp_path, strict=True).entries] == ["replayed"] * 4


def test_a_planted_hook_error_lowers_the_distance_and_is_named():
    """An X fault on the ancilla after two gates spreads to the last two qubits of its check."""
    code = rotated_surface(5)
    orders = rows_of(code.hx)
    assert settled(memory(code, 2, orders)).d == 5
    orders[orders.index([6, 7, 11, 12])] = [6, 11, 7, 12]
    outcome, check_number = settled(memory(code, 2, orders)), orders.index([6, 11, 7, 12])
    (hook,) = [fault for fault in outcome.witness if code.n + check_number in fault.qubits]
    gates_before = sum(map(len, orders[:check_number]))
    assert outcome.d == 4 and hook.pauli[0] in "XY" and hook.tick % 80 - gates_before in (1, 2)
    assert hook.instruction.startswith(f"DEPOLARIZE2(0.001) {code.n + check_number} ")


def test_a_hyperedge_that_beats_the_graphlike_distance_is_found():
    chain = [f"error(0.1) D{at} D{at + 1}" for at in range(5)] + ["error(0.1) D0 L0", "error(0.1) D5"]
    errors = stim.DetectorErrorModel("\n".join([*chain, "error(0.1) D0 D4 D5"]))
    assert len(errors.shortest_graphlike_error()) == 7
    outcome = settled(errors)
    assert outcome.d == 3 and "the error that flips D0 D4 D5" in map(str, outcome.witness)


def test_the_basis_and_the_rounds_are_found_in_any_order_of_the_detectors():
    model = load_circuit(memory(bivariate_bicycle(72), 3)).code
    for order in np.arange(216), np.random.default_rng(0).permutation(216):
        (found,) = sectors(model.detectors[order], model.observables)
        assert (len(found.detectors), found.observables) == (4 * 36, [*range(12)])
        lines = timelines(model.detectors[order[found.detectors]], model.observables)
        assert list(map(len, lines)) == [4] * 36


def test_a_loose_sum_over_time_is_lifted_and_checked_again(tmp_path):
    """Each step of the chain is one round late, so only wrong measurements close it."""
    lines = [
        f"error(0.1) {flips}"
        for flips in ("D0 L0", "D0 D1 D2", "D1 D2 D7", "D0 D4", "D1 D5", "D2 D6", "D3 D7")
    ]
    body = "\n".join(lines)
    errors = stim.DetectorErrorModel(f"repeat 4 {{\n{body}\nshift_detectors 4\n}}\nshift_detectors 0")
    errors = stim.DetectorErrorModel("error(0.1) D3\n") + errors
    outcome = settled(errors, tmp_path)
    assert outcome.d == brute_force(load_circuit(errors).code, 6) == 5
    assert "lifting" in parts_of(outcome)[0] and check(tmp_path, strict=True).exit_status == 0


@pytest.mark.parametrize("late", [1, 2])
def test_a_fault_to_spare_finds_one_wrong_measurement_and_excludes_no_more(late, monkeypatch, tmp_path):
    """Four checks have eight rounds each. The only chain across them is `late` rounds late."""
    monkeypatch.setattr(sector, "SPARE_NODES", 0)
    wrong = [f"D{at} D{at + 4}" for at in range(28)]
    chain = ["D0 L0", "D0 D1 D2", f"D1 D2 D{3 + 4 * late}", "D3", "D0 D1 D3"]
    model = model_of(";".join(f"error(0.1) {flips}" for flips in chain + wrong))
    outcome = settled(model, tmp_path)
    assert outcome.d == brute_force(model, 6) == 4 + late
    assert parts_of(outcome)[0].get("spare", 0) == late - 1
    assert check(tmp_path, strict=True).exit_status == 0


def test_detectors_outside_the_sector_are_heeded_when_they_matter():
    """The light way fires D2, which no unmixed fault ties to the observable."""
    model = model_of(
        "error(.1) D0 L0;error(.1) D0 D1;error(.1) D1 D3;error(.1) D3;error(.1) D0 D2;error(.1) D2 D4"
    )
    assert settled(model).d == brute_force(model, 5) == 4


def test_the_search_drops_a_symmetry_that_moves_an_observable(job):
    rings = np.kron(np.eye(2, dtype=int), 1 - np.eye(3, dtype=int))
    moves = symmetries(Bounds(ErrorModel(rings, [[1, 0, 0, 0, 0, 0]]), job), "all").automorphisms
    assert moves and all(set(move[:3]) == {0, 1, 2} for move in moves)


def test_limits_leave_an_interval_with_a_witness(job):
    circuit = generated("color_code:memory_xyz", 7, 2)
    outcome = settled(circuit, max_weight=1, expect="3<=d<=50")
    assert (outcome.interval.lower, outcome.exit_status) == (2, 3) and len(outcome.witness) >= 3
    job.deadline = time.monotonic()
    reductions.search(bounds := Bounds(load_circuit(circuit).code, job))
    assert (bounds.least.lower, bounds.least.upper) == (1, None)


def test_a_dropped_tree_is_walked_again_and_a_false_bound_is_rejected(monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "MAX_KEPT_NODES", 0)
    d = settled(memory(steane(), 2), tmp_path).d
    assert {entry.status for entry in check(tmp_path, strict=True).entries} == {"replayed", "rerun"}

    def overstate(predicate):
        predicate["claim"]["expected"] = {"at_least": d + 1}
        lower = predicate["data"]["all"]["lower"]
        predicate["data"]["all"]["witness"] = None
        lower["through"] = lower["parts"][0]["lower"]["through"] = lower["parts"][0]["lower"]["dropped"][
            "weight"
        ] = d

    forge(tmp_path, "distance", overstate)
    assert f"logical of weight {d}" in check(tmp_path).rejected[0].cause


@pytest.mark.skipif(not (SHARED / "circuits").is_dir(), reason="the reference circuits are absent")
@pytest.mark.parametrize(
    ("name", "distance"), [("bb72_si1000_Z.stim", 6), ("board_25-1-5_z.dem", 5), ("shyps_r3.stim", 4)]
)
def test_public_circuits(name, distance):
    assert settled(SHARED / "circuits" / name).d == distance
