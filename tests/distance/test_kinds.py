"""Stabilizer, subsystem and classical codes, from their matrices to a replayed certificate."""

import json

import numpy as np
import pytest

import verify
from tests.families import bivariate_bicycle
from tests.pauli import (
    FIVE,
    bacon_shor,
    brute_force,
    golay,
    is_pauli_logical,
    on_qubits,
    perturbed_bicycle,
    random_pauli_code,
    rotated_xzzx,
    rows,
    scrambled,
    xzzx,
)
from tests.support import SHARED, forge
from verify import ClassicalCode, InputError, StabilizerCode, certify, check
from verify.codes.stabilizer import generators_of
from verify.distance.bounds import Bounds
from verify.distance.witnesses.finder import Finder

METHODS = ["auto", "clusters", "sat"]


def settled(code, **options):
    """The exact distance, with the witness tested by the definition."""
    outcome = certify(code, workers=1, **options)
    witness = outcome.interval.witness
    if isinstance(witness, str):
        assert is_pauli_logical(code, witness) and code.n - witness.count("I") == outcome.d
    assert set(outcome.verdicts.values()) == {"proved"}
    return outcome.d


@pytest.mark.parametrize(
    ("code", "parameters"),
    [
        (StabilizerCode(rows(FIVE)), (5, 1, 3)),
        (rotated_xzzx(7), (49, 1, 7)),
        (xzzx(5, 5), (25, 1, 5)),
        (bacon_shor(3, 5), (15, 1, 3)),
        (bacon_shor(9, 9), (81, 1, 9)),
        (golay(), (23, 12, 7)),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_known_codes_are_settled_and_replayed(code, parameters, tmp_path, in_process):
    assert settled(code, expect=parameters, out=tmp_path) == parameters[2]
    audit = check(tmp_path, strict=True, against=code)
    assert audit.exit_status == 0 and {entry.status for entry in audit.entries} == {"replayed"}
    (subject,) = audit.to_json()["subjects"]
    assert (subject["kind"], subject["n"], subject["k"], subject["d"]["lower"]) == (code.kind, *parameters)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore:.*(identity|a CSS code)")
def test_random_codes_agree_with_brute_force(method, no_workers):
    rng, seen = np.random.default_rng(METHODS.index(method)), set()
    for _ in range(8):
        n = int(rng.integers(5, 13))
        checks = rng.random((n + 3, n + 5)) < rng.uniform(0.2, 0.5)
        for code in (random_pauli_code(rng, n, 1), random_pauli_code(rng, n, 1, 1), ClassicalCode(checks)):
            seen.add(distance := brute_force(code))
            assert settled(code, method=method) == distance
    assert {1, 2, 3} <= seen


@pytest.mark.parametrize("code", [xzzx(3, 5), rotated_xzzx(5), bacon_shor(9, 9), StabilizerCode(rows(FIVE))])
def test_cliffords_on_each_qubit_and_a_permutation_leave_the_distance_alone(code):
    rng = np.random.default_rng(0)
    assert settled(code) == settled(scrambled(rng, code)) == settled(scrambled(rng, code)) >= 3


def with_planted(word):
    """[[72,12,6]] in a random frame, cut down to the generators' products that commute with `word`."""
    code = scrambled(np.random.default_rng(0), StabilizerCode(generators_of(bivariate_bicycle(72))))
    table = code.generators.toarray()
    odd = np.flatnonzero(code.exchanged @ rows([word])[0] % 2)
    table[odd[1:]] ^= table[odd[0]]
    return StabilizerCode(np.delete(table, odd[0], axis=0))


@pytest.mark.parametrize("method", METHODS)
def test_a_planted_logical_with_ys_is_found(method, no_workers):
    word = on_qubits(72, {3: "Y", 40: "Y"})
    code = with_planted(word)
    assert is_pauli_logical(code, word) and settled(code, method=method) == brute_force(code, 2)


def test_the_finder_gives_one_pauli_on_each_qubit(job):
    bounds = Bounds(with_planted(on_qubits(72, {3: "Y", 40: "Y", 50: "Y"})), job)
    Finder(bounds).run(0.2)
    support = bounds.sides["all"].witness["support"]
    assert len({column // 3 for column in support}) == len(support) <= 6
    bounds = Bounds(StabilizerCode(rows(FIVE)), job)
    assert bounds.offer_witness("all", [c for q in range(5) for c in (3 * q, 3 * q + 1)])
    assert bounds.sides["all"].witness["support"] == [2, 5, 8, 11, 14]


def test_dropped_proofs_are_made_again_and_a_false_bound_is_rejected(tmp_path):
    certify(FIVE, method="sat", out=tmp_path)
    assert [entry.status for entry in check(tmp_path).entries] == ["replayed", "replayed", "rerun"]

    def overstate(predicate):
        dropped = {"side": "all", "weight": 3, "branchings": 1}
        predicate["claim"]["expected"] = {"at_least": 4}
        predicate["data"] = {"all": {"lower": {"method": "tree", "through": 3, "dropped": dropped}}}

    forge(tmp_path, "distance", overstate)
    assert "logical of weight 3" in check(tmp_path).rejected[0].cause


def test_the_api_takes_strings_and_matrices():
    x_half, z_half = np.hsplit(rows(FIVE), 2)
    with pytest.warns(UserWarning, match="read the one matrix"):
        assert certify(rows(FIVE)).d == 3
    assert certify(FIVE).d == certify(x_half, z_half, halves=True).d == 3
    assert certify(golay().checks, classical=True).to_json()["d"] == {"lower": 7, "upper": 7}
    outcome = certify(["XIXI", "IXIX", "ZZII", "IIZZ"], gauge=True)
    assert (outcome.kind, outcome.k, outcome.d, outcome.gauge_qubits) == ("subsystem", 1, 2, 1)
    assert sorted(outcome.stabilizers) == ["XXXX", "ZZZZ"]
    assert certify(["XXXX", "ZZZZ"]).kind == "css"
    for bad, options in ((7, {}), ([], {}), (FIVE, {"classical": True}), (FIVE, {"method": "patterns"})):
        with pytest.raises(InputError):
            certify(bad, **options)


@pytest.mark.skipif(not (SHARED / "stabilizer").is_dir(), reason="the reference codes are absent")
def test_ibms_exact_distances():
    listed = list(map(json.loads, (SHARED / "stabilizer/ibm_pbb_sample.jsonl").read_text().splitlines()))
    for row in [row for row in listed if row["status"] == "exact"]:
        code = perturbed_bicycle((row["ell"], row["m"]), *(row[f"{name}_terms"] for name in "ABCD"))
        assert settled(code, expect=(row["n"], row["k"], row["d"])) == row["d"]


def test_too_many_symmetries_do_not_stop_enumeration():
    """Each of 70 triples of bits has symmetries of its own."""
    checks = np.kron(np.eye(70, dtype=int), [[1, 1, 0], [0, 1, 1]])
    assert verify.certify(checks, classical=True, method="enumeration", workers=1).d == 3
