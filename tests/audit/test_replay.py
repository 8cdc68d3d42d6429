"""Time limits, redoing, memory, and the options of `verify check`."""

import os
import shutil
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.audit.forging import certificate, dropped, signed, unrecorded
from tests.families import bivariate_bicycle, steane, surface
from tests.formats.samples import board
from tests.support import built_in, planted
from verify import InputError, certify, check
from verify.audit import examiner, replay
from verify.checkers import claims
from verify.checkers.finding import Finding, Kind
from verify.distance.methods import clusters, patterns
from verify.jobs import worker
from verify.signing import keys
from verify.wiring.checking import Redoer

WALK = {"method": "pattern-walk"}


def bound(code, name, lower, side="X"):
    expected = {"side": side, "at_least": lower["through"] + 1}
    return certificate(code, name, "distance", expected, {side: {"lower": lower}})


def statuses(*paths, **options):
    return [entry.status for entry in check(*paths, **options).entries]


def dimension(code, name="dimension"):
    return certificate(code, name, "dimension", {"n": code.n, "k": 1})


def with_checker(monkeypatch, checker):
    """A certificate of the Steane code, and this in place of its checker."""
    claim = certificate(steane(), "odd", "orthogonality", {})
    monkeypatch.setitem(claims.KINDS, "orthogonality", Kind(claims.KINDS["orthogonality"].sentence, checker))
    return claim


@pytest.mark.parametrize("method", ["sat", "patterns", "clusters"])
def test_missing_evidence_is_made_again_by_default(method, monkeypatch, tmp_path):
    monkeypatch.setattr(clusters, "MAX_KEPT_NODES", 0)
    outcome = certify(
        built_in("base").code if method == "patterns" else bivariate_bicycle(72), method=method, out=tmp_path
    )
    assert "exhaustive" not in {c.finding.evidence for c in outcome.certificates}
    audit = check(tmp_path, strict=True)
    assert audit.exit_status == 0 and not audit.advice
    for entry in audit.entries[-2:]:
        assert [(bound.end, status) for bound, status in entry.bounds] == [
            ("lower", "rerun"),
            ("upper", "replayed"),
        ]


def test_work_that_cannot_finish_is_not_started(monkeypatch, tmp_path):
    real = patterns.walk
    monkeypatch.setattr(
        patterns, "walk", lambda p, weight, *rest: real(p, weight, *rest) if weight < 24 else 1 / 0
    )
    code = built_in("p32").code
    signed(
        tmp_path, [bound(code, name, {**WALK, "through": w}) for name, w in (("far", 33), ("near", 17))], code
    )
    audit = check(tmp_path, strict=True, workers=1)
    assert [entry.status for entry in audit.entries] == ["attested", "rerun"] and audit.exit_status == 3
    assert audit.rerun_seconds > 600 and "--rerun` checks it, in about" in audit.advice
    assert audit.sections[0].checked["d_X"].lower == 18 and audit.sections[0].attested == {"d_X": 34}


def test_a_bound_out_of_reach_still_falls_to_a_light_logical(tmp_path):
    code = planted(12)[0].expand()
    assert statuses(signed(tmp_path / "a", [bound(code, "far", {**WALK, "through": 37})], code)) == [
        "rejected"
    ]
    assert statuses(signed(tmp_path / "b", [bound(steane(), "far", unrecorded(6, 10**15))], steane())) == [
        "rejected"
    ]


def test_the_cheapest_work_goes_first_and_is_shared(forked, monkeypatch, tmp_path):
    real, code = Redoer.lower_bounds, surface(4)

    def logged(self, context, sides, lower, seconds):
        with open(tmp_path / "log", "a") as log:
            print(lower.raw["through"], *sides, file=log)
        return real(self, context, sides, lower, seconds)

    monkeypatch.setattr(Redoer, "lower_bounds", logged)
    certificates = [
        bound(code, "a", dropped("X", 2, 9000)),
        bound(code, "b", dropped("Z", 2, 9000), "Z"),
        bound(code, "c", dropped("X", 3, 10)),
    ]
    assert statuses(signed(tmp_path / "out", certificates, code)) == ["rerun"] * 3
    assert (tmp_path / "log").read_text() == "3 X\n2 X Z\n"


