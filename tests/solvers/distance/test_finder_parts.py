import itertools

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from solvers.distance.finder import attempts, labels
from solvers.distance.finder.attempts import Attempt, Tactic, Word
from solvers.distance.finder.elimination import Eliminator
from solvers.distance.finder.ordered import lightest_word
from solvers.distance.finder.pool import Pool
from solvers.distance.finder.schedule import Schedule
from solvers.distance.finder.subgroups import orbits, partitions
from solvers.distance.finder.views import View
from solvers.distance.finder.walk import light_words, split_words
from tests.families import bivariate_bicycle, brute_force_distance, random_css, steane, surface, toric
from verify.codes.css import SIDES, CssCode
from verify.codes.gf2 import logical_basis
from verify.codes.lift import Lift
from verify.codes.matrix import binary_matrix, rows_of, syndrome


def whole_of(code):
    return View.whole(code.hz, labels.random_labels(rows_of(code.hx), rows_of(code.hx.T), 0))


def classical(matrix, rng):
    tags = rng.integers(1 << 63, size=matrix.shape[1], dtype=np.uint64)
    return View.whole(binary_matrix(matrix, "checks"), tags)


def lightest(whole, tactic, parents=(), view=None, seed=0):
    word = Attempt(view or whole, tactic, list(parents), whole.n, seed).make(whole)[0].qubits
    assert not syndrome(whole.checks, word)
    return np.sort(word)


