"""Meeting in the middle against brute force, planted logicals and false hints."""

import itertools
import math

import numpy as np
import pytest

from tests.families import brute_force_distance, random_css, toric
from tests.pauli import FIVE, brute_force, golay, random_pauli_code, rows
from tests.support import code_of
from verify import ClassicalCode, StabilizerCode, certify
from verify.checkers.distance.meeting import halves, quarters
from verify.checkers.distance.meeting.halves import Counts, Meeting
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.distance.witnesses.separation import is_logical
from verify.errors import Crowded, Rejected


def problem_of(code):
    return next(iter(problems_of(Context(code)).values()))


def found_words(problem, weight, bits):
    work = Meeting(problem, weight, Fields({"bits": bits}))
    work.prepare()
    words = [record["word"] for record in map(work.run, work.pieces()) if "word" in record]
    assert all(len(word) <= weight and is_logical(problem, word) for word in words)
    return words


@pytest.fixture(params=[2**63 - 1, 3 << 61 | 3], ids=["spread", "colliding"])
def keys(request, monkeypatch):
    """With few bits left in the keys, only the comparison of whole syndromes tells them apart."""
    real = quarters.column_keys
    monkeypatch.setattr(quarters, "column_keys", lambda checks: real(checks) & request.param)
    monkeypatch.setattr(halves, "PIECE_HALVES", 50)
    monkeypatch.setattr(Counts, "slots", lambda *_: 1 << 12)


def test_random_codes_agree_with_brute_force(keys):
    rng = np.random.default_rng(0)
    cases = [(code := random_css(rng, 18, 1), brute_force_distance(code, "X")) for _ in range(8)]
    cases += [(code := random_pauli_code(rng, 9, 1, at % 2), brute_force(code)) for at in range(8)]
    for code, distance in [*cases, (StabilizerCode(rows(FIVE)), 3), (golay(), 7), (toric(4), 4)]:
        problems = list(problems_of(Context(code)).values())[: 1 if code.kind == "css" else 2]
        for bits in 0, 3:
            assert any(found_words(problem, distance, bits) for problem in problems)
            assert not any(found_words(problem, distance - 1, bits) for problem in problems)


@pytest.mark.parametrize("weight", range(1, 10))
def test_the_only_logical_is_found_wherever_it_lies(weight):
    for word in [*itertools.combinations(range(9), weight)][:: 1 + math.comb(9, weight) // 9]:
        alone = [[column] for column in range(9) if column not in word]
        code = code_of([], [*alone, *map(list, itertools.pairwise(word))], 9)
        assert {tuple(found) for found in found_words(problem_of(code), weight, 2)} == {word}


@pytest.mark.parametrize("weight", [4, 5])
def test_a_planted_logical_is_found_past_64_checks_and_64_effects(weight):
    rng = np.random.default_rng(weight)
    checks, word = rng.integers(2, size=(70, 150)), sorted(rng.choice(150, weight, replace=False).tolist())
    checks[:64] = 0 * checks[:64] if weight == 4 else checks[:64]
    checks = np.vstack([checks, rng.integers(2, size=(64 * (weight == 4), 150))])
    checks[:, word[0]] ^= checks[:, word].sum(axis=1) % 2
    assert {tuple(found) for found in found_words(problem_of(ClassicalCode(checks)), weight, 5)} == {
        tuple(word)
    }


def test_halves_that_overlap_give_their_sum():
    assert all(found_words(problem_of(code_of([], [[0], [1, 2], [3]], 4)), 4, bits) for bits in range(5))


def test_an_effect_in_the_last_word_tells_a_logical():
    """Every column but two is a logical of its own, so the search is for each in turn."""
    problem = problem_of(code_of([], [[0, 1]], 70))
    work = Meeting(problem, 1, Fields({"bits": 0}))
    assert work._halves.vectors.shape == (70, 3)
    work._halves.vectors[:, 1] = 0
    assert len(work.run((0, 1))["word"]) == 1


def test_the_counts_are_those_of_the_lists():
    problem = problem_of(StabilizerCode(rows(FIVE)))
    assert Counts.of(problem, 5) == Counts(quarters=106, heads=32, halves=376, stored=106)
    assert len(Meeting(problem, 5, Fields({"bits": 0}))._halves.quarters.key) == 106
    assert [Counts(0, 0, 0, 1000).slots(bits) for bits in (0, 3)] == [8192, 1024]


def test_a_bound_is_replayed_only_with_every_receipt(monkeypatch):
    monkeypatch.setattr(halves, "PIECE_HALVES", 1000)
    problem = problem_of(golay())
    work = Meeting(problem, 6, Fields({"bits": 3}))
    assert list(work.pieces()) == [(0, 2), (2, 5), (5, 8)]
    receipts = [work.run(piece)["receipt"] for piece in work.pieces()]

    def bound(held, **changes):
        evidence = Fields({"through": 6, "weight": 6, "bits": 3, **changes})
        return Meeting.check(Context(problem.code, receipts=set(held)), problem, evidence)

    assert bound(receipts) == LowerBound(6, "recomputed", True)
    assert not any(bound(receipts[:at] + receipts[at + 1 :]).replayed for at in range(3))
    assert not bound(receipts, weight=7, through=7).replayed and not bound(receipts, bits=4).replayed
    for changes in {"through": 7}, {"bits": 21}, {"bits": -1}, {"weight": 24}:
        with pytest.raises(Rejected, match="outside"):
            bound(receipts, **changes)


@pytest.mark.parametrize(
    ("limit", "enough"), [("MAX_COLUMNS", 23), ("MAX_WEIGHT", 6), ("MAX_QUARTERS", 277), ("MAX_SLOTS", 16384)]
)
def test_work_past_a_limit_is_refused(limit, enough, monkeypatch):
    monkeypatch.setattr(halves, limit, enough)
    assert not found_words(problem_of(golay()), 6, 0)
    monkeypatch.setattr(halves, limit, enough - 1)
    with pytest.raises(Rejected, match="limit"):
        found_words(problem_of(golay()), 6, 0)


def test_a_table_that_overflows_proves_nothing(monkeypatch):
    """The Golay code is perfect, so its half-words of weight 3 have all 2,048 syndromes."""
    monkeypatch.setattr(Counts, "slots", lambda *_: 2048)
    assert not found_words(problem_of(golay()), 6, 1)
    with pytest.raises(Crowded):
        found_words(problem_of(golay()), 6, 0)
    monkeypatch.setattr(Counts, "slots", lambda *_: 2)
    assert certify(golay(), method="meet-in-the-middle").interval.lower < 7
