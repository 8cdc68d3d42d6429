"""Witnesses, and the verdict that a pair of intervals gives."""

import itertools

import pytest

from tests.families import steane, surface
from tests.support import built_in, code_of, judge
from verify.checkers.claims import Claim
from verify.checkers.distance import interval as distance
from verify.checkers.distance import logical, proofs
from verify.checkers.fields import Fields
from verify.checkers.finding import Bound, Context, LowerBound
from verify.codes.gf2 import logical_basis
from verify.codes.matrix import rows_of
from verify.errors import Disagreement, Rejected

CODE = surface(3, 4)
WORD = {side: logical_basis(CODE.detecting(side), CODE.matrix(side))[0] for side in "XZ"}


def witness(side):
    return {"support": WORD[side], "separating_support": WORD["Z" if side == "X" else "X"]}


def damaged_witnesses(side):
    good, other = witness(side), "Z" if side == "X" else "X"
    outside = next(q for q in range(CODE.n) if q not in WORD["X"] + WORD["Z"])
    return [
        {**good, "support": [*good["support"], outside]},
        {**good, "support": rows_of(CODE.matrix(side))[0]},
        {**good, "support": []},
        {**good, "support": good["support"] * 3},
        {**good, "support": [*good["support"], CODE.n]},
        {**good, "support": [q - CODE.n for q in good["support"]]},
        {**good, "separating_support": [*good["separating_support"], outside]},
        {**good, "separating_support": rows_of(CODE.matrix(other))[0]},
        {**good, "separating_support": []},
    ]


@pytest.mark.parametrize("side", "XZ")
def test_damaged_witnesses_prove_nothing(side):
    claim = {"side": side, "at_most": CODE.n}
    assert judge(CODE, "distance", claim, {side: {"witness": witness(side)}}).verdict == "proved"
    assert judge(CODE, "separated", {"side": side, **witness(side)}).verdict == "proved"
    for damaged in damaged_witnesses(side):
        assert judge(CODE, "separated", {"side": side, **damaged}).verdict == "refuted"
        with pytest.raises(Rejected):
            judge(CODE, "distance", claim, {side: {"witness": damaged}})


@pytest.mark.parametrize("side", "XZ")
def test_a_given_word(side):
    size, rank = len(WORD[side]), CODE.matrix(side).shape[0] + 1
    claim = {"side": side, "support": WORD[side], "weight": size, "rank": rank}
    assert judge(CODE, "logical", claim, witness(side)).verdict == "proved"
    for wrong in ({"weight": size - 1}, {"weight": size + 1}, {"rank": rank - 1}, {"rank": rank + 1}):
        assert judge(CODE, "logical", claim | wrong, witness(side)).verdict == "refuted"
    for word in (damaged["support"] for damaged in damaged_witnesses(side)[:6]):
        assert (
            judge(CODE, "logical", {"side": side, "support": word, "weight": len(word)}).verdict == "refuted"
        )
    for data in ({}, damaged_witnesses(side)[-1]):
        with pytest.raises(Rejected):
            judge(CODE, "logical", claim, data)


def test_rank_and_separating_vector_must_agree(monkeypatch):
    monkeypatch.setattr(logical, "rank_with", lambda *_: 0)
    with pytest.raises(Disagreement):
        judge(CODE, "logical", {"side": "X", "support": WORD["X"], "weight": 3}, witness("X"))