def test_the_audit_does_not_believe_what_redoes_the_work(forked, monkeypatch, tmp_path):
    lie = examiner.Remade(dropped("X", 5), None, 0.0)
    monkeypatch.setattr(Redoer, "lower_bounds", lambda *_: {"X": lie})
    assert statuses(signed(tmp_path, [bound(steane(), "d", unrecorded(5))], steane())) == ["attested"]


def test_a_checker_that_never_ends_holds_up_nothing_else(forked, monkeypatch, tmp_path):
    hang = with_checker(monkeypatch, lambda *_: time.sleep(999))
    signed(tmp_path, [hang, dimension(steane()), dimension(surface(3), "other")], steane(), surface(3))
    audit = check(tmp_path, time_limit=4, strict=True)
    assert [entry.status for entry in audit.entries] == ["attested", "replayed", "replayed"]
    assert audit.exit_status == 3 and "time limit" in audit.entries[0].remark and audit.advice


def test_an_unchecked_certificate_lends_no_number_to_a_heading(monkeypatch, tmp_path):
    lie = Finding("proved", "recomputed", {"n": 7, "k": 5})
    signed(tmp_path, [certificate(steane(), "k", "dimension", {"n": 7, "k": 5}, finding=lie)], steane())
    monkeypatch.setattr(replay, "_LEAST_REPLAY_SECONDS", 0)
    audit = check(tmp_path, time_limit=1e-9)
    assert audit.sections[0].parameters == "n = 7" and dict(audit.tally) == {"attested": 1}
    monkeypatch.setattr(replay, "_LEAST_OPENING_SECONDS", 0)
    assert "not read" in check(tmp_path, time_limit=1e-9).entries[0].cause


def test_a_checker_that_dies_leaves_its_certificate_attested(forked, monkeypatch, tmp_path):
    signed(tmp_path, [with_checker(monkeypatch, lambda *_: os._exit(9)), dimension(steane())], steane())
    assert statuses(tmp_path) == ["attested", "replayed"]


def test_compiling_does_not_count_against_the_limit(forked, monkeypatch, tmp_path):
    def slow(*_):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock, global_compiler_lock:
            time.sleep(2)
        return Finding("proved", "recomputed", {"counterexample": None})

    assert statuses(signed(tmp_path, [with_checker(monkeypatch, slow)], steane()), time_limit=1.5) == [
        "replayed"
    ]


def test_ctrl_c_reports_what_was_reached(cli, monkeypatch, tmp_path):
    def interrupt(self):
        raise KeyboardInterrupt

    signed(tmp_path / "out", [dimension(steane()), bound(steane(), "d", unrecorded(2))], steane())
    monkeypatch.setattr(replay._Schedule, "_redo_cheapest_first", interrupt)
    done = cli("check", "out")
    assert done.status == 130 and "1 replayed, 1 attested" in done.out


def test_memory_does_not_grow_with_the_certificates(in_process, tmp_path):
    def peak(count):
        padding = {"padding": list(range(1000, 11_000))}
        claims = [
            certificate(steane(), f"c{at}", "dimension", {"n": 7, "k": 1, **padding}, padding)
            for at in range(count)
        ]
        signed(tmp_path / str(count), claims, steane())
        tracemalloc.start()
        assert check(tmp_path / str(count)).accepted
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    # Each padding takes over 300 kB.
    assert peak(5) < peak(2) + 100_000


def test_workers_may_be_new_interpreters(monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "FORKING", False)
    assert statuses(signed(tmp_path, [bound(steane(), "d", unrecorded(2))], steane()), workers=1) == ["rerun"]


def test_against(cli, tmp_path):
    certify(steane(), out="out")
    for name, matrix in (("h.txt", steane().hx), ("g.txt", steane().hx[::-1])):
        np.savetxt(name, matrix.toarray(), "%d")
    assert cli("check", "out", "--against", "h.txt", "h.txt").status == 0
    assert cli("check", "out", "--against", "base", "--against", "h.txt", "h.txt").status == 0
    done = cli("check", "out", "--against", "h.txt", "g.txt")
    assert done.status == 1 and "8 rejected" in done.out and "another code" in done.out
    assert cli("check", "out", "--against", "absent.txt").status == 2
    for given in (steane(), ("h.txt", "h.txt"), (steane().hx, steane().hz)):
        assert check("out", against=given).accepted
    with pytest.warns(UserWarning, match="no check acts on qubit 7"):
        assert not check("out", against=(np.pad(steane().hx.toarray(), ((0, 0), (0, 1))),) * 2).accepted


