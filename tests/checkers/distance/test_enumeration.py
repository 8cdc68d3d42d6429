"""Enumeration against brute force, planted logicals and false hints."""

import functools
import itertools
import math
import operator

import numpy as np
import pytest

from tests.families import brute_force_distance, quadratic_residue, random_css, steane, toric
from tests.pauli import FIVE, brute_force, golay, random_pauli_code, rows, scrambled, xzzx
from tests.support import code_of
from verify import ClassicalCode, StabilizerCode, certify, check
from verify.checkers.distance.enumeration import cover, sums
from verify.checkers.distance.enumeration.bases import Words
from verify.checkers.distance.enumeration.cover import Enumeration, check_enumeration, covers, sum_counts
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.matrix import syndrome
from verify.distance.enumeration import Planner
from verify.distance.separation import is_logical
from verify.errors import Rejected

FIVE_QUBITS = StabilizerCode(rows(FIVE))


def problem_of(code):
    return next(iter(problems_of(Context(code)).values()))


def found_words(problem, weight):
    plan = Planner(problem, 0).plan(weight)
    work = Enumeration(problem, plan.weight, plan.orders, plan.depths)
    words = [record["word"] for record in map(work.run, work.pieces()) if "word" in record]
    assert all(len(word) <= weight and is_logical(problem, word) for word in words)
    return words


@pytest.fixture(params=[(1 << 15, 1 << 30), (0, 7), (200, 50)], ids=["tails", "heads", "both"])
def cut(request, monkeypatch):
    """Sums of small codes, cut into heads, tails and parts as those of large ones are."""
    monkeypatch.setattr(sums, "_MOST_TAILS", request.param[0])
    monkeypatch.setattr(cover, "PART_SUMS", request.param[1])


def test_random_codes_agree_with_brute_force(cut):
    rng = np.random.default_rng(0)
    cases = [(code := random_css(rng, 18, 1), brute_force_distance(code, "X")) for _ in range(6)]
    cases += [(code := random_pauli_code(rng, 9, 1, at % 2), brute_force(code)) for at in range(8)]
    for code, distance in [*cases, (FIVE_QUBITS, 3), (scrambled(rng, xzzx(3, 5)), 3), (golay(), 7)]:
        problems = list(problems_of(Context(code)).values())[: 1 if code.kind == "css" else 2]
        assert any(found_words(problem, distance) for problem in problems)
        assert not any(found_words(problem, distance - 1) for problem in problems)


@pytest.mark.parametrize("planes", [1, 2])
def test_every_sum_is_tried(cut, planes):
    """One sum at a time is made the only light word, on 150 sites of which six contribute."""
    words, rng = Words(problem_of(golay() if planes == 1 else xzzx(3, 5))), np.random.default_rng(0)
    words.sites, sites = 150, range(0, 150, 25)
    letters = [1] if planes == 1 else [1, 1 << 150, 1 | 1 << 150]
    outside = sum(letters[-1] << site for site in range(150) if site not in sites)

    def found(choice, effect, limit):
        noise = [int.from_bytes(rng.bytes(38), "little") & outside for _ in range(18)]
        table = [[letter << site | noise.pop() for letter in letters] for site in sites]
        total = functools.reduce(operator.xor, (table[place][own] for place, own in choice))
        # Two more sites stay: the first one outside the information set, and one past the first 64.
        table[choice[-1][0]][choice[-1][1]] ^= total & outside ^ (1 << 1 | 1 << 149) << 150 * (planes - 1)
        place, own = choice[rng.integers(len(choice))]
        table[place][own] |= effect << planes * 150
        made = sums.sums_of(words, dict(zip(sites, table, strict=True)), len(choice))
        return list(
            filter(None, (sums.light_logical(made, len(choice), part, 3, limit) for part in range(3)))
        )

    for size in (1, 2, 3, 4):
        choices = [
            list(zip(places, own, strict=True))
            for places in itertools.combinations(range(6), size)
            for own in itertools.product(range(len(letters)), repeat=size)
        ]
        for choice in [choices[0], choices[-1], *(choices[at] for at in rng.integers(len(choices), size=6))]:
            effect = 1 << int(rng.integers(260))
            assert found(choice, effect, size + 2) == [[len(letters) * place + own for place, own in choice]]
            assert found(choice, effect, size + 1) == found(choice, 0, size + 2) == []


