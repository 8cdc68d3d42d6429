import galois
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.families import random_css, steane
from verify.codes import gf2
from verify.codes.matrix import binary_matrix, matrix_from_rows, rows_of, syndrome
from verify.distance.witnesses.separation import separating_vector
from verify.errors import Disagreement, InputError


@st.composite
def matrices(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = draw(st.integers(0, 70)), draw(st.sampled_from([1, 2, 7, 30, 63, 64, 65, 129]))
    return (random.random(shape) < draw(st.sampled_from([0.0, 0.02, 0.05, 0.15, 0.5]))).astype(np.uint8)


def reference_rank(dense):
    return int(np.linalg.matrix_rank(galois.GF2(dense))) if dense.size else 0


@settings(max_examples=150)
@given(matrices())
def test_rank_agrees_with_galois(dense):
    matrix = binary_matrix(dense, "m")
    assert gf2.rank(matrix) == len(gf2.Span(map(gf2.vector, rows_of(matrix)))) == reference_rank(dense)


@settings(max_examples=100)
@given(matrices(), st.integers(0, 10**6), st.booleans())
def test_a_separating_vector_exists_exactly_outside_the_row_space(dense, seed, inside):
    random, matrix = np.random.default_rng(seed), binary_matrix(dense, "m")
    word = random.integers(0, 2, len(dense)) @ dense % 2 if inside else random.integers(0, 2, dense.shape[1])
    separating = separating_vector(matrix, np.flatnonzero(word).tolist())
    assert (separating is None) == (reference_rank(np.vstack([dense, word])) == reference_rank(dense))
    if separating is not None:
        assert not syndrome(matrix, separating) and word[separating].sum() % 2


@pytest.mark.parametrize("n", [9, 64, 65])
def test_logical_bases_pair_up_with_full_rank(n):
    code = random_css(np.random.default_rng(n), n, 3)
    x, z = (gf2.logical_basis(code.detecting(side), code.matrix(side)) for side in "XZ")
    assert not any(syndrome(code.hz, word) for word in x) and not any(syndrome(code.hx, word) for word in z)
    k = n - gf2.rank(code.hx) - gf2.rank(code.hz)
    assert (
        reference_rank(np.array([[len(set(a) & set(b)) % 2 for a in x] for b in z])) == len(x) == len(z) == k
    )


def test_an_incomplete_logical_basis_is_noticed(monkeypatch):
    monkeypatch.setattr(gf2.Span, "dual", lambda self, n: iter(()))
    with pytest.raises(Disagreement, match="k = 1"):
        gf2.logical_basis(steane().hz, steane().hx)


def test_repeated_rows_cost_nothing_and_a_huge_elimination_is_refused(monkeypatch):
    monkeypatch.setattr(gf2, "MAX_ELIMINATION_BITS", 10**5)
    assert gf2.rank(matrix_from_rows([[0, 1], []] * 5000, 2)) == 1
    triangles = [[3 * t + a, 3 * t + b] for t in range(200) for a, b in ((0, 1), (1, 2), (0, 2))]
    with pytest.raises(InputError, match="GiB"):
        gf2.rank(matrix_from_rows(triangles, 600))


@pytest.mark.parametrize("seed", range(10))
def test_equations_that_a_sample_misses_still_count(seed):
    rng = np.random.default_rng(seed)
    columns = rng.random((8, 12)) < 0.6
    dense = columns[rng.permutation([0, 1, 2] * 200 + [*range(3, 8)])].T
    rows = [np.flatnonzero(row).tolist() for row in dense]
    assert gf2.rank(matrix_from_rows(rows, dense.shape[1])) == reference_rank(dense.astype(int))


def test_a_kernel_holds_the_words_that_meet_every_row_evenly():
    kernel = gf2.Kernel(matrix_from_rows([[0, 1], [1, 2]], 4))
    assert kernel.holds([[0, 1, 2], [3]])
    assert kernel.first_outside([[3], [0, 1], [0, 1, 2]]) == [0, 1]
