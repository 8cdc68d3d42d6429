"""Circuits whose distance depends on just which faults can occur."""

import itertools

import pytest
import stim

import verify
from tests.circuits import generated
from tests.families import rotated_surface
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import rows_of
from verify.distance.circuits import possible_witness
from verify.formats.circuits.sources import load_circuit


def bell(noise):
    return (
        f"MPP X0*X1 Y0*Y1;{noise};MPP X0*X1 Y0*Y1;"
        + "DETECTOR rec[-1] rec[-3];OBSERVABLE_INCLUDE(0) rec[-2] rec[-4]"
    )


def repetition(noise):
    return f"{noise};M 0 1 2;DETECTOR rec[-1] rec[-2];DETECTOR rec[-2] rec[-3];OBSERVABLE_INCLUDE(0) rec[-1]"


def shortcut(noise):
    """X on qubit 0 flips the observable unseen. Without it, that takes two faults."""
    return (
        f"{noise};X_ERROR(0.001) 1 2;M 0 1 2;DETECTOR rec[-1] rec[-2];OBSERVABLE_INCLUDE(0) rec[-1] rec[-3]"
    )


def xy_surface(distance, chances):
    """The surface code with Y in place of Z, so that its lightest logicals of one type are made of Y."""
    code = rotated_surface(distance)
    products = [("X", row) for row in [*logical_basis(code.hz, code.hx), *rows_of(code.hx)]]
    products += [("Y", row) for row in rows_of(code.hz)]
    measured = "MPP " + " ".join("*".join(f"{letter}{qubit}" for qubit in row) for letter, row in products)
    names, count = ["OBSERVABLE_INCLUDE(0)"] + ["DETECTOR"] * (len(products) - 1), len(products)
    compared = [f"{name} rec[{at - count}] rec[{at - 2 * count}]" for at, name in enumerate(names)]
    return ";".join(
        [measured, f"PAULI_CHANNEL_1{chances} {' '.join(map(str, range(code.n)))}", measured, *compared]
    )


def run(cli, text, *options, name="c.stim"):
    with open(name, "w") as file:
        file.write(text.replace(";", "\n"))
    return cli("circuit", name, "--json", *options)


CHAIN = "E(0.01) X0;ELSE_CORRELATED_ERROR(0.01) X1;ELSE_CORRELATED_ERROR(0.01) X2"
ENDS = {
    "an outcome that Stim would refit away": (bell("PAULI_CHANNEL_1(0.0196, 0.0004, 0.0196) 0"), 1, 1),
    "the same in a surface code": (xy_surface(5, (0.0196, 0.0004, 0.0196)), 5, 5),
    "two outcomes of one channel": (bell("PAULI_CHANNEL_1(0.01, 0, 0.01) 0"), 2, None),
    "two outcomes on a pair": (
        repetition("PAULI_CHANNEL_2(.01,0,0,.01,0,0,0,0,0,0,0,0,0,0,0) 0 1;X_ERROR(.01) 2"),
        3,
        None,
    ),
    "a chain": (repetition(CHAIN), 3, None),
    "erasures": (
        repetition("HERALDED_ERASE(0.01) 0 1 2;DETECTOR rec[-1];DETECTOR rec[-2];DETECTOR rec[-3]"),
        6,
        None,
    ),
    "a second channel": (bell("PAULI_CHANNEL_1(0.01, 0, 0.01) 0;X_ERROR(0.1) 0"), 2, 2),
    "a longer way that can occur": (
        repetition("E(.1) X0 X1;ELSE_CORRELATED_ERROR(.1) X2;X_ERROR(.1) 0 1"),
        2,
        3,
    ),
    "padding": (
        "X_ERROR(0.01) 0 1;M 0 1;MPAD(0.01) 0;"
        "DETECTOR rec[-1] rec[-2];DETECTOR rec[-2] rec[-3];OBSERVABLE_INCLUDE(0) rec[-3]",
        3,
        3,
    ),
    "a tiny probability": (shortcut("PAULI_CHANNEL_1(1e-17, 0, 0.001) 0"), 1, 1),
    "one too tiny for a float": (shortcut("X_ERROR(1e-400) 0"), 1, 1),
    "a zero with an exponent": (shortcut("X_ERROR(0.0e-400) 0"), 2, 2),
    "two certain errors": (shortcut("X_ERROR(1) 0;TICK;X_ERROR(1) 0"), 1, 1),
    "overmixing": (shortcut("DEPOLARIZE1(1) 0"), 1, 1),
    "a link that is never reached": (shortcut("E(1) Z0;ELSE_CORRELATED_ERROR(0.5) X0"), 2, 2),
    "one that hardly is": (shortcut("E(0.99999999999999999999) Z0;ELSE_CORRELATED_ERROR(0.5) X0"), 1, 1),
}


