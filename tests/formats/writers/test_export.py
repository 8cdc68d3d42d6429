import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import io, sparse

from tests.formats.samples import FORMATS, board, read, shor, small_lift, supports
from verify.cli import main
from verify.codes.css import CssCode
from verify.errors import InputError
from verify.formats import MATRIX_FORMATS
from verify.formats.sources import load_source
from verify.formats.writers.export import encode, export, output_paths

GENERATOR_LISTS = ("pauli", "symplectic", "mtx-complex", "alist-gf4")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shor.json").write_text(board())


@st.composite
def codes(draw):
    """Any two matrices, with empty rows, empty columns and empty sides among them."""
    n = draw(st.integers(1, 5))
    return CssCode(*(draw(arrays(bool, (draw(st.integers(0, 4)), n))) for _ in "XZ"))


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(codes())
def test_every_format_reads_back(code):
    n, x_rows, z_rows = supports(code)
    for format in FORMATS:
        if format in ("dense", "csv") and n == 1 and not (x_rows and z_rows):
            continue  # The size line "0 1" is also a row.
        if format == "alist-gf4" and not any(x_rows + z_rows):
            continue  # With no values, nothing marks the file as GF(4).
        found = read(*encode(code, format), alist="rows" if format == "alist-rows" else "columns")
        kept = [list(filter(None, rows)) if format in GENERATOR_LISTS else rows for rows in (x_rows, z_rows)]
        assert supports(found) == (n, *kept), format


@pytest.mark.parametrize("format", FORMATS)
def test_the_command_names_what_it_wrote(format, capsys):
    assert main(["export", "shor.json", "--format", format, "-o", "out/code"]) == 0
    suffix = MATRIX_FORMATS.get(format)
    paths = [f"out/code_hx{suffix}", f"out/code_hz{suffix}"] if suffix else ["out/code"]
    assert sorted(map(str, Path("out").iterdir())) == paths
    assert load_source(paths).code.digests == shor().digests
    out, err = capsys.readouterr()
    assert all(word in out for word in (*paths, *shor().digests.values()))
    assert err == "verify: the distances that the source file states are not carried over\n"


def test_numpy_and_scipy_read_our_files():
    readers = {"mtx": io.mmread, "npz": sparse.load_npz, "npy": np.load, "dense": np.loadtxt}
    for format, reader in readers.items():
        found = reader(export(shor(), format, Path("code")).paths[1])
        assert np.array_equal(sparse.csr_array(found).toarray(), shor().hz.toarray()), format


def test_names_of_a_pair():
    assert output_paths(shor(), "dense", Path("a/b.dat")) == [Path("a/b_hx.dat"), Path("a/b_hz.dat")]
    assert output_paths(shor(), "mtx", Path("v1.2"))[0] == Path("v1.2_hx.mtx")


def test_json_states_only_what_it_knows():
    document = json.loads(encode(shor(), "json")[0])
    assert (document["n"], document["k"], "distance" in document) == (9, 1, False)
    assert "k" not in json.loads(encode(CssCode([[1, 0]], [[1, 1]]), "json")[0])


def test_labels_find_the_lift():
    assert b"shift_mod_5\nHX,0,0,0\nHX,0,1,1\n" in encode(small_lift().expand(), "labels")[0]


def test_losses_are_stated():
    exported = export(CssCode([[1, 1], [0, 0]], [[1, 1]]), "pauli", Path("code"))
    assert "cannot keep empty checks" in exported.losses[0]
    assert exported.code.digests == load_source(["code"]).code.digests
    exported = export(CssCode(np.ones((2, 4)), np.ones((2, 4))), "alist-rows", Path("code"))
    assert "--alist rows" in exported.losses[0]
    assert main(["export", *map(str, exported.paths), "--format", "json", "-o", "x"]) == 2
    assert main(["export", *map(str, exported.paths), "--format", "json", "-o", "x", "--alist", "rows"]) == 0
    assert load_source(["x"]).code.n == 4


def test_what_would_not_read_back_is_not_written():
    with pytest.raises(InputError, match="cannot hold this code"):
        export(CssCode(np.zeros((0, 1)), [[1]]), "dense", Path("code"))
    wide = sparse.eye_array(100_000, format="csr")
    for format in "dense", "npy", "pauli":
        with pytest.raises(InputError, match="choose a sparse one"):
            export(CssCode(wide, wide), format, Path("code"))
    assert [path.name for path in Path().iterdir()] == ["shor.json"]


@pytest.mark.parametrize(
    ("format", "output", "message"),
    [
        ("pauli", "./shor.json", "would overwrite the source"),
        ("pauli", "code_hz.mtx", "a folder"),
        ("mtx", "new/", "a folder"),
        ("mtx", "code", "code_hz.mtx: exists and is not a regular file"),
        ("mtx", "shor.json/code", "cannot write"),
    ],
)
def test_a_bad_target_changes_nothing(format, output, message, capsys):
    Path("code_hz.mtx").mkdir()
    assert main(["export", "shor.json", "--format", format, "-o", output]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["code_hz.mtx", "shor.json"]
    assert Path("shor.json").read_text() == board()


def test_the_note_of_a_built_in_is_printed(capsys, monkeypatch):
    monkeypatch.setattr("verify.formats.sources.LIFTS", Path())
    export(small_lift().expand(), "labels", Path("p32.csv"))
    assert main(["export", "p32", "--format", "npz", "-o", "code"]) == 0
    assert "our reconstruction" in capsys.readouterr().out
