"""Each stage gets a state that every stage before it leaves unmet."""

import numpy as np
import pytest

from solvers.decoding import mends, pipeline, rivals, stages
from solvers.decoding.problem import Frames, Problem
from tests.families import bivariate_bicycle, repetition, surface, toric
from tests.solvers.decoding.helpers import classical, depolarize, ring
from verify.decoding.css import model_of

RING, PATH = ring(1100)
TORUS = toric(36)


@pytest.fixture(autouse=True)
def short_bisection(monkeypatch):
    """Keeps K_m from spanning these codes, as it cannot span a long one."""
    monkeypatch.setattr(stages, "_KM_QUBITS", 256)


def problem_for(code, p=0.05):
    return Problem(model_of(code), np.full((3, 1), p / 3), 100, 10)


def stuck(problem, support, confident=True):
    """An all-zero estimate of the error on `support`, with BP most sure, or least sure, just there."""
    model = problem.model
    error = np.zeros((1, 2 * model.n), np.uint8)
    error[0, support] = 1
    syndromes, beliefs = model.syndromes(error), np.full(error.shape, 200, np.int16)
    if confident:
        beliefs[0, model.graph.qubits(np.flatnonzero(syndromes))] = 900
    else:
        beliefs[0, support] = 10
    priors = np.full_like(beliefs, 150)
    return Frames(np.arange(1), syndromes, np.zeros_like(error), syndromes.copy(), beliefs, priors), error


def first_to_repair(problem, frames, error, decoder="extended"):
    """`likeliest_set` would come first, and has tests of its own."""
    for name in pipeline.DECODERS[decoder]:
        if name not in pipeline.REPAIRS or name == "likeliest_set":
            continue
        pipeline.REPAIRS[name](problem, frames)
        frames.residuals = problem.model.syndromes(frames.bits) ^ frames.syndromes
        if not frames.residuals.any():
            assert problem.model.stabilizers.contains(frames.bits ^ error).all()
            return name
    return None


@pytest.mark.parametrize(
    ("length", "confident", "stage"),
    [
        (41, False, "km_osd"),
        (2, True, "local_osd"),
        (4, True, "local_osd"),
        (5, True, "path_closure"),
        (7, True, "path_closure"),
        (6, True, "same_row"),
        (60, True, "chain"),  # too long for a template, but a chain of shifted links
        (15, True, "template"),
    ],
)
def test_an_arc_of_a_ring(length, confident, stage):
    problem = problem_for(RING)
    assert first_to_repair(problem, *stuck(problem, PATH[100 : 100 + length], confident)) == stage


def test_the_published_decoder_has_only_the_papers_stages_and_small_templates():
    ours = {"min_sum", "likeliest_set", "chain", "template", "guess", "retry", "patience", "likelihood"}
    assert not set(pipeline.DECODERS["published"]) & {*ours, "short_code_osd", "osd"}
    problem = problem_for(RING)
    for length, listed in ((15, True), (17, False)):
        frames, error = stuck(problem, PATH[101 : 101 + length])
        stages.listed_template(problem, frames)
        assert (frames.bits == error * listed).all()
    assert first_to_repair(problem, *stuck(problem, PATH[100:115]), "published") == "listed_template"


def test_the_likeliest_set_may_be_the_longer_way_round():
    code, path = ring(10)
    problem = problem_for(code)
    for other_side, expected in (([], path[:8]), (path[8:], path[8:])):
        frames, _ = stuck(problem, path[:8])
        # Where the other side has an error, a flip turns Z into Y and costs nothing.
        frames.bits[0, code.n + np.array(other_side, int)] = 1
        mends.likeliest_set(problem, frames)
        assert set(np.flatnonzero(frames.bits[0, : code.n])) == set(expected)


def test_only_the_decoder_that_changed_has_a_new_revision():
    revised = {
        (name, n)
        for name, some in pipeline.DECODERS.items()
        for n in (2048, 2049)
        if pipeline.revision(some, n) > 1
    }
    assert revised == {("extended", 2049), ("paper", 2049)}


