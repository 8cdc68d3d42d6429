"""Sampling and judging circuits, models and codes that are not CSS, against Stim and against enumeration."""

import hashlib
import itertools

import numpy as np
import pytest
import stim
from scipy import stats

from tests.circuits import generated
from tests.families import steane
from tests.pauli import FIVE, bacon_shor, golay, is_pauli_logical, rotated_xzzx, rows
from verify.checkers.distance.spelling import spelled
from verify.checkers.statistics.binomial import wilson
from verify.codes.stabilizer import StabilizerCode
from verify.fer.experiment import Chunk, Experiment
from verify.fer.ledger import Ledger
from verify.fer.rare.estimator import estimate
from verify.fer.subjects.circuits import CircuitSetup
from verify.fer.subjects.fault_logicals import light_logicals
from verify.formats.circuits.sources import load_circuit
from verify.jobs.executor import InlineExecutor
from verify.jobs.job import Job

# Halves of two Bell pairs suffer the noise, so the four detectors tell every Pauli on them apart.
BELL_PAIRS = """
    H 0 1
    CX 0 2 1 3
    {}
    MPP X0*X2 Z0*Z2 X1*X3 Z1*Z3
    OBSERVABLE_INCLUDE(0) rec[-3]
"""
CHANNELS = [
    "PAULI_CHANNEL_1(0.3, 0, 0.4) 0 1",
    "PAULI_CHANNEL_1(0.0196, 0.0004, 0.0196) 0 0 1",
    "PAULI_CHANNEL_2(0.1, 0, 0, 0.2, 0, 0.05, 0, 0, 0, 0.3, 0, 0, 0.15, 0, 0.1) 0 1",
    "E(0.3) X0 Z1\nELSE_CORRELATED_ERROR(0.5) Y0\nELSE_CORRELATED_ERROR(1) Z0 X1\nE(0.2) X0",
    "HERALDED_ERASE(0.3) 0 1",
    "HERALDED_PAULI_CHANNEL_1(0.1, 0.3, 0, 0.2) 0 1\nDEPOLARIZE2(0.2) 0 1",
    "REPEAT 2 {\nDEPOLARIZE1(0.6) 0\nMPP(0.1) Z1*Z3\nX_ERROR(1) 1\n}",
]
REPETITION = """
    X_ERROR({0}) 0 1 2 3
    HERALDED_ERASE({0}) 0 1
    PAULI_CHANNEL_2({0}, 0, 0, {0}, {0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 2 3
    M({0}) 0 1 2 3
    DETECTOR rec[-6]
    DETECTOR rec[-5]
    DETECTOR rec[-4] rec[-3]
    DETECTOR rec[-3] rec[-2]
    DETECTOR rec[-2] rec[-1]
    OBSERVABLE_INCLUDE(0) rec[-1]
"""


def experiment_of(given, decoder=None):
    return Experiment(CircuitSetup(load_circuit(given)), decoder)


def symptoms_of(experiment, shots):
    """Each shot's detectors and then its observables, as the bits of a number."""
    trial, count = experiment.trial(None), experiment.code.detectors.shape[0]
    errors, times = np.unique(trial.noise(7).errors(0, shots), axis=0, return_counts=True)
    flips = (trial.described(error) for error in errors)
    numbers = [
        sum(1 << at for at in own["detectors"]) + sum(1 << count + at for at in own["observables"])
        for own in flips
    ]
    return np.repeat(numbers, times)


@pytest.mark.parametrize("channels", CHANNELS)
def test_the_joint_law_of_the_detectors_is_that_of_stims_simulator(channels):
    circuit = stim.Circuit(BELL_PAIRS.format(channels))
    for back in range(circuit.num_measurements):
        circuit.append("DETECTOR", stim.target_rec(-1 - back))
    bits = circuit.compile_detector_sampler(seed=0).sample(30_000, append_observables=True)
    both = bits @ (1 << np.arange(bits.shape[1])), symptoms_of(experiment_of(circuit), 30_000)
    counts = np.array([np.bincount(numbers, minlength=2 ** bits.shape[1]) for numbers in both])
    # Given how often a symptom occurs in all, either sampler is as likely as the other to have given it.
    assert stats.binom.cdf(counts.min(axis=0), counts.sum(axis=0), 0.5).min() > 1e-6
    assert np.count_nonzero(counts[0]) > 3


def test_a_model_is_sampled_as_stim_samples_it():
    model = stim.DetectorErrorModel(
        "error(0.3) D0 ^ D0 D1 L0\n"
        "repeat 2 {\nerror(0.2) D0 D1\nerror(0.1) D0 L0\nshift_detectors 1\n}\nerror(0.9) D0"
    )
    bits = np.hstack(model.compile_sampler(seed=0).sample(30_000)[:2])
    both = bits @ (1 << np.arange(4)), symptoms_of(experiment_of(model), 30_000)
    counts = np.array([np.bincount(numbers, minlength=16) for numbers in both])
    assert stats.binom.cdf(counts.min(axis=0), counts.sum(axis=0), 0.5).min() > 1e-6


def exact_rate(trial):
    outcomes = trial._outcomes
    choices = [[1 - own.sum(), *own] for own in np.split(outcomes.probabilities, outcomes.starts[1:-1])]
    errors = np.array(list(itertools.product(*(range(len(own)) for own in choices))), np.uint8)
    chances = np.prod([np.array(own)[errors[:, site]] for site, own in enumerate(choices)], axis=0)
    return chances[trial.attempt(errors)[1]].sum()


