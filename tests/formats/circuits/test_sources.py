"""Stim's files as error models."""

import gzip
import re

import numpy as np
import pytest
import stim

from tests.circuits import generated, model_of
from verify.codes.matrix import rows_of
from verify.errors import InputError
from verify.formats.circuits.sources import circuit_from, load_circuit


def faults(model):
    return sorted(zip(*(map(tuple, rows_of(matrix.T)) for matrix in model.matrices.values()), strict=True))


def by_stim(errors):
    """The same through Stim's objects, one target at a time."""
    found = set()
    for error in errors.flattened():
        if error.type == "error" and error.args_copy()[0] > 0:
            parts = set(), set()
            for target in error.targets_copy():
                if not target.is_separator():
                    parts[target.is_logical_observable_id()].symmetric_difference_update({target.val})
            found.add(tuple(tuple(sorted(part)) for part in parts))
    return sorted(found - {((), ())})


def test_separators_repeats_shifts_tags_and_zeros():
    text = """
    error[a(1) D7 {](0.1) D0 D1 ^ D1 D2 L0  # D9
    error(0.2) D2 D0 L0
    error(0) D1 L1
    error(1e-300) D3 D3
    error(0.1)
    detector(1, 2) D0
    repeat[x] 2 {
        error(1) D0 L1 L1 L1
        repeat 3 {
            shift_detectors(0, 1) 1
            error(0.1) D0 D1
        }
        shift_detectors[y] 2
    }
    error(0.1) D0
    logical_observable L3
    """
    model = circuit_from("a.dem", text.encode()).code
    assert faults(model) == by_stim(stim.DetectorErrorModel(text))
    assert faults(model)[:3] == [((0,), (1,)), ((0, 2), (0,)), ((1, 2), ())]
    assert (model.n, model.detectors.shape[0], model.observables.shape[0]) == (10, 11, 4)


@pytest.mark.parametrize(
    "task", ["surface_code:rotated_memory_x", "color_code:memory_xyz", "repetition_code:memory"]
)
def test_a_circuit_and_any_writing_of_its_model_are_one_subject(task):
    circuit = generated(task, 3, 12)
    model, errors = load_circuit(circuit).code, circuit.detector_error_model()
    assert faults(model) == by_stim(errors)
    lines = np.random.default_rng(0).permutation(str(errors.flattened()).split("\n"))
    decomposed = circuit.detector_error_model(decompose_errors=True, ignore_decomposition_failures=True)
    for other in errors, decomposed, stim.DetectorErrorModel("\n".join(lines)), model:
        assert load_circuit(other).code.key == model.key


def test_each_outcome_of_a_disjoint_channel_is_a_fault():
    text = "R 0 1\nPAULI_CHANNEL_2(.1,0,0,0,.2,0,0,0,0,0,0,0,0,0,0) 0 1\nM 0 1\nDETECTOR rec[-1]\n"
    model = load_circuit(stim.Circuit(text + "OBSERVABLE_INCLUDE(0) rec[-2]")).code
    assert faults(model) == [((0,), ()), ((0,), (0,))]


def test_encodings_line_ends_and_compression():
    text = f"# Größe\n{generated('repetition_code:memory', 3, 2)}\n"
    forms = text.encode("utf-16"), text.encode("cp1252"), text.replace("\n", "\r\n").encode("utf-8-sig")
    sources = [circuit_from("a.stim.gz", form) for form in (*forms, gzip.compress(text.encode()))]
    assert {(source.code.key, source.code.name) for source in sources} == {(sources[0].code.key, "a")}


OBSERVED = "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OBSERVED, "f: there is no noise.*DEPOLARIZE1"),
        (f"X_ERROR(0) 0\n{OBSERVED}", "no noise"),
        ("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]", "no observable.*OBSERVABLE_INCLUDE"),
        ("", "f: it is empty"),
        ("error(0.1) D0", "no observable.*L0"),
        ("error(0.1) D0 L0 L0", "no fault flips an observable"),
        (f"H 1\nM(0.1) 1\nDETECTOR rec[-1]\n{OBSERVED}", "D0 is random.*resets"),
        (f"H 0\nX_ERROR(0.1) 0\n{OBSERVED}", "L0 is random"),
        (f"REPEAT 2 {{\nH 0\n}}\nCNOTT 0 1\n{OBSERVED}", "f:4: .*CNOTT"),
        ("error(0.1) D0\nerror(2) L0", "f:2: .*probability"),
        ("REPEAT 2 {\nH 0", "f: .*[Uu]nterminated"),
        (f"DETECTOR rec[-1]\n{OBSERVED}", "f: .*before the beginning"),
        (f"REPEAT 1000000 {{\nREPEAT 1000000 {{\nX_ERROR(0.1) 0\n}}\n}}\n{OBSERVED}", "unrolls to 2,000,"),
        ("repeat 1000000000000000000 {\nerror(0.1) L0\n}", "unrolls to 1,000,000,000,000,000,000 errors"),
        (
            "repeat 1000000000000000 {\nshift_detectors 1000000\n}\nerror(0.1) D0 L0",
            "detectors, past the limit",
        ),
        ("error(0.1) D999999999 L0", "detectors, past the limit"),
        ("error(0.1) L999999999", "observables, past the limit"),
        (f"X_ERROR(0.1) 16000000\n{OBSERVED}", "qubits, past the limit"),
        ("REPEAT 1 {\n" * 100_000, "nested more than 64"),
    ],
    ids=range(19),
)
def test_bad_input_names_the_cause(text, cause):
    with pytest.raises(InputError) as raised:
        circuit_from("f", text.encode())
    assert re.search(cause, str(raised.value))


def test_other_objects_are_refused():
    with pytest.raises(InputError, match="found Tableau"):
        load_circuit(stim.Tableau(2))
    assert model_of("error(0.1) L0").n == 1
