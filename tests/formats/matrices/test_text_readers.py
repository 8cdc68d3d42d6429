"""Text formats as people write them, and the refusals."""

import re

import numpy as np
import pytest
from scipy import io, sparse

from tests.formats.samples import FORMATS, read, saved, shor, supports
from verify.codes.css import CssCode
from verify.codes.matrix import rows_of
from verify.errors import InputError
from verify.formats.writers.export import encode

SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blank rows and spaces": lambda text: "\n  " + text.replace("\n", "  \n\n  "),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "lower case": str.lower,
    "upper case": str.upper,
    "code fence": lambda text: f"```text\n{text}```\n",
    "comment in a code page": lambda text: f"// für Shor\n{text}".encode("cp1252"),
}
MARKET = "%%MatrixMarket matrix coordinate integer general\n"
COMPLEX = MARKET.replace("integer", "complex")


@pytest.mark.parametrize("format", [format for format in FORMATS if format not in ("npy", "npz")])
def test_ways_of_saving_give_the_same_code(format):
    for way, change in SAVED_AS.items():
        files = [change(content.decode()) for content in encode(shor(), format)]
        assert supports(read(*files)) == supports(shor()), way


@pytest.mark.parametrize("format", ["mtx", "alist", "dense", "csv", "pauli", "labels", "alist-gf4"])
@pytest.mark.parametrize("title", ["Shor code [[9,1,3]]\n\n", "Table 1\nsaved 2024-01-10 10:01\n"])
def test_a_title_above_the_data(format, title):
    assert supports(read(*(title.encode() + part for part in encode(shor(), format)))) == supports(shor())


@pytest.mark.parametrize(
    "text",
    [
        "1;1;0;0\n;;;\n0;1;1;1\n",
        "1,0;1,0;0,0;0,0\n0,0;1,0;1,0;1,0\n",
        "1.000e+00 1.000e+00 0.000e+00 -0.0\n0 1 1 1\n",
        '"1","1","0","0",\n"0","1","1","1",\n',
        "True,True,False,False\nFALSE,TRUE,TRUE,TRUE\n",
        "1 1 0 0;\n0 1 1 1; # the second check\n",
        "2 4\n1100\n0111\n",
        "2 4\n1 1 0 0\n0 1 1 1\n",
        "H_X\n1100\n0111\n",
        "q0,q1,q2,q3\n1,1,0,0\n0,1,1,1\n",
        "0,1,2,3\n1,1,0,0\n0,1,1,1\n",
        ",0,1,2,3\n0,1,1,0,0\n1,0,1,1,1\n",
        '"","V1","V2","V3","V4"\n"1",1,1,0,0\n"2",0,1,1,1\n',
        "Checks,,,,\n,1,1,0,0\n,0,1,1,1\n",
        "１ １ ０ ０\n0 1 1 1\n",
        MARKET + "%\n%% note\n\n2 4 6\n2 4 1\n1 2 1\n1 3 0\n1 1 1\n2 2 1.0\n2 3 1\n",
        "# rows first\n2 4\n3 2\n2 3\n1 2 1 1\n2 1 0\n2 3 4\n1 0\n1 2\n2 0\n2 0\n",
        "4 2\n2 3\n1 2 1 1\n2 3\n1\n1 2\n2\n2\n1 2\n2 3 4\n",
    ],
)
def test_spellings_of_one_matrix(text):
    assert supports(read(text, "0 0 1 1")) == (4, [[0, 1], [1, 2, 3]], [[2, 3]])


def test_two_columns_are_neither_a_size_line_nor_an_alist():
    assert supports(read("1 1\n1 0\n0 1\n", "2 2\n1 1\n0 1\n")) == (2, [[0, 1], [0], [1]], [[0, 1], [1]])


def test_what_is_skipped_is_reported():
    read("My checks\n,0,1,2\n0,1,1,0\n", "111", remarks=(remarks := []))
    assert [remark.split(": ")[0] for remark in remarks] == ["a:1", "a:2", "a:3"]
    assert "My checks" in remarks[0]


