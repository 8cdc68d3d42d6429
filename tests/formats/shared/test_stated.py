"""What a file states is checked, or a warning names it."""

import json

import numpy as np
import pytest
from scipy import io

from tests.formats.samples import board, saved
from tests.formats.spellings import HX, HZ, TEXTS
from verify.formats import Reading
from verify.formats.sources import source_from

TORIC = """orders = {x = 3, y = 3}
A = "1 + x"
B = "1 + y"
hx = [["A", "B"]]
hz = [["B^T", "A^T"]]
"""
BICYCLE = {"ell": 3, "m": 3, "A_terms": [[0, 0], [1, 0]], "B_terms": [[0, 0], [0, 1]], "id": "toric"}
CIRCUIT = {"d_circ": {"X": {"value": 7, "witness": [0, 1, 2]}}, "rounds": 3, "stim_version": "1.16.0"}


def source(content, **options):
    content = json.dumps(content) if isinstance(content, dict) else content
    return source_from([("a", content.encode() if isinstance(content, str) else content)], Reading(**options))


def test_a_false_distance_in_quotes_is_refuted(cli, tmp_path):
    (tmp_path / "toric.toml").write_text(TORIC + 'n = 18\nk = 2\nd = "5"\n')
    done = cli("code", "toric.toml", "--workers", 1)
    assert done.status == 1 and "stated.distance is refuted" in done.out and "[[18,2,3]]" in done.out


def test_a_circuit_block_gets_a_warning(cli, tmp_path):
    (tmp_path / "entry.json").write_text(board(circuit=CIRCUIT))
    done = cli("code", "entry.json", "--workers", 1)
    assert done.status == 0 and "verify: entry.json: not checked: 'circuit.d_circ'\n" in done.err


@pytest.mark.parametrize(
    ("content", "d", "exact"),
    [
        *((TORIC + line, 5, True) for line in ("d = 5", 'd = " 5 "', "d = 5.0", "D = 5", 'distance = "5"')),
        (TORIC + 'd = 5\nstatus = "Upper bound"', 5, False),
        (TORIC + "[distance]\nd = 5", 5, False),
        (TORIC.replace('"A", "B"', '"A D", "B D"') + 'D = "1"\nd = "5"', 5, True),
        (BICYCLE | {"distance": "5"}, 5, True),
        (board(name="[[9,1,3]] Shor", family="x", provenance={"a": {"b": 1}}, tracks=[], q=2), 3, True),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_claims_in_any_spelling_are_taken_without_a_warning(content, d, exact):
    found = source(content)
    assert (found.stated.d, found.stated.exact, found.remarks) == (d, exact, ())


def test_a_polynomial_called_d_is_no_claim():
    found = source(TORIC.replace('"A", "B"', '"A d", "B d"') + 'd = "1"')
    assert (found.stated, found.remarks) == (None, ())


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (TORIC + 'd = ">= 5"', "'d'"),
        (TORIC + 'd = 2\nstatus = "lower"', "'d', 'status'"),
        (TORIC + "d = 3\ndistance = 5\ndx = 4\ngirth = 8", "'distance', 'dx', 'girth'"),
        (TORIC + 'C = "x + y"\n[claims]\nd = 5', "'C', 'claims.d'"),
        (TORIC + 'name = "[[18,2,5]]"', "'[[18,2,5]] in the name'"),
        (BICYCLE | {"d_lower": 5}, "'d_lower'"),
        (board(d=9), "'d'"),
        (board(name="[[9,1,<=2]]"), "'[[9,1,<=2]] in the name'"),
        (
            board(distance={"d": 3, "lower": 3, "X": {"value": 3, "count": 1}}),
            "'distance.lower', 'distance.X.count'",
        ),
        (
            board(locality={"coordinates": [], "layers": 1, "interaction_radius": 1.5}),
            "'locality.interaction_radius'",
        ),
        ({"hx": HX.tolist(), "hz": HZ.tolist(), "lx": [[1] * 9], "rate": 0.5}, "'lx', 'rate'"),
        ({"H": "XZZXI, IXZZX", "distance": {"X": {"value": 3, "witness": [0, 1, 2]}}}, "'distance.X'"),
        (saved(np.savez, hx=HX, hz=HZ, d=5), "'d'"),
        (saved(io.savemat, {"Hx": HX, "Hz": HZ, "d": 5}), "'d'"),
        ("d = 5;\n" + TEXTS["headings"], "'d = 5'"),
        ("Construction of a [[2,0,5]] code\n[1 1|0 0]\n[0 0|1 1]", "'[[2,0,5]]'"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[0] == "'" else "",
)
def test_a_warning_names_all_else(content, named):
    assert source(content).remarks == (f"a: not checked: {named}",)


def test_claims_on_a_stabilizer_code_are_not_those_of_a_gauge_group():
    found = source(board(), gauge=True)
    assert found.stated is None and "not checked: n, k and the distances" in found.remarks[0]


def test_an_entry_keeps_its_other_blocks_as_they_are():
    blocks = {
        "schema_version": "0.2",
        "circuit": CIRCUIT,
        "locality": {"coordinates": [[0.5, 1]]},
        "tracks": ["1"],
    }
    blocks["distance"] = {"d": 3}
    assert source(board(name="Shor", **blocks)).stated.about == blocks
