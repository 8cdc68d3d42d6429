"""Enumeration against brute force, planted logicals and false hints."""

import functools
import itertools
import math
import operator
from pathlib import Path

import numpy as np
import pytest

from tests.checkers.distance.tree.proofs import new_bounds, random_two_block
from tests.families import brute_force_distance, quadratic_residue, random_css, steane, surface, toric
from tests.pauli import FIVE, brute_force, golay, random_pauli_code, rows, scrambled, xzzx
from tests.support import code_of
from verify import ClassicalCode, StabilizerCode, certify, check
from verify.checkers.distance.enumeration import cover, sums
from verify.checkers.distance.enumeration.bases import Words
from verify.checkers.distance.enumeration.cover import Enumeration, covers, most_met, sum_counts
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.matrix import syndrome
from verify.distance.methods.enumeration import Enumerator
from verify.distance.witnesses.separation import is_logical
from verify.errors import Rejected

FIVE_QUBITS = StabilizerCode(rows(FIVE))


def problem_of(code):
    return next(iter(problems_of(Context(code)).values()))


def found_words(problem, weight):
    plan = Enumerator(new_bounds(problem.code, Path()), [problem.name]).plan(weight)
    work = Enumeration(problem, weight, Fields(plan.hints))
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
        # Two more sites stay: the first outside the information set, and the next or one past the first 64.
        staying = letters[rng.integers(len(letters))] << 1 | letters[-1] << int(rng.choice([2, 149]))
        table[choice[-1][0]][choice[-1][1]] ^= total & outside ^ staying
        place, own = choice[rng.integers(len(choice))]
        table[place][own] |= effect << planes * 150
        made = sums.sums_of(words, dict(zip(sites, table, strict=True)), len(choice))
        return [
            word for part in range(3) for word in sums.light_logicals(made, len(choice), part, 3, limit, 1)
        ]

    for size in (1, 2, 3, 4):
        choices = [
            list(zip(places, own, strict=True))
            for places in itertools.combinations(range(6), size)
            for own in itertools.product(range(len(letters)), repeat=size)
        ]
        for choice in [choices[0], choices[-1], *(choices[at] for at in rng.integers(len(choices), size=6))]:
            effect = 1 << int(rng.choice([63, rng.integers(260)]))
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


def covered(sets, depths, weight):
    return covers(sets, depths, most_met(sets, [[site] for site in range(7)], 1, weight))


def test_some_image_of_a_word_meets_the_sets_no_more_than_is_counted():
    rng = np.random.default_rng(0)
    orbits = [[0, 1, 2, 3], [4, 5], [6]]
    images = [[(q + by) % 4 for q in range(4)] + [4 + by % 2, 5 - by % 2, 6] for by in range(4)]
    for _ in range(60):
        sets = [set(rng.choice(7, 3, replace=False).tolist()) for _ in range(rng.integers(1, 4))]
        weight = int(rng.integers(1, 7))
        worst = max(
            min(sum(image[q] in sites for q in word for sites in sets) for image in images)
            for word in itertools.combinations(range(7), weight)
        )
        assert worst <= most_met(sets, orbits, 1, weight)
    assert [most_met([{0, 1, 4}], orbits, 1, weight) for weight in (1, 2, 3, 7)] == [0, 1, 1, 3]
    # The X of site 1 is like that of site 0, which is in the set, so site 1 counts a half.
    assert [most_met([{0}] * 2, [[0, 3], [1], [2], [4], [5]], 3, weight) for weight in (1, 2)] == [2, 3]