def planted(rng, n, weight):
    """A code of rate one half with columns of weight 4, and a word of it."""
    matrix = np.zeros((n // 2, n), int)
    for column in range(n):
        matrix[rng.choice(n // 2, 4, replace=False), column] = 1
    word = np.sort(rng.choice(n, weight, replace=False))
    # Pair off the word's entries, so that its columns are as sparse as the others.
    matrix[:, word] = 0
    for rows in rng.permutation(n // 2)[: 2 * weight].reshape(2, weight):
        ring = rng.permutation(word)
        matrix[rows, ring] = matrix[rows, np.roll(ring, 1)] = 1
    return classical(matrix, rng), word


@pytest.mark.parametrize("first_bits", [1, 4096])
@pytest.mark.parametrize(
    "code", [bivariate_bicycle(144), toric(5), random_css(np.random.default_rng(0), 65, 9)]
)
def test_labels_cancel_on_stabilizers_alone(monkeypatch, code, first_bits):
    monkeypatch.setattr(labels, "_FIRST_BITS", first_bits)
    found = whole_of(code).labels
    assert not any(np.bitwise_xor.reduce(found[row]) for row in rows_of(code.hx))
    assert all(np.bitwise_xor.reduce(found[word]) for word in logical_basis(code.hz, code.hx))


@pytest.mark.parametrize("checks", [0, 1, 63, 64, 65, 128])
def test_words_are_light_and_in_the_kernel(checks):
    rng = np.random.default_rng(checks)
    whole = classical(rng.random((checks, 150)) < 0.03, rng)
    eliminator = Eliminator(whole.checks, whole.labels)
    words = split_words(light_words(eliminator, 150, 30, rng, improving=False))[::50]
    assert words
    for word in [*words, lightest_word(eliminator, rng.permutation(150))]:
        assert 0 < len(set(word)) == len(word) <= 30
        assert not syndrome(whole.checks, word)


def test_an_order_gives_the_word_of_its_first_columns_and_nothing_without_it():
    whole, word = planted(np.random.default_rng(0), 400, 12)
    eliminator = Eliminator(whole.checks, whole.labels)
    order = np.concatenate([word, np.setdiff1d(np.arange(400), word)])
    assert sorted(lightest_word(eliminator, order[:40])) == word.tolist()
    assert not len(lightest_word(eliminator, order[1:40]))


@pytest.mark.parametrize("tactic", [Tactic.WIDE, Tactic.NARROW, Tactic.WALK])
def test_random_codes_reach_the_brute_force_distance(tactic):
    rng = np.random.default_rng(3)
    for _ in range(12):
        code = random_css(rng, int(rng.integers(2, 40)))
        assert len(lightest(whole_of(code), tactic)) == brute_force_distance(code, "X")


def test_beliefs_find_a_planted_word_that_random_sets_miss():
    whole, word = planted(np.random.default_rng(0), 800, 16)
    assert (
        min((lightest(whole, Tactic.WIDE, seed=seed).tolist() for seed in range(8)), key=len) == word.tolist()
    )
    assert len(lightest(whole, Tactic.WALK)) > 16


def test_a_parent_leads_to_a_planted_word_that_it_overlaps():
    rng = np.random.default_rng(0)
    whole, word = planted(rng, 3000, 60)
    parent = np.union1d(word[:50], rng.choice(3000, 20))
    children = [
        child
        for seed in range(8)
        for child in Attempt(whole, Tactic.NARROW, [parent] * 8, whole.n, seed).make(whole)
    ]
    assert word.tolist() in [sorted(child.qubits) for child in children]
    assert not Attempt(whole, Tactic.NARROW, [], whole.n, 0).make(whole)


def test_a_window_finds_a_local_logical(monkeypatch):
    monkeypatch.setattr(attempts, "WINDOW", 200)
    assert len(lightest(whole_of(surface(4, 300)), Tactic.WINDOW)) == 4


def test_a_component_is_lighter_than_any_fixed_word():
    whole = whole_of(Lift(steane(), 6, dict.fromkeys(SIDES, np.zeros(12, int))).expand())
    base = whole.merged(np.arange(42) // 6)
    assert len(lightest(whole, Tactic.WALK, view=base)) == 18
    assert len(lightest(whole, Tactic.COMPONENTS, view=base)) == 3


def test_a_view_with_unequal_cells_gives_their_qubits():
    view = whole_of(steane()).merged(np.array([2, 0, -1, 2, 1, 2, 0]))
    assert view.qubits(np.array([2, 1])).tolist() == [0, 3, 5, 4]
    assert view.qubits(np.array([], int)).tolist() == []


def test_orbits_are_the_connected_parts():
    rng = np.random.default_rng(0)
    for count in [0, 1, 2, 3] * 10:
        moves, graph = [np.arange(60) for _ in range(count)], sparse.eye_array(60)
        for move in moves:
            for cycle in rng.permutation(60)[:30].reshape(-1, rng.choice([2, 3, 15])):
                move[cycle] = np.roll(cycle, 1)
            graph += sparse.coo_array((np.ones(60), (np.arange(60), move)))
        assert orbits(moves, 60).tolist() == connected_components(graph)[1].tolist()


def test_partitions_are_distinct_and_cover_subgroups_and_unions():
    columns = np.arange(8 * 8)
    found = list(
        itertools.islice(
            partitions([columns ^ 1, columns ^ 2, columns ^ 4], 64, np.random.default_rng(0)), 160
        )
    )
    assert len({cells.tobytes() for cells in found}) == len(found)
    kinds = {(int(np.sum(cells == 0)), bool(cells.min() < 0)) for cells in found}
    assert kinds >= {(2, False), (4, False), (8, False), (1, True), (2, True)}
    assert not list(partitions([], 64, np.random.default_rng(0)))


def test_the_pool_moves_on_from_worn_parents_and_keeps_the_lightest():
    pool, rng = Pool(), np.random.default_rng(0)
    assert pool.parents(5, rng) == []
    light = [Word(np.arange(10), label, False) for label in range(1, 17)]
    assert all(
        pool.add(word) for word in light + [Word(np.arange(12), label, False) for label in range(2000)]
    )
    assert not any(pool.add(word) for word in light)
    assert set(map(len, pool.parents(3200, rng))) == {10}
    assert set(map(len, pool.parents(100, rng))) == {12}


def test_time_goes_to_the_view_with_the_lightest_words():
    whole = whole_of(CssCode(np.zeros((0, 8)), np.ones((1, 8))))
    schedule, drawn = Schedule(whole, [(np.arange(8) ^ 1).tolist()], 0), []
    for number in range(400):
        line, _ = schedule.draw()
        favoured = line.view.n == 4 and line.view.cell_size == 2 and line.tactic is Tactic.WALK
        schedule.record(line, [Word(np.arange(500 - number if favoured else 2000), 1, False)])
        drawn.append((favoured, line.seconds))
    favoured, seconds = zip(*drawn, strict=True)
    assert np.average(favoured, weights=seconds) > 0.5
