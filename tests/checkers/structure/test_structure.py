"""Each structural checker proves a true claim and refutes its false neighbours."""

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.codes.test_gf2 import matrices
from tests.families import shuffled, steane, surface
from tests.support import code_of, judge, with_label_changed, with_row
from verify.checkers.structure import girth, opinions, spc3
from verify.checkers.structure.grid import grids_of
from verify.codes import matrix
from verify.codes.base import affine_base
from verify.codes.css import CssCode
from verify.codes.gf2 import rank
from verify.codes.lift import Lift
from verify.codes.matrix import binary_matrix, rows_of
from verify.errors import Disagreement, Rejected
from verify.fuzz.cases import bases, lifts
from verify.lifts.sampling import sample_lift

BASE, LIFT = affine_base(), sample_lift(4, 1)
CODE = LIFT.expand()
BELL = code_of([[0, 1]], [[0, 1]], 2)


def swapped_columns(code, side):
    """One matrix with two of its columns exchanged."""
    order = [9, *range(1, 9), 0, *range(10, code.n)]
    return CssCode(*(code.matrix(s)[:, order] if s == side else code.matrix(s) for s in "XZ"))


@pytest.mark.parametrize(
    ("code", "kind", "expected"),
    [
        (BASE, "shape", {"rows": 192, "columns": 512}),
        (CODE, "weights", {"row": 8, "column": 3}),
        (BASE, "rank", {"side": "Z", "rank": 169}),
        (surface(3, 4), "rank", {"side": "X", "rank": rank(surface(3, 4).hx)}),
        (BASE, "dimension", {"n": 512, "k": 174}),
        (surface(3, 4), "dimension", {"n": 18, "k": 1}),
        (CODE, "congruences", {"order": 4}),
        (CODE, "cyclic", {"order": 4}),
    ],
)
def test_true_values_are_proved_and_each_changed_value_is_refuted(code, kind, expected):
    assert judge(code, kind, expected).verdict == "proved"
    for name in expected.keys() - {"side"}:
        for wrong in (expected[name] - 1, expected[name] + 1, 2 * expected[name]):
            assert judge(code, kind, {**expected, name: wrong}).verdict == "refuted"


@pytest.mark.parametrize("side", "XZ")
def test_a_fault_on_either_side_refutes(side):
    assert judge(with_row(BASE, side, [0]), "shape", {"rows": 192, "columns": 512}).verdict == "refuted"
    shorter = CssCode(*(BASE.matrix(s)[: 192 - (s == side)] for s in "XZ"))
    assert judge(shorter, "shape", {"rows": 192, "columns": 512}).verdict == "refuted"
    assert judge(with_row(BASE, side, []), "weights", {"row": 8, "column": 3}).verdict == "refuted"
    for column in (3, 4):
        doubled = with_row(BASE, side, rows_of(BASE.matrix(side))[0])
        assert judge(doubled, "weights", {"row": 8, "column": column}).verdict == "refuted"
    assert judge(with_row(CODE, side, [0]), "cyclic", {"order": 4}).verdict == "refuted"
    for kind in ("spc3", "orthogonality", "intersections"):
        assert judge(BASE, kind).verdict == "proved"
        assert judge(swapped_columns(BASE, side), kind).verdict == "refuted"
    odd_kernel = code_of(*([[0, 1]] if s == side else [[0, 1, 2]] for s in "XZ"), 3)
    assert judge(odd_kernel, "even-kernels").verdict == "refuted"
    for digest, verdict in ((BASE.digests[side], "proved"), ("f" * 64, "refuted"), ("0" * 64, "refuted")):
        assert judge(BASE, "matrix-hash", {"side": side, "sha256": digest}).verdict == verdict


def test_even_kernels_need_not_come_from_odd_columns():
    rows = [[0, 1, 2, 3], [0, 1]]
    assert judge(code_of(rows, rows, 4), "even-kernels").verdict == "proved"
    assert judge(CODE, "even-kernels").verdict == "proved"
    assert judge(code_of([[0, 1], [0, 1]], [[0, 1]], 2), "even-kernels").verdict == "proved"
    assert judge(code_of([[0, 1], [1, 2], [0, 2]], [[0, 1, 2]], 3), "even-kernels").verdict == "refuted"


def test_intersections_of_four_commute_but_break_the_rule():
    assert judge(steane(), "orthogonality").verdict == "proved"
    assert judge(steane(), "intersections").verdict == "refuted"
    assert judge(code_of([[0, 1, 2]], [[0, 1, 2]], 3), "orthogonality").verdict == "refuted"


@pytest.mark.parametrize("row", range(5))
def test_a_bad_pair_is_found_in_any_block(monkeypatch, row):
    monkeypatch.setattr(matrix, "_PRODUCTS_PER_BLOCK", 4)
    code = code_of([[0] if at == row else [0, 1] for at in range(5)], [[], [0, 1]], 2)
    assert judge(code, "orthogonality").result == {"counterexample": [row, 1]}


