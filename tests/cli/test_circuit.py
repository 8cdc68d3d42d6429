"""`verify circuit`, and circuits in the other commands."""

from pathlib import Path

import pytest

import verify
from tests.circuits import generated
from tests.support import forge


@pytest.fixture
def circuit(cli):
    made = generated("surface_code:rotated_memory_z", 3, 3)
    made.to_file("memory.stim")
    made.detector_error_model(decompose_errors=True).to_file("memory.dem")
    return made


def test_a_circuit_is_certified_checked_and_reported(cli, circuit, in_process):
    done = cli("circuit", "memory.stim", "--expect", 3)
    assert done.status == 0 and "24 detectors, 1 observables] with d = 3" in done.out
    assert done.out.count("\n  tick ") == 3
    for name in "memory.stim", "memory.dem":
        checked = cli("check", "verify-out", "--strict", "--against", name)
        assert checked.status == 0 and "Checked here: d = 3" in checked.out
    generated("surface_code:rotated_memory_z", 3, 4).to_file("other.stim")
    assert cli("check", "verify-out", "--against", "other.stim").status == 1
    assert cli("report", "verify-out").status == 0
    page = Path("verify-out/report.html").read_text()
    assert (
        "and d = 3" in page
        and page.count("<td>DEPOLARIZE") + page.count("<td>X_ERROR") == 3
        and "Stim 1." in page
    )


def test_json_names_each_fault(cli, circuit):
    report, bare = (cli("circuit", name, "--json").json for name in ("memory.stim", "memory.dem"))
    assert (report["kind"], report["d"], report["detectors"]) == ("circuit", {"lower": 3, "upper": 3}, 24)
    assert report["matrix_sha256"] == bare["matrix_sha256"] and report["faults"] == bare["faults"]
    assert all(
        len(fault["pauli"]) == len(fault["qubits"]) and fault["instruction"] for fault in report["witness"]
    )
    assert [fault["tick"] for fault in bare["witness"]] == [None] * 3


@pytest.mark.parametrize(
    ("options", "status"),
    [(["4"], 1), (["<=2"], 1), (["2<=d<=3"], 0), ([">=3", "--max-weight", 0], 3), (["[[9,1,3]]"], 2)],
)
def test_expectations(cli, circuit, options, status):
    assert cli("circuit", "memory.dem", "--expect", *options).status == status


def test_a_certificate_for_another_circuit_is_rejected(cli, circuit, in_process):
    generated("surface_code:rotated_memory_z", 5, 3).to_file("larger.stim")
    assert (
        cli("circuit", "larger.stim", "--out", "larger").status == cli("circuit", "memory.stim").status == 0
    )
    (stored,) = Path("verify-out/files").glob("*.stim")
    Path("larger/files", stored.name).write_bytes(stored.read_bytes())

    def swap(predicate):
        predicate["claim"]["expected"]["circuit_sha256"], predicate["data"]["file"] = stored.stem, stored.name

    forge(Path("larger"), "model", swap)
    checked = cli("check", "larger")
    assert checked.status == 1 and "derives another model" in checked.out


def test_bad_files_and_batches(cli, circuit):
    circuit.without_noise().to_file("quiet.stim")
    done = cli("circuit", "quiet.stim")
    assert done.status == 2 and "quiet.stim: there is no noise" in done.err
    assert cli("circuit", "absent.stim").status == 2
    done = cli("batch", ".", "--workers", 1)
    rows = [line.split(",")[:3] for line in Path("verify-out/batch.csv").read_text().splitlines()[1:]]
    assert done.status == 2 and [row[1:] for row in rows] == [["exact", "circuit"]] * 2 + [["error", ""]]


def test_the_api_takes_objects_and_files(circuit, in_process):
    for given in circuit, circuit.detector_error_model(), Path("memory.stim"):
        assert verify.certify(given, expect=3, out="out").verdicts["expect.distance"] == "proved"
    assert verify.check("out", strict=True, against=circuit).exit_status == 0
    with pytest.raises(verify.InputError, match="only the method"):
        verify.certify(circuit, method="sat")
