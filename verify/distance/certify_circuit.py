"""Certify the distance of a circuit, or of a detector error model."""

import hashlib
from dataclasses import replace

from verify.checkers.circuits.claims import counts_of, faults_of
from verify.checkers.circuits.injection import Fault
from verify.checkers.claims import Claim
from verify.checkers.distance.problem import WHOLE
from verify.checkers.fields import Fields
from verify.codes.distance import Distance
from verify.distance.bounds import Bounds
from verify.distance.certify import narrow
from verify.distance.claims.stated import distance_expectation
from verify.distance.outcome import CircuitOutcome
from verify.errors import InputError
from verify.formats.circuits.sources import CircuitSource
from verify.jobs.issuer import Issuer, Settings, open_issuer

# Placing the witness and writing the model take about as long as reading it did. All count against the limit.
_OVERHEAD = 2


def _certify_model(issuer: Issuer, source: CircuitSource) -> tuple[dict[str, str], dict[str, str]]:
    """Returns what names the circuit in a claim, and in its evidence. Both are empty if there is none."""
    issuer.certify(Claim("counts", "", "counts", counts_of(source.code)), source.code)
    if source.text is None:
        return {}, {}
    import stim

    content = source.text.encode()
    named = {"circuit_sha256": hashlib.sha256(content).hexdigest()}
    data = {"file": f"{named['circuit_sha256']}.stim", "stim": stim.__version__}
    (issuer.job.scratch / data["file"]).write_bytes(content)
    issuer.certify(Claim("model", "", "error-model", named), source.code, data=data)
    return named, data


def _require_a_distance(bounds: Bounds) -> None:
    """The search leaves a witness if there is one, unless it was stopped."""
    problem = bounds.problems[WHOLE]
    if (
        bounds.least.upper is None
        and not bounds.job.expired
        and problem.spans["observables"].rank == problem.check_span.rank
    ):
        raise InputError(
            f"{bounds.code.name}: every set of faults that flips an observable fires a detector, so there is "
            "no distance; look for a detector that repeats the observable, or for noise that is missing"
        )


def certify_circuit(
    source: CircuitSource, settings: Settings, *, expect: str | None = None, max_weight: int | None = None
) -> CircuitOutcome:
    """Ctrl-C ends the search early; the weights that finished are still certified."""
    model, faults = source.code, list[Fault]()
    asked = [] if expect is None else [distance_expectation(expect)]
    left = max(settings.time_limit - _OVERHEAD * source.seconds, settings.time_limit / 2)
    with open_issuer(replace(settings, time_limit=left)) as issuer:
        bounds = Bounds(model, issuer.job, max_weight)
        named, circuit = _certify_model(issuer, source)
        if not (interrupted := narrow(bounds, "auto")):
            _require_a_distance(bounds)
        least = bounds.least
        found = Claim("distance", "", "distance", {"at_least": least.lower, "at_most": least.upper})
        for claim in [found, *asked]:
            issuer.certify(claim, model, data=bounds.evidence())
        if witness := bounds.sides[WHOLE].witness:
            claim = Claim("witness", "", "faults", {"weight": least.upper, **named})
            issuer.certify(claim, model, data={**witness, **circuit})
            faults = faults_of(bounds.context, Fields(claim.expected), Fields({**witness, **circuit}))
    return CircuitOutcome(
        name=model.name,
        note="",
        n=model.n,
        k=model.observables.shape[0],
        rank={},
        girth={},
        matrix_sha256=model.digests,
        distance={WHOLE: Distance(least.lower, least.upper, witness["support"] if witness else None)},
        certificates=issuer.certificates,
        interrupted=interrupted,
        kind=model.kind,
        witness=faults,
        faults=model.n,
        detectors=model.detectors.shape[0],
        observables=model.observables.shape[0],
    )
