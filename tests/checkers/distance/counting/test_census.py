"""Counts by every method against brute force, word for word."""

import numpy as np
import pytest
from scipy import sparse

from solvers.distance.pattern_order import visiting_orders
from tests import circuits, pauli
from tests.checkers.distance.test_cycles import random_graph_code
from tests.counting import (
    enumeration_part,
    lightest_of_side,
    lightest_paulis,
    lightest_sets,
    our_words,
    tree_part,
    trellis_parts,
    verdict,
    weight_of,
)
from tests.families import (
    bivariate_bicycle,
    colour,
    random_css,
    rotated_surface,
    steane,
    surface,
    toric,
    two_block,
)
from tests.support import code_of, planted
from verify import CssCode
from verify.checkers.claims import Claim
from verify.checkers.distance.counting import census, fibres, listing, orbits, paths
from verify.checkers.distance.counting.claim import counted
from verify.checkers.distance.counting.means import Means
from verify.checkers.distance.relaxation.parts import relaxed
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import matrix_from_rows
from verify.distance import symmetry
from verify.errors import Crowded, Rejected, Unfinished
from verify.jobs.executor import InlineExecutor

CYCLES = [{"method": "cycles"}]


@pytest.fixture(autouse=True)
def symmetries_in_this_process(monkeypatch):
    monkeypatch.setattr(symmetry, "LocalExecutor", lambda _: InlineExecutor())


def general_methods(job, context, weight, names):
    yield trellis_parts(context, names)
    yield [enumeration_part(job, context, name, weight) for name in names]
    yield [tree_part(job, context, name, min(weight, problems_of(context)[name].n)) for name in names]


def test_random_css_codes(job):
    rng, numbers = np.random.default_rng(0), set()
    for _ in range(25):
        context = job.context(code := random_css(rng, int(rng.integers(4, 18))))
        words = lightest_of_side(code, "X")
        numbers.add(len(words))
        for parts in general_methods(job, context, weight_of(words), ["X"]):
            assert our_words(context, weight_of(words), parts, side="X") == words
    assert len(numbers) > 3


SYMMETRIC = [colour(5), toric(4), two_block((3, 3), [(0, 0), (1, 0), (0, 1)], [(0, 0), (2, 0), (0, 2)])]


@pytest.mark.parametrize("code", [*SYMMETRIC, rotated_surface(3)], ids=lambda code: code.name)
@pytest.mark.parametrize("is_listed", [True, False])
def test_symmetries_and_ties_hide_no_word(code, is_listed, job, monkeypatch):
    monkeypatch.setattr(orbits, "BATCH_ENTRIES", 200)
    monkeypatch.setattr(orbits, "MAX_GROUP_ENTRIES", is_listed << 24)
    context, words = job.context(code), lightest_of_side(code, "Z")
    assert (
        our_words(context, weight_of(words), [tree_part(job, context, "Z", weight_of(words))], side="Z")
        == words
    )


def test_ties_are_tried_with_the_images_of_the_generators():
    """The shift fixes the first word's orbit. Only an image of the generator ties with its least word."""
    group = orbits.Group([[1, 2, 3, 4, 5, 6, 0]], 7)
    found = orbits.closure([[0, 1]], group, matrix_from_rows([[3, 5]], 7))
    assert sorted(word for family in found for word in family.words.tolist()) == [[0, 1], [0, 2], [0, 3]]


def test_random_graphs():
    rng, weights = np.random.default_rng(1), set()
    for code in [*(random_graph_code(rng) for _ in range(60)), toric(4), toric(3), rotated_surface(5)]:
        words = lightest_of_side(code, "X")
        weights.add(weight_of(words))
        assert our_words(Context(code), weight_of(words), CYCLES, side="X") == words
    assert weights >= {1, 2, 3, 4, 5}


def test_a_graph_with_more_than_64_logicals():
    code = CssCode(*(sparse.block_diag([matrix] * 33) for matrix in (toric(2).hx, toric(2).hz)))
    assert len(our_words(Context(code), 2, CYCLES, side="X")) == 33 * len(lightest_of_side(toric(2), "X"))


