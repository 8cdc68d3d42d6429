"""`verify all`, the bundled lift and the committed certificates."""

import json
import subprocess
import sys

# Imported once here, and not by the workers of each run that asks for second opinions.
import galois  # noqa: F401
import networkx  # noqa: F401
import pytest
import sympy  # noqa: F401

from tests.support import REFERENCE_LIFTS, ROOT, built_in, needs_reference, planted, with_label_changed
from verify import check
from verify.checkers.structure import opinions
from verify.codes.code import subject_key
from verify.codes.provenance import RECONSTRUCTION, provenance
from verify.distance.witnesses.separation import separating_vector
from verify.formats.constructions.labels import labels_text
from verify.formats.sources import LIFTS
from verify.lifts.sampling import sample_lift
from verify.paper import certify as paper
from verify.paper.claims import paper_claims
from verify.paper.pinned import pinned
from verify.paper.witnesses import printed_support


@pytest.fixture
def only(monkeypatch):
    """Keep the claims with these prefixes, and drop the slow ones that a test does not need."""

    def keep(*prefixes):
        monkeypatch.setattr(
            paper, "paper_claims", lambda *a: [c for c in paper_claims(*a) if c.id.startswith(prefixes)]
        )

    return keep


def verdicts(done):
    return {claim["id"]: claim["verdict"] for claim in done.json["claims"]}


def test_the_bundled_lift(cli, tmp_path):
    done = cli("all", "--json")
    found = done.json
    assert done.status == 0 and found["note"] == RECONSTRUCTION
    assert (found["n"], found["k"], found["rank"], found["girth"]) == (
        16384,
        4142,
        {"X": 6121, "Z": 6121},
        {"X": 8, "Z": 8},
    )
    assert found["distance"] == {
        side: {"lower": 18, "upper": 32, "witness": printed_support(side)} for side in "XZ"
    }
    assert {name: verdict for name, verdict in verdicts(done).items() if verdict != "proved"} == {
        "lift.residual": "undecided",
        "fer.density-evolution": "consistent",
        "fer.short-run": "consistent",
    }
    assert "exhaustive" not in {claim["evidence"] for claim in found["claims"]}
    # Redoing the SAT proofs would take as long as making them. `.ci/run` checks those too.
    files = [path for path in (tmp_path / "verify-out").glob("*.dsse.json") if ".sat16." not in path.name]
    replayed = cli("check", *files, "--strict", "--against", "p32", "--time-limit", 600)
    assert replayed.status == 0 and RECONSTRUCTION in replayed.out and "unknown signer" in replayed.out


def test_the_documented_command_regenerates_it(cli, tmp_path):
    assert cli("lift", "sample", "-P", 32, "--paper-witnesses", "--seed", 3, "-o", "p32.csv").status == 0
    assert (tmp_path / "p32.csv").read_bytes() == (LIFTS / "p32.csv").read_bytes()


def test_the_committed_certificates_hold_and_carry_the_pinned_digests():
    audit = check(ROOT / "certificates", trust=ROOT / "certificates" / "signer.pub", time_limit=1)
    top = {
        e.certificate.claim.id: e.certificate.digest
        for e in audit.entries
        if e.path.parent.name == "certificates"
    }
    assert audit.exit_status == 0 and top == pinned()["claims"]
    assert list(top) == [claim.id for claim in paper_claims(full=True)]


def test_the_note_and_the_pins_name_the_bundled_matrices():
    code = built_in("p32").code
    assert pinned()["matrix_sha256"] == code.digests and provenance(code.key) == RECONSTRUCTION
    assert provenance(subject_key("css", code.n + 1, code.digests)) == ""


def test_drift_from_a_pinned_digest_fails(cli, only, no_girth, monkeypatch):
    only("base.shape", "lift.weights")
    monkeypatch.setitem(pinned()["claims"], "lift.weights", "0" * 64)
    done = cli("all")
    assert done.status == 1 and done.err.rstrip().endswith("pinned ones: lift.weights")