def test_every_verdict_matches_the_distances_that_the_intervals_allow(monkeypatch):
    monkeypatch.setattr(
        proofs, "lower_bound", lambda _c, _s, data: LowerBound(data.raw["low"] - 1, "proof", True)
    )
    monkeypatch.setattr(distance, "witness_weight", lambda _p, data: len(data.raw["support"]))
    intervals = [(low, high) for low in (1, 2, 3) for high in (1, 2, 3, None) if low <= (high or 9)]
    claims = [
        (low, high) for low in (None, 1, 2, 3, 4) for high in (None, 1, 2, 3) if (low or 1) <= (high or 9)
    ]
    for (x, z), (low, high), side in itertools.product(
        itertools.product(intervals, repeat=2), claims[1:], (None, "Z")
    ):
        data = {
            s: {"low": a, "witness": b and {"support": [0] * b}}
            for s, (a, b) in zip("XZ", (x, z), strict=True)
        }
        pairs = itertools.product(*(range(a, (b or 9) + 1) for a, b in (x, z)))
        truths = {(low or 1) <= (d_z if side else min(d_x, d_z)) <= (high or 9) for d_x, d_z in pairs}
        verdict = "undecided" if len(truths) == 2 else "proved" if truths == {True} else "refuted"
        assert (
            judge(CODE, "distance", {"side": side, "at_least": low, "at_most": high}, data).verdict == verdict
        )
    with pytest.raises(Rejected, match="contradicts"):
        judge(
            CODE, "distance", {"side": "X", "at_least": 2}, {"X": {"low": 3, "witness": {"support": [0, 0]}}}
        )


@pytest.mark.parametrize("weak", "XZ")
def test_the_weaker_side_sets_the_evidence(monkeypatch, weak):
    bounds = {True: LowerBound(2, "exhaustive", False), False: LowerBound(2, "proof", True)}
    monkeypatch.setattr(proofs, "lower_bound", lambda _c, problem, _d: bounds[problem.name == weak])
    finding = judge(CODE, "distance", {"at_least": 3}, {"X": {}, "Z": {}})
    assert (finding.verdict, finding.evidence, finding.replayed) == ("proved", "exhaustive", False)


def test_no_evidence_gives_only_the_trivial_bound():
    assert judge(CODE, "distance", {"at_least": 1}, {"X": {}, "Z": {}}).verdict == "proved"
    assert judge(CODE, "distance", {"at_least": 2}, {"X": {}, "Z": {}}).verdict == "undecided"
    with pytest.raises(Rejected, match="method"):
        judge(CODE, "distance", {"side": "X", "at_least": 2}, {"X": {"lower": {"method": "os.system"}}})


@pytest.mark.parametrize("code", [code_of([[0, 1]], [[0, 1]], 2), code_of([[0]], [[0, 1]], 3)])
def test_without_logicals_or_commuting_checks_there_is_no_distance(code):
    assert judge(code, "distance", {"at_least": 1}, {"X": {}, "Z": {}}).verdict == "undecided"


def test_claims_and_evidence_that_lack_a_part_are_rejected():
    for incomplete in (
        lambda: Claim("", "", "distance", {}).statement,
        lambda: Fields({"lists": [{}]}).integer_lists("lists"),
        lambda: Context(CODE).side_file("absent"),
    ):
        with pytest.raises(Rejected):
            incomplete()


def test_an_unknown_kind_is_rejected():
    with pytest.raises(Rejected, match="unknown kind"):
        judge(steane(), "novel")


def test_an_unpublished_residual_is_never_proved():
    assert judge(steane(), "unpublished-residual", {"weight": 40}).verdict == "undecided"


@pytest.mark.parametrize(
    ("kind", "expected", "words"),
    [
        ("distance", {"at_least": 3}, "d >= 3"),
        ("distance", {"side": "Z", "at_most": 3}, "d_Z <= 3"),
        ("distance", {"at_least": 3, "at_most": 3}, "d = 3"),
        ("distance", {"at_least": 3, "at_most": 5}, "3 <= d <= 5"),
        ("distance", {"at_least": 5, "at_most": 3}, "5 <= d <= 3"),
        ("pattern-counts", {"counts": [1, 10]}, "patterns from weight 6: 1, 10"),
        ("girth", {"side": "X"}, "the Tanner graph of H_X has no cycle"),
        ("girth", {"side": "X", "girth": 6}, "the Tanner graph of H_X has girth 6"),
        ("logical", {"side": "X", "weight": 3}, "the given word is a weight-3 X logical"),
    ],
)
def test_statements_say_what_is_checked(kind, expected, words):
    assert Claim("", "", kind, expected).statement == words