@pytest.mark.parametrize("decoder", ["bposd", "relay"])
def test_the_interval_holds_the_exact_rate_as_often_as_it_says(decoder):
    experiment = experiment_of(stim.Circuit(REPETITION.format(0.05)), decoder)
    exact, held = exact_rate(experiment.trial(None)), 0
    for seed in range(300):
        tally = experiment.judge(Chunk(experiment.series(None, seed), 0, 300)).tally()
        low, high = wilson(tally.errors, tally.shots)
        held += low <= exact <= high
    assert 0.02 < exact < 0.2 and 0.91 < held / 300 < 0.99


def test_the_estimate_holds_the_exact_rate(tmp_path):
    experiment = experiment_of(stim.Circuit(REPETITION.format(1e-4)))
    exact, ledger = exact_rate(experiment.trial(None)), Ledger(experiment, tmp_path / "fer.csv", tmp_path, 2)
    points = [estimate(ledger, Job(tmp_path, InlineExecutor(), seed=seed), None, 10_000) for seed in range(2)]
    assert all(point.low < exact < point.high < 5 * point.low and not point.doubts for point in points)


def test_the_suspects_hold_every_lightest_logical():
    decoded = experiment_of(generated("surface_code:rotated_memory_z", 3, 2)).setup.decoded("bposd")
    checks, effects = decoded.checks.toarray(), decoded.effects.toarray()
    triples = map(list, itertools.combinations(range(checks.shape[1]), 3))
    logicals = [
        at for at in triples if not (checks[:, at].sum(axis=1) % 2).any() and effects[:, at].sum() % 2
    ]
    assert sorted(light_logicals(decoded)[0].tolist()) == logicals != []


@pytest.mark.parametrize(
    ("code", "p", "best"),
    [
        # Perfect codes: the best answer is right for errors up to half the distance, and their cosets.
        (StabilizerCode(rows(FIVE)), 0.05, 0.02233),
        (golay(), 0.05, stats.binom.sf(3, 23, 0.05)),
    ],
)
def test_a_code_fails_about_as_often_as_under_the_best_decoder(code, p, best):
    experiment = Experiment(code, "relay")
    tally = experiment.judge(Chunk(experiment.series(p, 0), 0, 4000)).tally()
    assert 0.7 * best < tally.errors / tally.shots < 1.5 * best


@pytest.mark.parametrize("code", [StabilizerCode(rows(FIVE)), bacon_shor(3, 3)])
def test_a_frame_fails_exactly_when_its_residual_is_a_logical(code):
    experiment = Experiment(code)
    trial = experiment.trial(0.2)
    stages, failed, residuals = trial.attempt(trial.noise(0).errors(0, 150))
    causes = trial._decoded.causes
    words = [spelled(experiment.setup.problem, causes[row == 1].tolist()) for row in residuals]
    assert stages.all() and failed.tolist() == [is_pauli_logical(code, word) for word in words]
    # Some residuals that do no harm are stabilizers or gauge operators, and not the identity.
    assert failed.any() and any(word.strip("I") for word in np.array(words)[~failed])


@pytest.mark.parametrize("decoder", ["bposd", "relay"])
@pytest.mark.parametrize("code", [StabilizerCode(rows(FIVE)), bacon_shor(3, 3), rotated_xzzx(3)])
def test_every_single_error_is_corrected(code, decoder):
    errors = np.vstack([pauli * np.eye(code.n, dtype=np.uint8) for pauli in (1, 2, 3)])
    assert not Experiment(code, decoder).trial(0.01).attempt(errors)[1].any()


def test_an_unmet_syndrome_fails_a_code_but_not_a_circuit():
    code = Experiment(golay(), "bp")
    tally = code.judge(Chunk(code.series(0.2, 0), 0, 300)).tally()
    assert tally.unconverged and "unmet" not in tally.stages
    circuit = experiment_of(generated("surface_code:rotated_memory_z", 5, 3, 0.01), "bp")
    tally = circuit.judge(Chunk(circuit.series(None, 0), 0, 1000)).tally()
    assert tally.stages["unmet"] > tally.unconverged > 0
    assert tally.stages.total() + tally.unconverged == tally.shots


@pytest.mark.parametrize(
    ("decoder", "pinned"),
    [
        ("bposd", "d4c564ccabce662a"),
        ("relay", "49304284c9f4f5ba"),
        ("bposd-all", "e27e4bd3702a555d"),
        ("css", "3a90fd35f33a3fca"),
    ],
)
def test_counts_are_the_same_on_every_machine(decoder, pinned):
    """If this fails after a change, stored counts no longer repeat: raise `decoders.REVISION`."""
    if decoder == "css":
        experiment, p = Experiment(steane(), "relay"), 0.1
    else:
        experiment, p = experiment_of(generated("surface_code:rotated_memory_z", 5, 3, 0.01), decoder), None
    series = experiment.series(p, 0)
    judged = experiment.judge(Chunk(series, 10**12, 500))
    found = [series.strong_id, judged.frames.tolist(), judged.credit.tolist(), judged.failed.tolist()]
    assert hashlib.sha256(repr(found).encode()).hexdigest()[:16] == pinned
