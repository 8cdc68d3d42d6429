"""Pattern search against planted logicals and a plain reference."""

import itertools
import json

import numpy as np
import pytest

from solvers.distance.patterns import Target, pattern_classes, visiting_order
from solvers.distance.patterns.order import number_faces
from tests.support import REFERENCE_LIFTS, needs_reference, planted
from verify import certify
from verify.checkers.structure.grid import grids_of
from verify.codes.css import syndrome
from verify.distance import patterns
from verify.lifts.sampling import sample_lift

# Weight 10 has no admissible pattern, and the patterns without a square start at weight 18.
PLANTS = [(w, True) for w in (8, *range(12, 31, 2))] + [(w, False) for w in (18, 24, 26, 28, 30)]


def up_to_shift(qubits, order):
    return min(sorted(q - q % order + (q + t) % order for q in qubits) for t in range(order))


def finds(weight, side, order, square):
    lift, word, mate, _ = planted(weight, side, order, square)
    code = lift.expand()
    grid = grids_of(code)[side]
    found = [
        grid.qubits(w) for w in Target(grid.labels, order).words(mate, visiting_order(mate, order), 5000)
    ]
    assert not any(syndrome(code.detecting(side), qubits) for qubits in found[:20])
    return up_to_shift(word, order) in [up_to_shift(qubits, order) for qubits in found]


@pytest.mark.parametrize(("weight", "square"), PLANTS)
def test_a_planted_logical_is_found_at_every_weight(weight, square):
    assert finds(weight, "XZ"[weight // 2 % 2], 32, square)


@pytest.mark.parametrize(("weight", "order"), [(12, 7), (16, 12), (20, 31), (22, 24), (30, 45), (26, 320)])
def test_rounded_sheets_lose_nothing_where_the_order_does_not_divide_256(weight, order):
    assert finds(weight, "Z", order, None)


@pytest.mark.parametrize("weight", [24, 30])
def test_the_shard_that_holds_the_pattern_reports_the_logical(weight):
    lift, _, _, shard = planted(weight, "X", 32, True)
    code = lift.expand()
    assert len(patterns._search_shard((code, grids_of(code), weight), (shard, ("X",)))["X"]["word"]) == weight


@pytest.mark.parametrize(("weight", "side"), [(12, "X"), (18, "Z"), (22, "X")])
def test_the_whole_search_stops_at_a_planted_logical(weight, side):
    found = certify(planted(weight, side)[0].expand(), method="patterns", max_weight=weight).distance[side]
    assert found.lower == found.upper == len(found.witness) <= weight


def plain_words(mate, grid, stabilizers):
    """Try every assignment of coordinates, and apply the half rule from the matrix itself."""
    face, order = number_faces(mate), grid.order
    values = np.indices((8,) * (face.max() + 1), np.int16).reshape(face.max() + 1, -1)
    point = sum(values[face[axis]] << 3 * axis for axis in range(3))
    sheet, todo, closes = {0: 0}, [0], True
    for v in todo:
        for colour, w in enumerate(mate[:, v].tolist()):
            there = (sheet[v] - grid.labels[colour, point[v]] + grid.labels[colour, point[w]]) % order
            todo += [w] * (w not in sheet)
            closes &= (sheet.setdefault(w, there) == there) & (point[v] != point[w])
    words = np.array([point[v] * order + sheet[v] for v in range(len(point))]).T[closes]
    return [q for q in map(grid.qubits, words) if stabilizers[:, q].sum(axis=1).max() <= 4]


@pytest.mark.parametrize("order", [4, 5])
def test_all_cubes_match_plain_enumeration(order):
    code, mate = sample_lift(order, 2).expand(), pattern_classes(8)[0]
    grid = grids_of(code)["Z"]
    ours = [
        grid.qubits(w) for w in Target(grid.labels, order).words(mate, visiting_order(mate, order), 10**6)
    ]
    assert sorted(ours) == sorted(6 * plain_words(mate, grid, code.hz.toarray())) != []


def test_the_visiting_order_does_not_change_the_words():
    lift, _, mate, _ = planted(12, "X", 8)
    grid, random = grids_of(lift.expand())["X"], np.random.default_rng(0)
    target, faces = Target(grid.labels, 8), random.permutation(number_faces(mate).max() + 1)
    orders = visiting_order(mate, 8), faces.reshape(-1, 2), np.repeat(faces, 2).reshape(-1, 2)
    found = [sorted(map(tuple, target.words(mate, steps, 10**6))) for steps in orders]
    assert found[0] == found[1] == found[2] != []


def test_refused_words_do_not_hide_later_ones():
    mate, seen = pattern_classes(8)[0], itertools.count()
    target, steps = Target(np.zeros((3, 512), int), 1), visiting_order(mate, 1)
    assert list(target.first(mate, steps, lambda _: next(seen) == 100)) == list(
        target.words(mate, steps, 101)[100]
    )


@needs_reference
@pytest.mark.parametrize("path", sorted(REFERENCE_LIFTS.glob("*.csv")), ids=lambda path: path.stem)
def test_reference_lifts(path):
    expected = json.loads((REFERENCE_LIFTS / "expected.json").read_text())[path.name]
    outcome = certify(path, method="patterns", max_weight=24 if path.stem == "p32_x24" else 20)
    assert [getattr(outcome, key) for key in ("n", "k", "rank", "matrix_sha256")] == [
        expected[key] for key in ("n", "k", "rank", "matrix_sha256")
    ]
    for side, found in outcome.distance.items():
        known = expected["distance"][side]
        assert found.lower >= min(known["at_least"], 22)
        assert known["at_most"] != known["at_least"] or found.upper == known["at_most"]
