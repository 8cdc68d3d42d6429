"""`verify check --formal`, and the other outputs that carry its marks."""

import json
from pathlib import Path

import pytest

import verify
from tests.audit.forging import certificate, dropped, signed
from tests.circuits import generated
from tests.families import bivariate_bicycle, steane, surface
from tests.formats.samples import board
from tests.pauli import FIVE, bacon_shor, golay, rotated_xzzx
from tests.support import built_in
from verify.audit.replay import audit
from verify.checkers.distance import proofs
from verify.checkers.finding import Finding, LowerBound
from verify.checkers.structure import ranks
from verify.formal import session
from verify.formal.confirming import confirm_formally
from verify.formal.program import Answer, Program
from verify.jobs.worker import forks

pytestmark = pytest.mark.usefixtures("program")


def marks(report):
    return [bound["formal"] for claim in report["certificates"] for bound in claim["bounds"]]


@pytest.mark.parametrize(
    ("make", "method", "line"),
    [
        (steane, "sat", "d = 3, d_X = 3, d_Z = 3, k = 1, rank H_X = 3, rank H_Z = 3, the checks commute"),
        (lambda: surface(3, 5), "auto", "d = 3, d_X = "),
        (lambda: FIVE, "enumeration", "d = 3, k = 1, the checks commute"),
        (lambda: rotated_xzzx(5), "auto", "d = 5, k = 1"),
        (golay, "auto", "d = 7, k = 12\n"),
        (lambda: generated("color_code:memory_xyz", 5, 3), "auto", "d = 3\n"),
    ],
)
def test_every_kind_of_subject_and_any_method(cli, make, method, line):
    verify.certify(make(), method=method, out="out")
    done, report = cli("check", "out", "--formal"), cli("check", "out", "--formal", "--json").json
    assert done.status == 0 and f"Confirmed formally: {line}" in done.out and "Not confirmed" not in done.out
    assert (
        marks(report) and all(marks(report)) and report["subjects"][0]["formal"] == report["subjects"][0]["d"]
    )


def test_every_output_has_the_marks_and_only_with_the_option(cli):
    verify.certify(steane(), out="out")
    for options, count in ([], 0), (["--formal"], 6):
        assert cli("report", "out", *options).status == 0
        texts = [cli("report", "out", "--format", name, *options).out for name in ("markdown", "latex")]
        for text in *texts, Path("out/report.html").read_text(), cli("check", "out", *options).out:
            assert text.count(", formal") == count and ("Confirmed formally" in text) == bool(count)
    assert "formal" not in cli("check", "out", "--json").out
    assert verify.check("out", formal=True).sections[0].formal["d"].exact == 3


def test_a_subsystem_code_is_out_of_reach(cli):
    verify.certify(bacon_shor(3, 3), out="out")
    done, report = cli("check", "out", "--formal"), cli("check", "out", "--formal", "--json").json
    assert (
        done.status == 3 and "beyond the formal checker" in done.out and "Confirmed formally" not in done.out
    )
    assert marks(report) and not any(marks(report))


def lower_claim(code, through):
    data = {"X": {"lower": dropped("X", through)}}
    finding = Finding("proved", "proof", {})
    return certificate(code, "d", "distance", {"side": "X", "at_least": through + 1}, data, finding)


def test_a_bound_beyond_the_time_limit_is_not_marked(program, tmp_path):
    code = built_in("p16-d32").code
    attested = audit([signed(tmp_path, [lower_claim(code, 29)], code)])
    found = confirm_formally(attested, program, seconds=3)
    assert (found.exit_status, marks(found.to_json())) == (3, [False])
    assert "Not confirmed formally: d_X >= 30; it would not finish" in found.sections[0].distance_lines[-1]


def test_a_false_bound_that_was_only_attested_is_rejected(program, tmp_path):
    code = bivariate_bicycle(72)
    found = confirm_formally(audit([signed(tmp_path, [lower_claim(code, 6)], code)]), program, seconds=60)
    assert found.exit_status == 1 and found.entries[0].cause.startswith(
        "false claim: the formal checker finds"
    )


def test_a_fast_checker_with_a_bug_is_caught(cli, monkeypatch, tmp_path):
    if not forks():
        pytest.skip("the worker must inherit the bug")
    monkeypatch.setattr(proofs, "lower_bound", lambda *_: LowerBound(3, "proof", True))
    monkeypatch.setattr(ranks, "rank", lambda _: 2)
    claims = [lower_claim(steane(), 3), certificate(steane(), "rank", "rank", {"side": "X", "rank": 2})]
    signed(tmp_path / "out", claims, steane())
    assert cli("check", "out").status == 0
    done = cli("check", "out", "--formal")
    assert done.status == 1 and done.out.count("the two checkers disagree") == 2 and "proved" not in done.out


@pytest.mark.parametrize(("answer", "status"), [("refused", 1), ("broken", 3), ("stopped", 3)])
def test_only_an_acceptance_marks_anything(cli, monkeypatch, answer, status):
    verify.certify(steane(), out="out")
    monkeypatch.setattr(Program, "run", lambda *_: Answer(answer, 0.0))
    done = cli("check", "out", "--formal")
    assert done.status == status and ", formal" not in done.out and "Confirmed formally" not in done.out


def test_ctrl_c_keeps_what_was_confirmed(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    verify.certify(steane(), out="out")
    monkeypatch.setattr(session.Session, "lower", interrupt)
    done = cli("check", "out", "--formal")
    assert done.status == 130 and "rank H_X = 3" in done.out and "d_Z >= 3; it was interrupted" in done.out


def test_the_board_level_is_formal_only_when_earned(cli, monkeypatch):
    def level():
        return json.loads(Path("9-1-3.cert.json").read_text())["verification"]

    Path("shor.json").write_text(board())
    assert cli("export", "shor.json", "--format", "board", "--formal").status == 0
    assert level()["level"] == "formal" and {"checker", "checks_sha256"} < level().keys()
    assert {"repo", "commit", "theorem", "build"} == level()["replay"].keys() and len(level()["note"]) <= 500
    monkeypatch.setattr(session.Session, "lower", lambda *_: None)
    assert cli("export", "shor.json", "--format", "board", "--formal").status == 3
    assert level().keys() == {"level", "checks_sha256"} and level()["level"] == "solver"
