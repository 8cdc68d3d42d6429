"""Every function of the API takes a code in the same forms."""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import stim
from scipy import sparse

import verify
from verify.decoding import Decoder

H = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])
WORDS = ["".join(letters[bit] for bit in row) for letters in ("IX", "IZ") for row in H]


def foreign(order=2, **attributes):
    """With the attributes that the codes of the `qldpc` package have."""
    return SimpleNamespace(field=SimpleNamespace(order=order), name="foreign", **attributes)


def test_the_same_forms_everywhere(tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(tmp_path)
    np.savetxt("h.txt", H, "%d")
    key = verify.load(H, H).key
    assert verify.certify((H, H), out="out").d == 3
    for form in (
        (H.tolist(), sparse.csr_matrix(H)),
        ("h.txt", Path("h.txt")),
        WORDS,
        list(map(stim.PauliString, WORDS)),
        foreign(matrix_x=H, matrix_z=H, is_subsystem_code=False),
        foreign(matrix=np.kron(np.eye(2), H), num_qudits=7),
        SimpleNamespace(hx=H, hz=H),
    ):
        assert verify.load(form).key == Decoder(form, 0.1).code.key == key
        assert verify.check("out", against=form).accepted


def test_the_kind_of_a_foreign_code():
    assert verify.certify(foreign(matrix=H)).kind == "classical"
    assert verify.load(foreign(matrix_x=H, matrix_z=H, is_subsystem_code=True)).kind == "subsystem"
    with pytest.raises(verify.InputError, match=r"over GF\(3\)"):
        verify.load(foreign(3, matrix=H))
    with pytest.raises(verify.InputError, match="only CSS codes"):
        Decoder(foreign(matrix=H), 0.1)


def test_one_frame_of_a_built_in_code():
    decoder = Decoder("base", 0.01)
    error, none = np.eye(1, 512, 5, dtype=np.uint8)[0], np.zeros(512, np.uint8)
    found = decoder.decode(decoder.code.hx @ none, decoder.code.hz @ error)
    assert decoder.is_stabilizer(found.x ^ error, found.z) is np.True_
    assert decoder.is_stabilizer(found.x, found.z) is np.False_


def test_a_users_own_solvers_module_is_named_and_not_run(tmp_path, monkeypatch):
    (tmp_path / "solvers.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "solvers")
    with pytest.raises(verify.VerifyError, match=r"solvers\.py hides the package"):
        verify.certify(H, H)


def test_an_array_over_another_field_is_refused_by_every_entry(tmp_path):
    import galois

    rows = [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]]
    # Pure Python spares compiling the field's arithmetic.
    field = galois.GF(3, compile="python-calculate")
    entries = [
        verify.ClassicalCode,
        verify.StabilizerCode,
        verify.SubsystemCode,
        lambda matrix: verify.CssCode(rows, matrix),
        lambda matrix: verify.load(matrix, classical=True),
        lambda matrix: verify.load(SimpleNamespace(hx=matrix, hz=matrix)),
        lambda matrix: verify.certify(matrix, classical=True),
        lambda matrix: verify.certify(matrix, matrix),
        lambda matrix: verify.check(tmp_path, against=(matrix, matrix)),
        lambda matrix: Decoder((matrix, matrix), 0.1),
    ]
    for matrix in field(rows), list(field(rows)), [list(row) for row in field(rows)]:
        for entry in entries:
            with pytest.raises(verify.InputError, match=r"over GF\(3\); only binary"):
                entry(matrix)
    assert verify.load(galois.GF2(rows), classical=True).key == verify.ClassicalCode(rows).key


def test_the_keywords_for_counts_and_logicals():
    outcome = verify.certify(H, H, count=True, logicals=True, workers=1)
    assert (outcome.count["X"].weight, outcome.count["X"].number, len(outcome.logicals["Z"])) == (3, 7, 1)
    for observable in -1, [0.5], "0":
        with pytest.raises(verify.InputError, match="observable must be a whole number"):
            verify.certify(H, H, observable=observable)
