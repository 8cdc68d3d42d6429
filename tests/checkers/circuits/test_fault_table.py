"""Our own propagation, against a plain simulation and against models that are slightly wrong."""

from types import SimpleNamespace

import numpy as np
import pytest
import stim
from scipy import sparse

from tests.checkers.circuits.simulation import GATES, Sample
from verify.checkers.circuits import propagation, steps
from verify.checkers.circuits.fault_table import FaultTable
from verify.checkers.circuits.injection import injected, placed
from verify.checkers.circuits.propagation import gauges_of
from verify.checkers.circuits.steps import steps_of
from verify.codes.circuits.analysis import CircuitText, analysed, parsed_circuit
from verify.codes.circuits.instructions import Instruction, text_of
from verify.codes.error_model import ErrorModel
from verify.codes.gf2 import vector
from verify.codes.matrix import modulo_two, rows_of
from verify.distance.certify import certify_source
from verify.errors import InputError, Rejected
from verify.formats.circuits.sources import circuit_from
from verify.jobs.issuer import Settings

# Every kind of fault, at the first, a middle and the last pass of nested blocks.
ZOO = """
    QUBIT_COORDS(4, 5) 1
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
        E(0.25) X0 Z1 Z0
        ELSE_CORRELATED_ERROR(0.5) X1
        MR(0.1) 2
        DETECTOR rec[-1]
        MPAD(0.1) 1 0
        DETECTOR rec[-1]
        REPEAT 2 {
            SHIFT_COORDS(0)
        }
    }
    DEPOLARIZE2(0.15) 0 1
    M(0.1) 0 1
    OBSERVABLE_INCLUDE(0) rec[-1] rec[-2]
    OBSERVABLE_INCLUDE(1) Z1
"""


@pytest.fixture(autouse=True)
def fresh_rules():
    """A rule that an earlier test left in the cache would hide a change to the code that makes it."""
    steps._rule_of.cache_clear()


def table_of(text, model=None, gauge=False):
    circuit = analysed(CircuitText(text, gauge), "c")
    return FaultTable(circuit, model or circuit.model)


def test_random_circuits_agree_with_a_simulation_of_each_outcome():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(60):
        sample = Sample(rng)
        symptoms, distance = set().union(*sample.channels()) - {0}, sample.distance()
        try:
            source = circuit_from("c", sample.text.encode())
            outcome = certify_source(source, Settings(workers=1))
        except InputError as error:
            assert distance is None and ("no fault" in str(error) or "no distance" in str(error))
            continue
        columns = sparse.vstack([source.code.observables, source.code.detectors]).T
        assert set(map(vector, rows_of(columns))) == symptoms
        assert outcome.interval.upper == distance and outcome.interval.lower <= (distance or np.inf)
        seen.add((distance, outcome.d is not None))
    assert seen >= {(None, False), (1, True), (2, True), (3, True)}


def test_faults_that_are_put_in_flip_what_the_table_says():
    table = table_of(ZOO)
    everything = np.arange(len(table.columns))
    _, one_each = np.unique(table.channels(everything), return_index=True)
    symptoms = sparse.vstack(list(table.model.matrices.values()), format="csr")
    for chosen in [*([at] for at in everything), one_each, one_each[::4], one_each[[0, -20]]]:
        faulty = stim.Circuit(text_of(injected(table.circuit.block, list(map(table.place, chosen)))))
        faults = [column for column in table.columns[chosen] if column >= 0]
        runs = faulty.compile_detector_sampler().sample(8, append_observables=True)
        assert (runs == symptoms[:, faults].sum(axis=1) % 2).all()


def test_a_fault_is_described_by_its_place():
    table = table_of(ZOO)
    outcomes = np.flatnonzero(table.columns >= 0)
    faults = placed(table, outcomes.tolist())
    lines = {str(fault).partition(", flips")[0]: fault for fault in faults}
    flip = lines["tick 2: a flip of measurement 18 at MPP(0.1) Z0*Z1 (instruction 3.2.1)"]
    assert (flip.qubits, flip.pauli, flip.iterations, flip.coordinates) == (
        [0, 1],
        "II",
        [1, 1],
        [[], [4, 5]],
    )
    assert lines["tick 3: Y0*Z1 at E(0.25) X0 Z1 Z0 (instruction 3.8)"].iterations == [2]
    assert "tick 1: X1 at ELSE_CORRELATED_ERROR(0.5) X1 (instruction 3.9)" in lines
    assert "tick 1: Y1 and a flip of measurement 10 at HERALDED_ERASE(0.1) 1 (instruction 3.3)" in lines
    assert lines["tick 1: a flip of measurement 13 at MPAD(0.1) 0 (instruction 3.12)"].qubits == []
    assert lines["tick 3: X0*Y1 at DEPOLARIZE2(0.15) 0 1 (instruction 4)"].iterations == []
    chances = {
        (fault.instruction.partition("(")[0], p)
        for fault, p in zip(faults, table.probabilities(outcomes), strict=True)
    }
    assert chances >= {("ELSE_CORRELATED_ERROR", 0.375), ("HERALDED_ERASE", 0.025), ("DEPOLARIZE2", 0.01)}


