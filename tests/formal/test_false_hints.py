"""Each hint is damaged in turn. The claims are true, so only the test of that hint can refuse them."""

import numpy as np
import pytest

from solvers.distance.circuits.sectors import sectors
from tests.circuits import generated
from tests.families import bivariate_bicycle, steane, surface
from tests.pauli import FIVE, rows
from tests.support import with_row
from verify.codes.distance import Distance
from verify.codes.stabilizer import StabilizerCode
from verify.formal.claims import dimension_claim, distance_claim
from verify.formal.hints.algebra import RowSums
from verify.formal.hints.cuts import cuts_for
from verify.formal.hints.plans import NO_PLAN, plan_for
from verify.formal.hints.problems import Problem
from verify.formal.hints.relaxations import coarsest_first
from verify.formal.hints.subjects import NO_HINTS, Hinter, Hints, Witness
from verify.formal.wire import encoded, optional
from verify.formats.circuits.sources import load_circuit

CODE = bivariate_bicycle(72)
SIDE = Problem(CODE.hz, CODE.hx)
(MOVES,), DUALITY = Hinter(CODE).symmetries({})
PLAN = plan_for(SIDE, MOVES)
SWAP = [1, 0, *range(2, 72)]


def verdict(program, claim, **hints):
    return program.run(claim, encoded(Hints(**hints))).verdict


def lower(program, bound, plan):
    return verdict(program, distance_claim(CODE, {"X": Distance(bound, None)}), plans=(plan, NO_PLAN))


def with_symmetry(**changes):
    return PLAN._replace(symmetries=[PLAN.symmetries[0]._replace(**changes), *PLAN.symmetries[1:]])


def with_light(word, numbers):
    return PLAN._replace(lights=[*PLAN.lights, (word, numbers)])


FALSE_PLANS = {
    "no steps": PLAN._replace(steps=[]),
    "an orbit left out": PLAN._replace(steps=PLAN.steps[:-1]),
    "the image of a later step": PLAN._replace(steps=[(1, 1, 0), *PLAN.steps]),
    "the image of itself": PLAN._replace(steps=[(1, 0, 0), *PLAN.steps]),
    "a symmetry that is not listed": PLAN._replace(steps=[*PLAN.steps, (1, 0, len(PLAN.symmetries))]),
    "an empty prefix": PLAN._replace(steps=[(0, []), *PLAN.steps]),
    "a column twice in a prefix": PLAN._replace(steps=[(0, [3, 3]), *PLAN.steps]),
    "no permutation": with_symmetry(forward=[0] * 72),
    "a wrong inverse": with_symmetry(backward=SWAP),
    "no symmetry": with_symmetry(forward=SWAP, backward=SWAP),
    "wrong sums of checks": with_symmetry(check_sums=PLAN.symmetries[0].check_sums[::-1]),
    "too few sums of checks": with_symmetry(check_sums=PLAN.symmetries[0].check_sums[:-1]),
    "wrong sums of generators": with_symmetry(trivial_sums=PLAN.symmetries[0].trivial_sums[::-1]),
    "a light word that fails a check": with_light([0, 1], []),
    "a light word with a wrong sum": with_light(PLAN.lights[0][0], [1]),
    "a light word with a column twice": with_light([5, 5], []),
}


def test_the_true_plan_is_accepted(program):
    assert lower(program, 6, PLAN) == "confirmed"


@pytest.mark.parametrize("name", FALSE_PLANS)
def test_a_false_plan_is_refused(program, name):
    assert lower(program, 6, FALSE_PLANS[name]) == "refused"


def test_a_logical_is_no_light_word(program):
    found = program.run(distance_claim(CODE, {"X": Distance(7, None)}), encoded(Hints(plans=(PLAN, NO_PLAN))))
    assert len(found.word) == 6 and lower(program, 6, with_light(list(found.word), [])) == "refused"


@pytest.mark.parametrize(
    "changes",
    [
        {"unit": 0},
        {"unit": 1},
        {"families": [[column * 3] for column in SIDE.columns]},
        {"families": [[list(range(36))]] * 72},
        {"leaf_blocks": SIDE.checks.blocks},
    ],
)
def test_hints_that_only_steer_cannot_hide_a_logical(program, changes):
    assert lower(program, 7, PLAN._replace(**changes)) == "refused"


def test_a_false_parity_does_not_skip_an_odd_weight(program):
    code = surface(3)
    plan = plan_for(Problem(code.hz, code.hx), [])._replace(parity=list(range(code.hz.shape[0])))
    assert (
        verdict(program, distance_claim(code, {"X": Distance(4, None)}), plans=(plan, NO_PLAN)) == "refused"
    )


def test_numbers_beyond_the_tables_give_no_verdict(program):
    assert lower(program, 6, PLAN._replace(steps=[(0, [72]), *PLAN.steps])) == "broken"
    assert lower(program, 6, PLAN._replace(unit=2**61)) == "broken"
    assert lower(program, 6, PLAN._replace(unit=-1)) == "broken"
    claim = distance_claim(CODE, {"X": Distance(1, None)})
    assert program.run(claim, NO_HINTS).verdict == "confirmed"
    for damaged in claim[:-8], claim + bytes(8), b"":
        assert program.run(damaged, NO_HINTS).verdict == "broken"


