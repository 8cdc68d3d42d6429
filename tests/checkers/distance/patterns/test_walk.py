"""The pattern walk against planted logicals, plain references and false hints."""

import json

import numpy as np
import pytest

from solvers.distance.pattern_order import visiting_orders
from tests.checkers.distance.patterns.reference import backtracked_words, plain_words, up_to_shift
from tests.families import steane
from tests.support import REFERENCE_LIFTS, built_in, needs_reference, planted
from verify import certify
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.patterns import embedding, walk
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.checkers.distance.patterns.embedding import embeddings
from verify.checkers.distance.patterns.moves import DEPTH, PATTERN, renumbered, trie_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.checkers.structure.grid import grids_of
from verify.codes.matrix import syndrome
from verify.distance.methods.patterns import ordered
from verify.distance.witnesses.separation import is_logical
from verify.errors import Rejected
from verify.lifts.sampling import sample_lift

# Weight 10 has no admissible pattern, and the patterns without a square start at weight 18.
PLANTS = [(w, True) for w in (8, *range(12, 33, 2))] + [(w, False) for w in (18, 24, 26, 28, 30, 32)]


def embedded(mates, grid):
    """(number of the pattern, qubits) for each embedding."""
    blocks = embeddings(trie_of(mates), grid.labels, grid.order)
    return [
        (n, grid.qubits(word)) for numbers, words in blocks for n, word in zip(numbers, words, strict=True)
    ]


