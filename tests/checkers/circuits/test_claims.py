"""The claims that tie an error model and a witness to a circuit."""

import hashlib

import pytest
import stim

from tests.circuits import generated
from verify.checkers.circuits import injection
from verify.checkers.circuits.injection import bare_faults, confirmed
from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.codes.matrix import rows_of
from verify.errors import Rejected
from verify.formats.circuits.sources import load_circuit

# Every kind of fault, at the first, a middle and the last pass of nested blocks.
ZOO = stim.Circuit("""
    R 0 1 2
    REPEAT 3 {
        TICK
        REPEAT 3 {
            MPP(0.1) Z1 Z0*Z1 Z2
            DETECTOR rec[-1]
            DETECTOR rec[-2]
            DETECTOR rec[-3]
        }
        HERALDED_ERASE(0.1) 2 1
        DETECTOR rec[-1]
        DETECTOR rec[-2]
        PAULI_CHANNEL_1(0, 0.1, 0) 2
        X_ERROR(0) 0
        E(0.1) X0 Z1
        MR(0.1) 2
        DETECTOR rec[-1]
    }
    M(0.1) 0 1
    OBSERVABLE_INCLUDE(0) rec[-1] rec[-2]
""")


def located(circuit, fault):
    wanted = stim.DetectorErrorModel(f"error(1) {fault.symptoms}")
    errors = circuit.explain_detector_error_model_errors(
        dem_filter=wanted, reduce_to_one_representative_error=True
    )
    return errors[0].circuit_error_locations[0]


def test_faults_that_are_put_in_flip_what_the_model_says():
    model = load_circuit(ZOO).code
    faults = bare_faults(model, [*range(model.n)])
    locations = [located(ZOO, fault) for fault in faults]
    for chosen in [*([at] for at in range(model.n)), [*range(model.n)], [*range(0, model.n, 4)], [0, 0]]:
        run = injection._injected(ZOO, [locations[at] for at in chosen]).compile_detector_sampler()
        for flips, matrix in zip(
            run.sample(20, separate_observables=True), model.matrices.values(), strict=True
        ):
            assert (flips == matrix[:, chosen].sum(axis=1) % 2).all()


def test_a_fault_is_described_by_its_place():
    model = load_circuit(ZOO).code
    placed = [
        injection._placed(fault, located(ZOO, fault)) for fault in bare_faults(model, [*range(model.n)])
    ]
    lines = {fault.symptoms: str(fault) for fault in placed}
    assert lines["D16"] == "tick 2: a flip of measurement 16 at MPP(0.1) Z0*Z1 (instruction 2.2.1), flips D16"
    assert lines["D10 D11"].startswith("tick 1: X2 ") and "HERALDED_ERASE(0.1) 2 " in lines["D10 D11"]
    last = max(
        (fault for fault in placed if fault.instruction.startswith("E(")), key=lambda fault: fault.tick
    )
    assert (last.qubits, last.pauli, last.position, last.measurement) == ([0, 1], "XZ", [2, 8], None)
    (flip,) = [fault for fault in placed if fault.symptoms == "D16"]
    assert (flip.qubits, flip.pauli, flip.iterations) == ([0, 1], "II", [1, 1])
    assert lines["D9"].startswith("tick 1: ") and " at HERALDED" in lines["D9"] and ":  at" not in lines["D9"]
    assert last.iterations == [last.tick - 1]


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
    faults = bare_faults(MODEL, WITNESS)
    seen = [fault for fault in faults if fault.observables]
    for wrong in seen, []:
        with pytest.raises(Rejected, match="put in"):
            confirmed(CIRCUIT, wrong)
    with pytest.raises(Rejected, match="no place"):
        confirmed(CIRCUIT.without_noise(), faults)
