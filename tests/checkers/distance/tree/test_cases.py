"""Cases and remainders: the kernel against the plain rules, those against brute force, and false hints."""

import numpy as np
import pytest

from tests.checkers.distance.tree.fuzzing import random_plan
from tests.checkers.distance.tree.proofs import Proof, check, random_two_block, symmetries_of
from tests.checkers.distance.tree.walking import agrees, walker_of
from tests.circuits import model_of
from tests.families import brute_force_distance, colour, hypergraph_product, random_css, steane, toric
from tests.support import code_of
from verify.checkers.distance.tree.walker import Walker
from verify.codes.matrix import rows_of
from verify.errors import Rejected


def roots(columns, moves=()):
    return steps([([], list(columns))], moves)


def steps(pairs, moves=(), mapped=1):
    header = Proof.plan(0, list(moves), mapped, pairs).header
    return {key: header[key] for key in ("symmetries", "mapped", "sums", "steps")}


def plan(weight, own=(), **parts):
    return Proof({"format": 3, "side": "X", "weight": weight} | roots(own) | parts, [])


def in_cases(weight, first, second, hints, **parts):
    return plan(weight, cases=[hints | {"block": list(block)} for block in (first, second)], **parts)


def chain(n):
    """Its only logical has every qubit."""
    return code_of([], [[q, q + 1] for q in range(n - 1)], n)


@pytest.mark.parametrize("seed", range(3))
def test_random_cases_meet_a_logical_exactly_from_the_distance_on(seed):
    rng = np.random.default_rng(seed)
    for number in range(8):
        code = random_two_block(rng, 4) if number % 2 else random_css(rng, int(rng.integers(8, 24)))
        # With many empty checks, no batch is dense.
        code = code_of(rows_of(code.hx), rows_of(code.hz) + [[]] * (80 if number < 4 else 0), code.n)
        distance = brute_force_distance(code, "X")
        blocks = [np.flatnonzero(rng.random(code.n) < rng.random()).tolist() for _ in range(2)]
        for weight in max(1, distance - 1), distance:
            hints = steps(random_plan(rng, code, weight - (weight < distance)), mapped=2)
            assert agrees(code, in_cases(weight, *blocks, hints)) == (weight == distance)


def test_the_blocks_of_a_product_agree_with_brute_force():
    code = hypergraph_product(np.array([[1, 1, 0], [0, 1, 1]]), steane().hz.toarray())
    blocks, everything = (range(7), range(7, 21)), roots(range(code.n))
    distance = brute_force_distance(code, "X")
    assert not agrees(code, in_cases(distance - 1, *blocks, everything))
    assert agrees(code, in_cases(distance, *blocks, everything))


@pytest.mark.parametrize("shared", range(4))
def test_a_planted_logical_is_in_the_case_of_its_smaller_block(shared):
    """Both budgets are tight: the first case takes a draw, and the second wins by one column."""
    for size in range(9 - shared):
        first, second = range(shared, shared + size), range(shared + size, 8)
        walker = walker_of(chain(8), in_cases(8, first, second, roots(range(8))))
        found = ["word" in walker.walk(index) for index in (1, 2)]
        assert found[0 if len(first) <= len(second) else 1]


@pytest.mark.parametrize(("block", "found"), [([], [True, False]), ([0], [False, True])])
def test_no_case_goes_beyond_its_budget(block, found):
    walker = walker_of(chain(8), in_cases(8, block, [], roots(range(8))))
    assert ["word" in walker.walk(index) for index in (1, 2)] == found


@pytest.mark.parametrize("code", [toric(4), colour(5)], ids=lambda code: str(code.n))
def test_a_tie_may_not_leave_the_budget(code):
    """Each case alone must find a lightest logical if one is within its budget."""
    rng, distance = np.random.default_rng(0), brute_force_distance(code, "X")
    for _ in range(25):
        order = rng.permutation(code.n).tolist()
        logical = walker_of(code, plan(distance, order[::-1])).walk(0)["word"]
        others = sorted(set(range(code.n)) - set(logical))
        assert "word" in walker_of(code, in_cases(distance, others, [], roots(order))).walk(1)


def test_a_column_is_ruled_out_only_by_both_cases(tmp_path):
    def split(first, second, own=()):
        cases = [roots(first) | {"block": [0]}, roots(second) | {"block": [1]}]
        return check(steane(), plan(2, own, cases=cases), tmp_path, 2)

    assert split(range(7), range(7)) == split(range(6), range(6), [6]) == 2
    for first, second in (range(7), range(6)), (range(6), range(7)):
        with pytest.raises(Rejected, match="no step rules out qubit 6"):
            split(first, second)


