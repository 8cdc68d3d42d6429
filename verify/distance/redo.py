"""Make again the evidence that a certificate only attests."""

from typing import Any

from verify.checkers.fields import Fields
from verify.codes.css import SIDES, CssCode, Side
from verify.distance.bounds import Bounds, Interval
from verify.distance.certify import Method, search
from verify.jobs.job import Job
from verify.signing.certificate import Certificate

_SEARCHES: dict[str, tuple[Method, dict[str, str]]] = {
    "patterns": ("patterns", {}),
    "sat-patterns": ("sat", {"encoding": "patterns"}),
    "sat-direct": ("sat", {"encoding": "direct"}),
    "tree": ("clusters", {}),
}


def _search_again(code: CssCode, side: Side, name: str, through: int, job: Job) -> Interval:
    bounds = Bounds(code, job, through, {side: Interval()})
    method, options = _SEARCHES[name]
    search(bounds, method, **options)
    return bounds.sides[side]


def fresh_evidence(certificate: Certificate, code: CssCode, job: Job) -> dict[str, Any]:
    """The same method to the same weight. If the search finds a logical, that replaces the witness."""
    claim = certificate.claim
    if claim.kind != "distance":
        from verify.fer.claims import decoding_evidence

        return decoding_evidence(claim.kind, claim.expected, code, job)
    data: dict[str, Any] = {}
    for side in [side for side in SIDES if claim.expected.get("side") in (None, side)]:
        given = Fields(certificate.data, "data").child(side)
        data[side] = dict(given.raw)
        if "lower" in given:
            key = (
                side,
                given.child("lower").text("method", _SEARCHES),
                given.child("lower").integer("through"),
            )
            found = job.context(code).once(("again", key), lambda: _search_again(code, *key, job))  # noqa: B023
            data[side] = {"lower": found.proof, "witness": found.witness or given.raw.get("witness")}
    return data