def pauli_codes():
    rng = np.random.default_rng(2)
    yield from (pauli.random_pauli_code(rng, int(rng.integers(3, 8)), 1, gauge) for gauge in [0, 1] * 6)
    split = [pauli.rotated_xzzx(3), pauli.xzzx(2, 4), pauli.bacon_shor(3, 3), pauli.bacon_shor(2, 4)]
    split += [
        pauli.StabilizerCode(sparse.block_diag([code.hx, code.hz])) for code in (steane(), surface(2, 3))
    ]
    split += [pauli.SubsystemCode(pauli.rows(["XXXI", "IXXX", "ZIIZ"]))]
    yield from (pauli.scrambled(rng, code) for code in [*split, pauli.StabilizerCode(pauli.rows(pauli.FIVE))])


def test_pauli_operators_are_counted_whether_or_not_the_code_splits(job):
    shapes = set()
    for code in pauli_codes():
        context, words = job.context(code), lightest_paulis(code)
        shapes.add((code.kind, len(names := list(problems_of(context)))))
        for parts in general_methods(job, context, weight_of(words), names):
            assert our_words(context, weight_of(words), parts) == words
    assert len(shapes) == 4


def test_a_classical_code(job):
    context = job.context(pauli.golay())
    assert {len(our_words(context, 7, parts)) for parts in general_methods(job, context, 7, ["all"])} == {253}


def relaxed_parts(context, *parts):
    return [{**part, **trellis_parts(relaxed(context, Fields(part)).context)[0]} for part in parts]


def test_relaxations_hide_no_error():
    """A relaxation either has a lighter logical, and is rejected, or gives every error once."""
    rng, accepted = np.random.default_rng(3), []
    for turn in range(100):
        model = circuits.random_model(rng)
        if not (words := lightest_sets(model.detectors, model.observables, 5)):
            continue
        parts = []
        for observables in (
            [[0, 1]] if turn % 2 or not np.diff(model.observables.indptr).all() else [[1], [0]]
        ):
            first, second, dropped, *others = rng.permutation(model.detectors.shape[0]).tolist()
            sums = [[first, second], [dropped]] if turn % 3 else [[first], [second]]
            parts.append({"sums": sums[: 1 + turn % 5] + [[at] for at in others], "observables": observables})
        context = Context(model)
        try:
            assert our_words(context, weight_of(words), relaxed_parts(context, *parts)) == words
            accepted.append(len(parts))
        except Rejected as cause:
            assert "not of the lightest" in str(cause)
    assert accepted.count(1) > 10 and accepted.count(2) > 10


def test_sums_over_time_hide_no_error():
    rng, accepted = np.random.default_rng(4), 0
    for _ in range(25):
        model = circuits.random_model(rng, timed=True)
        count, words = model.detectors.shape[0], lightest_sets(model.detectors, model.observables, 4)
        for checks in range(3, 6) if words else ():
            part = {"sums": [list(range(count))[at::checks] for at in range(checks)], "observables": [0, 1]}
            context = Context(model)
            try:
                assert our_words(context, weight_of(words), relaxed_parts(context, part)) == words
                accepted += 1
            except Rejected as cause:
                assert "not of the lightest" in str(cause)
    assert accepted > 15


MODEL = (
    "error(0.1) D0 L0; error(0.1) D0 D1; error(0.1) D1; error(0.1) D2 L1; error(0.1) D2 D1; error(0.1) D1 L1"
)


def whole(model, observables=(0, 1)):
    return {"sums": [[at] for at in range(model.detectors.shape[0])], "observables": list(observables)}


def test_the_parts_must_hold_every_observable():
    context = Context(model := circuits.model_of(MODEL))
    with pytest.raises(Rejected, match="holds observable 1"):
        our_words(context, 3, relaxed_parts(context, whole(model, [0])))


def test_the_count_of_one_observable_is_of_the_errors_that_flip_it():
    context = Context(model := circuits.model_of(MODEL))
    for observable, weight in enumerate([3, 2]):
        words = our_words(
            context, weight, relaxed_parts(context, whole(model, [observable])), observables=[observable]
        )
        assert words == lightest_sets(model.detectors, model.observables[[observable]])
    claim = Claim("count", "", "lightest", {"weight": 3, "number": 2, "observables": [0]})
    assert claim.statement == "the lightest logicals that flip L0 have weight 3, and there are exactly 2"


def test_a_part_with_fewer_columns_than_the_weight_must_have_no_logical(job):
    chain = matrix_from_rows([[0, 1], [1, 2], [3]], 4)
    context = job.context(model := ErrorModel(chain, matrix_from_rows([[0], [3]], 4)))
    idle = {"sums": [[2]], "observables": [1]}
    idle |= tree_part(job, relaxed(context, Fields(idle)).context, "all", 1)
    assert our_words(context, 3, [*relaxed_parts(context, whole(model, [0])), idle]) == {(0, 1, 2)}
    with pytest.raises(Rejected, match="one of weight 1"):
        our_words(context, 3, [idle, *relaxed_parts(context, {"sums": [], "observables": [0]})])


