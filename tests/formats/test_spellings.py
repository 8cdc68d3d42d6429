"""Every way to write a code gives that code, and what is open to doubt is asked about."""

import gzip
import json
import random
import re

import numpy as np
import pytest
from scipy import io

from tests.formats.matrices.test_text_readers import SAVED_AS
from tests.formats.samples import damaged, read, saved, shor, supports
from tests.formats.spellings import AFFINE, EXPONENTS, GROSS, HX, HZ, MATRICES, TEXTS, binaries
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.matrices import matlab
from verify.formats.shared import compression
from verify.formats.sources import source_from

SHOR = supports(shor())
SAVINGS = {
    "as it is": str,
    **{way: SAVED_AS[way] for way in ("UTF-16", "CRLF", "blank rows and spaces", "code fence")},
    "title": "Shor code [[9,1,3]]\n\n{}".format,
}


@pytest.mark.parametrize("way", MATRICES)
def test_a_matrix_in_each_file(way):
    for saving, change in SAVINGS.items():
        assert supports(read(*(change(MATRICES[way](side) + "\n") for side in (HX, HZ)))) == SHOR, saving


@pytest.mark.parametrize("way", TEXTS)
def test_a_code_in_one_text(way):
    for saving, change in SAVINGS.items():
        assert supports(read(change(TEXTS[way] + "\n"))) == SHOR, saving


def test_a_code_in_one_binary_file():
    for way, content in binaries().items():
        assert supports(read(content)) == SHOR, way


@pytest.mark.parametrize(
    ("files", "n", "remark"),
    [
        (["1\n1\n1\n1\n"] * 2, 4, "single column as one check"),
        ([saved(np.save, np.ones(4))] * 2, 4, "vector as a matrix of one row"),
        ([saved(np.save, np.ones((4, 1)))] * 2, 1, "if that is one check, transpose it"),
        (["1 2 3 4"] * 2, 4, "counting from 1"),
        (["0 1 2 3\n0 2\n", "0 1 2 3"], 4, "row supports"),
        (["X1 X2 X3 X4\nZ1 Z2 Z3 Z4"], 4, "counting from 1"),
        (['{"n": 5, "checks": {"X": [[1, 2, 3, 4]], "Z": [[1, 2]]}}'], 5, "no check acts on qubit 0 of 5"),
        (["XXXXI\nZZZZI"], 5, "no check acts on qubit 4 of 5"),
        (["XXXX ZZZZ"], 4, "separate generators"),
    ],
)
def test_what_is_inferred_is_said(files, n, remark):
    source = source_from(
        [("a", file.encode() if isinstance(file, str) else file) for file in files], Reading()
    )
    assert source.code.n == n and remark in "\n".join(source.remarks)


@pytest.mark.parametrize(
    ("files", "option", "readings"),
    [
        (["2 3 5"] * 2, "first_index", {0: 6, 1: 5}),
        (["1 6\n0 2 3 4"] * 2, "size_line", {False: 7, True: 6}),
        (["[[0, 1], [1, 0]]"] * 2, "layout", {"dense": 2, "supports": 2}),
        (["0 2\n0 3\n1 4\n1 5", "0 2\n0 4\n1 3"], "layout", {"supports": 6, "coordinates": 6}),
        (["XXII IIXX\nZZII IIZZ"], "spaces", {"split": 4, "join": 8}),
    ],
)
def test_doubt_is_settled_by_the_option_that_it_names(files, option, readings):
    with pytest.raises(InputError, match="--" + option.replace("_", "-")):
        read(*files)
    codes = [read(*files, **{option: value}) for value in readings]
    assert [code.n for code in codes] == list(readings.values()) and codes[0].key != codes[1].key


def test_witnesses_count_as_the_checks_do():
    distance = {"X": {"value": 2, "witness": [1, 4]}}
    document = {"n": 4, "checks": {"X": [[1, 2, 3, 4]], "Z": [[1, 2, 3, 4]]}, "distance": distance}
    assert source_from([("a", json.dumps(document).encode())], Reading()).stated.sides["X"].witness == [0, 3]


def test_parameters_beside_the_matrices_are_claims():
    stated = source_from([("a", b'{"k": 2, "d": 3, "stabilizers": ["XXXX", "ZZZZ"]}')], Reading()).stated
    assert (stated.k, stated.d, stated.exact) == (2, 3, True)


def test_a_backslash_inside_a_japanese_name():
    assert read('{"name": "表", "H": "XX ZZ"}'.encode("cp932")).n == 2


def test_two_matrices_in_one_file_may_be_halves():
    assert read("Hx\n1 0 0\n0 1 1\nHz\n0 1 0\n1 0 1", halves=True).kind == "stabilizer"


