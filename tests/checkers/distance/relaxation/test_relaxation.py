"""Relaxations, lifts and faults that cancel, against brute force and false hints."""

import itertools
import json

import numpy as np
import pytest

from tests.circuits import brute_force, model_of, random_model
from tests.families import steane
from tests.support import judge
from verify.checkers.claims import Claim
from verify.checkers.distance import cancelling
from verify.checkers.distance.relaxation import lifting
from verify.checkers.distance.relaxation.lifting import Lifts
from verify.checkers.distance.relaxation.parts import lifts_of, relaxed, unsummed
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import verified_orbits
from verify.checkers.distance.tree.plan import Plan
from verify.checkers.distance.tree.walker import Walker
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of, syndrome
from verify.distance.bounds import Bounds
from verify.distance.methods.table import search
from verify.errors import Crowded, Rejected


def problem_of(model):
    return problems_of(Context(model))["all"]


def errors(*symptoms):
    return model_of(";".join(f"error(0.1) {flipped}" for flipped in symptoms))


def plan(weight, n, symmetries=(), order=None):
    steps = [{"prefix": [], "lasts": [column]} for column in order or range(n)]
    header = {"format": 2, "side": "all", "weight": weight, "mapped": 1, "sums": [], "steps": steps}
    return json.dumps({**header, "symmetries": list(symmetries)}).encode() + b"\n"


def lower(model, folder, through, *parts):
    """The lower bound that the checker finds. A part's `tree` and `lift` are the weights of its plans."""
    context, made = Context(model, folder.joinpath), []
    for number, part in enumerate(parts):
        made.append({"sums": [], "observables": [0], **part})
        for key in {"tree", "lift"} & set(part):
            n = relaxed(context, Fields(made[-1])).context.code.n
            (folder / (name := f"{key}{number}")).write_bytes(plan(part[key], n))
            tree = {"method": "tree", "through": part[key], "file": name}
            made[-1] |= {"lower": tree} if key == "tree" else {"lifting": name}
    evidence = {"all": {"lower": {"method": "relaxation", "through": through, "parts": made}}}
    finding = Claim("d", "", "distance", {"at_least": 1}).check(context, evidence)
    return finding.bounds[0].value if finding.bounds[0].replayed else None, finding.evidence


# Two checks over two rounds: D0 and D2 are one, and D1 and D3 the other. The chain needs a wrong measurement.
CHAIN = errors("D0 L0", "D0 D1", "D3", "D0 D2", "D1 D3")
SUMS = {"sums": [[0, 2], [1, 3]]}
EACH = {"sums": [[0], [1], [2], [3]]}
CYCLES = {"lower": {"method": "cycles", "through": 2}}


def test_the_sum_over_time_is_loose_and_lifting_gains_one_weight(tmp_path):
    assert brute_force(CHAIN, 5) == 4
    assert lower(CHAIN, tmp_path, 2, SUMS | CYCLES) == (3, "recomputed")
    assert lower(CHAIN, tmp_path, 3, SUMS | {"tree": 2, "lift": 3}) == (4, "proof")
    assert lower(CHAIN, tmp_path, 3, EACH | {"tree": 3}) == (4, "proof")
    assert relaxed(Context(CHAIN), Fields({**SUMS, "observables": [0]})).images.tolist().count(-1) == 2


