"""The commands on stabilizer, subsystem and classical codes."""

from pathlib import Path

import numpy as np
import pytest

from tests.pauli import FIVE, bacon_shor, golay, rows
from verify.codes.stabilizer import pauli_strings
from verify.formats import CODE_FORMATS, MATRIX_FORMATS

OPTIONS = {"five.txt": [], "gauge.txt": ["--gauge"], "golay.txt": ["--classical"]}


@pytest.fixture(autouse=True)
def files(cli):
    Path("five.txt").write_text("\n".join("+-"[at % 2] + word for at, word in enumerate(FIVE)))
    Path("gauge.txt").write_text("\n".join(pauli_strings(bacon_shor(3, 3).generators)))
    np.savetxt("golay.txt", golay().checks.toarray(), "%d")


def save_pair(*matrices):
    for name, matrix in zip(("a.txt", "b.txt"), matrices, strict=True):
        np.savetxt(name, matrix, "%d")


@pytest.mark.parametrize(
    ("name", "kind", "parameters"),
    [
        ("five.txt", "stabilizer", "[[5,1,3]]"),
        ("gauge.txt", "subsystem", "[[9,1,3]]"),
        ("golay.txt", "classical", "[23,12,7]"),
    ],
)
def test_code_check_report_and_fer(cli, name, kind, parameters):
    source = name, *OPTIONS[name]
    found = cli("code", *source, "--json").json
    assert found["kind"] == kind and found["d"]["lower"] == found["d"]["upper"] == int(
        parameters.strip("]")[-1]
    )
    done = cli("code", *source, "--expect", parameters)
    assert done.status == 0 and f"{kind} code {parameters}" in done.out and "witness: " in done.out
    checked = cli("check", "verify-out", "--strict", "--against", *source)
    assert checked.status == 0 and f"{kind} code {parameters}" in checked.out
    assert (
        cli("report", "verify-out").status == 0 and parameters in Path("verify-out/report.html").read_text()
    )
    measured = cli("fer", *source, "-p", 0.1, "--shots", 10, "--workers", 1, "--json")
    assert measured.json["kind"] == kind and measured.json["points"][0]["shots"] == 10


def test_gauge_generators_are_another_subject_than_the_same_stabilizers(cli):
    assert cli("code", "five.txt", "--gauge").status == 0
    assert cli("check", "verify-out", "--against", "five.txt").status == 1


@pytest.mark.parametrize("name", OPTIONS)
def test_exports_read_back_or_are_refused(cli, name, no_workers):
    refused = CODE_FORMATS if name == "golay.txt" else ("json", "labels")
    plain = cli("code", name, *OPTIONS[name], "--json", "--max-weight", 0).json["matrix_sha256"]
    for format in [*MATRIX_FORMATS, *CODE_FORMATS]:
        done = cli("export", name, *OPTIONS[name], "--format", format, "-o", "copy")
        if format in refused:
            assert done.status == 2 and "choose" in done.err
            continue
        advice = [
            word for line in done.err.splitlines() for word in line.partition("read it with ")[2].split()
        ]
        again = cli("code", "copy", *advice, "--json", "--max-weight", 0, "--method", "clusters")
        assert again.json["matrix_sha256"] == plain, format


def test_generators_that_do_not_commute_are_refuted_by_number(cli):
    Path("bad.txt").write_text("\n".join([*FIVE[:3], "ZXIXY"]))
    done = cli("code", "bad.txt")
    assert done.status == 1 and "generators 2 and 3 do not commute" in done.out
    assert cli("check", "verify-out").status == 1 and cli("check", "verify-out", "--json").json["accepted"]


def test_a_css_code_by_mixed_generators_takes_the_css_path(cli):
    Path("mixed.txt").write_text("YYYY\nZZZZ\n")
    done = cli("code", "mixed.txt", "--json")
    assert (
        done.json["kind"] == "css" and list(done.json["distance"]) == ["X", "Z"] and "a CSS code" in done.err
    )


def test_a_refuted_pair_gets_a_hint_only_where_one_fits(cli):
    save_pair(*np.hsplit(rows(FIVE), 2))
    done = cli("code", "a.txt", "b.txt")
    assert done.status == 1 and "[[5,1,3]]; if so, add --halves" in done.out and "--gauge" not in done.out
    assert "[[5,1,3]]" in cli("code", "a.txt", "b.txt", "--halves").out
    x_half, z_half = (half.toarray() for half in bacon_shor(3, 3).halves)
    save_pair(x_half[:6], z_half[6:])
    done = cli("code", "a.txt", "b.txt")
    assert done.status == 1 and "add --gauge" in done.out
    assert "[[9,1,3]]" in cli("code", "a.txt", "b.txt", "--gauge").out
    save_pair(np.eye(3, 9), np.eye(4, 9, 2))
    assert "hint" not in cli("code", "a.txt", "b.txt").out


def test_with_k_zero_the_tables_convention_is_named(cli):
    Path("state.txt").write_text("2,0,2\n1001\n0110\n")
    done = cli("code", "state.txt")
    assert (
        done.status == 0 and "another convention" in done.out and "stated.distance is undecided" in done.out
    )
    assert cli("code", "state.txt", "--json").json["d"] == {"lower": None, "upper": None}
