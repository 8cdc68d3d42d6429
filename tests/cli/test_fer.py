import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.circuits import generated
from tests.families import surface
from tests.solvers.decoding.helpers import in_row_space
from tests.support import heed_ctrl_c
from verify.cli import main
from verify.codes.base import affine_base
from verify.codes.matrix import syndrome
from verify.fer.experiment import Experiment
from verify.fer.points import read_points

CSV = Path("verify-out/fer.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, matrix in (("hx", surface(5).hx), ("hz", surface(5).hz)):
        np.save(name, matrix.toarray())


@pytest.fixture
def fer(capsys):
    def run(line):
        assert main(["fer", "--workers", "1", "--json", *line.split()]) == 0
        result = json.loads(capsys.readouterr().out)
        for point in result.get("points", []):
            assert point.pop("seconds") >= 0
        return result

    return run


def saved(out):
    return {path.name: path.read_text() for path in Path(out, "failures").glob("*.json")}


@pytest.mark.parametrize("limit", ["", "--max-errors 70"])
def test_workers_and_resumption_change_nothing(fer, limit):
    line = f"hx.npy hz.npy -p 0.1 --decoder bp --keep-failures 5 {limit} --shots"
    (point,) = fer(f"{line} 3000 --out a")["points"]
    assert point["errors"] == point["unconverged"] + point["logical"] == (70 if limit else point["errors"])
    assert point["low"] < point["errors"] / point["shots"] < point["high"] and point["unconverged"]
    assert fer(f"{line} 3000 --out b --workers 3")["points"] == [point]
    fer(f"{line} 77 --out c")
    assert fer(f"{line} 3000 --out c")["points"] == fer(f"{line} 3000 --out c")["points"] == [point]
    assert saved("a") == saved("b") == saved("c") != {}
    assert fer(f"{line} 3000 --out a --seed 1")["points"] != [point]


def test_a_dask_cluster_gives_the_same_counts(fer):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "host": "127.0.0.1"}
    options |= {"protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    generated("surface_code:rotated_memory_z", 3, 3).without_noise().to_file("clean.stim")
    lines = "hx.npy hz.npy -p 0.1 --shots 2000", "clean.stim --noise si1000 -p 0.004 --shots 9000"
    local = [fer(f"{line} --out a")["points"] for line in lines]
    with distributed.LocalCluster(**options) as cluster:
        remote = f"--out b --scheduler {cluster.scheduler_address}"
        assert [fer(f"{line} {remote}")["points"] for line in lines] == local


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes(fer, stop):
    line = "base -p 0.01 --decoder bp --shots"
    command = [sys.executable, "-m", "verify", "fer", "--workers", "1", *line.split(), str(10**9)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as process:
        while not CSV.exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)
        messages = process.communicate()[1]
    assert "Traceback" not in messages
    assert stop == signal.SIGKILL or (process.returncode == 130 and "to resume" in messages)
    shots = read_points(CSV)[0].tally.shots + 1000
    assert fer(f"{line} {shots}")["points"] == fer(f"{line} {shots} --out fresh")["points"]


def test_a_workers_exception_is_not_swallowed(forked, monkeypatch):
    monkeypatch.setattr(Experiment, "judge", lambda self, chunk: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        main(["fer", "base", "-p", "0.1", "--shots", "10", "--workers", "1"])
    assert not CSV.exists()


def test_failures_replay_and_a_better_decoder_repairs_them(fer):
    (path,) = fer("hx.npy hz.npy -p 0.1 --shots 300 --decoder bp --keep-failures 20")["failure_files"]
    frames = fer(f"hx.npy hz.npy --replay {path}")["frames"]
    assert len(frames) >= 20
    assert all(
        f["outcome"] == f["saved"] and (f["odd_checks"] > 0) == (f["saved"] != "logical") for f in frames
    )
    again = fer(f"hx.npy hz.npy --replay {path} --decoder extended")["frames"]
    assert sum(frame["outcome"] == "success" for frame in again) > 15


def test_logical_residuals_bound_the_distance_and_are_checked_again(fer, capsys):
    code, line = affine_base(), "base -p 0.03 --shots 2000"
    bounds = fer(line)["distance"]
    for side in "XZ":
        word = np.bincount(bounds[side]["witness"], minlength=512)
        assert bounds[side]["upper"] == word.sum() == 8
        assert not syndrome(code.detecting(side), bounds[side]["witness"])
        assert not in_row_space(code.matrix(side), [word])[0]
    (path,) = Path("verify-out/failures").glob("logicals-*")
    forged = json.loads(path.read_text())
    del forged["sides"]["X"]["support"][0]
    path.write_text(json.dumps(forged))
    assert main(["fer", *line.split()]) == 2
    assert "the witness fails check" in capsys.readouterr().err


def test_an_estimate_keeps_its_keys_and_its_failures_replay(fer, capsys):
    line = "hx.npy hz.npy -p 0.002 --rare --decoder published --keep-failures 3 --shots"
    assert main(["fer", "--workers", "1", *line.split(), "256"]) == 0
    assert "NOT CONVERGED" in capsys.readouterr().out
    result = fer(f"{line} 4000")
    (found,) = result["estimates"]
    assert found["shots"] == 4000 and found["converged"] and not found["doubts"] and not result["points"]
    assert 0 < found["low"] < found["rate"] < found["high"] < found["unseen"]
    frames = fer(f"hx.npy hz.npy --replay {result['failure_files'][0]}")["frames"]
    assert len(frames) >= 3 and all(frame["outcome"] == frame["saved"] for frame in frames)


def test_the_bundled_lift_near_its_threshold(fer):
    result = fer("p32 -p 0.098 --shots 160 --plot fer.svg --keep-failures 1")
    (point,) = result["points"]
    assert 0.1 < point["rate"] < 0.35 and point["logical"] == 0 and point["stages"]["retry"]
    assert "not the authors' data" in result["note"]
    assert "not the authors" in Path("fer.svg").read_text()
    assert read_points(CSV)[0].code.note == result["note"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("base --shots 5", "needs -p and --shots"),
        ("base -p 0.1 --shots 5 --rare", "need --shots"),
        ("base -p 0.1 --shots 5 --rare --max-errors 1", "cannot stop"),
        ("base -p 0.1 --shots 5 --plot a.gif", "must end in"),
        ("base -p 0.1 --shots 5 --plot a.svg --csv a.svg", "same file"),
        ("base -p 0.1 --shots 5 --csv hx.npy", "hx.npy"),
        ("base -p 0.1 --shots 5 --out hx.npy", "cannot write"),
        ("hx.npy hx.npy -p 0.1 --shots 5", "do not commute"),
        ("base --replay hx.npy", "hx.npy: not valid JSON"),
        ("base --replay other.json", "other.json: it was saved for other matrices"),
        ("base --replay other.json -p 0.1", "takes none of"),
    ],
)
def test_bad_input(line, message, capsys):
    Path("other.json").write_text('{"format": 1, "sha256": "00"}')
    before = Path("hx.npy").read_bytes()
    assert main(["fer", *line.split()]) == 2
    assert message in capsys.readouterr().err
    assert Path("hx.npy").read_bytes() == before and not CSV.exists()


@pytest.mark.parametrize("p", ["1.5", "nan", "-0.1", "0,1"])
def test_a_rate_outside_the_unit_interval(p, capsys):
    with pytest.raises(SystemExit):
        main(["fer", "base", "-p", p, "--shots", "1"])
    assert "expected a probability" in capsys.readouterr().err