@pytest.mark.parametrize(
    ("through", "part", "cause"),
    [
        (3, SUMS | CYCLES, "through 2, not 3"),
        (3, SUMS | {"tree": 3}, "a leaf is a logical"),
        (4, SUMS | {"tree": 2, "lift": 3}, "through 3, not 4"),
        (3, SUMS | {"tree": 1, "lift": 3}, "only the logicals of weight 2"),
        (2, SUMS | {"tree": 2, "lift": 2}, "only the logicals of weight 3"),
        (4, EACH | {"tree": 3, "lift": 4}, "a leaf is a logical"),
        (3, SUMS | {"tree": 1, "lift": 2, "spare": 1}, "only the logicals of weight 3"),
        (4, EACH | {"tree": 2, "lift": 4, "spare": 1}, "a leaf is a logical"),
        (4, EACH | {"tree": 1, "lift": 4, "spare": 2}, "outside 0..1"),
        (2, SUMS | {"lift": 2, "spare": 1}, "outside 0..0"),
        (1, SUMS, "through 0, not 1"),
        (2, {"sums": [[0, 2], [2, 3]]} | CYCLES, "more than one sum"),
        (2, {"sums": [[4]]} | CYCLES, "0..3"),
        (2, SUMS | CYCLES | {"observables": []}, "holds observable 0"),
        (2, SUMS | CYCLES | {"observables": [0, 1]}, "0..0"),
        (2, SUMS | {"lower": {"method": "relaxation"}}, "inside another"),
        (2, SUMS | {"lower": {"method": "tree", "through": 2, "unrecorded_branchings": 1}}, "no checker"),
    ],
)
def test_false_hints_are_rejected(through, part, cause, tmp_path):
    with pytest.raises(Rejected, match=cause):
        lower(CHAIN, tmp_path, through, part)


def test_every_observable_needs_a_part_and_every_part_its_check(tmp_path):
    model = errors("D0 L0", "D0 D1", "D1", "D2 L2", "D2", "D3 L3")
    first, second, third = ({"sums": [[0], [1], [2], [3]], "observables": [at]} for at in (0, 2, 3))
    unfaulty = third | {"lower": {"method": "cycles", "through": 6}}
    assert lower(model, tmp_path, 1, first | CYCLES, second | {"tree": 1}, unfaulty) == (2, "proof")
    dropped = {"method": "tree", "through": 1, "dropped": {"side": "all", "weight": 1, "branchings": 1}}
    assert lower(model, tmp_path, 1, first | CYCLES, second | {"lower": dropped}, unfaulty)[0] is None
    for parts, cause in (
        ([first | CYCLES, unfaulty], "holds observable 2"),
        ([first | CYCLES, second | {"tree": 1}, unfaulty], "through 1, not 2"),
        ([first | CYCLES | {"observables": [0, 2, 3]}], "false claim"),
        ([first | {"observables": [1]}, first | {"observables": [0, 2, 3]}], "no fault flips"),
    ):
        with pytest.raises(Rejected, match=cause):
            lower(model, tmp_path, 2, *parts)


def test_only_a_model_with_no_logical_at_all_excludes_every_weight(tmp_path):
    part = {"sums": [[0]]}
    assert lower(errors("D0 L0", "D1"), tmp_path, 2, part | {"tree": 1})[0] == 3
    with pytest.raises(Rejected, match="through 1, not 2"):
        lower(errors("D0 L0", "D0", "D1"), tmp_path, 2, part | {"tree": 1})


def test_a_relaxation_needs_an_error_model_and_a_model_has_no_dimension():
    with pytest.raises(Rejected, match="does not apply"):
        judge(steane(), "distance", {"side": "X", "at_least": 9}, {"X": {"lower": {"method": "relaxation"}}})
    with pytest.raises(Rejected, match="does not apply"):
        judge(CHAIN, "dimension", {"n": 5, "k": 0})


def test_a_fault_to_spare_gains_a_second_weight(tmp_path):
    """This chain needs two wrong measurements."""
    longer = errors("D0 L0", "D0 D1", "D5", "D0 D2", "D2 D4", "D1 D3", "D3 D5", "D6")
    part = {"sums": [[0, 2, 4], [1, 3, 5], [6]], "tree": 2, "lift": 4, "spare": 1}
    assert brute_force(longer, 6) == 5 and lower(longer, tmp_path, 4, part) == (5, "proof")
    # One wrong measurement is enough here. The last two faults make the summed model long enough.
    shorter = errors("D0 L0", "D0 D1", "D3", "D0 D2", "D1 D3", "D4", "D4 D5")
    with pytest.raises(Rejected, match="a leaf is a logical"):
        lower(shorter, tmp_path, 4, part | {"sums": [[0, 2], [1, 3], [4], [5]]})