BLOCK = "[[1, 1, 0], [0, 1, 1]]"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (str(np.eye(40, dtype=int)), "a:1: the print is cut short by '...'"),
        ("1 0 … 1\n0 1 … 1\n", "a:1: the print is cut short"),
        (" 1 ⋅ 1\n ⋮ ⋱ ⋮\n 1 1 1\n", "a:2: the print is cut short"),
        ("[[1, 1, 0],\n [0, 1", "a:1: the bracket that opens here is never closed"),
        ("[[1, 1, 0],\n [0, 1, 1, 1]]", "a:2: this row has 4 values"),
        ("[[1, 1, 0],\n [0,, 1]]", "a:2: value 2 is empty"),
        ("[[1, 1, 0],\n [0, 2, 2]]", "a:2: value 2 is '2'; only binary"),
        (f"[{BLOCK}]", "two deep at most"),
        (f"{BLOCK}\n{BLOCK}", "expected one matrix"),
        (f"np.array({BLOCK}).T", "found '.T' after the matrix"),
        ("[1 1 0; 0 1 1]'", "after the matrix"),
        (f"np.transpose({BLOCK})", "a:1: "),
        (f"H = np.kron(A,\n{BLOCK})", "looks like a program"),
        (f"Hx = {BLOCK}\nHz = {BLOCK}\nHx = Hx.T", "a:3: H_X is given a second time"),
        (f"Hx = {BLOCK}\nHz = {BLOCK}\nHz[0, 0] = 0", "a:3: found"),
        ("Matrix(GF(2), 2, 3, [1, 1, 0, 1])", "4 values do not make 2 rows of 3"),
        ("3×3 Matrix{Int64}:\n 1 1 0\n 0 1 1", "the heading gives 3 x 3"),
        ("0 3 6\n1 4 7\n", "holds one matrix"),
        ("X0*X1\nZ0*Z0\n", "a:2: row 1, column 0 is listed twice"),
        ("X0*X1\nZ0*Q1\n", "a:2: expected a product"),
        ("X0*Xl*X2*X3\nZ0*Z1\n", "a:1: "),
        ("X0 X1 + Z0 Z1\n", "a:1: expected a product"),
        ("S1 = XXXX\nS2 = ZZZZ\nX_L = XXII\n", "a:3: 'X_L' looks like the name of a logical"),
        ("g1 = XXXX\nZ1 = ZZII\n", "a:2: 'Z1' looks like the name of a logical"),
        ("XXXX\nLogical operators:\nZZII\n", "a:2: 'Logical operators' looks like"),
        ("XXXX\nZZII:\nIIZZ\n", "a:2: expected I, X, Y, Z"),
        ("Hx: 0 3 6\n1 4 7\n", "a:1: "),
        ("row,col\nNaN,0\n0,3\n0,4\n1,4\n1,5\n", "a:2: a title or a damaged row?"),
        ("0\n3\n6\n", "If the file lists supports, add --layout supports"),
        ("[1, 1, 0,\n 0, 1, 1]", "a:1: one row, or one on each line?"),
        ('{"a": 1, "b": 2}', "found the keys 'a, b'"),
        (
            '{"H": "XX"}\n{"H": "ZZ"}\n',
            "a:2: a second code starts here; give one in a file, or use `verify batch`",
        ),
        ("+-xz-xz-\n| ++ ++\n| XZ __\n| __ XZ", "a Stim tableau"),
        ("H 0\nCX 0 1\nM 0 1\n", "use `verify circuit`"),
        ("https://example.org/crumble#circuit=Q(0,0)0;H_0", "use `verify circuit`"),
        ("error(0.1) D0 L0\n", "use `verify circuit`"),
        (b"%PDF-1.7", "a PDF"),
        (b"MATLAB 7.3 MAT-file", "save it with -v7"),
        (saved(io.savemat, {"A": HX, "B": HZ}), "two named Hx and Hz, found 'A, B'"),
        (saved(io.savemat, {"H": 2 * HX}), "a: H: row 0, column 0 holds 2"),
        (saved(io.savemat, {"H": HX})[:-9], "the MATLAB file is damaged"),
        (gzip.compress(b"XX\nZZ\n")[:-4], "damaged or cut short"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize("way", ["gzip", "bz2", "lzma", "compressed mat"])
def test_unpacking_is_bounded(way, monkeypatch):
    for module in compression, matlab:
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than the limit of 100 bytes"):
        read(binaries()[way])


def fuzz(seeds):
    corpus = [
        *([write(HX).encode(), write(HZ).encode()] for write in MATRICES.values()),
        *([text.encode()] for text in (*TEXTS.values(), GROSS.replace("12", "3"), AFFINE)),
        *([content] for content in binaries().values()),
        [EXPONENTS.encode()] * 2,
    ]
    for rng in map(random.Random, seeds):
        for files in map(list, corpus):
            at = rng.randrange(len(files))
            files[at] = damaged(files[at], rng)
            try:
                assert read(*files).n > 0
            except InputError as error:
                assert str(error).startswith(("a:", "b:", "a and b:")), files


@pytest.mark.filterwarnings("error")
def test_damaged_files_load_or_raise_input_error():
    fuzz(range(15))
