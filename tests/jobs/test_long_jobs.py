"""Time limits, Ctrl-C, kill -9 and resuming."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from tests.families import bivariate_bicycle
from tests.support import built_in, heed_ctrl_c, planted
from verify import certify, check
from verify.checkers.distance.patterns import walk
from verify.distance.bounds import Bounds, Interval
from verify.distance.methods import patterns, sat
from verify.distance.methods.table import search
from verify.errors import Disagreement, VerifyError
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job


class Recording(LocalExecutor):
    """Notes each finished task, and ends the stream as a deadline would after `allowed` of them."""

    def __init__(self, allowed=10**9):
        super().__init__(1)
        self.allowed, self.finished = allowed, []

    def map(self, function, shared, tasks, deadline=None):
        for task in tasks:
            if len(self.finished) < self.allowed:
                self.finished.append(task)
                yield task, function(shared, task)


def searched(method, folder, weight, executor, **options):
    scratch = Path(tempfile.mkdtemp(dir=folder))
    job = Job(scratch, executor, Checkpoints(folder / "checkpoints", b"secret"), **options)
    search(bounds := Bounds(built_in("p32").code, job, weight, {"X": Interval()}), method)
    return bounds.sides["X"]


@pytest.mark.parametrize(
    ("method", "weight", "tasks", "stopped_at"), [("patterns", 22, 4, 22), ("sat", 12, 4, 12)]
)
def test_a_stopped_search_claims_only_finished_weights_and_resumes(
    tmp_path, monkeypatch, method, weight, tasks, stopped_at
):
    monkeypatch.setitem(walk.PARTS, 22, 3)
    first, second = Recording(tasks - 2), Recording()
    assert searched(method, tmp_path, weight, first).lower == stopped_at
    resumed = searched(method, tmp_path, weight, second)
    assert resumed.lower == weight + 2 and len(second.finished) == 2


def test_kept_proofs_survive_a_resume_unless_they_were_damaged(tmp_path):
    first = searched("sat", tmp_path, 8, Recording(), keep_proofs=True)
    assert (
        searched("sat", tmp_path, 8, again := Recording(), keep_proofs=True) == first and not again.finished
    )
    (tmp_path / "checkpoints" / first.proof["queries"][0]["proof"]).write_bytes(b"")
    assert searched("sat", tmp_path, 8, anew := Recording(), keep_proofs=True) == first and anew.finished


def test_torn_edited_moved_and_foreign_records_are_ignored(tmp_path):
    store = Checkpoints(tmp_path, b"secret")
    store.save("a", "1", {"count": 5})
    (log,) = tmp_path.iterdir()
    line = log.read_bytes()
    log.write_bytes(line + line.replace(b'"1"', b'"2"') + line[:-4])
    store.save("a", "3", [])
    assert store.load("a") == {"1": {"count": 5}, "3": []}
    assert Checkpoints(tmp_path, b"other").load("a") == {}
    store.save("b", "9", 0)
    next(path for path in tmp_path.iterdir() if path != log).write_bytes(line)
    assert store.load("b") == {}


def test_unsat_without_an_accepted_proof_is_never_proved(forked, monkeypatch):
    monkeypatch.setattr(sat, "solve", lambda *_: None)
    with pytest.raises(Disagreement, match="UNSAT"):
        certify(planted(12)[0].expand(), method="sat", max_weight=12)


def test_a_driver_that_skips_a_part_gets_no_certificate(monkeypatch):
    monkeypatch.setitem(walk.PARTS, 16, 2)
    monkeypatch.setattr(patterns, "part_count", lambda _: 1)
    with pytest.raises(Disagreement, match="no checker followed"):
        certify("p32", method="patterns", max_weight=16)


def test_a_witness_below_a_lower_bound_stops_the_run(job):
    lift, word, _ = planted(12)
    bounds = Bounds(lift.expand(), job)
    bounds.exclude("X", 12, {"method": "patterns"})
    with pytest.raises(Disagreement):
        bounds.offer_witness("X", word)


def test_the_time_limit_gives_a_partial_bound():
    outcome = certify(bivariate_bicycle(288), method="sat", time_limit=1, expect=(288, 12, 18))
    assert outcome.exit_status == 3 and outcome.d is None and 1 <= outcome.interval.lower < 18


def start(tmp_path):
    """A search that will not end soon, once it has begun on weight 22."""
    patterns.load_kernels()
    command = [
        sys.executable,
        "-m",
        "verify",
        "code",
        "p32",
        "--method",
        "patterns",
        "--max-weight",
        "30",
        "--json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen(
        command,
        preexec_fn=heed_ctrl_c,
        cwd=tmp_path,
        start_new_session=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        **pipes,
    )
    assert any("d_Z in [22" in line for line in process.stderr)
    return process


def test_ctrl_c_certifies_what_finished(tmp_path):
    process = start(tmp_path)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "Traceback" not in err
    assert (
        22 <= json.loads(out)["distance"]["Z"]["lower"] <= 28
        and check(tmp_path / "verify-out", time_limit=1).accepted
    )


def test_a_ctrl_c_that_lands_in_a_finalizer_is_not_lost(cli, monkeypatch):
    class Doomed:
        def __del__(self):
            raise KeyboardInterrupt

    monkeypatch.setattr("verify.cli.keygen.run", lambda _: (Doomed() and None, time.sleep(30)))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    assert cli("keygen", "-o", "unused").status == 130
    signal.signal(signal.SIGINT, before)


def test_kill_9_takes_the_workers_along_and_the_run_resumes(tmp_path, monkeypatch):
    process = start(tmp_path)
    process.kill()
    process.communicate(timeout=60)  # the pipes close only when every worker is gone
    monkeypatch.setattr(patterns, "_walk_part", None)
    assert certify("p32", method="patterns", max_weight=20, out=tmp_path / "verify-out").interval.lower == 22


def misbehave(how, task):
    return {"raise": lambda: 1 / 0, "die": lambda: os._exit(1), "hang": lambda: time.sleep(999)}[how]()


def test_a_workers_failure_is_not_swallowed():
    with pytest.raises(ZeroDivisionError):
        list(LocalExecutor(2).map(misbehave, "raise", range(3)))
    with pytest.raises(VerifyError, match="worker process died"):
        list(LocalExecutor(2).map(misbehave, "die", range(3)))
    assert not list(LocalExecutor(2).map(misbehave, "hang", range(3), time.monotonic() + 0.1))