@pytest.mark.parametrize("spare", [0, 1])
def test_listing_finds_a_lift_exactly_when_the_model_has_a_logical_of_that_weight(spare):
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(60):
        model = random_model(rng, timed=True)
        period, count = int(rng.integers(2, 6)), model.detectors.shape[0]
        part = {"sums": [[*range(start, count, period)] for start in range(period)], "observables": [0, 1]}
        context = Context(model)
        coarse = relaxed(context, Fields(part)).context if model.observables.nnz else None
        least = coarse and brute_force(coarse.code, 4)
        if least and spare < least <= coarse.code.n - spare:
            weight = least + spare
            line = plan(weight, coarse.code.n, order=rng.permutation(coarse.code.n).tolist())
            walker = Walker(Plan(problems_of(coarse), line), lifts_of(context, Fields(part), weight))
            words = [record["word"] for record in map(walker.walk, range(coarse.code.n)) if "word" in record]
            outcomes.append(bool(words))
            assert outcomes[-1] == bool(brute_force(model, weight))
            fine = relaxed(context, Fields(unsummed(part))).context.code
            assert all(len(w) <= weight and syndrome(fine.observables, w) for w in words)
            assert not any(syndrome(fine.detectors, word) for word in words)
    assert 2 < sum(outcomes) < len(outcomes) - 2


def test_a_planted_logical_one_heavier_is_tried_though_the_half_rule_passes_over_it(tmp_path):
    """Summed, the two faults through D4 are half of a triangle. Only they make a logical error."""
    model = errors("D0 L0", "D0 D3", "D0 D4", "D4 D1", "D1")
    part = {"sums": [[0], [1, 3], [4]], "tree": 2}
    assert brute_force(model, 5) == 4 and lower(model, tmp_path, 3, part | {"lift": 3})[0] == 4
    with pytest.raises(Rejected, match="a leaf is a logical"):
        lower(model, tmp_path, 4, part | {"lift": 4, "spare": 1})


def test_lifts_with_a_hidden_column_agree_with_trying_every_choice():
    rng, found = np.random.default_rng(0), []
    for _ in range(150):
        fine = problem_of(ErrorModel(rng.random((9, 12)) < 0.22, np.ones((1, 12))))
        images = rng.permutation(np.arange(12) % 4 - 1)
        fibres = [np.flatnonzero(images == image).tolist() for image in (0, 1, 2, -1)]
        choices = [*itertools.product(*fibres[:3]), *itertools.product(*fibres)]
        lifts = [sorted(choice) for choice in choices if not syndrome(fine.checks, choice)]
        for weight in 3, 4:
            wanted = [choice for choice in lifts if len(choice) <= weight]
            found.append(Lifts(fine, fine, images, weight).lift(frozenset(range(3))))
            assert sorted(found[-1]) in wanted if found[-1] else not wanted
    assert {3, 4} == {len(lift) for lift in found if lift}


def two_rings(*flips):
    """They look alike to the detectors, and `EXCHANGE` exchanges them."""
    pairs = (0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5)
    stacked = np.array([np.isin(range(6), pair) for pair in pairs]).T
    return ErrorModel(stacked, [[flipped == name for flipped in flips] for name in ("L0", "L1")])


EXCHANGE = [3, 4, 5, 0, 1, 2]


def ring_of_squares():
    """Two ways lead from each of three corners to the next, so the eight lightest logicals all tie."""
    ways = [(corner, 3 + 2 * corner + way, (corner + 1) % 3) for corner in range(3) for way in range(2)]
    return errors(*(f"D{a} D{b}" + " L0" * (a == 0) for a, b, _ in ways), *(f"D{b} D{c}" for _, b, c in ways))


