"""The standard noise models, against circuits written out from their definitions."""

import pytest
import stim

import verify
from tests.circuits import generated
from verify.codes.circuits.instructions import block_of, text_of
from verify.errors import InputError
from verify.formats.circuits.noise import with_noise


def noisy(text, noise, p=0.01):
    block = block_of(stim.Circuit(text.replace(";", "\n")))
    return text_of(with_noise(block, noise, p, "f")).strip().replace("\n", ";")


def test_si1000():
    assert noisy(
        "RX 0;R 1;TICK;H 0;TICK;REPEAT 2 {;CZ 0 1 1 5;};MR 0;CX rec[-1] 1;MZZ 1 5;X_ERROR(0) 7", "si1000"
    ) == (
        "RX 0;Z_ERROR(0.02) 0;R 1;X_ERROR(0.02) 1;DEPOLARIZE1(0.001) 5;DEPOLARIZE1(0.02) 5;TICK;"
        "H 0;DEPOLARIZE1(0.001) 0;DEPOLARIZE1(0.001) 1 5;TICK;"
        "REPEAT 2 {;CZ 0 1;DEPOLARIZE2(0.01) 0 1;CZ 1 5;DEPOLARIZE2(0.01) 1 5;};"
        "MR(0.05) 0;X_ERROR(0.02) 0;CX rec[-1] 1;MZZ(0.05) 1 5;DEPOLARIZE2(0.01) 1 5"
    )


def test_uniform():
    assert noisy("MPP X0*Y1*Z2;MPAD 0;TICK;TICK;MY !0", "uniform") == (
        "MPP(0.01) X0*Y1*Z2;DEPOLARIZE1(0.01) 0 1 2;MPAD 0;TICK;TICK;"
        "MY(0.01) !0;DEPOLARIZE1(0.01) 0;DEPOLARIZE1(0.01) 1 2"
    )


@pytest.mark.parametrize(
    ("text", "noise", "p", "cause"),
    [
        ("M(0.1) 0", "uniform", 0.1, "has noise already"),
        ("M 0", "si1000", 0.3, "at most 0.2"),
        ("M 0", "sd6", 0.1, "uniform or"),
    ],
)
def test_refusals(text, noise, p, cause):
    with pytest.raises(InputError, match=cause):
        noisy(text, noise, p)


def test_a_noiseless_circuit_needs_a_model(cli):
    circuit = generated("surface_code:rotated_memory_z", 5, 2, 0)
    circuit.to_file("c.stim")
    done = cli("circuit", "c.stim")
    assert done.status == 2 and "--noise" in done.err
    assert cli("circuit", "c.stim", "--noise", "si1000", "--expect", 5).status == 0
    assert verify.certify(circuit, noise="uniform").d == 5
    for subject in "base", stim.DetectorErrorModel("error(0.1) L0"):
        with pytest.raises(InputError, match="a circuit"):
            verify.certify(subject, noise="uniform")
