"""Building the checker, and the size of what a reader has to trust."""

import re

import pytest

from tests.families import steane
from verify import certify
from verify.errors import VerifyError
from verify.formal import build


def test_the_statement_and_the_driver_are_short():
    def lines(*names):
        return sum(len((build.SOURCES / name).read_text().splitlines()) for name in names)

    assert lines("Statement.v") <= 120 and lines("driver.ml", "machine.ml") < 150


def test_the_assumptions_of_every_theorem_are_printed():
    theorems = re.findall(r"^Theorem (\w+)", (build.SOURCES / "Theorems.v").read_text(), re.MULTILINE)
    asked = re.findall(
        r"^Print Assumptions (\w+)", (build.SOURCES / "Assumptions.v").read_text(), re.MULTILINE
    )
    assert theorems and set(theorems) <= set(asked)


def test_missing_tools_give_the_line_that_installs_them(cli, monkeypatch, tmp_path):
    certify(steane(), out="out")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    done = cli("check", "out", "--formal")
    assert done.status == 2 and "apt-get install coq libcoq-core-ocaml-dev ocaml-findlib" in done.err


@pytest.mark.parametrize(
    ("proof", "message"),
    [
        ("Theorem t : False. Admitted.", "rest on assumptions"),
        ("Axiom a : False. Theorem t : False. exact a. Qed.", "rest on assumptions"),
        ("Theorem t : False. exact I. Qed.", "coqc says"),
    ],
)
def test_nothing_is_built_from_a_proof_with_a_gap(program, monkeypatch, tmp_path, proof, message):
    (tmp_path / "Assumptions.v").write_text(f"{proof}\nPrint Assumptions t.\n")
    monkeypatch.setattr(build, "SOURCES", tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    notices = []
    with pytest.raises(VerifyError, match=message):
        build.built_checker(notices.append)
    assert "building the formal checker" in notices[0] and not list(tmp_path.rglob("checker"))