@pytest.mark.parametrize("symmetric", [False, True])
def test_every_lightest_logical_is_tried_though_the_tree_passes_over_most(symmetric, monkeypatch):
    model, moves = (
        (two_rings("L0", "", "", "L0", "", ""), [EXCHANGE]) if symmetric else (ring_of_squares(), [])
    )
    problem, tried = problem_of(model), []
    weight = brute_force(model, 6)
    lifts = Lifts(problem, problem, np.arange(model.n), weight)
    monkeypatch.setattr(lifts, "lift", tried.append)
    walker = Walker(Plan({"all": problem}, plan(weight, model.n, moves)), lifts)
    receipts = [walker.walk(step)["receipt"] for step in range(model.n)]
    assert len(tried) == len(set(tried)) == (2 if symmetric else 8)
    assert lifts.counterexample(list(map(list, tried)), moves) is None and len(tried) == len(set(tried))
    assert len(Walker(walker.plan).missing(receipts)) == model.n
    with pytest.raises(Rejected):
        walker.conclude(receipts)


def test_too_many_words_or_partial_lifts_prove_nothing(monkeypatch):
    problem = problem_of(ring_of_squares())
    word = next(
        list(word)
        for word in itertools.combinations(range(12), 6)
        if not syndrome(problem.checks, word) and syndrome(problem.observables, word)
    )
    for limit, enough in ("MAX_WORDS", 8), ("MAX_PARTIAL", 1):
        lifts = Lifts(problem, problem, np.arange(12), 6)
        if limit == "MAX_WORDS":
            lifts.lift = lambda _: None
        monkeypatch.setattr(lifting, limit, enough - 1)
        with pytest.raises(Crowded):
            lifts.counterexample([word], [])
        monkeypatch.setattr(lifting, limit, enough)
        assert lifts.counterexample([word], []) == (None if limit == "MAX_WORDS" else word)


def test_too_many_partial_lifts_with_a_hidden_column_prove_nothing(monkeypatch):
    fine = problem_of(ErrorModel([[1, 1]], [[1, 0]]))
    lifts = Lifts(fine, fine, np.array([0, -1]), 2)
    assert lifts.lift(frozenset([0])) == [0, 1]
    monkeypatch.setattr(lifting, "MAX_PARTIAL", 0)
    with pytest.raises(Crowded):
        lifts.lift(frozenset([0]))


def test_sets_that_cancel_are_found_and_tested(monkeypatch):
    model = errors("D0 D1", "D1 D2", "D0 D2", "D0 D2 L0", "D3 D4", "D4 D5", "D5 D6", "D3 D6")

    def weights():
        sets = problem_of(model).light_trivial
        assert not any(syndrome(matrix, row) for row in rows_of(sets) for matrix in model.matrices.values())
        return sorted(map(len, rows_of(sets)))

    assert weights() == [3, 4]
    monkeypatch.setattr(cancelling, "MAX_FOURS", 0)
    assert weights() == [3]
    monkeypatch.setattr(cancelling, "column_keys", lambda matrix: np.arange(model.n) % 4)
    assert 4 not in weights()
    monkeypatch.setattr(cancelling, "MAX_PAIRS", 0)
    assert weights() == []


def test_a_symmetry_that_moves_an_observable_is_rejected():
    def exchange(*flips):
        return verified_orbits(problem_of(two_rings(*flips)), [EXCHANGE])

    assert len(exchange("L0", "", "", "", "L1", "")) == len(exchange("L0", "", "", "", "", "L0")) == 3
    with pytest.raises(Rejected, match="does not map observables"):
        exchange("L0", "", "", "", "", "")


@pytest.mark.parametrize("method", ["cycles", "enumeration", "meet-in-the-middle", "sat", "clusters"])
def test_every_method_takes_a_problem_of_faults(method, job):
    model = errors("D0 L0", "D0 D1", "D1 D2", "D2", "D3 D4", "D4", "D3 D5", "D5 D6", "D6 L1")
    search(bounds := Bounds(model, job), method)
    assert bounds.least.exact == 4


@pytest.mark.parametrize("support", [[0], [], [0, 1, 2, 3, 4]])
def test_a_witness_must_be_a_logical_error(support):
    model = ErrorModel([[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 1, 0, 1]], [[1, 0, 0, 0, 1]])
    with pytest.raises(Rejected, match="must fire no detector"):
        judge(model, "distance", {"at_most": 5}, {"all": {"witness": {"support": support}}})
