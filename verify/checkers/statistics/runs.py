"""Claims that a run of a decoder does not contradict a rate. No count can prove one.

These checkers judge only the count that they are given, so their findings are not `replayed`. The audit then
has the run made again, and asks for the same verdict and result.
"""

from dataclasses import dataclass

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, Verdict
from verify.checkers.statistics.arithmetic import errors_and_shots
from verify.checkers.statistics.binomial import chance_of_at_least, chance_of_at_most, wilson
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import CssCode
from verify.errors import Rejected

# The value of `detectors` in a claim about a circuit whose gauge detectors are summed.
GAUGE = "gauge"
_DECODERS = "extended", "published", "bposd", "relay", "bp", "bposd-all", "relay-all", "bp-all"
# A true rate is refuted with at most this probability.
_SIGNIFICANCE = 0.001
# The short run tests a paper's rate with our decoder and not theirs, so it is slower to refute.
_SHORT_RUN_CONSISTENT = 0.025
_SHORT_RUN_UNDECIDED = 1e-9


def _detail(errors: int, shots: int, verdict: Verdict, chance: float) -> str:
    low, high = wilson(errors, shots)
    counts = f"{errors:,} failures in {shots:,} frames, Wilson {low:.2g} to {high:.2g}"
    if verdict == "consistent":
        return counts
    return f"{counts}; a count so far from that rate has probability {chance:.1g}"


def _smaller_tail(errors: int, shots: int, rate: float) -> float:
    return min(chance_of_at_least(errors, shots, rate), chance_of_at_most(errors, shots, rate))


def _short_run_sentence(expected: Fields) -> str:
    p, rate = expected.number("p", 0, 1), expected.number("rate", 0, 1)
    return f"a run of this toolkit's decoder at p = {p} does not contradict a frame error rate of {rate:.3g}"


def _check_short_run(context: Context, expected: Fields, data: Fields) -> Finding:
    """The seed is the signer's choice and not part of the claim, so the count stays out of the result."""
    context.code_as(CssCode)
    if odd_pair(context):
        return Finding("undecided", "sampled", {"agrees": False}, "the checks do not commute")
    errors, shots = errors_and_shots(data)
    if data.number("p", 0, 1) != expected.number("p", 0, 1) or shots < expected.integer("shots", 1):
        raise Rejected("the run is shorter than the claim asks, or at another error rate")
    chance = _smaller_tail(errors, shots, expected.number("rate", 0, 1))
    verdict: Verdict = "refuted"
    if chance >= _SHORT_RUN_CONSISTENT:
        verdict = "consistent"
    elif chance >= _SHORT_RUN_UNDECIDED:
        verdict = "undecided"
    result = {"agrees": verdict == "consistent"}
    return Finding(verdict, "sampled", result, _detail(errors, shots, verdict, chance), replayed=False)


@dataclass(frozen=True)
class Run:
    """All that fixes a count. A code has `p`, and a circuit has `model_file`, the name of a side file.

    `noise_sha256` stands for the faults and probabilities in that file, however it spells them.
    """

    decoder: str
    revision: int
    seed: int
    shots: int
    p: float | None
    model_file: str | None
    noise_sha256: str | None
    gauge: bool

    @classmethod
    def named_in(cls, expected: Fields) -> "Run":
        if ("p" in expected) == ("model" in expected):
            raise Rejected("the claim must name either p or a model")
        is_code = "p" in expected
        return cls(
            decoder=expected.text("decoder", _DECODERS),
            revision=expected.integer("revision"),
            seed=expected.integer("seed", 0, 2**63),
            shots=expected.integer("shots", 1),
            p=expected.number("p", 0, 1) if is_code else None,
            model_file=None
            if is_code
            else expected.matching("model", r"[0-9a-f]{64}\.(stim|dem)", "a side file"),
            noise_sha256=None if is_code else expected.sha256("noise_sha256"),
            gauge="detectors" in expected and expected.text("detectors", [GAUGE]) == GAUGE,
        )


def _claimed_rate(expected: Fields) -> tuple[float, bool]:
    """The rate, and whether it is only an upper limit."""
    is_limit = "at_most" in expected
    if is_limit == ("rate" in expected):
        raise Rejected("the claim must have either a rate or an upper limit")
    return expected.number("at_most" if is_limit else "rate", 0, 1), is_limit


def _rate_sentence(expected: Fields) -> str:
    run, (rate, is_limit) = Run.named_in(expected), _claimed_rate(expected)
    if run.model_file is None:
        noise = f"at p = {run.p}"
    else:
        noise = f"of the noisy model {run.model_file[:16]}" + " with its gauge detectors summed" * run.gauge
    return (
        f"{run.shots:,} shots {noise}, with seed {run.seed} and decoder {run.decoder} "
        f"(revision {run.revision}), do not contradict a failure rate of {'at most ' * is_limit}{rate} a shot"
    )


def _check_rate(context: Context, expected: Fields, data: Fields) -> Finding:
    """The claim fixes the whole run, so the count is its result, and a second run must give the same."""
    run, (rate, is_limit) = Run.named_in(expected), _claimed_rate(expected)
    if (context.code.kind == "circuit") != (run.model_file is not None):
        raise Rejected("a claim about a circuit names a model, and one about a code names p")
    if run.model_file is not None:
        # Only files that the evidence names travel with a certificate.
        context.side_file(data.text("file", [run.model_file]))
    errors = data.integer("errors", 0, run.shots)
    if is_limit:
        chance = chance_of_at_least(errors, run.shots, rate)
    else:
        # The count could have been as far out on the other side.
        chance = 2 * _smaller_tail(errors, run.shots, rate)
    verdict: Verdict = "consistent" if chance > _SIGNIFICANCE else "refuted"
    detail = _detail(errors, run.shots, verdict, chance)
    # The matrices leave the probabilities out, so `verify check --against` compares them by this hash.
    noise = {"noise_sha256": run.noise_sha256} if run.noise_sha256 else {}
    return Finding(verdict, "sampled", {"errors": errors, **noise}, detail, replayed=False)


SHORT_RUN = Kind(_short_run_sentence, _check_short_run)
ERROR_RATE = Kind(_rate_sentence, _check_rate)
