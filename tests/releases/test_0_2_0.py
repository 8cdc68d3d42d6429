"""What release 0.2.0 (commit e4bc111) offered and stored must keep working. Never regenerate its files.

The folders are its results on codes of `tests.families` and circuits of `tests.circuits`. `printed.json` has
the hashes, verdicts and distance that each run printed.
"""

import json
import shutil
from pathlib import Path

import pytest

import verify
from tests.circuits import generated, memory
from tests.families import bivariate_bicycle, steane
from tests.releases import interface

STORED = Path(__file__).with_name("0.2.0")
RELEASED = json.loads((STORED / "interface.json").read_text())
PRINTED = json.loads((STORED / "printed.json").read_text())
SUBJECTS = {
    "bicycle": lambda: bivariate_bicycle(72),
    "five-qubit": lambda: ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"],
    "surface-circuit": lambda: generated("surface_code:rotated_memory_z", 3, 2),
    "steane-circuit": lambda: memory(steane(), 4),
}


def test_every_call_still_binds_as_it_did():
    today = interface.signatures()
    for name, released in RELEASED["signatures"].items():
        # "paper" is the earlier name of the same decoder.
        now = [[key, kind, default.replace("extended", "paper")] for key, kind, default in today[name]]
        # A parameter that was required may have gained a default.
        required = {key for key, _, default in released if default == "required"}
        now = [[key, kind, "required" if key in required else default] for key, kind, default in now]
        positional = [parameter for parameter in released if parameter[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional, name
        assert [parameter for parameter in released if parameter not in now] == [], name
        assert all(parameter[2] != "required" for parameter in now if parameter not in released), name


@pytest.mark.parametrize("part", ["attributes", "flags", "json_keys"])
def test_nothing_is_gone(part, tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(tmp_path)
    today = getattr(interface, part)()
    for name, released in RELEASED[part].items():
        assert {*released} - {*today[name]} == set(), name


@pytest.mark.parametrize("name", SUBJECTS)
def test_a_result_opens_whole(name, in_process):
    folder, printed = STORED / name, PRINTED[name]
    audit = verify.check(
        folder, strict=True, trust=folder / "signer.pub", against=SUBJECTS[name](), workers=1
    )
    assert audit.exit_status == 0 and not audit.warnings
    found = {entry.row.id: [entry.standing, entry.row.digest] for entry in audit.entries}
    assert found == printed["claims"]
    assert audit.sections[0].checked["d"].exact == printed["d"]


@pytest.mark.parametrize("name", ["bicycle", "surface-circuit"])
def test_a_new_run_into_its_folder_has_the_same_subject_and_keeps_the_old_result(name, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    outcome = verify.certify(SUBJECTS[name](), out=folder, workers=1)
    assert (outcome.matrix_sha256, outcome.d) == (PRINTED[name]["matrix_sha256"], PRINTED[name]["d"])
    [earlier] = (folder / "earlier").iterdir()
    for path in (STORED / name).rglob("*.*"):
        assert (earlier / path.relative_to(STORED / name)).read_bytes() == path.read_bytes()