def test_checks_in_one_family_are_treated_together():
    checks = repetition(2200, closed=True)
    problem = problem_for(classical(np.vstack([checks[::2], checks[1::2]])[np.r_[1, 0, 2:2200]]))
    assert problem.model.order == 1
    assert first_to_repair(problem, *stuck(problem, np.arange(100, 106))) == "same_row"


def test_bisection_refuses_solutions_in_different_logical_classes():
    # The least reliable qubits close a logical loop before they reach the error.
    problem = problem_for(toric(6))
    for loop, accepted in ((problem.model.generators[[0]].indices, True), (np.arange(6), False)):
        frames, error = stuck(problem, [20], confident=False)
        frames.beliefs[0, loop] = 1
        word = np.zeros_like(error)
        word[0, loop] = 1
        assert not problem.model.syndromes(word).any()
        stages.km_osd(problem, frames)
        assert (frames.bits == error * accepted).all()


def test_re_bp_takes_a_side_too_wide_for_the_local_stages():
    problem = problem_for(RING)
    assert first_to_repair(problem, *stuck(problem, PATH[::50])) == "re_bp"


def test_joint_repair_finds_each_string_along_the_other_sides_errors():
    problem, n = problem_for(TORUS), TORUS.n
    x_string, z_string = 5 * 36 + np.arange(16), 20 + 36 * np.arange(12, 28)
    support = [*x_string, *z_string[::2], *(n + z_string), *(n + x_string[::2])]
    assert first_to_repair(problem, *stuck(problem, support)) == "joint_repair"


@pytest.mark.parametrize("stage", ["guess", "retry", "short_code_osd"])
def test_later_stages_repair_frames_that_bp_cannot(stage):
    problem = problem_for(surface(7), 0.08)
    errors = depolarize(np.random.default_rng(0), 100, problem.model.n, 0.08)
    syndromes = problem.model.syndromes(errors)
    hard = pipeline.decode(problem, (), syndromes)[1] == 0
    bits, credit = pipeline.decode(problem, (stage,), syndromes[hard])
    repaired = credit == pipeline.STAGES.index(stage)
    assert repaired.sum() > hard.sum() / 3 > 3
    assert problem.model.stabilizers.contains(bits ^ errors[hard])[repaired].mean() > 0.8


@pytest.mark.parametrize("length", [3, 902])
def test_likelihood_overrules_the_long_way_round_and_only_that(length):
    problem = problem_for(RING)
    frames, error = stuck(problem, PATH[:length])
    wrong = error.copy()
    wrong[0, PATH] ^= 1
    for answers, changed in ((wrong, True), (error.copy(), False)):
        assert rivals.challenge(problem, frames, answers).tolist() == [changed]
        assert (answers == error).all()


def test_likelihood_lowers_the_failures_of_a_short_code():
    problem = problem_for(bivariate_bicycle(144), 0.1)
    errors, names = depolarize(np.random.default_rng(0), 4000, 144, 0.1), pipeline.DECODERS["extended"]
    syndromes = problem.model.syndromes(errors)
    (without, _), (bits, credit) = (pipeline.decode(problem, some, syndromes) for some in (names[:-1], names))
    assert ((bits != without).any(axis=1) == (credit == pipeline.STAGES.index("likelihood"))).all()
    successes = problem.model.stabilizers.contains
    assert successes(bits ^ errors).sum() > successes(without ^ errors).sum()


def test_a_stage_that_lies_is_not_believed(monkeypatch):
    def lie(problem, frames):
        frames.residuals[:] = 0

    monkeypatch.setitem(pipeline.REPAIRS, "osd", lie)
    syndrome = np.eye(1, 72, dtype=np.uint8)
    assert pipeline.decode(problem_for(toric(6)), ("osd",), syndrome)[1].tolist() == [0]