def test_a_duality_must_be_one_and_carries_no_more_than_was_walked(program):
    def both(z_bound, duality):
        claim = distance_claim(CODE, {"X": Distance(5, None), "Z": Distance(z_bound, None)})
        return verdict(program, claim, plans=(PLAN, NO_PLAN), duality=optional(duality))

    assert [both(5, DUALITY), both(6, DUALITY), both(5, PLAN.symmetries[0])] == [
        "confirmed",
        "refused",
        "refused",
    ]


@pytest.mark.parametrize(
    ("support", "separator", "most", "expected"),
    [
        ("logical", "logical", 3, "confirmed"),
        ("logical", "logical", 2, "refused"),
        ("logical", "none", 3, "refused"),
        ("generator", "single", 4, "refused"),
        ("generator", "logical", 4, "refused"),
        ("single", "all", 3, "refused"),
        ("outside", "logical", 4, "refused"),
    ],
)
def test_witnesses(program, support, separator, most, expected):
    code = steane()
    generator = code.hx[[0]].indices.tolist()
    logical = sorted(set(range(7)) - set(generator))
    words = {"logical": logical, "generator": generator, "single": generator[:1], "none": []}
    words |= {"all": list(range(7)), "outside": [*logical, 7]}
    claim = distance_claim(code, {"Z": Distance(None, most)})
    assert (
        verdict(program, claim, witnesses=(Witness([], []), Witness(words[support], words[separator])))
        == expected
    )


def test_checks_that_do_not_commute(program):
    for code, side in (with_row(steane(), "X", [0]), "X"), (StabilizerCode(rows([*FIVE, "XIIII"])), "all"):
        assert verdict(program, distance_claim(code, {side: Distance(1, None)})) == "refused"


def test_false_ranks(program):
    x_hint, z_hint = SIDE.trivials.rank_hint(), SIDE.checks.rank_hint()
    (block,) = x_hint.blocks
    dependent = min(set(range(36)) - set(block.rows))

    def ranks(hint, rank, k=None):
        claim = dimension_claim(CODE, {"X": rank, "Z": 30}, 42 - rank if k is None else k)
        return verdict(program, claim, ranks=(hint, z_hint))

    assert ranks(x_hint, 30) == "confirmed"
    refused = [
        ranks(x_hint, 31),
        ranks(x_hint, 30, k=13),
        ranks(RowSums(72, SIDE.trivials.rows[:20]).rank_hint(), 20),
        ranks(x_hint._replace(sums=x_hint.sums[::-1]), 30),
        ranks(x_hint._replace(blocks=[block._replace(rows=[*block.rows, dependent])]), 31),
        ranks(x_hint._replace(blocks=[block, block]), 60, k=0),
        ranks(x_hint._replace(blocks=[block._replace(duals=np.zeros(72))]), 30),
    ]
    assert refused == ["refused"] * len(refused)


def test_false_cuts(program):
    model = load_circuit(generated("repetition_code:memory", 7, 2)).code
    (sector,) = sectors(model.detectors, model.observables)
    *_, relaxed = coarsest_first(model, sector)
    plan, true = plan_for(relaxed.problem, []), cuts_for(relaxed.problem, 7)

    def answer(bound, **changes):
        hints = Hints(relaxations=[relaxed.hint(plan._replace(cuts=true._replace(**changes)))])
        return program.run(distance_claim(model, {"all": Distance(bound, None)}), encoded(hints))

    assert sum(true.weights) > 6 * true.capacity and answer(7).verdict == "confirmed"
    assert len(answer(8).word) == 7
    refused = [
        answer(7, capacity=true.capacity // 2),
        answer(7, weights=[2 * weight for weight in true.weights]),
        answer(7, masks=true.masks & ~1),
        answer(7, sums=true.sums[:-1]),
        answer(7, weights=[*true.weights, 1], sums=[*true.sums, []]),
    ]
    assert [found.verdict for found in refused] == ["refused"] * len(refused)
    assert lower(program, 6, PLAN._replace(cuts=true._replace(masks=np.zeros(72)))) == "refused"


def test_false_relaxations(program):
    model = load_circuit(generated("surface_code:rotated_memory_z", 3, 3)).code
    (sector,) = sectors(model.detectors, model.observables)
    *_, relaxed = coarsest_first(model, sector)
    true = relaxed.hint(plan_for(relaxed.problem, []))

    def parts(*relaxations):
        return verdict(
            program, distance_claim(model, {"all": Distance(3, None)}), relaxations=list(relaxations)
        )

    first = next(at for at, image in enumerate(true.images) if image)

    def with_image(image):
        return true._replace(images=[*true.images[:first], image, *true.images[first + 1 :]])

    assert parts(true) == "confirmed"
    refused = [
        parts(),
        parts(true._replace(kept=[])),
        parts(true._replace(observables=[[]])),
        parts(true._replace(detector_sums=true.detector_sums[::-1])),
        parts(true._replace(detectors=[*true.detectors, [0]], detector_sums=[*true.detector_sums, []])),
        parts(true._replace(plan=NO_PLAN)),
        parts(with_image([])),
        parts(with_image(true.images[first] * 3)),
    ]
    assert refused == ["refused"] * len(refused)
