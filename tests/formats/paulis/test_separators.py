"""Whatever parts two generators is never taken for a gap inside one, nor the other way round."""

import itertools
import json

import numpy as np
import pytest

from tests.formats.samples import read
from verify.codes.stabilizer import generators_of, pauli_strings
from verify.errors import InputError

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
ENCLOSURES = ["'{}'", '"{}"', "[{}]", "({})", "⟨{}⟩", "{{{}}}", 'stim.PauliString("+{}")', "-({})", "['{}']"]


def words(text, **options):
    return sorted(pauli_strings(generators_of(read(text, **options))))


def product(word, between):
    return between.join(f"{letter}{at}" for at, letter in enumerate(word) if letter != "I")


def test_the_five_qubit_code_as_the_qldpc_package_prints_it(cli, tmp_path):
    (tmp_path / "five.txt").write_text(f"{[' '.join(word) for word in FIVE]}\n")
    done = cli("code", "five.txt", "--workers", 1)
    assert done.status == 0 and "[[5,1,3]]" in done.out and "verify:" not in done.err


@pytest.mark.parametrize("enclosure", ENCLOSURES)
def test_quotes_and_brackets_part_generators_whatever_the_spaces(enclosure):
    for inner, outer, around in itertools.product(
        ["", " ", "*", " ⊗ "], ["", ", ", ",\n "], ["{}", "S = [ {} ]"]
    ):
        dense, products = map(inner.join, FIVE), (product(word, inner) for word in FIVE)
        # In a product, braces hold a subscript.
        for written in [dense] if "{{" in enclosure else [dense, products]:
            text = around.format(outer.join(map(enclosure.format, written)))
            assert words(text) == sorted(FIVE), text


@pytest.mark.parametrize(
    "text",
    [
        *(
            outer.join(map(inner.join, FIVE))
            for inner, outer in [
                *itertools.product([" "], [", ", "; ", "   ", "\t", " +", " - "]),
                *itertools.product([",", "*", "⊗"], ["; ", " "]),
                (" & ", r" \\ "),
                (r" \otimes ", ", "),
            ]
        ),
        str(list(map(list, FIVE))),
        json.dumps(list(map(list, FIVE)), indent=1),
        np.array2string(np.array(list(map(list, FIVE))), max_line_width=14),
        str(np.array([" ".join(word) for word in FIVE])),
        str([product(word, " ").split() for word in FIVE]),
        str([f"{word[:2]} {word[2:]}" for word in FIVE]),
        "\n".join(",".join(f'"{letter}"' for letter in word) for word in FIVE),
        "\n".join(f"({word[:2]}) ⊗ ({word[2:]})" for word in FIVE),
        "\n".join(f"{word[0]}  {' '.join(word[1:])}" for word in FIVE),
        r" \\ ".join(product(word, " ") for word in FIVE),
        " ".join(product(word, "") for word in FIVE),
        "'X0*Z1*Z2*X3', 'X1 Z2 Z3 X4', 'X0 X2 Z3 Z4', '(Z0*X1)*(X3*Z4)'",
    ],
)
def test_other_marks(text):
    assert words(text) == sorted(FIVE)


@pytest.mark.parametrize(
    ("text", "taken", "other"),
    [
        ("['XX XX', 'ZZ ZZ']", (4, "the pieces of one generator"), ("split", 2)),
        ("X X  Z Z", (2, "separate generators"), ("join", 4)),
    ],
)
def test_spaces_between_pieces_get_a_remark_and_obey_the_option(text, taken, other):
    remarks = []
    assert read(text, remarks=remarks).n == taken[0] and taken[1] in remarks[0]
    assert read(text, spaces=other[0]).n == other[1]


def test_products_that_run_together_get_a_remark_and_obey_the_option():
    text, remarks = "X0X1 X2X3\nZ0Z1 Z2Z3", []
    assert words(text, remarks=remarks) == ["XXXX", "ZZZZ"] and "--spaces split" in remarks[0]
    assert words(text, spaces="split") == ["IIXX", "IIZZ", "XXII", "ZZII"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X,,X,X\nZ,Z,,Z", "a:1: an empty cell"),
        ("X\t\tX\tX\tX\nZ\tZ\tZ\t\tZ", "a:1: an empty cell"),
        ("Z,Z,\n,Z,Z", "a:2: starts in another column"),
        ("[['X', 'X'],\n ['Z',\n 'Z'", "a:2: the bracket that opens here is never closed"),
        ("['X X X', 'Z Z']", "a:1: this generator has 2 qubits"),
        ("X X  X X\nZ Z  Z Z", "--spaces"),
        ("(['1 1 0', '0 1 1'])", "a:1: several quoted rows inside one row"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("text", ["['1,1,0', '0,1,1']", "['1, 1, 0',\n '0, 1, 1']", "['0 1', '1 2']"])
def test_quotes_part_the_rows_of_a_matrix_too(text):
    assert read(text, classical=True).checks.toarray().tolist() == [[1, 1, 0], [0, 1, 1]]
