"""The extracted program against brute force, and on planted logicals."""

import numpy as np
import pytest

from tests import circuits
from tests.circuits import generated
from tests.families import bivariate_bicycle, brute_force_distance, random_css, shuffled, toric
from tests.pauli import brute_force, golay, random_pauli_code, xzzx
from tests.support import planted
from verify.codes.classical import ClassicalCode
from verify.codes.gf2 import rank
from verify.formal.session import Session
from verify.formats.circuits.sources import load_circuit


def assert_distance(program, code, side, d):
    """It confirms d, and at one more it meets a logical of weight d."""
    with Session(code, program, 60) as session:
        session.lower({side: [d]})
        assert session.confirmed.lower_on(side) == d
        session.lower({side: [d + 1]})
    assert (session.confirmed.lower_on(side), session.confirmed.lighter[side]) == (d, d)


def assert_ranks(program, code):
    with Session(code, program, 60) as session:
        session.dimension()
    ranks = {name: rank(matrix) for name, matrix in code.matrices.items()}
    assert (session.confirmed.ranks, session.confirmed.k) == (ranks, code.n - sum(ranks.values()))


@pytest.mark.parametrize("seed", range(25))
def test_random_css_codes(program, seed):
    rng = np.random.default_rng(seed)
    code = random_css(rng, int(rng.integers(6, 22)), k=int(rng.integers(1, 3)))
    for side in "XZ":
        assert_distance(program, code, side, brute_force_distance(code, side))
    assert_ranks(program, code)


@pytest.mark.parametrize("seed", range(20))
def test_random_stabilizer_codes(program, seed):
    rng = np.random.default_rng(seed)
    code = random_pauli_code(rng, int(rng.integers(5, 13)), k=1)
    assert_distance(program, code, "all", brute_force(code))
    assert_ranks(program, code)


@pytest.mark.parametrize("seed", range(15))
def test_random_classical_codes(program, seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 17))
    code = ClassicalCode(rng.random((n - 2, n)) < 0.35)
    assert_distance(program, code, "all", brute_force(code))
    assert_ranks(program, code)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_random_error_models(program, seed, timed):
    rng, d = np.random.default_rng(seed), None
    while d is None:
        model = circuits.random_model(rng, timed)
        d = circuits.brute_force(model, 6)
    assert_distance(program, model, "all", d)


@pytest.mark.parametrize(
    ("make", "side", "d"),
    [
        (golay, "all", 7),
        (lambda: toric(6), "Z", 6),
        (lambda: xzzx(5, 6), "all", 5),
        (lambda: bivariate_bicycle(90), "X", 10),
        (lambda: shuffled(np.random.default_rng(0), bivariate_bicycle(144)), "Z", 12),
        (lambda: load_circuit(generated("surface_code:rotated_memory_x", 5, 9)).code, "all", 5),
    ],
)
def test_codes_with_symmetries(program, make, side, d):
    assert_distance(program, make(), side, d)


@pytest.mark.parametrize(("weight", "side"), [(8, "X"), (12, "Z")])
def test_a_planted_logical_is_met(program, weight, side):
    lift, *_ = planted(weight, side, order=8)
    with Session(lift.expand(), program, 60) as session:
        session.lower({side: [weight + 1]})
    assert session.confirmed.lighter[side] <= weight and not session.confirmed.lower
