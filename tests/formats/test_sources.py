from pathlib import Path

import pytest

from tests.formats.samples import small_lift
from verify.codes.base import affine_base
from verify.errors import InputError
from verify.formats import sources
from verify.formats.constructions.labels import labels_text
from verify.formats.sources import load_source


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "lifts").mkdir()
    for name in "p32", "found":
        (tmp_path / "lifts" / f"{name}.csv").write_text(labels_text(small_lift()))
    monkeypatch.setattr(sources, "LIFTS", tmp_path / "lifts")
    monkeypatch.chdir(tmp_path)


def test_built_ins_say_where_they_are_from():
    base, p32, found = (load_source([name]) for name in ("base", "p32", "found"))
    assert (base.code.digests, base.lift, base.note) == (affine_base().digests, None, "")
    assert (
        p32.note == "p32 is our reconstruction from the facts that the paper prints, not the authors' data."
    )
    assert found.note == "found is a lift found by `verify lift search`, not the authors' data."
    assert (found.code.name, found.code.n, found.lift.order) == ("found", 10, 5)


def test_a_users_file_has_no_note_and_no_folder_in_its_name(tmp_path):
    source = load_source([tmp_path / "lifts" / "p32.csv"])
    assert (source.code.name, source.note, source.lift.order) == ("p32", "", 5)


def test_a_file_named_like_a_built_in():
    Path("base").write_text("XX\nZZ\n")
    assert load_source(["./base"]).code.n == load_source([Path("base")]).code.n == 2
    assert "write ./base" in load_source(["base"]).remarks[0]


def test_files_that_look_swapped_are_taken_as_given():
    Path("hx.txt").write_text("110")
    Path("hz.txt").write_text("111")
    source = load_source(["hz.txt", "hx.txt"])
    assert (source.code.name, source.code.hx.nnz) == ("hz+hx", 3)
    assert "names suggest otherwise" in source.remarks[0]
    assert load_source(["hx.txt", "hz.txt"]).remarks == ()


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (["p33"], r"p33: no such file, nor a built-in code \(base, found, p32\)"),
        (["../lifts/p32"], "no such file"),
        (["lifts"], "lifts: not a regular file"),
        (["a", "b"], "a: cannot read"),
        (["a", "b", "c"], "found 3 names"),
    ],
)
def test_refusals(paths, message):
    with pytest.raises(InputError, match=message):
        load_source(paths)