def test_one_changed_label_is_refuted_with_the_rows_named(cli, only, tmp_path):
    only("lift.orthogonality", "lift.congruences")
    (tmp_path / "bad.csv").write_text(labels_text(with_label_changed(built_in("p32").lift)))
    done = cli("all", "--labels", "bad.csv")
    assert done.status == 1 and "lift.orthogonality is refuted: X row 384 and Z row" in done.out
    assert "base rows HX 12 and HZ" in done.out and RECONSTRUCTION not in done.out


def test_every_claim_gets_a_verdict_on_labels_that_do_not_commute(cli, only, tmp_path):
    only("lift.", "fer.short-run")
    (tmp_path / "bad.csv").write_text(labels_text(with_label_changed(sample_lift(2, 0))))
    done = cli("all", "--labels", "bad.csv")
    assert done.status == 1 and "lift.orthogonality is refuted" in done.out
    assert check(tmp_path / "verify-out").accepted and cli("check", "verify-out").status == 1


def test_a_malformed_table_names_the_line(cli, tmp_path):
    lines = labels_text(built_in("p32").lift).splitlines()
    lines[211] = lines[211].rsplit(",", 1)[0] + ",40"
    (tmp_path / "labels.csv").write_text("\n".join(lines))
    done = cli("all", "--labels", "labels.csv")
    assert done.status == 2 and "labels.csv:212: shift 40 is outside 0..31" in done.err


def test_a_planted_logical_refutes_both_lower_bounds(cli, only, no_girth, tmp_path):
    only("lift.distance", "lift.sat", "lift.witness")
    (tmp_path / "planted.csv").write_text(labels_text(planted(12, "Z")[0]))
    done = cli("all", "--labels", "planted.csv", "--json")
    assert done.status == 1 and done.json["distance"]["Z"]["upper"] <= 12
    assert {verdicts(done)[f"lift.{name}.Z"] for name in ("distance", "sat16", "witness")} == {"refuted"}


def test_the_authors_files(cli, only, no_girth, tmp_path):
    only("lift.congruences")
    code = built_in("p32").code
    sides = {
        s: {
            "support": printed_support(s),
            "separating_support": separating_vector(code.matrix(s), printed_support(s)),
        }
        for s in "XZ"
    }

    def run(digests):
        (tmp_path / "theirs.json").write_text(json.dumps({"matrix_sha256": digests, "sides": sides}))
        done = cli("all", "--labels", LIFTS / "p32.csv", "--author-certificate", "theirs.json", "--json")
        return done.status, [name for name, verdict in verdicts(done).items() if verdict != "proved"]

    assert run(code.digests) == (0, [])
    sides["X"]["separating_support"].pop()
    assert run({**code.digests, "Z": "0" * 64}) == (1, ["authors.witness.X", "authors.hash.Z"])


@needs_reference
def test_files_in_the_authors_layout_from_elsewhere(cli, only):
    only("lift.witness", "lift.distance")
    files = (
        "--labels",
        REFERENCE_LIFTS / "p32_printed.csv",
        "--author-certificate",
        REFERENCE_LIFTS / "p32_printed_certificate.json",
    )
    assert list(verdicts(cli("all", *files, "--json")).values()) == ["proved"] * 8


@pytest.mark.parametrize(
    ("function", "answer", "claim"),
    [
        ("networkx_girth", 6, "base.girth"),
        ("galois_rank", 170, "base.dimension"),
        ("galois_rank", 1, "lift.rank"),
        ("sympy_commutes", False, "lift.orthogonality"),
    ],
)
def test_disagreement_between_checkers_is_loud_and_writes_nothing(
    forked, cli, only, monkeypatch, tmp_path, function, answer, claim
):
    only(claim)
    monkeypatch.setattr(opinions, function, lambda *_: answer)
    (tmp_path / "small.csv").write_text(labels_text(sample_lift(2, 0)))
    done = cli("all", "--labels", "small.csv")
    assert (
        done.status == 1 and "CHECKERS DISAGREE" in done.err and not list(tmp_path.glob("verify-out/*.json"))
    )


def test_help_loads_no_heavy_library():
    script = "import sys, verify.cli; verify.cli._parser(); print({'numpy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
