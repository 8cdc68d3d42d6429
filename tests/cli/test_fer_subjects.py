"""`verify fer` on circuits, models and codes that are not CSS, its claims, and the decoder's two names."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import stim

from tests.circuits import generated
from tests.families import surface
from tests.pauli import FIVE, bacon_shor, golay, is_pauli_logical
from tests.support import ROOT, forge
from verify.codes.matrix import syndrome
from verify.codes.stabilizer import pauli_strings
from verify.fer.points import read_points
from verify.formats.circuits.sources import load_circuit

CSV = Path("verify-out/fer.csv")
NOISY = generated("surface_code:rotated_memory_z", 3, 3, 0.0123456789)
pytestmark = pytest.mark.usefixtures("forked")


@pytest.fixture
def fer(cli):
    NOISY.to_file("noisy.stim")
    NOISY.detector_error_model(decompose_errors=True).to_file("noisy.dem")
    NOISY.without_noise().to_file("clean.stim")
    Path("five.txt").write_text("\n".join(FIVE))
    Path("gauge.txt").write_text("\n".join(pauli_strings(bacon_shor(3, 3).generators)))
    np.savetxt("golay.txt", golay().checks.toarray(), "%d")
    for name, matrix in (("hx.txt", surface(3).hx), ("hz.txt", surface(3).hz)):
        np.savetxt(name, matrix.toarray(), "%d")

    def run(line, status=0):
        done = cli("fer", "--workers", 1, "--json", *line.split())
        assert done.status == status, done.err
        for point in done.json.get("points", []) + done.json.get("estimates", []):
            assert point.pop("seconds") >= 0
        return done.json

    return run


def saved(out):
    return {path.name: path.read_text() for path in Path(out, "failures").glob("*.json")}


@pytest.mark.parametrize("subject", ["noisy.stim", "noisy.dem --decoder relay", "gauge.txt --gauge -p 0.1"])
def test_workers_and_resumption_change_nothing(fer, subject):
    line = f"{subject} --keep-failures 4 --shots"
    whole = fer(f"{line} 9000 --out a --workers 2")
    fer(f"{line} 77 --out b")
    assert fer(f"{line} 9000 --out b")["points"] == whole["points"]
    assert saved("a") == saved("b") and whole["distance"]["all"]["upper"] == 3
    frames = fer(f"{subject.removesuffix('-p 0.1')} --replay {whole['failure_files'][0]}")["frames"]
    assert len(frames) == 4 and all(frame["outcome"] == frame["saved"] for frame in frames)


def test_a_circuit_says_what_it_decodes_and_gives_the_rate_for_a_round(fer, cli):
    result = fer("noisy.stim --shots 3000 --rounds 3")
    (point,) = result["points"]
    assert (result["kind"], result["decoder"], result["decoded_detectors"], point["p"]) == (
        "circuit",
        "bposd",
        16,
        None,
    )
    for name, rate in point["per_round"].items():
        assert 1 - (1 - rate) ** 3 == pytest.approx(point[name])
    model, witness = load_circuit("noisy.stim").code, result["distance"]["all"]["witness"]
    assert not syndrome(model.detectors, witness) and syndrome(model.observables, witness)
    printed = cli("fer", "noisy.stim", "--shots", 3000, "--rounds", 3).out
    assert "16 of 24 detectors" in printed and "per round" in printed and "d <= 3" in printed
    every = fer("noisy.stim --shots 3000 --all-detectors")
    assert (every["decoder"], every["decoded_detectors"]) == ("bposd-all", 24)
    assert [found.tally.shots for found in read_points(CSV)] == [3000, 3000]


def test_a_sweep_is_one_curve_in_the_plot_and_the_report(fer, cli):
    low, high = fer("clean.stim --noise uniform -p 0.002 -p 0.01 --shots 3000 --plot a.svg")["points"]
    assert low["high"] < high["low"] and (low["p"], high["p"]) == (0.002, 0.01)
    drawn = Path("a.svg").read_text()
    assert drawn.count("uniform noise") == 1 and "hashing" not in drawn and "Okada" not in drawn
    assert cli("report", "verify-out").status == 0


def test_an_estimate_on_a_circuit_does_not_depend_on_the_workers(fer):
    line = "clean.stim --noise uniform -p 0.0001 --rare --shots 3000 --keep-failures 2"
    result = fer(line)
    (found,) = result["estimates"]
    assert found["converged"] and 1e-6 < found["low"] < found["high"] < 1e-4
    assert fer(f"{line} --out b --workers 2")["estimates"] == [found]
    frames = fer(f"clean.stim --noise uniform --replay {result['failure_files'][0]}")["frames"]
    assert [frame["outcome"] for frame in frames] == ["logical"] * 2


def test_witnesses_are_written_in_the_terms_of_the_code(fer):
    word = fer("gauge.txt --gauge -p 0.1 --shots 500")["distance"]["all"]["witness"]
    assert is_pauli_logical(bacon_shor(3, 3), word) and len(word.replace("I", "")) == 3
    bits = fer("golay.txt --classical -p 0.1 --shots 500")["distance"]["all"]["witness"]
    assert len(bits) == 7 and not syndrome(golay().checks, bits)


@pytest.mark.parametrize("p", [0, 1e-300, 1])
@pytest.mark.parametrize("subject", ["five.txt", "golay.txt --classical"])
def test_extreme_rates(fer, subject, p):
    (point,) = fer(f"{subject} -p {p} --shots 300")["points"]
    (found,) = fer(f"{subject} -p {p} --shots 300 --rare")["estimates"]
    # Where every bit is flipped, the decoder knows it.
    assert bool(point["errors"]) == (p == 1 and subject == "five.txt")
    assert found["low"] <= point["high"] and point["low"] <= found["high"]


def test_gauge_detectors_are_summed(fer, cli, in_process):
    circuit = stim.Circuit("""
        RX 0
        M(0.1) 0 0 0
        DETECTOR rec[-1]
        DETECTOR rec[-2]
        DETECTOR rec[-3]
        OBSERVABLE_INCLUDE(0) rec[-1] rec[-2]
    """)
    circuit.to_file("gauge.stim")
    circuit.detector_error_model(allow_gauge_detectors=True).to_file("gauge.dem")
    for name in ("gauge.stim", "gauge.dem"):
        assert fer(f"{name} --gauge --shots 500 --expect 0")["points"][0]["errors"] == 0
        assert cli("check", "verify-out", "--strict", "--workers", 1).status == 0


@pytest.mark.parametrize(
    "subject",
    [
        "noisy.stim --all-detectors",
        "noisy.dem --decoder relay",
        "clean.stim --noise si1000 -p 0.005",
        "five.txt -p 0.1",
        "hx.txt hz.txt -p 0.1 --decoder paper",
    ],
)
def test_a_claim_is_run_again(fer, cli, in_process, subject):
    line = f"{subject} --shots 1000 --seed 3"
    rate = fer(line)["points"][0]["rate"]
    for expected, verdict in ((1.1 * rate, "consistent"), (4 * rate, "refuted")):
        (claim,) = fer(f"{line} --expect {expected}", int(verdict == "refuted"))["claims"]
        assert (claim["verdict"], claim["evidence"]) == (verdict, "sampled")
        assert "1,000 shots" in claim["statement"] and "seed 3" in claim["statement"]
        checked = cli("check", "verify-out", "--strict", "--workers", 1)
        assert (
            checked.status == int(verdict == "refuted") and "rerun" in checked.out and verdict in checked.out
        )


def test_a_rate_is_told_from_one_under_other_probabilities(fer, cli, in_process):
    fer("noisy.stim --shots 100 --expect <=1")
    generated("surface_code:rotated_memory_z", 3, 3, 0.001).to_file("weaker.stim")
    assert cli("check", "verify-out", "--workers", 1, "--strict", "--against", "noisy.stim").status == 0
    checked = cli("check", "verify-out", "--workers", 1, "--strict", "--against", "weaker.stim")
    assert checked.status == 1 and "other probabilities" in checked.out + checked.err


def other_count(predicate):
    predicate["data"]["errors"] += 1
    predicate["result"]["errors"] += 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (other_count, "its result is not the checker's"),
        (lambda predicate: predicate["claim"]["expected"].update(seed=1), "its result is not the checker's"),
        (lambda predicate: predicate["claim"]["expected"].update(revision=2), "needs revision 2"),
        (lambda predicate: predicate.update(verdict="proved"), "the checker finds it consistent"),
    ],
)
def test_a_forged_run_is_rejected(fer, cli, in_process, change, cause):
    fer("noisy.stim --shots 2000 --expect <=0.5")
    forge(Path("verify-out"), "expect.rate", change)
    checked = cli("check", "verify-out", "--workers", 1)
    assert checked.status == 1 and cause in checked.out + checked.err


@pytest.mark.parametrize("task", ["repetition_code:memory", "surface_code:rotated_memory_z"])
def test_a_run_on_other_faults_or_probabilities_is_rejected(fer, cli, in_process, task):
    generated(task, 3, 3, 1e-9).to_file("other.stim")
    fer("other.stim --shots 100 --expect 0 --out other")
    fer("noisy.stim --shots 100 --expect <=1")
    (path,) = Path("other/files").glob("*.stim")
    shutil.copy(path, "verify-out/files")

    def swap(predicate):
        predicate["claim"]["expected"]["model"] = path.name
        predicate["data"] = {"file": path.name, "errors": 0}
        predicate["result"]["errors"] = 0

    forge(Path("verify-out"), "expect.rate", swap)
    checked = cli("check", "verify-out", "--workers", 1)
    assert checked.status == 1 and "another error model" in checked.out + checked.err


@pytest.mark.parametrize("name", ["", "--decoder extended", "--decoder paper"])
def test_what_was_stored_under_the_name_paper_goes_on(fer, name):
    """The folder is from release 0.2.0, and the figures are those that it went on to."""
    sinter = pytest.importorskip("sinter")
    shutil.copytree(ROOT / "tests/fer/stored-by-0.2.0", "verify-out")
    before = sorted(Path("verify-out").glob("*/*.json"))
    result = fer(f"hx.txt hz.txt -p 0.05 --shots 1000 {name}")
    assert result["points"][0]["errors"] == 25 and result["decoder"] == (name[10:] or "extended")
    (found,) = fer(f"hx.txt hz.txt -p 0.003 --shots 3000 --rare {name}")["estimates"]
    assert found["errors"] == 560 and found["rate"] == pytest.approx(1.0023604e-4)
    assert sorted(Path("verify-out").glob("*/*.json")) == before
    fer("hx.txt hz.txt -p 0.05 --shots 200 --seed 1")
    points = {(point.decoder, point.tally.shots) for point in read_points(CSV)}
    assert points == {("extended", 1200), ("extended", 3000)}
    assert sorted(stats.shots for stats in sinter.read_stats_from_csv_files(CSV)) == [200, 1000, 3000]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("noisy.stim", "needs --shots"),
        ("noisy.stim -p 0.1 --shots 5", "leave out -p"),
        ("clean.stim --shots 5", "there is no noise"),
        ("clean.stim --noise uniform --shots 5", "needs -p and --shots"),
        ("clean.stim --noise si1000 -p 0.5 --shots 5", "at most 0.2"),
        ("noisy.stim --noise uniform -p 0.1 --shots 5", "has noise already"),
        ("noisy.stim --shots 5 --decoder published", "takes only CSS codes"),
        ("noisy.stim --shots 5 --classical", "takes only --gauge"),
        ("five.txt -p 0.1 --shots 5 --rounds 2", "need one .stim or .dem file"),
        ("five.txt -p 0.1 -p 0.2 --shots 5 --expect 0.1", "one -p at most"),
        ("noisy.stim --shots 500 --expect 0.1 --rare", "neither --rare"),
        ("noisy.stim --shots 5 --expect 2", "expected a probability"),
        ("gauge.txt -p 0.1 --shots 5", "do not commute"),
    ],
)
def test_bad_input(fer, cli, line, message):
    done = cli("fer", *line.split())
    assert done.status == 2 and message in done.err and not CSV.exists()


@pytest.mark.parametrize(
    ("faults", "message"), [([0, 1], "cannot occur together"), ([15], "integers in 0..14")]
)
def test_a_damaged_failure_file_is_named(fer, cli, faults, message):
    (path,) = map(Path, fer("five.txt -p 0.2 --shots 100")["failure_files"])
    stored = json.loads(path.read_text())
    stored["frames"][0]["faults"] = faults
    path.write_text(json.dumps(stored))
    done = cli("fer", "five.txt", "--replay", path)
    assert done.status == 2 and path.name in done.err and message in done.err