@pytest.mark.parametrize("matrix", [[[1, 1, 0], [1, 0, 1], [0, 1, 1]], [[1, 1, 0], [0, 0, 1]]])
@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("dtype", [int, float, np.uint32])
def test_matrix_market_from_scipy(matrix, form, dtype):
    content = saved(io.mmwrite, form(np.array(matrix, dtype)))
    assert (b"symmetric" in content) == (len(matrix) == 3)
    assert read(content, content).hx.toarray().tolist() == matrix


def test_complex_matrix_market_puts_x_in_the_real_part():
    content = saved(io.mmwrite, sparse.coo_array(np.array([[0, 1j, 1j], [1, 1, 1]])))
    assert supports(read(content)) == (3, [[0, 1, 2]], [[1, 2]])


@pytest.mark.parametrize(
    "text", ["+XXX\n-_ZZ\n", "X X X\n. Z Z\n", '[\n"XXX",\n"IZZ"\n]', "izz # Z\nxxx\nIII"]
)
def test_spellings_of_pauli_strings(text):
    assert supports(read(text)) == (3, [[0, 1, 2]], [[1, 2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a: the file holds no data"),
        ("hello\nworld\n", "a:1: expected MatrixMarket"),
        ("1 0 1\n", "a: holds one matrix"),
        ("1 0 1\n0 2 1\n", "a:2: value 2 is '2'; only binary"),
        ("1 0 1\n0 -1 1\n", "a:2: value 2 is '-1'; only binary"),
        ("1 0 1.00000000000000000001\n", "a:1: value 3"),
        ("1 0 1\n0 1\n", "a:2: this row has 2 values, but the first row has 3"),
        ("1,0,1\n1,,1\n", "a:2: value 2 is empty"),
        (",1,0\n1,0,\n", "a:2: has a value in a column"),
        ("1,0,1\n#REF!,0,1\n", "a:2: value 1 is '#REF!'"),
        ("O110\n1100\n", "a:1: value 1 is 'O110'"),
        ("Hx = 1 1\n0 1\n", "a:1: a title or a damaged row?"),
        ("3 4\n1100\n0110\n", "a:1: declares 3 rows, but 2 follow"),
        ("4 2\n1100\n0110\n", "a:2: this row has 4 values, but the size line declares 2"),
        ("[[0,1],[1,0]]", "may hold rows or supports"),
        ("XXI\nZZ\n", "a:2: this generator has 2 qubits, but the first has 3"),
        ("XXL\nZZI\n", "a:1: expected I, X, Y, Z, _ or . for qubit 2, found 'L'"),
        ("+iXX\n", "a:1: a stabilizer cannot have the phase i"),
        ("XXII IIXX\nZZII IIZZ\n", "a:1: the strings on a line may be several generators"),
        ("generators: XXXX\nZZZZ\n", "a:1: a title or a damaged generator?"),
        (MARKET + "% Field: GF(3)\n1 2 1\n1 1 1\n", "a:2: the matrix is over 'GF(3)'"),
        (MARKET + "1 2 1\n1 1 3\n", "a:3: found the value 3; only binary"),
        (MARKET + "1 2 1\n0 1 1\n", "a:3: row 0 is outside 1..1"),
        (MARKET + "1 2 1\n1 3 1\n", "a:3: column 3 is outside 1..2"),
        (MARKET + "1 2 2\n1 1 1\n1 1 1\n", "a:4: row 1, column 1 is listed twice"),
        (MARKET + "1 2 2\n1 1 1\n", "ends after 1 of the 2 entries"),
        (MARKET + "1 2 1\n1 1 1\n1 2 1\n", "a:4: more than the 1 entries"),
        (MARKET + "1 2000 1\n1 1.000 1\n", "a:3: column '1.000' is ambiguous"),
        (MARKET.replace("general", "symmetric") + "1 2 0\n", "a:2: a symmetric matrix must be square"),
        (MARKET.replace("general", "skew-symmetric") + "2 2 0\n", "a:1: expected a general or symmetric"),
        (COMPLEX + "1 2 2\n1 1 1 0\n1 2 2 0\n", "a:4: found the value 2"),
        ("2 1 64\n1 2\n1 1\n2\n", "a:1: an alist with a field size"),
        ("2 1\n1 2\n1 1\n", "ends before the weights"),
        ("2 1\n1 2\n1 0\n2\n1\n1 2\n", "a:4: the two lines of weights add up to [1, 2]"),
        ("2 1\n1 2\n1 1\n2\n0\n0\n0 1\n", "call for 4 indices, counted from 1"),
        ("2 1\n1 2\n1 1\n2\n1\n1\n1 3\n", "a:7: index 3 is outside 1..2"),
        ("2 1\n1 2\n1 1\n2\n1\n1\n1 1\n", "a:7: index 1 is listed twice"),
        ("2 2\n1 1\n1 1\n1 1\n1\n2\n2\n1\n", "a:5: index 1 of list 1 is missing from the second half"),
        ("2 1\n1 2\n1 1\n2\n1\n1\n1 2\n1 1\n1\n2\n", "a:8: the two blocks of GF(4) values disagree"),
        (b"\xff\xfe1\x00\x00", "byte 4 is not valid UTF-16"),
        (b"\x1f\x8b\x08", "a compressed file"),
        (b"\x01\x02\x00\x00\x03\x04\x05\x06", "a binary file"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_a_whole_code_is_no_half_of_a_pair():
    with pytest.raises(InputError, match="b: holds a whole code"):
        read("11", "ZZ")


@pytest.mark.parametrize(("format", "order"), [("alist", "columns"), ("alist-rows", "rows")])
def test_alist_order_follows_from_the_shapes_or_from_commuting(format, order):
    balanced = CssCode([[1, 1, 0, 0], [1, 1, 1, 1]], [[0, 0, 1, 1], [1, 1, 0, 0]])
    failing = CssCode([[1, 1, 0]], [[1, 0, 0], [0, 1, 1]])
    for code in shor(), balanced, failing:
        assert supports(read(*encode(code, format), remarks=(remarks := []))) == supports(code)
        assert f"{order} first" in remarks[0]


@pytest.mark.parametrize(
    ("hx", "hz"),
    [
        pytest.param([[1, 1, 0], [1, 1, 0]], [[1, 1, 1], [1, 1, 1]], id="both commute"),
        pytest.param([[1, 1, 0]], [[1, 0, 0]], id="neither commutes"),
        pytest.param([[1, 1, 0], [1, 1, 0]], [[1, 0, 0], [1, 0, 0]], id="only the transpose commutes"),
    ],
)
def test_an_ambiguous_alist_asks(hx, hz):
    files = encode(code := CssCode(hx, hz), "alist-rows")
    with pytest.raises(InputError, match=r"ambiguous.*--alist rows or --alist columns"):
        read(*files)
    assert supports(read(*files, alist="rows")) == supports(code)
    assert rows_of(read(*files, alist="columns").hx) == rows_of(code.hx.T)


@pytest.mark.parametrize("rows", [1, 2])
def test_matrices_of_unequal_width_are_not_transposed_to_fit(rows):
    narrow, wide = (encode(CssCode(*[np.ones((rows, n))] * 2), "alist-rows")[0] for n in (3, 4))
    with pytest.raises(InputError, match="checks outnumber the qubits"):
        read(narrow, wide)


def test_gf4_values_may_come_in_either_order_and_rows_first_must_be_asked_for():
    columns, rows = "1 2\n1 2\n1\n", "1 2 3\n1 2\n"
    column_values, row_values = "1 2\n1 2\n1\n", "1 1 1\n2 2\n"
    for values in row_values + column_values, column_values + row_values:
        assert supports(read("3 2\n2 3\n2 2 1\n3 2\n" + columns + rows + values)) == (
            3,
            [[0, 1, 2]],
            [[0, 1]],
        )
        rows_first = "2 3\n3 2\n3 2\n2 2 1\n" + rows + columns + values
        assert supports(read(rows_first, alist="rows")) == (3, [[0, 1, 2]], [[0, 1]])
        with pytest.raises(InputError, match="add --alist rows"):
            read(rows_first)
