"""Recipes, exponent tables and affine permutations, against matrices that are built plainly."""

import csv
import json
import re

import numpy as np
import pytest

from tests.formats.samples import read
from tests.formats.spellings import AFFINE, EXPONENTS, GROSS
from tests.support import SHARED
from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension
from verify.codes.matrix import syndrome
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.sources import load_source, source_from

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public files are absent")


def shift(order, power=1):
    return np.roll(np.eye(order, dtype=int), power, axis=1)


def term(i, j):
    return np.kron(shift(12, i), shift(6, j))


def test_the_gross_code():
    a, b = term(3, 0) + term(0, 1) + term(0, 2), term(0, 3) + term(1, 0) + term(2, 0)
    source = source_from([("a", f"Bravyi et al.\n{GROSS}k = 12\nd = 12\n".encode("utf-16"))], Reading())
    assert np.array_equal(source.code.hx.toarray(), np.hstack([a, b]))
    assert np.array_equal(source.code.hz.toarray(), np.hstack([b.T, a.T]))
    assert (source.code.name, source.stated.k, source.stated.d, source.stated.exact) == (
        "gross",
        12,
        12,
        True,
    )


@pytest.mark.parametrize(
    "spelling",
    [
        "x**3 + y*(1 + y)",
        "x³ + y + y²",
        "x^{-9} + y^7 + y y",
        "(x^9 + y^5)^T + x^12y^2 + 0",
        "A^1 + (1+x)^2 + x^2 + I",
    ],
)
def test_spellings_of_a_polynomial(spelling):
    assert read(GROSS.replace('["A", ', f'["{spelling}", ')).key == read(GROSS).key


def test_stabilizers_have_an_x_half_and_a_z_half():
    code = read('orders = {x = 5}\nstabilizers = [["1 + x^3", "x + x^2"]]')
    assert code.paulis.toarray()[0].tolist() == [1, 2, 2, 1, 0] and dimension(Context(code)) == 1


def test_exponents():
    expected = np.block([[shift(5, 0), shift(5, 1), 0 * shift(5)], [shift(5, 2), 0 * shift(5), shift(5, 4)]])
    for text in (
        EXPONENTS,
        EXPONENTS.replace("3 2", "2 3"),
        "P = 5\n0 1 -1\n2 -1 4",
        "Z = 5\n[[0,1,-1],[2,-1,4]]",
    ):
        assert np.array_equal(read(text, classical=True).checks.toarray(), expected), text


def test_affine_permutations():
    f0, f1, g0, g1 = (
        np.eye(9, dtype=int)[(a * np.arange(9) + b) % 9] for a, b in ((1, 0), (4, 3), (7, 6), (1, 3))
    )
    code = read(AFFINE)
    assert np.array_equal(code.hx.toarray(), np.block([[f0, f1, g0, g1], [f1, f0, g1, g0]]))
    assert np.array_equal(code.hz.toarray(), np.block([[g0.T, g1.T, f0.T, f1.T], [g1.T, g0.T, f1.T, f0.T]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GROSS.replace("y^3", "w^3"), "a: B: expected 0, 1, a variable of 'orders' or a name, found 'w'"),
        (GROSS.replace("x^3", "x3"), "a: A: found '3' after a factor; a power needs ^"),
        (GROSS.replace("x^3", "x^2^3"), "a: A: expected 0, 1"),
        (GROSS.replace("x^3", "(x"), "a: A: expected ')', found the end"),
        (GROSS.replace("x^3", "__import__('os')"), "a: A: expected 0, 1"),
        (GROSS.replace("x^3", "A"), "A is defined in terms of itself"),
        (GROSS.replace("x^3", "(" * 999), "nested too deeply"),
        (GROSS.replace("B^T", "B^-1"), "only a single term has a negative power"),
        (GROSS.replace("12", "1000000"), "6,000,000 rows"),
        (GROSS.replace("12", "0"), "a: orders: expected a name and an order"),
        (GROSS.replace("hz", "gz"), "needs either both hx and hz, or stabilizers"),
        (GROSS.replace('"B"]]', '"B"], ["A"]]'), "a: hx[1]: has 1 block(s)"),
        (GROSS.replace('"y^3 + x + x^2"', "y^3"), "not valid TOML: Invalid value (at line 4"),
        (AFFINE.replace("7 1", "6 1"), "a:5: the factor 6 is not coprime to P = 9"),
        (AFFINE.replace("6 3", "6"), "a:6: expected L/2 = 2 numbers"),
        (AFFINE.replace("9 2", "999999 2"), "3,999,996 columns"),
    ],
    ids=lambda value: value[-25:],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@needs_shared
def test_the_authors_witness_is_a_logical_of_his_affine_code():
    path = SHARED / "large/kasai_apm_P768_paper.txt"
    code, line = load_source([path]).code, re.search("nonlatent_x_support.*", path.read_text())[0]
    word = [768 * int(block) + int(sheet) for block, sheet in re.findall(r"(\d+),(\d+)", line)]
    assert (code.n, dimension(Context(code)), len(word), syndrome(code.hz, word)) == (9216, 4612, 32, [])


@needs_shared
def test_rows_of_ibms_catalogue():
    for line in (SHARED / "stabilizer/ibm_pbb_sample.jsonl").read_text().splitlines()[:3]:
        code, row = read(line), json.loads(line)
        assert (code.n, dimension(Context(code))) == (row["n"], row["k"])


@needs_shared
def test_files_as_users_write_them():
    for row in csv.DictReader((SHARED / "inputs/expected.tsv").read_text().splitlines(), delimiter="\t"):
        paths = [SHARED / "inputs" / name for name in row["command"].split()[2:]]
        if parameters := re.match(r"\[\[(\d+),(\d+)", row["right result"]):
            code = load_source(paths, Reading(columns="pairs" if "pair1" in row["command"] else "auto")).code
            assert (code.n, dimension(Context(code))) == tuple(map(int, parameters.groups())), paths
        elif row["right result"].startswith("exit 2"):
            with pytest.raises(InputError, match=r"Stim tableau|verify circuit"):
                load_source(paths)
