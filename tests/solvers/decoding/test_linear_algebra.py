import itertools

import numpy as np
import pytest
from scipy import sparse, stats

from solvers.decoding.bits import Product
from solvers.decoding.osd import Eliminator, Rule
from solvers.decoding.rowspace import RowSpace
from solvers.decoding.sampling import Depolarizing
from tests.solvers.decoding.helpers import in_row_space
from verify.codes.base import affine_base
from verify.codes.gf2 import peel, rank
from verify.codes.matrix import binary_matrix


def random_matrix(rng, rows, columns, density):
    return binary_matrix(rng.random((rows, columns)) < density, "matrix")


def space_of(matrix):
    return RowSpace(matrix, peel(matrix))


@pytest.mark.parametrize("shape", [(0, 5), (1, 1), (30, 64), (90, 65), (150, 200), (200, 129), "base"])
@pytest.mark.parametrize("density", [0.03, 0.5])
def test_row_space_and_product_agree_with_plain_arithmetic(shape, density):
    rng = np.random.default_rng(1)
    matrix = affine_base().hx if shape == "base" else random_matrix(rng, *shape, density)
    rows, columns = matrix.shape
    words = np.ascontiguousarray(rng.integers(2, size=(130, rows)) @ matrix % 2, np.uint8)
    words[np.arange(0, 130, 2), rng.integers(columns, size=65)] ^= 1
    space = space_of(matrix)
    assert space.rank == rank(matrix)
    assert (space.contains(words) == in_row_space(matrix, words)).all()
    assert (Product(matrix)(words) == (matrix @ words.T % 2).T).all()


@pytest.mark.parametrize("seed", range(40))
def test_elimination_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    checks, every = random_matrix(rng, 7, 10, 0.3), np.array(list(itertools.product((0, 1), repeat=10)))
    products = (checks @ every.T % 2).T
    kernel = every[~products.any(axis=1)]
    stabilizers = binary_matrix(kernel[rng.integers(len(kernel), size=3)], "stabilizers")
    order, costs = rng.permutation(10), rng.integers(-5, 60, size=(1, 10), dtype=np.int16)
    residual = rng.integers(2, size=(1, 7), dtype=np.uint8)
    solutions = every[(products == residual).all(axis=1)]

    def solve(shortest, unique):
        rule = Rule(shortest, unique, 1, 0, True)
        flips, solved = Eliminator(checks, space_of(stabilizers)).solve(order[None], residual, costs, rule)
        assert solved[0] or not flips.any()
        return flips[0] if solved[0] else None

    if not len(solutions):
        assert solve(False, False) is None and solve(True, True) is None
        return
    within = next(s for m in range(11) if len(s := solutions[~solutions[:, order[m:]].any(axis=1)]))
    for found, allowed in ((solve(False, False), solutions), (solve(True, False), within)):
        assert (allowed == found).all(axis=1).any()
        assert found @ costs[0] == (allowed @ costs[0]).min()
    assert (solve(True, True) is not None) == in_row_space(stabilizers, within ^ within[0]).all()


def test_the_sweep_tries_single_columns_and_pairs_up_to_its_order():
    # Columns 3 and 4 together replace the three pivots; each alone costs more than it saves.
    checks = binary_matrix(
        [[1, 0, 0, 0, 1, 0], [0, 1, 0, 0, 0, 1], [0, 0, 1, 0, 1, 0], [0, 0, 0, 1, 1, 1]], "H"
    )
    eliminator = Eliminator(checks, space_of(sparse.csr_array((0, 6), dtype=np.int32)))

    def support(costs, sweeps, order):
        arguments = np.arange(6)[None], np.array([[1, 1, 1, 0]], np.uint8), np.array([costs], np.int16)
        return np.flatnonzero(
            eliminator.solve(*arguments, Rule(False, False, sweeps, order, False))[0]
        ).tolist()

    assert support([5, 5, 5, 50, 1, 1], 0, 0) == support([5, 5, 5, 50, 1, 1], 1, 1) == [0, 1, 2]
    assert support([5, 5, 5, 50, 1, 1], 1, 2) == [4, 5]
    assert support([5, 5, 5, 1, 1, 50], 1, 0) == [1, 3, 4]


def test_sampling_is_depolarizing_and_independent():
    errors = Depolarizing(6, 0.3, key=1).errors(0, 60_000)
    paulis = errors[:, :6] + 2 * errors[:, 6:]
    single = np.array([0.7, 0.1, 0.1, 0.1])
    for first, second in [
        (paulis[:, 0], paulis[:, 5]),
        (paulis[:, 3], paulis[:, 4]),
        (paulis[::2, 2], paulis[1::2, 2]),
    ]:
        counts = np.bincount(4 * first + second)
        assert stats.chisquare(counts, len(first) * np.outer(single, single).ravel()).pvalue > 1e-3


def test_sampling_in_a_stratum_and_at_the_extremes():
    def weights(noise, frames):
        return np.logical_or(*np.hsplit(noise.errors(0, frames), 2)).sum(axis=1)

    expected = stats.binom.pmf([30, 31, 32], 100, 0.1)
    counts = np.bincount(weights(Depolarizing(100, 0.1, 2, (30, 32)), 5000) - 30)
    assert stats.chisquare(counts, 5000 * expected / expected.sum()).pvalue > 1e-3
    assert set(weights(Depolarizing(9, 0, 0), 9)) == {0}
    assert set(weights(Depolarizing(9, 1, 0), 9)) == {9}


def test_a_frame_depends_on_its_number_and_key_alone_even_past_32_bits():
    noise, far = Depolarizing(200, 0.2, 3), 2**32
    assert (noise.errors(far - 2, 5)[2:] == noise.errors(far, 3)).all()
    assert (noise.errors(far, 1) != noise.errors(0, 1)).any()
    assert (noise.errors(0, 1) != Depolarizing(200, 0.2, 4).errors(0, 1)).any()