@pytest.mark.parametrize("side", "XZ")
def test_one_changed_label_names_rows_that_do_not_commute(side):
    code = with_label_changed(LIFT, side).expand()
    x, z = judge(code, "orthogonality").result["counterexample"]
    assert len(set(rows_of(code.hx)[x]) & set(rows_of(code.hz)[z])) % 2
    finding = judge(code, "congruences", {"order": 4})
    assert finding.verdict == "refuted" and finding.result["counterexample"]["XZ".index(side)] == 100 // 8
    assert (
        judge(code, "dimension", {"n": 2048, "k": 2048 - rank(code.hx) - rank(code.hz)}).verdict == "refuted"
    )


@settings(max_examples=150)
@given(matrices())
def test_girth_agrees_with_networkx(dense):
    matrix = binary_matrix(dense[:25], "m")
    truth = networkx.girth(networkx.bipartite.from_biadjacency_matrix(matrix))
    truth, code = None if truth == np.inf else truth, CssCode(matrix, matrix[:0])
    data = {"cycle": girth.shortest_cycle(matrix)}
    assert opinions.networkx_girth(matrix) == truth
    for claimed in (None, 4, 6, 8, truth):
        assert (judge(code, "girth", {"side": "X", "girth": claimed}, data).verdict == "proved") == (
            claimed == truth
        )


@pytest.mark.parametrize("lengths", [(2,), (5,), (7, 3), (3, 7), (3, 2), (5, 4), (4, 5, 3)])
def test_the_shortest_of_several_rings_is_found(lengths):
    starts = np.cumsum([0, *lengths]).tolist()
    rows = [
        [s + i, s + (i + 1) % size] for s, size in zip(starts, lengths, strict=False) for i in range(size)
    ]
    assert len(girth.shortest_cycle(code_of(rows, [], starts[-1]).hx)) == 2 * min(lengths)


def test_damaged_cycles_are_rejected():
    cycle, claim = girth.shortest_cycle(BASE.hx), {"side": "X", "girth": 8}
    edits = [
        [*cycle[:at], value, *cycle[at + 1 :]] for at in range(8) for value in (77, 192 + 320 * (at % 2))
    ]
    for damaged in ([], cycle[:2], cycle[:6], cycle[:7], cycle[:2] * 4, cycle * 2, *edits):
        with pytest.raises(Rejected):
            judge(BASE, "girth", claim, {"cycle": damaged})
    rings = code_of([[0, 1], [0, 1], [2, 3], [3, 4], [2, 4]], [], 5)
    with pytest.raises(Rejected, match="one of length 4"):
        judge(rings, "girth", {"side": "X", "girth": 6}, {"cycle": [2, 3, 3, 4, 4, 2]})


@pytest.mark.parametrize("found", [[], [0] * 10])
def test_a_witness_that_beats_the_search_is_a_loud_failure(monkeypatch, found):
    cycle = girth.shortest_cycle(BASE.hx)
    monkeypatch.setattr(girth, "shortest_cycle", lambda matrix: found)
    with pytest.raises(Disagreement):
        judge(BASE, "girth", {"side": "X", "girth": len(found) or None}, {"cycle": cycle})


@settings(max_examples=8)
@given(bases(), st.integers(0, 99))
def test_any_basis_in_any_order_is_spc3(basis, seed):
    code = shuffled(np.random.default_rng(seed), affine_base(basis))
    assert judge(code, "spc3").verdict == "proved" and grids_of(code) is not None


@pytest.mark.parametrize("side", "XZ")
def test_the_base_is_compared_with_the_separately_built_product(monkeypatch, side):
    product = spc3.spc3()
    for wrong in (
        swapped_columns(product, side),
        with_row(product, side, []),
        with_row(product, side, [511]),
    ):
        monkeypatch.setattr(spc3, "spc3", lambda wrong=wrong: wrong)
        assert judge(BASE, "spc3").verdict == "refuted"


@pytest.mark.parametrize("side", "XZ")
def test_a_base_with_one_entry_moved_has_no_grid(side):
    for row, step in ((100, -1), (100, 1), (191, -1), (1, 1)):
        rows = {s: rows_of(BASE.matrix(s)) for s in "XZ"}
        rows[side][row][0] += step
        while len(set(rows[side][row])) < 8:
            rows[side][row][0] += step
        assert grids_of(code_of(rows["X"], rows["Z"], 512)) is None


def test_other_codes_are_not_taken_for_the_base():
    both_x = CssCode(BASE.hx, BASE.hx)
    for code in (BELL, both_x, CODE, with_row(BASE, "Z", [])):
        assert judge(code, "spc3").verdict == "refuted"
    for code in (
        BELL,
        both_x,
        swapped_columns(BASE, "X"),
        swapped_columns(BASE, "Z"),
        swapped_columns(CODE, "Z"),
    ):
        assert grids_of(code) is None


@settings(max_examples=10)
@given(lifts([1, 2, 3, 6, 7, 8]) | lifts([2, 3, 5, 12], broken=True))
def test_second_opinions_agree_on_valid_and_broken_lifts(lift):
    code = lift.expand()
    commutes = judge(code, "orthogonality").verdict == "proved"
    assert opinions.sympy_commutes(lift) == commutes
    assert (judge(code, "congruences", {"order": lift.order}).verdict == "proved") == commutes
    assert opinions.galois_rank(lift, "Z") == rank(code.hz)
    assert Lift.recover(code, lift.order).expand().digests == code.digests
