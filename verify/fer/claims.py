"""Evidence for the claims about decoding."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from verify.audit.quoting import label
from verify.checkers.claims import Claim
from verify.checkers.fields import Fields
from verify.checkers.statistics import density
from verify.checkers.statistics.runs import GAUGE, Run
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.code import Code
from verify.errors import InputError, Rejected
from verify.fer.series import Series, Tally
from verify.jobs.issuer import Issuer
from verify.jobs.job import Job
from verify.signing.certificate import Certificate
from verify.system.files import read_bytes

if TYPE_CHECKING:
    from verify.audit.result import Audit
    from verify.fer.experiment import Experiment
    from verify.formats.circuits.sources import CircuitSource

_LONGEST_RUN = 10**6
# Guesses at the time of a run: its set-up, each qubit of a CSS code's frame near the paper's error rate,
# and each entry of the matrices in any other frame.
_SETUP_SECONDS = 1.0
_QUBIT_SECONDS = 2.5e-8
_ENTRY_SECONDS = 3e-10
_RELAY_FACTOR = 15


def sampling_seconds(claim: Claim, code: Code, workers: int) -> float:
    expected = Fields(claim.expected, "expected")
    entries = sum(matrix.nnz for matrix in code.matrices.values())
    frame = _QUBIT_SECONDS * code.n if code.kind == "css" else _ENTRY_SECONDS * entries
    if "decoder" in expected and expected.text("decoder").startswith("relay"):
        frame *= _RELAY_FACTOR
    return _SETUP_SECONDS + frame * expected.integer("shots") / workers


def decoding_evidence(kind: str, expected: dict[str, Any], code: Code, job: Job) -> dict[str, Any]:
    """The evidence for a claim of one of `STATISTICAL_KINDS`. The two exact ones need none."""
    claim = Fields(expected, "expected")
    if kind == "density-evolution":
        low, high = density.threshold_bracket(*density.degrees_in(claim))
        return {"low": low, "high": high}
    if kind == "fer-run":
        if odd_pair(job.context(code)):
            return {}
        return _short_run(code, job, claim.number("p", 0, 1), claim.integer("shots", 1, _LONGEST_RUN))
    if kind == "error-rate":
        return _run_again(Run.named_in(claim), code, job)
    if kind in ("fer-arithmetic", "hashing-bound"):
        return {}
    raise InputError(f"{kind!r} is no kind of claim about decoding")


def _counted(experiment: Experiment, series: Series, shots: int, job: Job) -> Tally:
    tally = Tally()
    with job.progress("decoding", shots, unit=" frames") as bar:
        for chunk, judged in experiment.run(job.executor, series, 0, shots):
            tally += judged.tally()
            bar.update(chunk.count)
    return tally


def _short_run(code: Code, job: Job, p: float, shots: int) -> dict[str, Any]:
    from verify.fer.experiment import Experiment

    experiment = Experiment(code)
    series = experiment.series(p, job.seed)
    tally = _counted(experiment, series, shots, job)
    counts = {"shots": tally.shots, "unconverged": tally.unconverged, "logical": tally.logical}
    run = {"p": p, "seed": job.seed, "decoder": series.decoder, "revision": series.revision}
    return {**run, **counts, "stages": dict(tally.stages)}


def _run_again(run: Run, code: Code, job: Job) -> dict[str, Any]:
    """Everything comes from the claim and the file that it names, and nothing from its evidence."""
    from verify.fer.experiment import Experiment

    if run.model_file is None:
        experiment = Experiment(code, run.decoder)
    else:
        from verify.fer.subjects.circuits import CircuitSetup
        from verify.formats.circuits.sources import circuit_from

        path = job.context(code).side_file(run.model_file)
        source = circuit_from("the named file", read_bytes(path), gauge=run.gauge)
        setup = CircuitSetup(source, run.gauge)
        if source.code.key != code.key or setup.subject.sha256 != run.noise_sha256:
            raise Rejected("the file that the claim names has another error model than the certificate")
        experiment = Experiment(setup, run.decoder)
    series = experiment.series(run.p, run.seed)
    if series.revision != run.revision:
        raise Rejected(
            f"it needs revision {run.revision} of the decoder, and this release has {series.revision}"
        )
    return {"file": run.model_file, "errors": _counted(experiment, series, run.shots, job).errors}


def certify_rate(
    issuer: Issuer, experiment: Experiment, series: Series, tally: Tally, rate: dict[str, float]
) -> Certificate:
    """`rate` has the key `rate` or `at_most`. A circuit goes with the certificate, with all its noise."""
    from verify.fer.subjects.circuits import CircuitSetup, channels_of, noise_digest

    expected: dict[str, Any] = {**rate, "decoder": series.decoder, "revision": series.revision}
    expected |= {"seed": series.seed, "shots": tally.shots}
    data: dict[str, Any] = {"errors": tally.errors}
    if isinstance(setup := experiment.setup, CircuitSetup):
        source = setup.source(series.p)
        text, suffix = (source.circuit.text, "stim") if source.circuit else (f"{source.errors}\n", "dem")
        expected["model"] = data["file"] = f"{hashlib.sha256(text.encode()).hexdigest()}.{suffix}"
        expected["noise_sha256"] = noise_digest(source.code, channels_of(source))
        expected |= {"detectors": GAUGE} if setup.gauge else {}
        (issuer.job.scratch / data["file"]).write_bytes(text.encode())
    else:
        expected["p"] = series.p
    claim = Claim("expect.rate", "", "error-rate", expected)
    return issuer.certify(claim, experiment.code, experiment.subject.note, data)


def rates_under_other_noise(audit: Audit, sources: Sequence[CircuitSource]) -> list[str]:
    """A sentence for each rate that is about the faults of a source, but not with its probabilities."""
    rows = [entry.row for entry in audit.entries if entry.row and "noise_sha256" in entry.row.finding.result]
    if not rows:
        return []
    from verify.fer.subjects.circuits import channels_of, noise_digest

    noisy = [source for source in sources if source.circuit or source.errors is not None]
    keys = {source.code.key for source in noisy}
    digests = {noise_digest(source.code, channels_of(source)) for source in noisy}
    return [
        f"{label(row.id)} is about the same faults, but with other probabilities than the given file has"
        for row in rows
        if row.subject.key in keys and row.finding.result["noise_sha256"] not in digests
    ]