def finds(weight, side, order, square):
    """The planted pattern shares its trie with others of its weight."""
    lift, word, mate = planted(weight, side, order, square)
    code = lift.expand()
    company = pattern_classes(weight, 0, 4 ** max(0, (weight - 18) // 2))[:6]
    found = embedded(ordered(np.concatenate([company, [mate]])), grids_of(code)[side])
    assert not any(
        syndrome(code.detecting(side), qubits) for _, qubits in found[:20] if len(set(qubits)) == weight
    )
    return up_to_shift(word, order) in [up_to_shift(qubits, order) for _, qubits in found]


@pytest.mark.parametrize(("weight", "square"), PLANTS)
def test_a_planted_logical_is_found_at_every_weight(weight, square):
    assert finds(weight, "XZ"[weight // 2 % 2], 32, square)


@pytest.mark.parametrize(("weight", "order"), [(12, 7), (16, 12), (20, 31), (22, 24), (30, 45), (26, 320)])
def test_any_order_of_the_lift_will_do(weight, order):
    assert finds(weight, "Z", order, None)


@pytest.mark.parametrize("weight", [26, 30, 32])
def test_the_part_that_holds_the_pattern_reports_the_logical(weight, monkeypatch):
    slices = 4 ** ((weight - 20) // 2)
    monkeypatch.setitem(walk.PARTS, weight, slices)
    lift, _, mate = planted(weight, "X", 32, True)
    tried = np.random.default_rng([weight, 0]).permutation(slices).tolist()
    part = next(p for p in tried if (pattern_classes(weight, p, slices) == mate).all(axis=(1, 2)).any())
    problem = side_problem(lift.expand(), "X")
    word = walk.walk([problem], weight, part, visiting_orders)["X"]["word"]
    assert len(word) == weight and is_logical(problem, word)


@pytest.mark.parametrize(("weight", "side"), [(12, "X"), (18, "Z"), (22, "X")])
def test_the_whole_search_stops_at_a_planted_logical(no_girth, weight, side):
    found = certify(planted(weight, side)[0].expand(), method="patterns", max_weight=weight).distance[side]
    assert found.lower == found.upper == len(found.witness) <= weight


@pytest.mark.parametrize("order", [4, 5])
def test_all_cubes_match_plain_enumeration(order):
    code, mates = sample_lift(order, 2).expand(), pattern_classes(8)
    grid = grids_of(code)["Z"]
    ours = sorted(up_to_shift(qubits, order) for _, qubits in embedded(ordered(mates), grid))
    assert ours == sorted(up_to_shift(q, order) for q in plain_words(mates[0], grid, code.hz.toarray())) != []


@pytest.mark.parametrize(("weight", "order"), [(12, 3), (14, 3), (16, 4)])
def test_a_shared_trie_matches_backtracking_on_the_matrix(weight, order):
    """All embeddings of all patterns that put vertex 0 on one qubit."""
    code, mates = sample_lift(order, 1).expand(), ordered(pattern_classes(weight))[-2:]
    grid, point = grids_of(code)["X"], 219
    root = grid.qubits(np.array([point * order]))[0]
    ours = [
        (number, grid.qubits(word))
        for numbers, words in embeddings(trie_of(mates), grid.labels, order)
        if words[0, 0] == point * order
        for number, word in zip(numbers, words, strict=True)
        if len(set(word)) == weight
    ]
    problem = side_problem(code, "X")
    plain = [
        (n, sorted(word)) for n, mate in enumerate(mates) for word in backtracked_words(mate, problem, root)
    ]
    assert sorted(ours) == sorted(plain) != []


def test_on_the_base_every_point_starts_every_cube_that_is_no_stabilizer():
    blocks = embeddings(trie_of(ordered(pattern_classes(8))), np.zeros((3, 512), np.int64), 1)
    words = np.concatenate([words for _, words in blocks])
    assert words.shape[1] == 8 and np.bincount(words[:, 0]).tolist() == [6 * (7**3 - 3)] * 512


def test_the_table_of_closing_sheets_spans_the_longest_cycle():
    lift = embedding._lifted(np.zeros((3, 512), np.int64), 32, (0, 1, 2), 12)
    assert min(lift.middle, len(lift.closes) - lift.middle) > 12 * 31 and lift.closes[lift.middle]


def random_orders(seed):
    """Hints with no thought in them, except that each vertex has an earlier neighbour."""
    random = np.random.default_rng(seed)

    def guide(mates):
        sequences = []
        for mate in mates:
            sequence = [int(random.integers(mate.shape[1]))]
            for v in sequence:
                sequence += [w for w in random.permutation(mate[:, v]).tolist() if w not in sequence]
            sequences.append(sequence)
        return np.array([random.permutation(3) for _ in mates]), np.array(sequences)

    return guide


def test_the_visiting_order_does_not_change_the_words():
    lift, _, mate = planted(12, "X", 8)
    grid, mates = grids_of(lift.expand())["X"], mate[None]
    found = [
        sorted(up_to_shift(qubits, 8) for _, qubits in embedded(renumbered(mates, *guide(mates)), grid))
        for guide in (visiting_orders, random_orders(0), random_orders(1))
    ]
    assert found[0] == found[1] == found[2] != []


def far_first(mates):
    colours, vertices = visiting_orders(mates)
    far = next(v for v in vertices[0, 1:] if v not in mates[0, :, vertices[0, 0]])
    return colours, np.array([[vertices[0, 0], far, *(v for v in vertices[0, 1:] if v != far)]])


@pytest.mark.parametrize(
    "guide",
    [
        lambda mates: (np.array([[0, 1, 1]]), visiting_orders(mates)[1]),
        lambda mates: (np.array([[0, 1, 3]]), visiting_orders(mates)[1]),
        lambda mates: (np.array([[0, 1, 2]]), np.zeros((1, 12), int)),
        lambda mates: (np.array([[0, 1, 2]]), visiting_orders(mates)[1] + 1),
        lambda mates: (np.array([[0, 1, 2]]), visiting_orders(mates)[1][:, :-1]),
        lambda mates: tuple(hint[:0] for hint in visiting_orders(mates)),
        lambda mates: tuple(np.repeat(hint, 2, axis=0) for hint in visiting_orders(mates)),
    ],
)
def test_a_malformed_hint_is_rejected(guide):
    with pytest.raises(Rejected, match="no permutation"):
        walk.walk([side_problem(planted(12)[0].expand(), "X")], 12, 0, guide)


def test_each_vertex_needs_an_earlier_neighbour():
    with pytest.raises(Rejected, match="no earlier neighbour"):
        walk.walk([side_problem(planted(12)[0].expand(), "X")], 12, 0, far_first)


def test_the_paths_of_a_trie_spell_its_patterns():
    mates = ordered(pattern_classes(20))
    trie, path, spelled = trie_of(mates), {}, {}
    for row in trie[:-1]:
        path[row[DEPTH]] = row
        if row[DEPTH] == 19:
            spelled[row[PATTERN]] = [path[k][:3].tolist() for k in range(1, 20)]
    earlier = np.where(mates < np.arange(20), mates, -1)
    assert spelled == {number: mate.T[1:].tolist() for number, mate in enumerate(earlier)}
    assert len(trie) < 0.8 * 19 * len(mates)


def test_a_guide_cannot_change_the_patterns():
    def vandal(mates):
        hints = visiting_orders(mates)
        mates[:] = 0
        return hints

    assert "word" in walk.walk([side_problem(planted(12)[0].expand(), "X")], 12, 0, vandal)["X"]


def test_a_stabilizer_or_a_folded_word_does_not_hide_a_later_logical(monkeypatch):
    lift, word, _ = planted(12)
    code = lift.expand()
    grid = grids_of(code)["X"]
    place = {grid.qubits(np.array([at]))[0]: at for at in range(code.n)}
    stabilizer = code.hx[[0]].indices.tolist()
    blocks = [[[place[q] for q in qubits]] for qubits in (stabilizer, [word[0], *word], word)]
    monkeypatch.setattr(walk, "embeddings", lambda *_: ((None, np.array(block)) for block in blocks))
    assert walk.walk([side_problem(code, "X")], 12, 0, visiting_orders) == {"X": {"word": word}}


def test_a_bound_is_replayed_only_with_a_receipt_for_every_part(monkeypatch):
    monkeypatch.setitem(walk.PARTS, 12, 3)
    code = built_in("p32").code
    pieces = [(weight, part) for weight in range(2, 15, 2) for part in range(walk.part_count(weight))]
    receipts = [
        walk.walk([side_problem(code, "X")], *piece, visiting_orders)["X"]["receipt"] for piece in pieces
    ]

    def replayed(held, through=14, side="X"):
        context = Context(code, receipts=set(held))
        bound = walk.check_walk(context, side_problem(code, side), Fields({"through": through}))
        assert (bound.through, bound.evidence) == (through, "recomputed")
        return bound.replayed

    assert replayed(receipts) and replayed(receipts, 15) and replayed([*receipts, "other"])
    assert not replayed(receipts, 16) and not replayed(receipts, side="Z")
    assert not any(replayed(receipts[:at] + receipts[at + 1 :]) for at in range(len(receipts)))


def test_the_walk_needs_a_lift_and_a_weight_that_it_can_list():
    for code, through, cause in (
        (steane(), 2, "lift of the paper's base"),
        (built_in("base").code, 38, "outside"),
    ):
        with pytest.raises(Rejected, match=cause):
            walk.check_walk(Context(code), side_problem(code, "X"), Fields({"through": through}))
    code = built_in("base").code
    assert walk.check_walk(Context(code), side_problem(code, "X"), Fields({"through": 37})).through == 37


@needs_reference
@pytest.mark.parametrize("path", sorted(REFERENCE_LIFTS.glob("*.csv")), ids=lambda path: path.stem)
def test_reference_lifts(path, no_girth):
    expected = json.loads((REFERENCE_LIFTS / "expected.json").read_text())[path.name]
    outcome = certify(path, method="patterns", max_weight=24 if path.stem == "p32_x24" else 20)
    assert [getattr(outcome, key) for key in ("n", "k", "rank", "matrix_sha256")] == [
        expected[key] for key in ("n", "k", "rank", "matrix_sha256")
    ]
    for side, found in outcome.distance.items():
        known = expected["distance"][side]
        assert found.lower >= min(known["at_least"], 22)
        assert known["at_most"] != known["at_least"] or found.upper == known["at_most"]
