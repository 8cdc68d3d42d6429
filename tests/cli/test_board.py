"""`verify export --format board`."""

import contextlib
import hashlib
import json
from pathlib import Path

import pytest

from tests.formats.samples import board, shor
from tests.support import SHARED
from verify.codes.css import CssCode
from verify.codes.distance import Distance
from verify.codes.matrix import matrix_from_rows
from verify.errors import InputError
from verify.formats.writers.board_entry import record_text, require_eligible, require_small_distance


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
    Path("entry.cert.json").write_text(record_text("earlier", shor(), dict.fromkeys("XZ", Distance(2, 2))))
    done = cli("export", "shor.json", "--format", "board", "-o", "entry.json", "--time-limit", 1e-9)
    distance = json.loads(Path("entry.json").read_text())["distance"]
    assert (distance["d"], distance["X"]["confidence"]) == (3, "upper_bound") and "--author" in done.err
    assert not Path("entry.cert.json").exists()


def test_d_is_exact_only_if_neither_side_may_be_lighter():
    def record(x_side, z_side):
        return json.loads(record_text("", shor(), {"X": Distance(*x_side), "Z": Distance(*z_side)}) or "null")

    assert record((3, 3), (1, 7)) is None
    interval, exact = record((3, 3), (2, 7)), record((3, 3), (4, 7))
    assert (interval["d_exact"], interval["d_lower"], interval["d"]) == (False, 2, 3)
    assert [side["proved_min"] for side in interval["sides"].values()] == [3, 2]
    assert exact["d_exact"] and exact["sides"]["Z"] | {"exact": False, "proved_min": 3} == exact["sides"]["Z"]
    assert not record((5, 5), (2, 3))["sides"]["X"]["exact"]


def compact_sha256(value):
    return hashlib.sha256(json.dumps(value, separators=(",", ":")).encode()).hexdigest()


def test_other_blocks_and_the_credit_for_a_witness_are_kept(cli):
    blocks = {"schema_version": "0.5", "circuit": {"stim_version": "1.16", "ler": {"p": 0.001}}, "tracks": []}
    document = json.loads(board(**blocks))
    credit = {"found_by": ["@someone"], "date": "2026-01-01", "found_at_samples": 10}
    document["distance"]["X"]["witness_provenance"] = credit
    Path("shor.json").write_text(json.dumps(document))
    cli("export", "shor.json", "--format", "board")
    entry, record = (json.loads(Path(name).read_text()) for name in ("9-1-3.json", "9-1-3.cert.json"))
    assert entry | blocks == entry and entry["distance"] == document["distance"]
    digest = compact_sha256({side: sorted(document["checks"][side]) for side in "XZ"})
    assert record["verification"] == {"level": "solver", "checks_sha256": digest}


def test_a_stabilizer_code_has_generators_and_one_side(cli):
    Path("five").write_text("XZZXI ZXIXZ XIXZZ XYIYX")
    assert cli("export", "five", "--format", "board").status == 0
    entry, record = (json.loads(Path(name).read_text()) for name in ("5-1-3.json", "5-1-3.cert.json"))
    assert (entry["schema_version"], entry["code_type"]) == ("0.4", "stabilizer")
    assert entry["checks"]["S"][3] == {"X": [0, 1, 3, 4], "Z": [1, 3]}
    x_part, z_part = map(set, entry["distance"]["P"]["witness"].values())
    assert len(x_part | z_part) == 3 and list(record["sides"]) == ["P"]
    assert all(
        (len(x_part & {*row["Z"]}) + len(z_part & {*row["X"]})) % 2 == 0 for row in entry["checks"]["S"]
    )
    digest = compact_sha256({"S": sorted([row["X"], row["Z"]] for row in entry["checks"]["S"])})
    assert record["verification"]["checks_sha256"] == digest


@pytest.mark.parametrize(
    ("n", "weight", "d", "refusal"),
    [
        (700, 32, 41, None),
        (1000, 8, 40, None),
        (1001, 8, 40, "1 to 1,000 qubits"),
        (701, 9, 40, "a check weighs more than 8"),
        (701, 8, 41, "d may be more than 40"),
    ],
)
def test_the_size_rule(n, weight, d, refusal):
    checks = matrix_from_rows([range(weight)], n)
    with pytest.raises(InputError, match=refusal) if refusal else contextlib.nullcontext():
        require_small_distance(require_eligible(CssCode(checks, checks)), d)


def test_a_surface_code_of_961_qubits_is_an_entry(cli):
    if not (source := SHARED / "faults" / "surface961.json").exists():
        pytest.skip("needs ../shared")
    done = cli("export", source, "--format", "board", "--author", "@tester", "--construction", "topological")
    assert done.status == 0 and json.loads(Path("961-1-31.cert.json").read_text())["d_exact"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XZZX ZXXZ", "makes this a CSS code"),
        ("X" * 34 + "\n" + "Z" * 34, "1 to 32 qubits in a check"),
        ("XX\nZZ", "no logical qubit"),
        ("XXI\nIZZ", "do not commute"),
    ],
)
def test_what_the_board_would_refuse_is_not_written(cli, text, message):
    Path("code").write_text(text)
    done = cli("export", "code", "--format", "board", "-o", "entry.json")
    assert done.status == 2 and message in done.err and not Path("entry.json").exists()