@pytest.mark.parametrize("kept", [(1, 1), (1, 0), (0, 1)])
def test_any_change_to_the_model_is_noticed_by_either_half_of_the_keys(kept, monkeypatch):
    def token_bytes(size):
        return (np.frombuffer(np.random.default_rng(0).bytes(size), np.int64).reshape(-1, 2) * kept).tobytes()

    monkeypatch.setattr(propagation, "secrets", SimpleNamespace(token_bytes=token_bytes))
    model = table_of(ZOO).model
    count = model.detectors.shape[0]
    symptoms = sparse.vstack(list(model.matrices.values()), format="csr")

    def difference(changed):
        return table_of(ZOO, ErrorModel(changed[:count], changed[count:])).difference()

    assert difference(symptoms) is None
    for fault in range(model.n):
        assert "lacks a fault" in difference(symptoms[:, np.arange(model.n) != fault])
    for row in range(symptoms.shape[0]):
        assert difference(modulo_two(symptoms + sparse.csr_array(([1], ([row], [row])), symptoms.shape)))
    ones = np.ones((symptoms.shape[0], 1), int)
    for at, parts in (0, [ones, symptoms]), (model.n, [symptoms, ones]):
        assert difference(sparse.hstack(parts, format="csr")) == f"fault {at} of the model cannot occur"


GAUGES = """
    RX 2
    X_ERROR(0.1) 0 1
    M 0 1 2
    DETECTOR rec[-3] rec[-1]
    DETECTOR rec[-2] rec[-1]
    OBSERVABLE_INCLUDE(0) rec[-3]
"""


@pytest.mark.parametrize("start", ["RX 2", "H 2", "MX 2", "RY 2", "MPP X2*X3", "H 3\nCX 3 2\nR 3"])
def test_a_random_detector_is_noticed_without_stim(start):
    circuit = analysed(CircuitText(GAUGES.replace("RX 2", start), True), "c")
    assert FaultTable(circuit, circuit.model).difference() is None
    without = type(circuit)(circuit.parsed, circuit.block, False, circuit.model)
    assert "random" in FaultTable(without, circuit.model).difference()


def test_gauges_are_found_beyond_the_width_of_a_key():
    text = "REPEAT 150 {\nRX 0\nM 0\nDETECTOR rec[-1]\nDETECTOR rec[-1]\nDETECTOR\n}"
    gauges = gauges_of(steps_of(parsed_circuit(text, "c")[1], 1, 0))
    assert (
        list(filter(None, rows_of(gauges.T))) == [[at, at + 1] for at in range(0, 450, 3)]
        and gauges.shape[0] == 450
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("M 0\nDETECTOR rec[-2]", "before the first"),
        ("H 1", "more qubits"),
        ("OBSERVABLE_INCLUDE(0) Z0", "more qubits"),
    ],
)
def test_no_step_names_a_wire_that_is_not_there(text, cause):
    with pytest.raises(Rejected, match=cause):
        steps_of(parsed_circuit(text, "c")[1], 1, 0)


def test_faults_occur_together_only_in_channels_of_their_own():
    ending = "M 0 1 2\nDETECTOR rec[-3]\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    chain = "E(0.1) X0\nELSE_CORRELATED_ERROR(0.1) X1\n"
    assert table_of(f"{chain}X_ERROR(0.1) 2\n{ending}").together([0, 1, 2]) is None
    assert table_of(f"{chain}X_ERROR(0.1) 2\nE(0.1) X2\n{ending}").together([0, 1, 2]) is None
    assert table_of(f"{chain}X_ERROR(0.1) 2\nE(0.1) X0\n{ending}").together([0, 1, 2]) == [3, 1, 2]
    assert table_of(f"REPEAT 2 {{\n{chain}}}\nX_ERROR(0.1) 2\n{ending}").together([0, 1, 2]) in (
        [0, 3, 4],
        [2, 1, 4],
    )


def test_a_repeat_block_follows_earlier_results_and_detectors():
    body = "MRX(0.1) 0\nDETECTOR rec[-1] rec[-2]\nMRY(0.1) 1\nMYY(0.1) 1 2\nDETECTOR rec[-1]\nMX(0.1) 0"
    start = "RX 0\nRY 1 2\nMPAD(0.1) 0 0\nDETECTOR rec[-2]"
    table = table_of(
        f"{start}\nREPEAT 3 {{\n{body}\n}}\nE(0.1) Z0 X0 X0\nMX 0\nOBSERVABLE_INCLUDE(0) rec[-1] rec[-2]"
    )
    assert table.difference() is None and placed(table, [len(table.columns) - 1])[0].pauli == "Z"


@pytest.mark.parametrize("name", GATES)
def test_each_gate_moves_each_error_as_stim_says(name):
    """The errors come before the gate, and the detectors tell every Pauli after it from every other."""
    gate = f"{name} X0*Y1 Z0*Z1" if name.startswith("SPP") else f"{name} 0 1"
    pairs = "MPP X0*X2 Z0*Z2 X1*X3 Z1*Z3"
    compared = [f"DETECTOR rec[-{at}] rec[-{at + 4}]" for at in range(1, 5)]
    for error in "X0", "Z0", "X1", "Z1":
        lines = [pairs, str(stim.Circuit(gate).inverse()), f"E(0.1) {error}", gate, pairs, *compared]
        assert (
            table_of("\n".join([*lines, "MPAD(0.1) 0", "OBSERVABLE_INCLUDE(0) rec[-1]"])).difference() is None
        )


def test_every_qubit_starts_in_the_zero_state():
    text = "MX 0 1\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
    assert list(filter(None, rows_of(gauges_of(steps_of(parsed_circuit(text, "c")[1], 2, 0)).T))) == [
        [0],
        [1],
    ]


def test_an_instruction_of_an_unknown_sort_is_not_passed_over():
    with pytest.raises(Rejected, match="does not know"):
        steps_of([Instruction("REPEAT", (), "")], 1, 0)
