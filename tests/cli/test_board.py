"""`verify export --format board`."""

import json
from pathlib import Path

import pytest

from tests.formats.samples import board
from verify.codes.distance import Distance
from verify.formats.writers.board_entry import record_text


def test_an_entry_and_its_record(cli):
    locality = {"coordinates": [[qubit / 2, 0] for qubit in range(9)], "layers": 1}
    Path("shor.json").write_text(board(provenance={"authors": ["Shor"]}, locality=locality, distance=None))
    done = cli("export", "shor.json", "--format", "board", "--construction", "concatenation")
    entry, record = (json.loads(Path(name).read_text()) for name in ("9-1-3.json", "9-1-3.cert.json"))
    assert (done.status, entry["locality"]) == (0, locality)
    assert entry["provenance"] == {"authors": ["Shor"], "construction": "concatenation"}
    assert (record["d"], record["d_exact"], record["sides"]["Z"]["exact"]) == (3, True, True)
    verdicts = {claim["id"]: claim["verdict"] for claim in cli("code", "9-1-3.json", "--json").json["claims"]}
    assert {"stated.witness.X", "stated.witness.Z"} < verdicts.keys() and {*verdicts.values()} == {"proved"}


def test_what_a_file_calls_exact_is_not_passed_on_unproved(cli):
    Path("shor.json").write_text(board())
    Path("entry.cert.json").write_text(record_text("earlier", dict.fromkeys("XZ", Distance(2, 2))))
    done = cli("export", "shor.json", "--format", "board", "-o", "entry.json", "--time-limit", 1e-9)
    distance = json.loads(Path("entry.json").read_text())["distance"]
    assert (distance["d"], distance["X"]["confidence"]) == (3, "upper_bound") and "--author" in done.err
    assert not Path("entry.cert.json").exists()


def test_d_is_exact_only_if_neither_side_may_be_lighter():
    assert record_text("", {"X": Distance(3, 3), "Z": Distance(2, 7)}) is None
    assert not json.loads(record_text("", {"X": Distance(3, 3), "Z": Distance(4, 7)}))["sides"]["Z"]["exact"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XZZXI IXZZX XIXZZ ZXIXZ", "only CSS codes"),
        ("X" * 34 + "\n" + "Z" * 34, "1 to 32 qubits in a check"),
        ("XX\nZZ", "no logical qubit"),
        ("XXI\nIZZ", "do not commute"),
    ],
)
def test_what_the_board_would_refuse_is_not_written(cli, text, message):
    Path("code").write_text(text)
    done = cli("export", "code", "--format", "board", "-o", "entry.json")
    assert done.status == 2 and message in done.err and not Path("entry.json").exists()
