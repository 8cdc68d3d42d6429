"""The claims that tie an error model and a witness to a circuit."""

import hashlib

import pytest
import stim

from tests.circuits import generated
from verify.checkers.circuits.claims import fault_table, tied_to
from verify.checkers.circuits.injection import confirmed
from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.codes.circuits.analysis import CircuitText
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of
from verify.errors import Rejected
from verify.formats.circuits.sources import load_circuit

CIRCUIT = generated("repetition_code:memory", 3, 2)
MODEL = load_circuit(CIRCUIT).code
WITNESS = [rows_of(MODEL.detectors.T).index(detectors) for detectors in ([4], [4, 5], [5])]


@pytest.fixture
def judge(tmp_path):
    def run(kind, circuit=CIRCUIT, support=WITNESS, file=None, **expected):
        digest = hashlib.sha256(content := str(circuit).encode()).hexdigest()
        (tmp_path / f"{digest}.stim").write_bytes(content)
        claim = Claim("c", "", kind, {"circuit_sha256": digest if circuit else None, **expected})
        return claim.check(
            Context(MODEL, tmp_path.joinpath), {"file": file or f"{digest}.stim", "support": support}
        )

    return run


@pytest.mark.parametrize("noun", ["faults", "detectors", "observables"])
@pytest.mark.parametrize("error", [-1, 0, 1])
def test_false_counts_are_refuted(judge, noun, error):
    counts = {"faults": MODEL.n, "detectors": 6, "observables": 1}
    assert judge("counts", **counts | {noun: counts[noun] + error}).verdict == (
        "refuted" if error else "proved"
    )


def test_the_model_is_derived_again(judge):
    assert judge("error-model").verdict == "proved"
    others = [
        generated("repetition_code:memory", 3, 3),
        CIRCUIT + stim.Circuit("OBSERVABLE_INCLUDE(0) rec[-2]"),
    ]
    others += [generated("repetition_code:memory", 2, 2), CIRCUIT + stim.Circuit("DETECTOR rec[-1]")]
    for other in others:
        assert judge("error-model", other).verdict == "refuted"
        with pytest.raises(Rejected, match="another error model"):
            judge("faults", other, weight=3)
    for digest in "0" * 64, "f" * 64:
        with pytest.raises(Rejected, match="not the circuit"):
            judge("error-model", file=f"{digest}.stim")


def test_a_witness_is_tested_and_simulated(judge):
    found = judge("faults", weight=3)
    assert (found.verdict, found.detail.count("tick")) == ("proved", 3)
    assert judge("faults", circuit=None, weight=3).detail.startswith("the error that flips D4")
    for circuit in CIRCUIT, None:
        for support, weight in (WITNESS, 2), (WITNESS, 4), (WITNESS[:2], 2):
            with pytest.raises(Rejected, match="witness"):
                judge("faults", circuit, support, weight=weight)
    table = fault_table(Context(MODEL), CircuitText(str(CIRCUIT)))
    for wrong in *([fault] for fault in WITNESS), WITNESS[1:], WITNESS[:2]:
        with pytest.raises(Rejected, match="put in"):
            confirmed(table, wrong)


BELL = "MPP X0*X1 Y0*Y1\n{}\nMPP X0*X1 Y0*Y1\nDETECTOR rec[-1] rec[-3]\nOBSERVABLE_INCLUDE(0) rec[-2] rec[-4]"


def test_a_tied_circuit_admits_only_its_model_and_witnesses_that_can_occur():
    apart, exclusive, complete = (
        CircuitText(BELL.format(noise))
        for noise in (
            "X_ERROR(0.1) 0\nZ_ERROR(0.1) 0",
            "PAULI_CHANNEL_1(0.1, 0, 0.1) 0",
            "DEPOLARIZE1(0.1) 0",
        )
    )
    context, witness = Context(load_circuit(stim.Circuit(apart.text)).code), {"support": [0, 1]}
    claims = {
        Claim("d", "", "distance", {"at_most": 2}).check: {"all": {"witness": witness}},
        Claim("w", "", "faults", {"weight": 2}).check: witness,
    }
    for check, evidence in claims.items():
        assert check(tied_to(context, [apart]), evidence).verdict == "proved"
        for circuits in [exclusive, apart], [apart, exclusive]:
            with pytest.raises(Rejected, match="cannot occur"):
                check(tied_to(context, circuits), evidence)
    for circuits in [apart, complete], [complete, apart]:
        with pytest.raises(Rejected, match=r"lacks a fault.*DEPOLARIZE1"):
            tied_to(context, circuits)


@pytest.mark.parametrize("rounds", [1, 3])
def test_a_model_of_another_size_is_not_propagated(rounds):
    with pytest.raises(Rejected, match="another number of detectors"):
        fault_table(Context(MODEL), CircuitText(str(generated("repetition_code:memory", 3, rounds))))


def test_faults_that_cancel_are_no_witness_in_the_simulation():
    circuit = stim.Circuit(
        "X_ERROR(0.1) 0 1\nE(0.1) X0 X1\nM 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]"
    )
    with pytest.raises(Rejected, match="put in"):
        confirmed(fault_table(Context(load_circuit(circuit).code), CircuitText(str(circuit))), [0, 1, 2])


def test_faults_in_passes_far_apart_stay_in_their_passes():
    circuit = stim.Circuit(
        "REPEAT 5 {\nX_ERROR(0.1) 0\nMR 0\n}\nDETECTOR rec[-5] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-5]"
    )
    table = fault_table(Context(load_circuit(circuit).code), CircuitText(str(circuit)))
    assert len(confirmed(table, [0, 1])) == 2


def test_another_reading_of_the_detectors_is_rejected(judge):
    with pytest.raises(Rejected, match="not one of gauge"):
        judge("error-model", detectors="other")


def test_stim_must_find_the_model_too():
    turned = ErrorModel(MODEL.detectors[:, ::-1], MODEL.observables[:, ::-1])
    with pytest.raises(Rejected, match="Stim does not find"):
        fault_table(Context(turned), CircuitText(str(CIRCUIT)))


@pytest.mark.parametrize(
    ("signer", "is_named"), [("1.100.0", True), (stim.__version__, False), ("1.9.0", False)]
)
def test_a_circuit_from_a_newer_stim_names_both_versions(tmp_path, signer, is_named):
    digest = hashlib.sha256(content := b"NEW_GATE 0").hexdigest()
    (tmp_path / f"{digest}.stim").write_bytes(content)
    with pytest.raises(Rejected, match="NEW_GATE") as raised:
        Claim("c", "", "error-model", {"circuit_sha256": digest}).check(
            Context(MODEL, tmp_path.joinpath), {"file": f"{digest}.stim", "stim": signer}
        )
    assert (f"Stim {signer}, and Stim {stim.__version__} is installed" in str(raised.value)) == is_named