@pytest.mark.parametrize(
    "code", [steane(), FIVE_QUBITS, StabilizerCode(rows(["XZZXII", "IXZZXI", "XIXZZI", "IIIIIY"]))]
)
def test_each_word_is_one_sum_and_touches_the_sites_that_contribute(code):
    problem = problem_of(code)
    words = Words(problem)
    contributions = words.systematic(list(range(words.sites))[::-1])
    seen = {}
    for choice in itertools.product(*([0, *own] for own in contributions.values())):
        word = functools.reduce(operator.xor, choice)
        touched, columns = words.plane(word, 0) | words.plane(word, 1), words.columns(word)
        assert all(touched >> site & 1 for site, part in zip(contributions, choice, strict=True) if part)
        assert len(columns) == touched.bit_count() and not syndrome(problem.checks, columns)
        assert bool(words.effect(word)) == is_logical(problem, columns)
        seen[word] = np.count_nonzero(choice)
    assert len(seen) == 2 ** len(words.basis) == 2 ** (code.n * code.width - problem.checks.shape[0])
    assert sum_counts(contributions) == np.bincount(list(seen.values())).tolist()


def test_a_cover_lets_no_word_escape():
    rng, answers = np.random.default_rng(0), set()
    for _ in range(150):
        sets = [
            set(rng.choice(7, rng.integers(2, 6), replace=False).tolist()) for _ in range(rng.integers(4))
        ]
        depths, weight = rng.integers(4, size=len(sets)).tolist(), int(rng.integers(1, 7))
        caught = all(
            any(len(sites & set(word)) <= depth for sites, depth in zip(sets, depths, strict=True))
            for word in itertools.combinations(range(7), weight)
        )
        answers.add(covers(sets, depths, weight))
        assert caught or not covers(sets, depths, weight)
    assert answers == {True, False} and covers([{0, 1, 2}, {3, 4, 5}], [1, 1], 3) and covers([{0, 1}], [2], 5)


@pytest.mark.parametrize("weight", [3, 6])
def test_a_planted_logical_is_found_in_a_dense_code(weight):
    rng = np.random.default_rng(weight)
    checks, word = rng.integers(2, size=(70, 100)), sorted(rng.choice(100, weight, replace=False).tolist())
    checks[:, word[0]] ^= checks[:, word].sum(axis=1) % 2
    assert {tuple(found) for found in found_words(problem_of(ClassicalCode(checks)), weight)} == {tuple(word)}


def evidence(**changes):
    orders = [list(range(23)), list(range(23))[::-1]]
    return Fields({"through": 6, "weight": 6, "orders": orders, "depths": [3, 3], **changes})


def test_a_bound_is_replayed_only_with_every_receipt(monkeypatch):
    monkeypatch.setattr(cover, "PART_SUMS", 100)
    problem = problem_of(golay())
    work = Enumeration(problem, 6, evidence().raw["orders"], [3, 3])
    receipts = [work.run(piece)["receipt"] for piece in work.pieces()]
    assert len(set(receipts)) == 2 * sum(1 + math.comb(12, size) // 100 for size in (1, 2, 3))

    def bound(held, **changes):
        return check_enumeration(Context(problem.code, receipts=set(held)), problem, evidence(**changes))

    assert bound(receipts) == LowerBound(6, "recomputed", True)
    assert not any(bound(receipts[:at] + receipts[at + 1 :]).replayed for at in range(len(receipts)))
    assert not bound(receipts, weight=7, through=7, depths=[3, 4]).replayed
    assert not bound(receipts, orders=evidence().raw["orders"][::-1]).replayed


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"through": 7}, "outside"),
        ({"weight": 7}, "escape"),
        ({"depths": [3, 2]}, "escape"),
        ({"orders": [list(range(23))] * 2}, "escape"),
        ({"orders": [], "depths": []}, "escape"),
        ({"depths": [3]}, "one depth"),
        ({"depths": [3] * 3}, "one depth"),
        ({"orders": [list(range(23))] * 65, "depths": [12] * 65}, "at most 64"),
        ({"orders": [list(range(22))], "depths": [12]}, "permutation"),
        ({"orders": [[0] * 23], "depths": [12]}, "permutation"),
        ({"orders": [list(range(1, 24))], "depths": [12]}, "permutation"),
    ],
)
def test_false_hints_are_rejected(changes, cause):
    with pytest.raises(Rejected, match=cause):
        check_enumeration(Context(golay()), problem_of(golay()), evidence(**changes))


def test_parity_adds_one_weight_and_a_long_code_is_refused():
    problem = problem_of(toric(4))
    hints = {"orders": [list(range(32))], "depths": [3]}
    assert check_enumeration(Context(problem.code), problem, Fields({**hints, "weight": 2, "through": 3}))
    with pytest.raises(Rejected, match="outside"):
        check_enumeration(Context(problem.code), problem, Fields({**hints, "weight": 3, "through": 4}))
    with pytest.raises(Rejected, match="limited"):
        Words(problem_of(code_of([], [], 1025)))


@pytest.mark.parametrize("method", ["auto", "enumeration"])
def test_a_quadratic_residue_code_is_settled_and_proved_again(method, tmp_path):
    assert certify(quadratic_residue(47), method=method, out=tmp_path).d == 11
    audit = check(tmp_path, strict=True)
    assert audit.exit_status == 0 and audit.entries[-1].status == "rerun"