@pytest.mark.parametrize("value", [True, 1.0, "1", None, [1], -1, 6])
def test_fields_refuse_lookalikes(value):
    fields = Fields({"a": value, "list": [0, value], "lists": [[value]], "children": [value], "text": "b"})
    calls = [
        ("integer", "a", 0, 5),
        ("integers", "list", 6),
        ("integer_lists", "lists", 6),
        ("children", "children"),
    ]
    for method, *arguments in [
        *calls,
        ("text", "text", ["a"]),
        ("side", "text"),
        ("number", "a", 2, 5),
        ("child", "a"),
    ]:
        with pytest.raises(Rejected, match=f"evidence.{arguments[0]}"):
            getattr(fields, method)(*arguments)


@pytest.mark.parametrize("side", "XZ")
def test_a_refutation_names_the_side_and_a_finding_lists_each_bound(side):
    finding = judge(CODE, "distance", {"side": side, "at_least": 9}, {side: {"witness": witness(side)}})
    assert f"{side} logical is on qubits {WORD[side]}" in finding.detail and finding.replayed
    assert finding.bounds == (Bound(side, "lower", 1), Bound(side, "upper", len(WORD[side])))
    assert proofs.lower_bound(Context(CODE), None, Fields({})) == LowerBound(0, "recomputed", True)
    word = {"side": side, **witness(side)}
    assert judge(CODE, "separated", word).bounds == finding.bounds[1:]
    assert (
        judge(
            code_of([[0]], [[0]], 2), "separated", {**word, "support": [1], "separating_support": [1]}
        ).verdict
        == "undecided"
    )


@pytest.mark.parametrize(
    ("expected", "replayed"),
    [({"at_least": 3}, False), ({"at_most": 1}, False), ({"at_most": CODE.n}, True), ({"at_least": 4}, True)],
)
def test_a_verdict_is_replayed_only_if_it_needs_no_attested_bound(expected, replayed):
    lower = {"method": "tree", "through": 2, "unrecorded_branchings": 1}
    finding = judge(
        CODE, "distance", {"side": "Z", **expected}, {"Z": {"lower": lower, "witness": witness("Z")}}
    )
    assert finding.replayed == replayed and finding.bounds[0] == Bound("Z", "lower", 3, replayed=False)
    assert finding.detail == f"none below weight 3 (attested); one of weight {len(WORD['Z'])}"
    assert finding.evidence == ("witness" if expected == {"at_most": CODE.n} else "exhaustive")


def test_the_words_of_a_finding_at_the_edges():
    weight = len(WORD["X"])
    level = judge(CODE, "distance", {"side": "X", "at_least": weight}, {"X": {"witness": witness("X")}})
    assert level.detail == f"none below weight 1; one of weight {weight}"
    empty = {"method": "patterns", "through": 0, "levels": []}
    finding = judge(built_in("base").code, "distance", {"side": "X", "at_least": 1}, {"X": {"lower": empty}})
    assert finding.bounds == (Bound("X", "lower", 1, replayed=True),)


def test_a_refuted_word_is_no_upper_bound():
    stabilizer = rows_of(CODE.hx)[0]
    finding = judge(CODE, "logical", {"side": "X", "support": stabilizer, "weight": len(stabilizer)})
    assert (finding.verdict, finding.bounds) == ("refuted", ())


def test_the_evidence_is_a_witness_only_where_one_decides():
    assert judge(CODE, "distance", {"at_least": 1}, {"X": {}, "Z": {}}).evidence == "recomputed"


def test_lists_of_names_hold_only_strings():
    assert Fields({"names": ["a", "b"]}).texts("names") == ["a", "b"]
    with pytest.raises(Rejected, match="list of strings"):
        Fields({"names": ["a", 1]}).texts("names")