def test_numbers_beyond_64_bits_are_exact():
    ladder = [list(range(3 * rung, 3 * rung + 6)) for rung in range(44)]
    pairs = [[3 * rung + at, 3 * rung + at + 1] for rung in range(45) for at in (0, 1)]
    context = Context(code_of(pairs, ladder, 135))
    for parts in (CYCLES, trellis_parts(context, ["X"])):
        assert verdict(context, {"parts": parts}, side="X", weight=45, number=3**45) == "proved"
        assert verdict(context, {"parts": parts}, side="X", weight=45, number=3**45 + 1) == "refuted"


@pytest.mark.parametrize("method", range(4))
def test_a_false_count_or_weight_is_never_proved(method, job):
    context = job.context(rotated_surface(3))

    def judged(weight, number):
        parts = [CYCLES, *general_methods(job, context, weight, ["X"])][method]
        return verdict(context, {"parts": parts}, side="X", weight=weight, number=number)

    assert [judged(3, number) for number in (7, 8, 9)] == ["refuted", "proved", "refuted"]
    assert judged(2, 8) == "refuted"
    with pytest.raises(Rejected, match="one of weight 3"):
        judged(4, 8)
    for weight, number in (2, 0), (0, 1):
        with pytest.raises(Rejected, match="is outside"):
            judged(weight, number)


def test_damaged_evidence_is_rejected(job):
    context = job.context(code := surface(3, 4))
    tree, same = tree_part(job, context, "X", 3), list(range(code.n))
    for message, data, expected in [
        ("tree is of weight 2", {"parts": [tree_part(job, context, "X", 2)]}, {}),
        ("about Z", {"parts": [tree_part(job, context, "Z", 3)]}, {}),
        ("no step rules out", {"parts": [tree_part(job, context, "X", 3, steps=[])]}, {}),
        ("sums of generators", {"parts": [tree_part(job, context, "X", 3, sums=[[0, 1]])]}, {}),
        ("symmetry 0", {"parts": [tree_part(job, context, "X", 3, symmetries=[same[1:] + same[:1]])]}, {}),
        ("needs 1 part", {"parts": [tree, tree]}, {}),
        ("needs 1 part", {"parts": []}, {}),
        ("duality", {"parts": [tree], "side": "X", "duality": same}, {"side": "Z"}),
        ("side", {"parts": [tree, tree]}, {"side": None}),
        ("does not apply", {"parts": [tree]}, {"observables": [0]}),
        ("lift of the paper's base", {"parts": [{"method": "pattern-walk"}]}, {}),
    ]:
        with pytest.raises(Rejected, match=message):
            verdict(context, data, **{"side": "X", "weight": 3, "number": 4, **expected})
    with pytest.raises(Rejected, match="no logical to count"):
        verdict(Context(code_of([[0]], [[0]], 2)), {"parts": CYCLES}, side="X", weight=1, number=1)


def test_a_duality_carries_a_count_over(job):
    context = job.context(bivariate_bicycle(72))
    data = {"parts": [tree_part(job, context, "X", 6)], "side": "X"}
    data["duality"] = symmetry.symmetries(symmetry.Bounds(context.code, job), "X").duality
    assert verdict(context, data, side="Z", weight=6, number=84) == "proved"


class Guided(Means):
    guide = staticmethod(visiting_orders)


class Lazy(Guided):
    def run(self, *arguments):
        return super().run(*arguments)[1:]


