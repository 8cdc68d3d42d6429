"""Shortest cycles and logical effects, against brute force."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from tests.families import brute_force_distance, random_css, shuffled, steane, surface, toric
from tests.pauli import rotated_xzzx
from tests.support import code_of, judge
from verify import CssCode, InputError, certify, check
from verify.checkers.distance import cycles, effects
from verify.checkers.distance.logical import side_problem
from verify.checkers.finding import Context
from verify.codes.gf2 import Span, left_kernel, logical_basis, support_of, vector
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.distance.witnesses.separation import is_logical
from verify.errors import Disagreement, Rejected


def lightest(code, side="X"):
    word = cycles.lightest_logical(Context(code), problem := side_problem(code, side))
    assert is_logical(problem, word)
    return len(word)


def random_graph_code(rng):
    """A multigraph with loops and a boundary. All but a few of its cycles, at random, are generators."""
    vertices = int(rng.integers(3, 16))
    edges = [[v, v + 1] for v in range(vertices - 1)]
    edges += [
        rng.choice(vertices, rng.choice(3, p=[0.02, 0.28, 0.7]), replace=False).tolist() for _ in range(6)
    ]
    checks = matrix_from_rows(edges, vertices).T.tocsr()
    basis = np.array([np.isin(range(len(edges)), word) for word in left_kernel(checks.T.tocsr())], int)
    generators = rng.integers(2, size=(len(basis) - 1, len(basis))) @ basis % 2
    return shuffled(rng, CssCode(generators[: rng.integers(2, 8)], checks))


def test_random_graphs_agree_with_brute_force():
    rng = np.random.default_rng(0)
    codes = [random_graph_code(rng) for _ in range(250)]
    distances = [brute_force_distance(code, "X") for code in codes]
    assert list(map(lightest, codes)) == distances and set(distances) >= {1, 2, 3, 4, 5}


def test_a_longer_cycle_seen_next_does_not_displace_a_triangle():
    """Vertex 3 lies on a triangle and on a square, and both have an effect. Any order of edges will do."""
    edges = [[3, 0], [3, 1], [0, 1], [0, 2], [1, 2]]
    for order in itertools.permutations(range(5)):
        graph = matrix_from_rows([edges[at] for at in order], 4).T.tocsr()
        face = matrix_from_rows([[order.index(at) for at in (2, 3, 4)]], 5)
        assert lightest(CssCode(face, graph)) == 3


def test_surfaces():
    assert [lightest(surface(4, 9), side) for side in "XZ"] == [4, 9] and lightest(toric(7)) == 7
    assert [lightest(code_of([], [[q, (q + 1) % n] for q in range(n)], n)) for n in (2, 3, 8)] == [2, 3, 8]
    assert lightest(code_of([], [], 1)) == 1


@pytest.mark.parametrize("place", [0, 63, 64, 69])
def test_a_planted_short_cycle_is_found_among_more_than_64_logicals(place):
    codes = [toric(4)] * 70
    codes[place] = toric(3)
    rings, faces = [code.hz for code in codes], [code.hx for code in codes]
    assert lightest(CssCode(sparse.block_diag(faces), sparse.block_diag(rings))) == 3


def test_a_planted_shortcut_is_found():
    code = toric(12)
    word = cycles.lightest_logical(Context(code), side_problem(code, "X"))
    rows = rows_of(code.hz)
    ends = [at for at, row in enumerate(rows) if set(row) & set(word)]
    for at in (ends[0], ends[len(ends) // 2]):
        rows[at].append(code.n)
    assert lightest(code_of(rows_of(code.hx), rows, code.n + 1)) <= 7


def test_only_true_bounds_are_accepted():
    def verdict(code, through):
        evidence = {"X": {"lower": {"method": "cycles", "through": through}}}
        finding = judge(code, "distance", {"side": "X", "at_least": through + 1}, evidence)
        return finding.verdict, finding.evidence, finding.replayed

    assert verdict(surface(5, 7), 4) == verdict(surface(5, 7), 2) == ("proved", "recomputed", True)
    for through in (5, 6):
        with pytest.raises(Rejected, match="logical of weight 5"):
            verdict(surface(5, 7), through)
    with pytest.raises(Rejected, match="at most two checks"):
        verdict(steane(), 1)


@pytest.mark.parametrize("seed", range(8))
def test_effects_cancel_on_sums_of_generators_alone(seed):
    code = random_css(np.random.default_rng(seed), 10)
    problem = side_problem(code, "X")
    table, kernel = effects.effects(problem), list(Span(map(vector, rows_of(code.hz))).dual(code.n))
    for word in (support_of(a ^ b) for a, b in itertools.combinations([0, *kernel], 2)):
        assert np.bitwise_xor.reduce(table[:, word], axis=1).any() == is_logical(problem, word)


def test_wrong_effects_are_noticed(monkeypatch):
    code = toric(3)
    true = logical_basis(code.hx, code.hz)
    for wrong in (true[:1], [true[0], true[0]], [true[0], [0]], [*true, [0]]):
        monkeypatch.setattr(effects, "_separating_vectors", lambda _, wrong=wrong: wrong)
        with pytest.raises(Disagreement):
            effects.effects(side_problem(code, "X"))


@pytest.mark.parametrize("code", [surface(25), toric(25), rotated_xzzx(25)], ids=lambda code: code.name)
def test_auto_takes_cycles_for_large_graphs(code, tmp_path):
    assert certify(code, out=tmp_path).d == 25
    assert {entry.status for entry in check(tmp_path).entries} == {"replayed"}


def test_the_method_is_refused_where_it_does_not_apply():
    assert certify(surface(3), method="cycles").d == 3
    with pytest.raises(InputError, match="at most two checks"):
        certify(steane(), method="cycles")
