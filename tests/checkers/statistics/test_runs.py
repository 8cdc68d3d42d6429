import numpy as np
import pytest
from scipy import stats

from tests.circuits import model_of
from tests.families import steane
from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.statistics.binomial import chance_of_at_least, chance_of_at_most
from verify.errors import Rejected

FILE = "ab" * 32 + ".dem"
RUN = {"decoder": "bposd", "revision": 1, "seed": 4, "shots": 1000, "rate": 0.1}
ON_A_CODE, ON_A_MODEL = {**RUN, "p": 0.05}, {**RUN, "model": FILE, "noise_sha256": "ef" * 32}
CODE, MODEL = Context(steane()), Context(model_of("error(0.1) D0 L0"), lambda name: name)


def claim(expected):
    return Claim("test", "", "error-rate", expected)


def verdicts(expected):
    return [
        claim(expected).check(CODE, {"errors": errors}).verdict for errors in range(expected["shots"] + 1)
    ]


@pytest.mark.parametrize(("shots", "rate"), [(1, 0.5), (30, 0.9), (400, 0.001), (400, 0.1), (50, 0), (50, 1)])
def test_a_true_rate_is_refuted_at_most_once_in_a_thousand_times(shots, rate):
    counts = np.arange(shots + 1)
    few, many = stats.binom.cdf(counts, shots, rate), stats.binom.sf(counts - 1, shots, rate)
    exact = {**ON_A_CODE, "shots": shots, "rate": rate}
    limit = {**exact, "rate": None, "at_most": rate}
    for expected, is_far in ((exact, np.minimum(few, many) <= 0.0005), (limit, many <= 0.001)):
        assert verdicts(expected) == np.where(is_far, "refuted", "consistent").tolist()
        assert stats.binom.pmf(counts[is_far], shots, rate).sum() <= 0.001


def test_the_tails_keep_a_tiny_rate():
    assert chance_of_at_most(0, 10**18, 1e-17) == pytest.approx(np.exp(-10))
    assert chance_of_at_least(1, 10, 1e-30) == pytest.approx(1e-29, rel=1e-9, abs=0)


def test_the_count_is_the_result_and_is_never_taken_as_replayed():
    found = claim(ON_A_MODEL).check(MODEL, {"errors": 90, "file": FILE})
    assert (found.verdict, found.evidence) == ("consistent", "sampled")
    assert found.result == {"errors": 90, "noise_sha256": "ef" * 32}
    assert not found.replayed and found.detail == "90 failures in 1,000 frames, Wilson 0.074 to 0.11"
    assert claim(ON_A_CODE).check(CODE, {"errors": 150}).detail.endswith("has probability 9e-07")


def test_the_sentence_names_the_whole_run():
    run = "with seed 4 and decoder bposd (revision 1), do not contradict a failure rate of"
    assert claim(ON_A_CODE).statement == f"1,000 shots at p = 0.05, {run} 0.1 a shot"
    assert claim(ON_A_MODEL).statement == f"1,000 shots of the noisy model abababababababab, {run} 0.1 a shot"
    other = claim({**ON_A_MODEL, "detectors": "gauge", "rate": None, "at_most": 0.2}).statement
    assert other.endswith(f"abab with its gauge detectors summed, {run} at most 0.2 a shot")


@pytest.mark.parametrize(
    ("context", "expected", "data"),
    [
        (CODE, ON_A_CODE, {"errors": 1001}),
        (CODE, ON_A_CODE, {"errors": -1}),
        (CODE, ON_A_CODE, {"errors": None}),
        (CODE, {**ON_A_CODE, "shots": 0}, {"errors": 0}),
        (CODE, {**ON_A_CODE, "rate": 1.5}, {}),
        (CODE, {**ON_A_CODE, "rate": None}, {}),
        (CODE, {**ON_A_CODE, "at_most": 0.1}, {}),
        (CODE, {**ON_A_CODE, "decoder": "bposd, which is proved"}, {}),
        (CODE, {**ON_A_CODE, "model": FILE}, {}),
        (CODE, RUN, {}),
        (Context(steane(), lambda name: name), ON_A_MODEL, {}),
        (MODEL, ON_A_CODE, {}),
        (MODEL, {**ON_A_MODEL, "noise_sha256": None}, {}),
        (MODEL, {**ON_A_MODEL, "model": "../key.dem"}, {"file": "../key.dem"}),
        (MODEL, {**ON_A_MODEL, "detectors": "some"}, {}),
        (MODEL, ON_A_MODEL, {"file": "cd" * 32 + ".dem"}),
        (Context(MODEL.code), ON_A_MODEL, {}),
    ],
)
def test_damaged_claims_and_evidence_are_rejected(context, expected, data):
    with pytest.raises(Rejected):
        claim(expected).check(context, {"errors": 100, "file": FILE, **data})