def test_false_cases_are_rejected(tmp_path):
    code, everything = toric(3), roots(range(18))
    case = everything | {"block": [0]}
    symmetric = roots(range(18), symmetries_of(code).automorphisms)
    assert check(code, in_cases(2, [], [], symmetric), tmp_path, 2) == 2
    for proof, cause in (
        (plan(2, cases=[]), "0 cases"),
        (plan(2, cases=[case]), "1 cases"),
        (plan(2, cases=[case] * 3), "3 cases"),
        (in_cases(2, [18], [], everything), "0..17"),
        (in_cases(2, [0], [1, 1], everything), "repeated"),
        (in_cases(2, [0], [], symmetric), "into or out of a block"),
        (in_cases(2, [], [0], symmetric), "into or out of a block"),
        (in_cases(3, [0], [1], everything), "a leaf is a logical"),
    ):
        with pytest.raises(Rejected, match=cause):
            check(code, proof, tmp_path, 2)


def test_the_largest_budget_is_spent_to_the_end(tmp_path):
    with pytest.raises(Rejected, match="a leaf is a logical"):
        check(chain(255), in_cases(255, [], [], roots(range(255))), tmp_path, 255)
    with pytest.raises(Rejected, match="at most 255"):
        check(chain(256), in_cases(256, [], [], roots(range(256))), tmp_path, 256)


def test_random_remainders_meet_a_logical_from_the_distance_on():
    rng, proved = np.random.default_rng(0), 0
    for number in range(16):
        code = random_two_block(rng, 4) if number % 2 else random_css(rng, int(rng.integers(8, 24)))
        distance = brute_force_distance(code, "X")
        own = rng.permutation(code.n)[: rng.integers(code.n)].tolist()
        rest = roots(rng.permutation(code.n - len(own)).tolist())
        assert agrees(code, plan(distance, own, remainder=rest))
        proved += distance > 1 and not agrees(code, plan(distance - 1, own, remainder=rest))
    assert proved > 4


def test_a_logical_planted_in_the_remainder_is_named_in_the_columns_of_the_whole():
    code = code_of([], [[0, 1], [1, 2], [2, 4], [3, 5]], 6)
    assert sorted(walker_of(code, plan(3, [1], remainder=roots(range(5)))).walk(1)["word"]) == [3, 5]


def test_a_remainder_keeps_just_the_generators_that_lie_inside(tmp_path):
    checks = [[0, 1], [2, 3], [4, 5], [5, 6]]
    proof = plan(2, [2], remainder=roots(range(6)))
    assert check(code_of([[0, 1], [2, 3]], checks, 7), proof, tmp_path, 2) == 2
    # Cut down to the remainder, the generator would be the logical 0, 1.
    proof = plan(2, [4, 5, 6], remainder=roots(range(4)))
    with pytest.raises(Rejected, match="a leaf is a logical"):
        check(code_of([[0, 1, 4, 5, 6], [2, 3]], checks, 7), proof, tmp_path, 2)


def test_the_remainder_of_an_error_model_keeps_its_logicals():
    model = model_of("error(0.1) D0 D1;error(0.1) D2 L0;error(0.1) D2")
    lone = int(np.argmax(model.detectors.sum(axis=0)))
    assert agrees(model, Proof(plan(2, [lone], remainder=roots(range(2))).header | {"side": "all"}, []))


def test_false_remainders_are_rejected(tmp_path):
    code = code_of([], [[0, 1, 4], [1, 2], [2, 3], [4]], 5)
    reverse = [3, 2, 1, 0]
    assert check(code, plan(3, [4], remainder=roots([0, 1], [reverse])), tmp_path, 3) == 3
    for proof, cause in (
        (plan(3, [4], remainder=roots([0], [reverse])), "remainder: no step rules out qubit 1"),
        (plan(3, [0], remainder=roots([0, 1, 2])), "remainder: no step rules out qubit 4"),
        (plan(3, [4], remainder=roots(range(5))), "0..3"),
        (plan(3, [4], remainder=roots([0]) | {"remainder": roots(range(3))}), "no step rules out"),
        (plan(3, [4], remainder=[]), "expected dict"),
        (plan(3, [4], packings=[]), "effects"),
        (plan(3, [4]), "no step rules out qubit 0"),
        (plan(4, [4], remainder=roots(range(4))), "a leaf is a logical"),
    ):
        with pytest.raises(Rejected, match=cause):
            check(code, proof, tmp_path, 3)
    with pytest.raises(Rejected, match="does not map checks"):
        check(steane(), plan(2, [0], remainder=roots([0], [[1, 2, 3, 4, 5, 0]])), tmp_path, 2)


@pytest.mark.parametrize(
    "proof", [plan(2, remainder=roots(range(7))), in_cases(2, [0], [1], roots(range(7)))]
)
def test_older_formats_and_lists_of_logicals_allow_neither(proof, tmp_path):
    assert check(steane(), proof, tmp_path, 2) == 2
    for number in 1, 2:
        with pytest.raises(Rejected, match="no step rules out"):
            check(steane(), Proof(proof.header | {"format": number}, []), tmp_path, 2)
    with pytest.raises(Rejected, match="must be listed"):
        Walker(walker_of(steane(), proof).plan, lifts=object())
