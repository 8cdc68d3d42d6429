"""Crumble's links, other dialects, and text that could run away with Stim's parser."""

import subprocess
import sys

import pytest
import stim

from tests.circuits import generated
from tests.support import ROOT
from verify.errors import InputError
from verify.formats.circuits.dialects import without_link
from verify.formats.circuits.sources import circuit_from, is_circuit, load_circuit


def test_a_link_is_the_circuit_that_stim_made_it_from():
    every_gate = stim.Circuit(
        "MPP(0.1) X0*!Z1 Y2\nE(0.1) X0 Z1\nELSE_CORRELATED_ERROR(0.1) Y1\nCX sweep[1] 0"
    )
    for name, gate in stim.gate_data().items():
        if (gate.is_single_qubit_gate or gate.is_two_qubit_gate) and not gate.takes_pauli_targets:
            every_gate.append(name, [0, 1], [0.01] * gate.num_parens_arguments_range.start)
    memory = generated("color_code:memory_xyz", 3, 9)
    for circuit in every_gate, memory:
        assert stim.Circuit(without_link(circuit.to_crumble_url(), "f")) == circuit
    link, key = memory.to_crumble_url(), load_circuit(memory).code.key
    drawn = link.replace("=", "=POLYGON(0,0,1,0.25)0_1;MARKX(0)1;").replace("[", "%5B")
    assert (
        is_circuit(link)
        and load_circuit(link).code.key == circuit_from("f", f"{drawn}\r\n".encode()).code.key == key
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("R 0\n  LEAKAGE(0.1) 0", "f:2: .*Deltakit.*leakage is not modelled"),
        ("OPENQASM 3.0;\nqreg q[5];", "f:1: this is OpenQASM, and a Stim circuit with detectors"),
        ("DECLARE ro BIT[2]", "Quil"),
        ('{\n "cirq_type": "Circuit"\n}', "Cirq"),
        ("T_DAG 0", "non-Clifford"),
        ("H 0\nS[T] 0", "f:2: .*Tsim"),
        ('https://algassert.com/quirk#circuit={"cols":[]}', "Quirk"),
        ("https://algassert.com/crumble#circuit=H_0;ERR_1", "f:2: .*ERR"),
        ("https://algassert.com/crumble#circuit=H_0;M_1\n2", "several lines"),
        ("X_ERROR(0.1) 0\nELSE_CORRELATED_ERROR(0.1) X0\nOBSERVABLE_INCLUDE(0)", "does not directly follow"),
    ],
)
def test_other_dialects_are_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        circuit_from("f", text.encode())


def test_noise_in_a_tag_is_not_dropped_in_silence():
    source = circuit_from("f", b"I_ERROR[LEAK:0.1] 0\nM(0.1) 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
    assert "I_ERROR[LEAK:0.1]" in source.remarks[0]


def test_no_text_runs_away_with_the_parsers():
    """The child process caps its own memory."""
    done = subprocess.run(
        [sys.executable, "-m", "tests.formats.circuits.fuzzing", "600"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert (done.returncode, done.stderr) == (0, "")
