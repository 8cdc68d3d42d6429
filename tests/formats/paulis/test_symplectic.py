"""Pauli operators as binary rows."""

import re

import numpy as np
import pytest

from tests.pauli import FIVE, rows
from tests.support import SHARED
from verify.checkers.finding import Context
from verify.checkers.structure.ranks import dimension
from verify.codes.matrix import binary_matrix
from verify.codes.stabilizer import pauli_strings
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.assemble import code_of, parse_files
from verify.formats.matrices.matrix_market import market_bytes

BLOCKS = rows(FIVE)
PAIRS = BLOCKS.reshape(4, 2, 5).transpose(0, 2, 1).reshape(4, 10)
PAGE = "Construction of a [[5,1,3]] code:\n[1]:  [[5, 1, 3]] code over GF(2^2)\n\n stabilizer matrix:\n\n"


def lines(table, pattern="{}{}", between=""):
    return "".join(
        pattern.format(*(between.join(map(str, half)) for half in np.split(row, 2))) + "\n" for row in table
    )


def market(table):
    return market_bytes(binary_matrix(table, "table")).decode()


def read(text, **options):
    return parse_files([("a", text.encode())], Reading(**options), [])


@pytest.mark.parametrize(
    "text",
    [
        lines(BLOCKS),
        lines(PAIRS),
        lines(BLOCKS, "{}|{}"),
        lines(BLOCKS, "{}, |, {}", ","),
        PAGE + lines(BLOCKS, "      [{}|{}]", " ") + "\nlast modified: 2005-06-24\n",
        "5,1,3\n" + lines(BLOCKS),
        "5 1 3\n" + lines(BLOCKS, "[{}|{}]"),
        market(BLOCKS),
        market(PAIRS),
        "\n".join("-" + word.lower() for word in FIVE),
    ],
)
def test_the_five_qubit_code(text):
    assert pauli_strings(code_of(read(text)).generators) == FIVE


def test_a_table_heading_is_a_claim():
    stated = read("5,1,4\n" + lines(BLOCKS)).stated
    assert (stated.n, stated.k, stated.d, stated.exact) == (5, 1, 4, True)


def test_the_column_order_is_asked_for_where_the_format_has_no_usual_one():
    table = rows(["XXXX", "ZZZZ"])
    assert read(lines(table)).kind == read(market(table), columns="blocks").kind == "css"
    assert pauli_strings(read(market(table), columns="pairs").generators) == ["YYII", "IIYY"]
    with pytest.raises(InputError, match="ambiguous; add --columns blocks"):
        read(market(table))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("10|01\n10|0\n", {}, "a:2: expected 2 bits, a bar and 2 bits"),
        ("10|01\n1001\n", {}, "a:2: expected 2 bits"),
        ("10|01\n12|01\n", {}, "a:2: expected 2 bits"),
        ("10|01\n1O|Ol\n", {}, "a:2: expected 2 bits"),
        ("10|01\nand another\n10|01\n", {}, "a:2: words between the rows"),
        ("2,0,2\n1001\n0110\n\n2,1,1\n1000\n", {}, "a:5: the file holds 2 codes"),
        ("1 0 1\n", {}, "even number of columns"),
        ("1000\n0010\n0100\n", {}, "add --classical. As Pauli operators its rows do not commute"),
        ("XZ\n", {"classical": True}, "takes one matrix of checks"),
        ("XZ\n", {"halves": True}, "takes two matrices"),
        ("11\n", {"classical": True, "gauge": True}, "no Pauli operators"),
        ("11\n", {"columns": "both"}, "columns must be auto, blocks or pairs"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **options)


@pytest.mark.skipif(not (SHARED / "stabilizer").is_dir(), reason="the reference codes are absent")
def test_every_block_of_the_code_tables():
    blocks = (SHARED / "stabilizer/QECC_sample.txt").read_text().strip().split("\n\n")
    assert len(blocks) > 100
    for found in map(read, blocks):
        assert (found.code.n, dimension(Context(found.code))) == (found.stated.n, found.stated.k)
