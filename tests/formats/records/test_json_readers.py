"""Board files and the authors' certificate."""

import re

import pytest

from tests.formats.samples import author_certificate, board, read
from verify.codes.stabilizer import pauli_strings
from verify.errors import InputError
from verify.formats.constructions.authors_certificate import AuthorCertificate, read_author_certificate
from verify.formats.sources import Stated, StatedSide, load_source


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "file.json").write_text(text)
        return tmp_path / "file.json"

    return write


def test_claims_are_read(write):
    sides = {"X": StatedSide(3, True, [0, 1, 2]), "Z": StatedSide(3, True, [0, 3, 6])}
    assert load_source([write(board())]).stated == Stated(9, 1, 3, True, sides)


def test_false_claims_are_kept_as_they_are(write):
    distance = {"d": 7, "X": {"value": 2, "confidence": "exact", "witness": [99, -1, 99]}, "Z": {"value": 8}}
    sides = {"X": StatedSide(2, True, [99, -1, 99]), "Z": StatedSide(8, False, None)}
    assert load_source([write(board(k=50, distance=distance))]).stated == Stated(9, 50, 7, False, sides)


def test_only_the_checks_are_needed(write):
    source = load_source([write('{"checks": {"X": [[3, 0.0], []], "Z": []}}')])
    assert (source.stated, source.code.hx.shape, source.code.hz.shape) == (Stated(), (2, 4), (0, 4))
    assert "took n = 4" in source.remarks[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (board(n=8), "a: checks.X: row 1 names a column outside 0..7"),
        (board(checks={"X": [[1, 1]], "Z": []}), "a: checks.X: row 0 names a column twice"),
        (board(checks={"X": [[0, True]], "Z": []}), "a: checks.X[0][1]: expected a whole number"),
        (board(checks={"X": [[0.5]], "Z": []}), "a: checks.X[0][0]: the value must be a whole number"),
        (board(checks={"X": []}), "a: checks.Z: expected a list, found nothing"),
        (board(code_type="subsystem"), "holds CSS and stabilizer codes"),
        (board(distance={"X": {"confidence": "lower"}}), "a: distance.X.confidence: expected 'exact' or"),
        (board(N=10), "has both 'n' and 'N'"),
        (board()[:-1] + ', "k": 2}', "the key 'k' appears twice"),
        ('{\n"n": 3,\n}', "invalid JSON"),
        (author_certificate(), "a certificate, not a code"),
    ],
    ids=lambda value: value[-30:],
)
def test_board_refusals(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_author_certificate(write):
    assert read_author_certificate(write(author_certificate(other=1))) == AuthorCertificate(
        {"X": "ab" * 32, "Z": "cd" * 32}, {"X": [0, 7], "Z": [1, 7]}, {"X": [7, 8], "Z": [7, 9]}
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"matrix_sha256": {"X": "abc"}}, "matrix_sha256.X: expected 64 hexadecimal digits"),
        ({"sides": {}}, "sides.X.support: expected a list, found nothing"),
        ({"sides": []}, "sides: expected an object, found a list"),
        ({"sides": {"X": {"support": [-4]}}}, "sides.X.support: qubit -4 is negative"),
    ],
)
def test_author_certificate_refusals(write, changes, message):
    with pytest.raises(InputError, match=re.escape(f"file.json: {message}")):
        read_author_certificate(write(author_certificate(**changes)))


def test_a_stabilizer_entry(write):
    words = ["YZZYI", "IYZZY", "YIYZZ", "ZYIYZ", "ZZZZZ"]
    generators = [
        {side: found for side in "XZ" if (found := [at for at, p in enumerate(word) if p in (side, "Y")])}
        for word in words
    ]
    distance = {
        "d": 3,
        "P": {"value": 3, "confidence": "exact", "witness": {"X": [0]}, "witness_provenance": {}},
    }
    source = load_source(
        [write(board(code_type="stabilizer", n=5, checks={"S": generators}, distance=distance))]
    )
    assert pauli_strings(source.code.generators) == words and source.stated == Stated(5, 1, 3, True)
    assert source.remarks[0].endswith("not checked: 'distance.P.witness'")
    with pytest.raises(InputError, match=r"checks.S\[0\]: expected only the lists X and Z"):
        load_source([write(board(code_type="stabilizer", checks={"S": [{"Y": [0]}]}))])
