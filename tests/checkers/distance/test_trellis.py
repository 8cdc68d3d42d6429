"""Trellises, against brute force."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from tests import circuits, pauli
from tests.families import (
    bivariate_bicycle,
    brute_force_distance,
    colour,
    concatenated_steane,
    random_css,
    shuffled,
    steane,
    surface,
)
from tests.support import code_of, judge
from verify import ClassicalCode, CssCode, InputError, certify, check
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.trellis import proof, tables
from verify.checkers.distance.trellis.steps import shortest_form, steps_of
from verify.checkers.finding import Context
from verify.distance.bounds import Bounds
from verify.distance.methods import trellis
from verify.distance.witnesses import halving
from verify.errors import Rejected


def least(code, order=None):
    context = Context(code)
    return min(
        weight
        for problem in problems_of(context).values()
        for weight in proof.Trellis(problem, order or list(range(problem.n))).least_weights(context)
    )


def random_equations(rng):
    """Some are short, so that slots are freed and filled again."""
    n = int(rng.integers(1, 19))
    spans = [sorted(rng.integers(0, n + 1, 2).tolist()) for _ in range(rng.integers(0, 13))]
    spans = [(0, n) if n > 15 else span for span in spans]
    return n, [int(rng.integers(1 << b - a)) << a + 1 | int(rng.random() < 0.4) for a, b in spans]


def solution_weights(n, equations):
    words = np.arange(1 << n)
    for equation in equations:
        words = words[np.bitwise_count(words & equation >> 1) % 2 == equation & 1]
    return np.bitwise_count(words)


@pytest.mark.parametrize("threads", [1, 3])
def test_random_equations_agree_with_brute_force(threads, monkeypatch):
    tables._lane_sets.cache_clear()
    monkeypatch.setattr(tables, "_THREADED_ROWS", 2)
    monkeypatch.setattr(halving, "_BLOCK_BITS", 3)
    rng, widths = np.random.default_rng(threads), set()
    for _ in range(150):
        n, given = random_equations(rng)
        weights, equations = solution_weights(n, given), shortest_form(given)
        assert (equations is None) == (len(weights) == 0)
        if equations is not None:
            steps = list(steps_of(equations, n))
            widths.add(max(step.width for step in steps))
            assert (tables.FULL - tables.last_table(steps, threads)).tolist() == [weights.min()]
            word = sum(2 << place for place in halving.lightest_solution(equations, n, 1, lambda _: None))
            assert word.bit_count() == weights.min()
            assert all((word & equation).bit_count() % 2 == equation & 1 for equation in given)
    assert widths >= set(range(9))


def test_every_entry_of_a_wide_table_is_right():
    rng, n, cut = np.random.default_rng(0), 24, 13
    equations = shortest_form(rng.integers(1 << n, size=10).tolist())
    steps, words = list(steps_of(equations, n))[:cut], np.arange(1 << cut)
    assert steps[-1].width > 7 and len(steps[-1].open) == len(equations)
    parities = [np.bitwise_count(words & equations[number] >> 1) % 2 for number in steps[-1].open]
    expected = np.full(1 << len(parities), tables.FULL)
    np.minimum.at(expected, (1 << np.arange(len(parities))) @ parities, np.bitwise_count(words))
    assert np.array_equal(tables.FULL - tables.last_table(steps), expected)


def test_random_codes_of_every_kind_agree_with_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(30):
        code = random_css(rng, int(rng.integers(4, 20)))
        assert least(code, rng.permutation(code.n).tolist()) == min(
            brute_force_distance(code, side) for side in "XZ"
        )
    for gauge in [0, 0, 1] * 4:
        code = pauli.random_pauli_code(rng, int(rng.integers(4, 8)), 1, gauge)
        assert least(code) == pauli.brute_force(code)
    assert least(pauli.golay()) == 7


def test_error_models_get_their_distance_and_a_witness(job):
    rng, distances = np.random.default_rng(0), set()
    for _ in range(40):
        bounds = Bounds(model := circuits.random_model(rng), job)
        trellis.search(bounds)
        distances.add(d := circuits.brute_force(model, 12))
        assert (bounds.least.lower, bounds.least.upper) == (d or model.n + 1, d)
    assert distances >= {None, 2, 3, 4}


@pytest.mark.parametrize("place", [0, 3])
def test_a_planted_light_logical_is_found(place):
    blocks = [colour(3 if at == place else 5).hx for at in range(4)]
    code = shuffled(np.random.default_rng(place), CssCode(*[sparse.block_diag(blocks)] * 2))
    assert certify(code, method="trellis", workers=1).d == 3


def verdict(code, through, **changes):
    lower = {"method": "trellis", "side": "X", "through": through, "order": list(range(code.n)), **changes}
    finding = judge(code, "distance", {"side": "X", "at_least": through + 1}, {"X": {"lower": lower}})
    return finding.verdict, finding.evidence, finding.replayed


def test_only_true_bounds_are_accepted():
    code = surface(5, 3)
    assert verdict(code, 4) == verdict(code, 2) == ("proved", "recomputed", True)
    for through in (5, 6):
        with pytest.raises(Rejected, match="only below weight 5"):
            verdict(code, through)
    with pytest.raises(Rejected, match="only below weight 3"):
        verdict(CssCode(*(sparse.block_diag([a, b]) for a, b in [(code.hx, code.hz), (code.hz, code.hx)])), 3)


def test_one_side_speaks_for_the_other_only_by_a_duality():
    assert verdict(steane(), 2, side="Z", duality=list(range(7)))[0] == "proved"
    code = surface(3, 5)
    for more in ({}, {"duality": list(range(code.n))}):
        with pytest.raises(Rejected, match="duality"):
            verdict(code, 4, side="Z", **more)
    lower = {"method": "trellis", "side": "X", "through": 4, "order": list(range(code.n))}
    with pytest.raises(Rejected, match="duality"):
        judge(surface(5, 3), "distance", {"side": "Z", "at_least": 5}, {"Z": {"lower": lower}})


@pytest.mark.parametrize(
    "order", [range(6), [0, 1, 2, 3, 4, 5, 5], [0, 1, 2, 3, 4, 6, 6], [*range(7), 0], range(1, 8), []]
)
def test_an_order_must_name_every_column_once(order):
    with pytest.raises(Rejected, match="order"):
        verdict(steane(), 2, order=list(order))


def test_weights_beyond_a_byte_are_bounded_and_never_wrap():
    for n in (254, 255, 256, 300):
        assert least(ClassicalCode(code_of([], list(itertools.pairwise(range(n))), n).hz)) == min(n, 255)
    code = code_of([], list(itertools.pairwise(range(300))), 300)
    assert certify(code, method="trellis", workers=1).distance["X"].lower == 255
    with pytest.raises(Rejected, match="only below weight 255"):
        verdict(code, 255)


def test_the_limits_on_memory_hold(monkeypatch):
    code = bivariate_bicycle(144)
    with pytest.raises(Rejected, match="wider than the limit of 29"):
        verdict(code, 1)
    with pytest.raises(InputError, match=r"2\^29 states"):
        certify(code, method="trellis")
    monkeypatch.setattr(proof, "MAX_CELLS", 20)
    with pytest.raises(Rejected, match="limited to 20 pairs"):
        verdict(steane(), 1)


@pytest.mark.parametrize(("code", "width"), [(colour(27), 21), (concatenated_steane(4), 12)])
def test_a_narrow_order_is_found_for_shuffled_qubits(code, width):
    code = shuffled(np.random.default_rng(0), code)
    assert trellis.layout_of(Context(code), side_problem(code, "X")).widths.max() <= width


def test_auto_takes_the_trellis_and_check_replays_it(tmp_path):
    outcome = certify(shuffled(np.random.default_rng(0), concatenated_steane(3)), out=tmp_path, workers=1)
    assert outcome.d == 27 and outcome.certificates[-1].data["Z"]["lower"]["method"] == "trellis"
    assert {entry.status for entry in check(tmp_path).entries} == {"replayed"}


def test_a_sweep_that_runs_out_of_time_records_nothing(job):
    bounds = Bounds(colour(5), job)
    job.deadline = 0
    trellis.Sweeper(bounds, ["X"]).climb()
    assert bounds.least.lower == 1