def test_the_pattern_walk_agrees_with_a_tree_and_needs_every_part(job):
    lift, word, _ = planted(8, order=2)
    context, parts = job.context(lift.expand()), [{"method": "pattern-walk"}]
    claim = Claim("count", "", "lightest", {"side": "X", "weight": 8, "number": 1})
    assert not claim.check(context, {"parts": parts}).replayed
    with pytest.raises(Unfinished):
        our_words(context, 8, parts, Lazy(), side="X")
    words = our_words(context, 8, parts, Guided(), side="X")
    assert tuple(sorted(word)) in words
    assert words == our_words(context, 8, [tree_part(job, context, "X", 8)], side="X")
    assert claim.check(context, {"parts": parts}).verdict == "refuted"
    with pytest.raises(Rejected, match="one of weight 8"):
        our_words(context, 10, parts, Guided(), side="X")
    for weight in (9, 38):
        with pytest.raises(Rejected, match="even weight"):
            our_words(context, weight, parts, Guided(), side="X")


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (orbits, "MAX_ENTRIES"),
        (listing, "MAX_WORDS"),
        (paths, "MAX_STATES"),
        (paths, "MAX_EDGES"),
        (fibres, "MAX_EDGES"),
        (census, "MAX_SIZE"),
    ],
)
def test_the_limits_on_memory_hold(module, limit, job, monkeypatch):
    monkeypatch.setattr(module, limit, 1 if module is listing else 10)
    context = job.context(pauli.rotated_xzzx(3))
    with pytest.raises(Crowded):
        for parts in general_methods(job, context, 3, ["A", "B"]):
            our_words(context, 3, parts)


def test_a_trellis_counts_no_weight_that_a_byte_cannot_tell():
    context = Context(code_of([], [[at, at + 1] for at in range(299)], 300))
    with pytest.raises(Crowded, match="below weight 255"):
        our_words(context, 255, trellis_parts(context, ["X"]), side="X")


def test_the_words_of_a_sector_are_counted_on_the_way():
    """The first fault has a twin that fires D3, and so has the second."""
    model = circuits.model_of(
        "error(0.1) D0 L0; error(0.1) D0 D3 L0; error(0.1) D0; error(0.1) D0 D3; error(0.1) D1 D2"
    )
    context, shown = Context(model), Means()
    shown.found = (families := []).append
    for sums in ([[0], [1], [2]], [[0], [1, 2]]):
        data = Fields({"parts": relaxed_parts(context, {"sums": sums, "observables": [0]})})
        found = counted(context, Fields({"weight": 2}), data, shown)
        assert (found.number, found.unlifted) == (2, [1]) and families[-1] is found.families[-1]


def test_a_claim_about_observables_must_name_some():
    context = Context(circuits.model_of(MODEL))
    for expected in ({}, {"observables": []}, {"observables": [2]}):
        with pytest.raises(Rejected, match="observables"):
            Claim("distance", "", "observable-distance", {"at_least": 1, **expected}).check(
                context, {"all": {}}
            )


def test_a_word_ties_with_one_that_it_does_not_meet():
    for word in (0, 1):
        found = orbits.closure([[word]], orbits.Group([], 2), matrix_from_rows([[0, 1]], 2))
        assert sum(family.number for family in found) == 2


def test_a_relaxation_that_merges_nothing_must_still_pass_the_other_detectors():
    context = Context(circuits.model_of("error(0.1) D0 L0; error(0.1) D0 D1"))
    assert not our_words(context, 2, relaxed_parts(context, {"sums": [[0]], "observables": [0]}))


def test_every_step_of_a_tree_is_walked(job):
    context = job.context(code_of([], [], 3))
    steps = [{"prefix": [], "lasts": [column]} for column in range(3)]
    assert (
        len(our_words(context, 1, [tree_part(job, context, "X", 1, steps=steps, symmetries=[])], side="X"))
        == 3
    )


def test_a_summed_word_counts_once_for_each_lift():
    """There are four chains of faults, of which two hold together only once detectors are summed."""
    ends = [
        "D0 L0",
        "D1 L0",
        "D0 D2",
        "D2",
        "D4 L0",
        "D4 D5",
        "D6",
        "D7 L0",
        "D7 D8",
        "D8",
        "D9 L0",
        "D10 D11",
        "D11",
    ]
    context = Context(model := circuits.model_of("; ".join(f"error(0.1) {targets}" for targets in ends)))
    part = {"sums": [[0, 1], [2, 3], [4], [5, 6], [7], [8], [9, 10], [11]], "observables": [0]}
    words = lightest_sets(model.detectors, model.observables)
    assert our_words(context, 3, relaxed_parts(context, part)) == words and len(words) == 2


def test_a_gauge_qubit_is_in_no_lightest_operator():
    code = pauli.SubsystemCode(pauli.rows(["XXXXI", "ZZZZI", "IIIIX", "IIIIZ"]))
    context = Context(code)
    assert our_words(context, 2, trellis_parts(context)) == lightest_paulis(code)
    with pytest.raises(Rejected, match="side"):
        verdict(context, {"parts": [], "side": "X"}, weight=2, number=1)