@pytest.mark.parametrize("name", ENDS)
def test_the_interval_is_about_faults_that_can_occur(cli, in_process, name):
    text, lower, upper = ENDS[name]
    done = run(cli, text, "--workers", 1)
    assert (done.status, done.json["d"]) == (0, {"lower": lower, "upper": upper})
    assert len(done.json["witness"]) == (upper or 0) and "stopped early" not in done.err
    assert bool(done.json["hints"]) == (lower != upper)
    assert (f"c: d = {lower}" in done.err) == (lower == upper)
    assert verify.check("verify-out", strict=True, against="c.stim").exit_status == 0


def test_an_expected_distance_that_cannot_occur_stays_undecided(cli):
    assert run(cli, repetition(CHAIN), "--expect", 3).status == 3


def test_the_finder_gives_another_witness_if_the_exhaustive_search_is_too_slow(monkeypatch):
    monkeypatch.setattr(possible_witness, "_FIRST_SECONDS", 0)
    monkeypatch.setattr(possible_witness._Clusters, "steps", lambda *_: itertools.repeat(None))
    text = repetition("E(.1) X0 X1;ELSE_CORRELATED_ERROR(.1) X2;X_ERROR(.1) 0 1").replace(";", "\n")
    monkeypatch.setattr(possible_witness, "MOST_SECONDS", 1)
    assert verify.certify(stim.Circuit(text), workers=1).interval.upper == 3


def test_a_product_on_one_qubit_is_printed_as_its_pauli(cli):
    (fault,) = run(cli, "E(0.1) X0 Z0;M 0;OBSERVABLE_INCLUDE(0) rec[-1]").json["witness"]
    assert (fault["qubits"], fault["pauli"]) == ([0], "Y") and ": Y0 at E" in cli("circuit", "c.stim").out


def test_rounding_an_object_to_text_changes_no_fault():
    for noise in (
        "E(0.9999999) Z0;ELSE_CORRELATED_ERROR(0.5) X0",
        "PAULI_CHANNEL_1(0.3333336, 0.3333336, 0.3333328) 0",
    ):
        assert verify.certify(stim.Circuit(shortcut(f"REPEAT[a] 2 {{;{noise};}}").replace(";", "\n"))).d == 1
    ordinary = generated("color_code:memory_xyz", 3, 9, 0.001 / 3)
    assert load_circuit(ordinary).circuit.text == f"{ordinary}\n"


GAUGE = (
    "RX 4;X_ERROR(0.01) 0 1 2 3;M 0 1 2 3 4;DETECTOR rec[-5] rec[-4];DETECTOR rec[-4] rec[-3] rec[-1];"
    "DETECTOR rec[-3] rec[-2] rec[-1];OBSERVABLE_INCLUDE(0) rec[-5]"
)


def test_gauges_are_free_in_a_circuit_and_in_its_model(cli, in_process):
    refused = run(cli, GAUGE)
    assert refused.status == 2 and "--gauge" in refused.err
    errors = str(stim.Circuit(GAUGE.replace(";", "\n")).detector_error_model(allow_gauge_detectors=True))
    counted = run(cli, errors, name="c.dem")
    assert counted.json["d"]["upper"] == 4 and "--gauge" in counted.err
    bare, whole = run(cli, errors, "--gauge", name="c.dem"), run(cli, GAUGE, "--gauge")
    assert bare.json["d"] == whole.json["d"] == {"lower": 3, "upper": 3} and "--gauge" not in bare.err
    assert bare.json["matrix_sha256"] == whole.json["matrix_sha256"]
    checked = cli("check", "verify-out", "--strict")
    assert checked.status == 0 and "gauge detectors summed" in checked.out
    assert "L0 is random" in run(cli, "error(0.5) D0 L0;error(0.5) D0", "--gauge", name="c.dem").err
    assert verify.certify("c.stim", gauge=True).d == 3