@pytest.mark.parametrize("code", [golay(), quadratic_residue(47), FIVE_QUBITS])
def test_a_cyclic_code_needs_one_information_set(code):
    problem = problem_of(code)
    hints = Enumerator(new_bounds(code, Path()), [problem.name]).plan(code.n // 4).hints
    assert len(hints["orders"]) == 1 and len(verified_orbits(problem, hints["symmetries"])) <= problem.letters


def test_symmetric_codes_agree_with_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(12):
        code = random_two_block(rng, 4)
        distance = brute_force_distance(code, "X")
        assert found_words(problem_of(code), distance) and not found_words(problem_of(code), distance - 1)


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
        answers.add(covered(sets, depths, weight))
        assert caught or not covered(sets, depths, weight)
    assert (
        answers == {True, False} and covered([{0, 1, 2}, {3, 4, 5}], [1, 1], 3) and covered([{0, 1}], [2], 5)
    )


@pytest.mark.parametrize("weight", [3, 6])
def test_a_planted_logical_is_found_in_a_dense_code(weight):
    rng = np.random.default_rng(weight)
    checks, word = rng.integers(2, size=(70, 100)), sorted(rng.choice(100, weight, replace=False).tolist())
    checks[:, word[0]] ^= checks[:, word].sum(axis=1) % 2
    assert {tuple(found) for found in found_words(problem_of(ClassicalCode(checks)), weight)} == {tuple(word)}


def test_a_set_of_all_sites_is_summed_to_its_full_size_whatever_the_depth():
    problem = problem_of(code_of([], [], 1))
    work = Enumeration(problem, 1, Fields({"orders": [[0]], "depths": [9]}))
    assert list(map(work.run, work.pieces())) == [{"word": [0]}]
    work = Enumeration(problem_of(steane()), 2, Fields({"orders": [[*range(7)]], "depths": [9]}))
    assert [size for _, size, _, _ in work.pieces()] == [1, 2, 3, 4]


def evidence(**changes):
    orders = [list(range(23)), list(range(23))[::-1]]
    return Fields({"through": 6, "weight": 6, "orders": orders, "depths": [3, 3], **changes})


def test_a_bound_is_replayed_only_with_every_receipt(monkeypatch):
    monkeypatch.setattr(cover, "PART_SUMS", 100)
    problem = problem_of(golay())
    work = Enumeration(problem, 6, evidence())
    receipts = [work.run(piece)["receipt"] for piece in work.pieces()]
    assert len(set(receipts)) == 2 * sum(1 + math.comb(12, size) // 100 for size in (1, 2, 3))

    def bound(held, **changes):
        return Enumeration.check(Context(problem.code, receipts=set(held)), problem, evidence(**changes))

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
        ({"symmetries": [[1, 0, *range(2, 23)]]}, "does not map"),
        ({"symmetries": [[*range(1, 23), 0]], "orders": [list(range(23))], "depths": [2]}, "escape"),
        ({"side": "X"}, "not one of"),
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
        Enumeration.check(Context(golay()), problem_of(golay()), evidence(**changes))


def test_parity_adds_one_weight_and_a_long_code_is_refused():
    problem = problem_of(toric(4))
    hints = {"orders": [list(range(32))], "depths": [3]}
    assert Enumeration.check(Context(problem.code), problem, Fields({**hints, "weight": 2, "through": 3}))
    with pytest.raises(Rejected, match="outside"):
        Enumeration.check(Context(problem.code), problem, Fields({**hints, "weight": 3, "through": 4}))
    with pytest.raises(Rejected, match="limited"):
        Words(problem_of(code_of([], [], 1025)))


@pytest.mark.parametrize("method", ["enumeration", "meet-in-the-middle"])
def test_a_quadratic_residue_code_is_settled_and_proved_again(method, tmp_path):
    assert certify(quadratic_residue(47), method=method, out=tmp_path).d == 11
    audit = check(tmp_path, strict=True)
    assert audit.exit_status == 0 and audit.entries[-1].status == "rerun"


def test_auto_leaves_trees_for_a_dense_code_and_serves_both_sides_at_once():
    found = certify(quadratic_residue(79))
    evidence = [
        certificate.data[side]["lower"]
        for certificate, side in zip(found.certificates[-2:], "XZ", strict=True)
    ]
    assert found.d == 15 and [lower["method"] for lower in evidence] == ["enumeration"] * 2
    assert evidence[0]["weight"] == 11 and evidence[1]["side"] == "X"


def test_the_other_side_needs_a_true_duality_and_the_receipts_of_the_searched_side():
    def bound(code, **more):
        problems, hints = problems_of(context := Context(code)), {"orders": [[*range(code.n)]], "depths": [2]}
        work = Enumeration(problems["X"], 2, Fields(hints))
        context.receipts.update(work.run(piece)["receipt"] for piece in work.pieces())
        return Enumeration.check(context, problems["Z"], Fields({"weight": 2, "through": 2, **hints, **more}))

    assert bound(steane(), side="X", duality=[*range(7)]).replayed and not bound(steane()).replayed
    for more in {}, {"duality": [*range(surface(3, 2).n)]}:
        with pytest.raises(Rejected, match="duality"):
            bound(surface(3, 2), side="X", **more)
    context, hints = (
        Context(surface(2, 3)),
        {"orders": [[*range(8)]], "depths": [2], "weight": 2, "through": 2},
    )
    with pytest.raises(Rejected, match="duality"):
        Enumeration.check(context, problems_of(context)["X"], Fields({**hints, "side": "Z"}))


def test_a_site_outside_the_information_set_counts_once():
    words = Words(problems_of(Context(FIVE_QUBITS))["all"])
    contributions = words.systematic(range(5))
    table = sums.sums_of(words, contributions, 1)
    outside = sum(1 << site for site in range(5) if site not in contributions)
    for word, bits in zip(itertools.chain(*contributions.values()), table.row[:, -1], strict=True):
        touched = (words.plane(word, 0) | words.plane(word, 1)) & outside
        assert sums._outside_weight(table, bits) == touched.bit_count()
