"""The steps of the GitHub Action, run as a runner does, with a stand-in for the installed command."""

import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import ROOT


@pytest.fixture
def step(tmp_path):
    command = tmp_path / "temp/qldpc-verify/venv/bin/verify"
    command.parent.mkdir(parents=True)
    command.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\nexit 3\n')
    command.chmod(0o755)
    (tmp_path / "work").mkdir()
    output, summary = tmp_path / "output", tmp_path / "summary"
    summary.touch()
    runner = {"RUNNER_TEMP": tmp_path / "temp", "GITHUB_OUTPUT": output, "GITHUB_STEP_SUMMARY": summary}

    def run(name, **inputs):
        done = subprocess.run(
            [sys.executable, "-S", ROOT / ".github/action.py", name],
            env=os.environ | runner | {f"INPUT_{key.upper()}": value for key, value in inputs.items()},
            cwd=tmp_path / "work",
            capture_output=True,
            text=True,
        )
        outputs = dict(line.split("=", 1) for line in output.read_text().splitlines())
        return SimpleNamespace(done=done, outputs=outputs, summary=summary.read_text())

    return run


def test_inputs_become_arguments(step):
    ran = step(
        "certify", command="code", source="'h x' hz", expect="[[4,2,2]]", time_limit="5", args="--gauge"
    )
    assert ran.done.stdout.splitlines() == [
        "code",
        "h x",
        "hz",
        "--expect=[[4,2,2]]",
        "--time-limit=5",
        "--gauge",
    ]
    assert (ran.done.returncode, ran.outputs) == (3, {"status": "3"}) and "\n    h x\n" in ran.summary


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"source": "'hx.mtx"}, "`source` must be quoted as in a shell: no closing quotation"),
        ({"args": '--key "a'}, "`args` must be quoted"),
        ({"command": "batch", "expect": "[[4,2,2]]"}, "`expect` does not go with `command: batch`"),
    ],
)
def test_bad_inputs_give_status_2_and_a_message(step, inputs, message):
    ran = step("certify", **{"command": "code", "source": "base"} | inputs)
    assert (ran.done.returncode, ran.outputs) == (2, {"status": "2"})
    assert message in ran.summary and message in ran.done.stderr and "Traceback" not in ran.done.stderr


@pytest.mark.parametrize("out", [".certs", "../up", "./a[1]*", ".", ""])
def test_any_folder_is_uploaded_from_a_plain_path(step, tmp_path, out):
    for name in "manifest.json", "files/a.json", "batch/b/checkpoints/c.log", ".git/config":
        path = tmp_path / "work" / (out or "verify-out") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    copy = Path(step("collect", out=out).outputs["path"])
    assert copy.parent == tmp_path / "temp" and re.fullmatch(r"[\w-]+", copy.name)
    assert {str(path.relative_to(copy)) for path in copy.rglob("*.*")} == {"manifest.json", "files/a.json"}
    assert "path: ${{ steps.collect.outputs.path }}" in (ROOT / "action.yml").read_text()


def test_a_run_that_wrote_nothing_uploads_nothing(step):
    assert not any(Path(step("collect", out="absent").outputs["path"]).iterdir())
