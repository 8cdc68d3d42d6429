"""Circuits whose rounds are many, or follow no simple pattern."""

import json

import numpy as np
import pytest

import verify
from solvers.distance.circuits.repeats import repeating_part
from solvers.distance.circuits.time_sums import TimeStructure
from tests.circuits import generated, model_of
from tests.support import SHARED
from verify.codes.error_model import merged
from verify.codes.matrix import binary_matrix, matrix_from_rows, matrix_json, rows_of
from verify.distance.circuits import light_errors, submodels
from verify.formats.circuits.sources import load_circuit


def parts_of(outcome):
    return next(c for c in outcome.certificates if c.claim.id == "distance").data["all"]["lower"]["parts"]


def test_the_colour_codes_period_of_three_rounds_is_found_and_summed():
    sizes = []
    for rounds in 30, 60:
        model = load_circuit(generated("color_code:memory_xyz", 5, rounds)).code
        assert repeating_part(*model.matrices.values()).period == 3 * 9
        sums = next(TimeStructure(*model.matrices.values()).sums())
        assert sorted(at for summed in sums for at in summed) == [*range(9 * rounds)]
        sizes.append(merged(matrix_from_rows(sums, 9 * rounds) @ model.detectors, model.observables, "")[0].n)
    assert sizes[0] == sizes[1] < model.n / 4


def test_a_model_that_does_not_repeat_has_no_period():
    assert (
        repeating_part(*model_of("error(0.1) D0 L0;error(0.1) D0 D1 D2;error(0.1) D2").matrices.values())
        is None
    )


def test_a_long_irregular_circuit_is_settled_and_checked(tmp_path):
    assert verify.certify(generated("color_code:memory_xyz", 5, 90), out=tmp_path, workers=1).d == 3
    assert verify.check(tmp_path, strict=True).exit_status == 0


def test_low_weights_of_a_large_model_go_by_hashing(monkeypatch, tmp_path):
    monkeypatch.setattr(light_errors, "LEAST_FAULTS", 0)
    outcome = verify.certify(generated("color_code:memory_xyz", 5, 2), out=tmp_path, workers=1)
    assert outcome.d == 3 and parts_of(outcome)[0]["lower"] == {"method": "hashing", "through": 2}
    assert verify.check(tmp_path, strict=True).exit_status == 0


def test_a_large_model_gets_its_witness_from_a_window(monkeypatch):
    hunted, real = [], submodels.Submodel.hunt
    monkeypatch.setattr(
        submodels.Submodel, "hunt", lambda part, *times: hunted.append(part.problem.n) or real(part, *times)
    )
    outcome = verify.certify(generated("color_code:memory_xyz", 5, 300), max_weight=0, workers=1)
    assert outcome.interval.upper == 3 and max(hunted) < outcome.faults / 3


@pytest.mark.parametrize("shape", [(1, 1), (5, 9), (40, 12), (30, 1200), (0, 3)])
def test_the_quick_json_of_a_matrix_is_the_plain_one(shape, monkeypatch):
    monkeypatch.setattr("verify.codes.matrix._ENTRIES_PER_BLOCK", 50)
    rng = np.random.default_rng(0)
    matrix = binary_matrix((rng.random(shape) < 0.5) * (rng.random((shape[0], 1)) < 0.7), "m")
    assert matrix_json(matrix) == json.dumps(rows_of(matrix), separators=(",", ":")).encode()


@pytest.mark.skipif(not (SHARED / "hard").is_dir(), reason="the hard circuits are absent")
@pytest.mark.parametrize(("name", "distance"), [("fold_s_d7", 7), ("cultivation_end2end_d5", 4)])
def test_hard_public_circuits(name, distance):
    assert verify.certify(SHARED / "hard" / f"{name}.stim").d == distance
