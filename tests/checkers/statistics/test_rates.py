import numpy as np
import pytest
from scipy import stats

from tests.families import steane
from tests.pauli import golay
from tests.support import code_of
from verify.checkers.claims import Claim
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.checkers.statistics import density
from verify.checkers.statistics.binomial import wilson
from verify.checkers.statistics.rates import STATISTICAL_KINDS
from verify.errors import Rejected
from verify.fer.claims import decoding_evidence
from verify.fer.plot import hashing_bound
from verify.fer.published import DECODING_CLAIMS
from verify.formats.sources import load_source
from verify.jobs.executor import LocalExecutor
from verify.jobs.job import Job

EXPECTED = {kind: expected for _, _, kind, expected in DECODING_CLAIMS}
BRACKET = {"low": 0.1007, "high": 0.1008}
RUN = {"p": 0.085, "shots": 4096, "unconverged": 0, "logical": 0}


def check(kind, data=None, **changes):
    expected = Fields({**EXPECTED[kind], **changes}, "expected")
    finding = STATISTICAL_KINDS[kind].check(Context(steane()), expected, Fields(data or {}))
    assert STATISTICAL_KINDS[kind].sentence(expected)
    return finding


def test_the_papers_claims_on_the_bundled_lift(tmp_path):
    code, job = load_source(["p32"]).code, Job(tmp_path, LocalExecutor(1))
    found = [check(kind, decoding_evidence(kind, expected, code, job)) for kind, expected in EXPECTED.items()]
    assert [(finding.verdict, finding.evidence, finding.replayed) for finding in found] == [
        ("proved", "recomputed", True),
        ("proved", "recomputed", True),
        ("consistent", "recomputed", True),
        ("consistent", "sampled", False),
    ]
    assert not any(isinstance(value, float) for finding in found for value in finding.result.values())


def test_a_run_on_a_weak_code_refutes_the_rate(tmp_path):
    data = decoding_evidence("fer-run", EXPECTED["fer-run"], steane(), Job(tmp_path, LocalExecutor(1)))
    assert check("fer-run", data).verdict == "refuted"


@pytest.mark.parametrize(
    ("kind", "data", "changes"),
    [
        ("fer-arithmetic", None, {"errors": 22}),
        ("fer-arithmetic", None, {"errors": 24}),
        ("fer-arithmetic", None, {"logical": 2, "errors": 24}),
        ("fer-arithmetic", None, {"rate": "9.96e-9"}),
        ("fer-arithmetic", None, {"high": "1.48e-8"}),
        ("hashing-bound", None, {"p": 0.1268}),
        ("hashing-bound", None, {"p": 0.127}),
        ("hashing-bound", None, {"rate_denominator": 3}),
        ("fer-run", RUN, {"rate": 0.5}),
        ("fer-run", {**RUN, "logical": 3}, {}),
    ],
)
def test_false_claims_are_refuted(kind, data, changes):
    assert check(kind, data, **changes).verdict == "refuted"


@pytest.mark.parametrize(("failures", "verdict"), [(0, "consistent"), (1, "undecided"), (3, "refuted")])
def test_the_short_run_agrees_only_if_consistent_and_is_never_replayed(failures, verdict):
    found = check("fer-run", {**RUN, "unconverged": failures})
    assert (found.verdict, found.result, found.replayed) == (verdict, {"agrees": not failures}, False)


@pytest.mark.parametrize(("p", "verdict"), [(0.1009, "consistent"), (0.102, "refuted")])
def test_a_threshold_is_judged_by_its_bracket(p, verdict):
    assert check("density-evolution", BRACKET, p=p).verdict == verdict


def test_the_short_run_needs_a_css_code():
    claim = Claim("test", "", "fer-run", EXPECTED["fer-run"])
    found = claim.check(Context(code_of([[0]], [[0]], 1)), RUN)
    assert (found.verdict, found.result) == ("undecided", {"agrees": False})
    with pytest.raises(Rejected):
        claim.check(Context(golay()), RUN)


@pytest.mark.parametrize(
    ("kind", "data", "changes"),
    [
        ("fer-arithmetic", None, {"shots": 0}),
        ("fer-arithmetic", None, {"shots": 22}),
        ("hashing-bound", None, {"rate_denominator": 10**9}),
        ("hashing-bound", None, {"p": float("nan")}),
        ("density-evolution", {"low": 0.11, "high": 0.1101}, {"p": 0.11}),
        ("density-evolution", {"low": 0.09, "high": 0.0901}, {"p": 0.09}),
        ("density-evolution", {"low": 0.05, "high": 0.15}, {}),
        ("density-evolution", BRACKET, {"row_weight": 10**6}),
        ("density-evolution", BRACKET, {"tolerance": 1}),
        ("fer-run", {**RUN, "shots": 1}, {}),
        ("fer-run", {**RUN, "p": 0.01}, {}),
        ("fer-run", {**RUN, "p": 0.2}, {}),
        ("fer-run", {**RUN, "logical": -1}, {}),
        ("fer-run", {**RUN, "logical": 4096, "unconverged": 1}, {}),
    ],
)
def test_damaged_evidence_and_oversized_claims_are_rejected(kind, data, changes):
    with pytest.raises(Rejected):
        check(kind, data, **changes)


@pytest.mark.parametrize(("errors", "shots"), [(0, 10), (3, 7), (5, 5), (23, 2_310_469_200)])
def test_wilson_against_scipy(errors, shots):
    interval = stats.binomtest(errors, shots, errors / shots).proportion_ci(method="wilson")
    assert wilson(errors, shots) == pytest.approx(tuple(interval), rel=1e-9, abs=0)


def test_the_plotted_hashing_bound_passes_the_exact_checker():
    assert hashing_bound(0) == pytest.approx(0.18929, abs=1e-5)
    assert check("hashing-bound", p=round(hashing_bound(1 / 2), 4), rate_denominator=2).verdict == "proved"


@pytest.mark.parametrize("p", [0.14, 0.165])
def test_density_evolution_against_a_sampled_population(p):
    rng, size = np.random.default_rng(0), 4000
    messages = np.zeros(size)

    def through_qubits():
        x, z = np.divmod(rng.choice(4, size, p=[1 - p, p / 3, p / 3, p / 3]), 2)
        odds = np.exp(-((-1) ** z) * rng.choice(messages, (3, size)).sum(axis=0))
        prior = np.log((1 - p + p / 3 * odds) / (p / 3 + p / 3 * odds))
        return (-1) ** x * prior + rng.choice(messages, (2, size)).sum(axis=0)

    for _ in range(60):
        halves = np.tanh(np.clip(through_qubits(), -25, 25) / 2)
        messages = 2 * np.arctanh(rng.choice(halves, (5, size)).prod(axis=0))
    assert density.converges(p, 3, 6) == (messages > 0).all() == (p < 0.15)
