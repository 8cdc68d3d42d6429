"""A stored distance must not pass for that of a circuit whose faults it is not about."""

import shutil
from pathlib import Path

import pytest

from tests.audit.forging import signed
from tests.circuits import generated
from verify import check
from verify.signing.certificate import Certificate
from verify.signing.folder import Folder

# Release 0.2.0 signed these for one Bell pair. In the first its model lacks a fault. In the second its
# witness takes two outcomes of one channel.
STORED = Path(__file__).parent / "misread-circuits"
CASES = pytest.mark.parametrize("name", ["lost-fault", "impossible-witness"])


def only(source, names, target):
    """A whole, signed result that has just these claims of the source."""
    folder = Folder(source)
    certificates = [Certificate.from_payload(folder.open(f"{name}.dsse.json")[0]) for name in names]
    return signed(target, certificates, folder.code(certificates[0].subject), proofs=source / "files")


def assert_no_distance(audit):
    assert audit.exit_status == 1 and not any(section.checked for section in audit.sections)


@CASES
def test_no_output_shows_the_distance(cli, name):
    shutil.copytree(STORED / name, "out")
    for path in "out", "out/distance.dsse.json":
        done, report = cli("check", path), cli("check", path, "--json").json
        assert done.status == 1 and "Checked here" not in done.out
        assert all(subject["d"]["lower"] is None for subject in report["subjects"])
    assert cli("report", "out").status == 1 and "Checked here" not in Path("out/report.html").read_text()


@CASES
def test_the_model_claim_alone_ties_the_distance_to_the_circuit(tmp_path, name):
    assert_no_distance(check(only(STORED / name, ["model", "distance"], tmp_path)))


@CASES
def test_a_bare_model_is_tied_to_no_circuit_but_the_one_given(tmp_path, name):
    bare = only(STORED / name, ["distance"], tmp_path)
    assert check(bare).sections[0].checked["d"].exact == 2
    assert_no_distance(check(bare, against=next((STORED / name).rglob("*.stim"))))


def test_against_takes_the_noise_that_was_added(cli):
    generated("repetition_code:memory", 3, 2).without_noise().to_file("clean.stim")
    assert cli("circuit", "clean.stim", "--noise", "uniform").status == 0
    assert cli("check", "verify-out", "--strict", "--against", "clean.stim", "--noise", "uniform").status == 0
    assert check("verify-out", strict=True, against="clean.stim", noise="uniform").exit_status == 0
