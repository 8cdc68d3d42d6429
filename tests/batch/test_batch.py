import csv
import gzip
import json
import os
from pathlib import Path

import pytest

from verify.batch import certifiers, run
from verify.batch.subjects import find_subjects
from verify.formats import Reading
from verify.formats.records.several_codes import split_codes

FOUR = "XXXX\nZZZZ\n"
FIVE = "XZZXI IXZZX XIXZZ ZXIXZ"
TABLES = "4,2,2\n11110000\n00001111\n\n2,0,2\n1100\n0011\n"
pytestmark = pytest.mark.usefixtures("forked")


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True, parents=True)
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def table():
    return list(csv.DictReader(Path("verify-out/batch.csv").read_text().splitlines()))


def test_what_a_folder_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    halves = dict.fromkeys(["c/a_hx.txt", "c/a_hz.txt", "c/a_lx.txt", "c/a_lz.txt"], "1111")
    wholes = dict.fromkeys(["c/x.txt", "c/z.txt", "c/b/X.txt", "c/m_x.stim", "c/m_z.stim"], FOUR)
    others = dict.fromkeys(["c/README.md", "c/.hidden", "c/out/batch.csv"], "")
    write(halves | wholes | others | {"c/t.txt.gz": gzip.compress(TABLES.encode())})
    subjects = find_subjects(["c", "base", "c/x.txt"], Reading(), Path("c/out"), (said := []).append)
    assert [subject.label for subject in subjects] == [
        *("base", "c/a_hx.txt c/a_hz.txt", "c/m_x.stim", "c/m_z.stim", "c/t.txt.gz#1", "c/t.txt.gz#2"),
        *("c/x.txt", "c/z.txt", "c/b/X.txt"),
    ]
    assert len({subject.folder.lower() for subject in subjects}) == 9 and "logical operators" in said[0]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ('{"H": "XX"}\n{"H": \n\n{"H": "ZZ"}\n', 3),
        ('[\n {"H": "XX"},\n {"H": "ZZ"}\n]', 2),
        ("A title\n" + TABLES, 2),
        ('{"checks":\n {"X": [[0, 1]], "Z": []}}', 0),
        ("0 1 2\n3 4 5\n", 0),
    ],
)
def test_files_of_many_codes(text, count):
    assert len(split_codes("a", text.encode("utf-16"))) == count


def test_a_batch_survives_bad_files_and_resumes(cli):
    lines = [json.dumps({"H": FIVE, "d": d}) for d in (3, 4)]
    write({"=1+1.txt": FOUR, "bad.txt": "hello", "many.jsonl": "\n".join(lines), "tables.txt": TABLES})
    done = cli("batch", ".", "absent")
    assert done.status == 1 and "3 exact, 2 error, 1 refuted, 1 no logical." in done.out
    assert "many.jsonl#2: stated.distance is refuted" in done.out and "absent: cannot read" in done.out
    assert [(row["source"], row["status"], row["d_lower"]) for row in table()][:4] == [
        ("'=1+1.txt", "exact", "2"),
        ("bad.txt", "error", ""),
        ("many.jsonl#1", "exact", "3"),
        ("many.jsonl#2", "refuted", "3"),
    ]
    assert cli("check", table()[2]["out"], "--strict").status == 0

    write({"=1+1.txt": "XXXXXX\nZZZZZZ"})
    Path(table()[2]["out"], "manifest.json").unlink()
    done = cli("batch", ".", "--json")
    assert [row.get("resumed") for row in done.objects] == [False, None, False, True, True, True]
    assert (done.status, done.objects[0]["n"], done.objects[3]["d"]) == (1, 6, {"lower": 3, "upper": 3})


def test_an_open_distance_is_taken_up_again_only_with_more_time(cli):
    write({"five.txt": FIVE})
    rows = [cli("batch", "five.txt", "--json", "--time-limit", limit).json for limit in (1e-9, 1e-9, 60)]
    assert [(row["resumed"], row["d"]["lower"] == 3) for row in rows] == [
        (False, False),
        (True, False),
        (False, True),
    ]


def test_a_worker_that_dies_costs_one_subject(cli, monkeypatch):
    monkeypatch.setitem(certifiers.CERTIFIERS, ".boom", lambda *_: os._exit(9))
    write({"a.boom": "", "b.txt": FOUR})
    assert cli("batch", ".").status == 2
    assert [row["status"] for row in table()] == ["error", "exact"] and "died" in table()[0]["message"]


def test_ctrl_c_keeps_what_finished(cli, monkeypatch):
    def keep(self, subject, row, keep=run._Ledger.keep):
        if subject.label == "b.txt":
            raise KeyboardInterrupt
        keep(self, subject, row)

    write({"a.txt": FOUR, "b.txt": FOUR})
    with monkeypatch.context() as patch:
        patch.setattr(run._Ledger, "keep", keep)
        assert cli("batch", ".", "--workers", 1).status == 130 and len(table()) == 1
    assert [row["resumed"] for row in cli("batch", ".", "--json").objects] == [True, False]


@pytest.mark.parametrize("digest", ["_readers_digest", "sources_digest"])
def test_a_row_does_not_outlive_a_fix(cli, monkeypatch, digest):
    write({"a.txt": FOUR})
    assert [cli("batch", "a.txt", "--json").json["resumed"] for _ in range(2)] == [False, True]
    monkeypatch.setattr(run, digest, lambda: "mended")
    assert not cli("batch", "a.txt", "--json").json["resumed"]
