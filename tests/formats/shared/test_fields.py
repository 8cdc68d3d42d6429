"""A matrix over another field is refused as such, even if it holds only 0 and 1."""

import json
import re

import pytest

from tests.formats.samples import board, read
from tests.formats.spellings import GROSS
from verify.errors import InputError

ROWS = "[[1, 1, 0, 0],\n [0, 1, 1, 0]]"
PLAIN = "1 1 0 0\n0 1 1 0\n"
MATRICES = [
    f"GF({ROWS}, order=Q)",
    f"H = galois.GF(Q)({ROWS})",
    f"GF = galois.GF(Q)\nH = GF({ROWS})",
    f"matrix(GF(Q), {ROWS})",
    f"F := FiniteField(Q);\nH := Matrix(F, {ROWS});",
    f"Matrix(Integers(Q),\n{ROWS})",
    f"H := {ROWS} * Z(Q)^0;",
    f"{ROWS} * One(GF(Q));",
    "[ [ Z(Q)^0, Z(Q)^0, 0*Z(Q) ], [ 0*Z(Q), Z(Q)^0, Z(Q)^0 ] ]",
    f"np.array({ROWS}) % Q",
    "[4, 2, 1] Linear Code over GF(Q)\nChecks:\n[1 1 0 0]\n[0 1 1 0]",
    "Checks over F_Q\n" + PLAIN,
    "# Field: GF(Q)\n" + PLAIN,
    '{"q": Q, "H": [[1, 1, 0], [0, 1, 1]]}',
]
CODES = [
    f"Hx = GF({ROWS}, order=Q)\nHz = GF({ROWS}, order=Q)",
    "The code [[2,1,1]]_Q\n[1 1|0 0]",
    board(field="GF(Q)"),
    GROSS + 'field = "FQ"',
]


@pytest.mark.parametrize("text", MATRICES + CODES)
def test_only_the_binary_spelling_loads(text):
    assert read(text.replace("Q", "2"), classical=text in MATRICES).n
    for order in "3", "8", "17":
        with pytest.raises(InputError, match=rf"^a:.* the matrix is over GF\({order}\); only binary"):
            read(text.replace("Q", order))


@pytest.mark.parametrize("field", ["GF(2^2)", "GF(2**2)", "GF(2, 2)"])
def test_extension_fields(field):
    with pytest.raises(InputError, match=re.escape("over GF(2^2)")):
        read(f"F = {field}\nH = matrix(F, {ROWS})")


def test_a_qutrit_code_as_galois_prints_it(cli, tmp_path):
    (tmp_path / "h.txt").write_text("GF([[1, 1, 1, 0, 0, 0],\n    [0, 0, 0, 1, 1, 1]], order=3)\n")
    done = cli("code", "h.txt")
    assert done.status == 2 and "h.txt:2: the matrix is over GF(3); only binary codes" in done.err


def test_the_field_may_be_named_below_a_long_matrix():
    with pytest.raises(InputError, match=re.escape("over GF(3)")):
        read(f"GF({[[1, 0] * 100] * 400}, order=3)")


def test_a_comment_on_the_construction_is_a_warning():
    remarks = []
    assert read("# lines of a plane over GF(8)\n" + PLAIN, classical=True, remarks=remarks).n == 4
    assert remarks == ["a:1: a comment names GF(8), but the matrix was read over GF(2)"]
    with pytest.raises(InputError, match="start it with #"):
        read("lines of a plane over GF(8)\n" + PLAIN, classical=True)


def test_a_table_calls_a_qubit_code_one_over_gf4():
    text = "[[2, 0, 2]] quantum code over GF(2^2)\n[1 1|0 0]\n[0 0|1 1]"
    assert read(text).n == 2
    with pytest.raises(InputError, match=re.escape("over GF(3^2)")):
        read(text.replace("2^2", "3^2"))
    with pytest.raises(InputError, match="a:3: expected 2 bits"):
        read(text.replace("0 0|1 1", "0 0|1"))


def test_a_polynomial_may_be_called_q():
    assert read(json.dumps({"orders": {"x": 3}, "q": "1 + x", "hx": [["q"]], "hz": [["1+x+x^2"]]})).n == 3