def test_a_source_with_no_certificate_fails_only_when_strict(cli):
    Path("shor.json").write_text(board())
    cli("code", "shor.json")
    both = "check", "verify-out", "--against", "shor.json", "--against", "base"
    lenient, strict = cli(*both), cli(*both, "--strict")
    assert (lenient.status, strict.status) == (0, 1)
    assert all('WARNING: no certificate is about "base"' in done.out for done in (lenient, strict))


@pytest.mark.parametrize(
    ("changes", "max_weight", "status", "warning"),
    [
        ({}, 3, 0, ""),
        ({"k": 2}, 3, 1, "n = 9, k = 2, which is false"),
        ({"distance": {"d": 4, "confidence": "exact"}}, 3, 1, "d = 4, which is false"),
        ({"distance": {"X": {"value": 2}}}, 3, 1, "d_X <= 2, which is false"),
        ({"distance": {"Z": {"witness": [0, 1, 2]}}}, 3, 1, "weight-3 Z logical, which is false"),
        ({"distance": {"d": 3, "confidence": "exact"}}, 1, 3, "d = 3, which was not shown"),
    ],
)
def test_against_checks_what_the_file_states(cli, changes, max_weight, status, warning):
    Path("bare.json").write_text(board(distance=None))
    Path("stated.json").write_text(board(**changes))
    cli("code", "bare.json", "--max-weight", max_weight)
    lenient = cli("check", "verify-out", "--against", "stated.json", "--json")
    assert lenient.status == 0 and [warning in line for line in lenient.json["warnings"]] == [True] * bool(
        status
    )
    assert cli("check", "verify-out", "--against", "stated.json", "--strict").status == status


def test_a_lifts_base_is_admitted_only_beside_the_lift(tmp_path):
    codes = [built_in(name).code for name in ("base", "p8-d16")]
    both = [certificate(code, f"c{code.n}", "weights", {"row": 8, "column": 3}) for code in codes]
    assert check(signed(tmp_path / "both", both, *codes), against="p8-d16").accepted
    assert not check(signed(tmp_path / "base", both[:1], codes[0]), against="p8-d16").accepted


def test_a_missing_result_folder_is_noticed(tmp_path):
    for folder in (tmp_path / "inner", tmp_path):
        signed(folder, [dimension(steane())], steane())
    assert statuses(tmp_path) == ["replayed"] * 2
    signed(tmp_path, [dimension(steane())], steane())
    assert check(*tmp_path.glob("earlier/*")).accepted
    shutil.rmtree(tmp_path / "inner")
    (tmp_path / "inner").mkdir()
    assert [(e.path.name, e.cause[:21]) for e in check(tmp_path).rejected] == [
        ("inner", "missing result folder")
    ]
    signed(tmp_path / "inner", [dimension(steane())], steane())
    for path in tmp_path.glob("*.json"):
        path.unlink()
    assert "manifest.json is missing" in check(tmp_path).rejected[0].cause


def test_trust_reads_every_key_in_a_file(tmp_path):
    folder = signed(tmp_path / "out", [dimension(steane())], steane())
    stranger = keys.public_text(keys.generate(tmp_path / "key").public_key()).decode()
    layout = serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH
    other_type = ec.generate_private_key(ec.SECP256R1()).public_key().public_bytes(*layout).decode()
    listed = f"# referees\n{other_type}\n\n{stranger}"
    (tmp_path / "keys").write_text(listed)
    assert not check(folder, trust=tmp_path / "keys").accepted
    (tmp_path / "keys").write_text(f"{listed}author {(folder / 'signer.pub').read_text().strip()} laptop\r\n")
    assert check(folder, trust=tmp_path / "keys").accepted
    (tmp_path / "keys").write_text(f"{listed}ssh-ed25519 AAAAbroken\n")
    with pytest.raises(InputError, match="keys:5: expected"):
        check(folder, trust=tmp_path / "keys")
