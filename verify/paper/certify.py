"""Check every claim of the paper on one lift."""

import itertools
import shutil
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from verify.checkers.claims import Claim
from verify.checkers.statistics.rates import STATISTICAL_KINDS
from verify.checkers.structure.ranks import dimension
from verify.codes.css import SIDES, CssCode
from verify.codes.lift import Lift
from verify.distance.bounds import Bounds
from verify.distance.claims.easy_evidence import easy_evidence
from verify.distance.methods import patterns, sat
from verify.distance.outcome import Outcome
from verify.fer.claims import decoding_evidence
from verify.formats.constructions.authors_certificate import AuthorCertificate
from verify.jobs.issuer import Issuer, Settings, open_issuer
from verify.jobs.job import Job
from verify.jobs.preparing import Preparation
from verify.paper import opinions
from verify.paper.claims import author_claims, paper_claims
from verify.paper.pinned import pinned
from verify.signing.certificate import Certificate
from verify.wiring.rehearsals import compiling

_CHECKPOINTS = "checkpoints/all"
# For each family of distance claims: a label, the rehearsal that compiles its kernels, and the search.
_SEARCHES: dict[str, tuple[str, str, Callable[[Bounds], None]]] = {
    # No pattern is lighter than 8, so only the direct encoding gives the solver a say on the base.
    "base.distance": ("SAT on the base", "sat", sat.search_directly),
    "lift.sat": ("SAT on the lift", "sat", sat.search_by_patterns),
    "lift.distance": ("pattern search on the lift", "patterns", patterns.search),
}


def _about(claim: Claim) -> str:
    return "base" if claim.id.startswith("base.") else "lift"


def _search(prefix: str, code: CssCode, claims: list[Claim], job: Job, kernels: Preparation) -> Bounds:
    """A search as far as the distance claims need whose ids start with `prefix`."""
    label, rehearsal, search = _SEARCHES[prefix]
    served = [claim.expected for claim in claims if claim.id.startswith(prefix)]
    weight = max((ends.get("at_most", ends["at_least"] - 2) for ends in served), default=0)
    bounds = Bounds(code, job, weight, announce=False)
    if weight and dimension(job.context(code)) and patterns.applies(code):
        job.say(label)
        kernels.finish(rehearsal)
        search(bounds)
    return bounds


def _second_opinions(lift: Lift, claims: list[Claim], job: Job) -> dict[str, dict[str, Any]]:
    """By library, and then by the code."""
    job.say("second opinions from networkx, galois and sympy")
    lifts = {"base": Lift(lift.base, 1, {s: np.zeros_like(lift.shifts[s]) for s in SIDES}), "lift": lift}
    asked = {(opinions.LIBRARIES[c.kind], _about(c)) for c in claims if c.kind in opinions.LIBRARIES}
    libraries = sorted({library for library, _ in asked})
    questions = [(library, [name for name in lifts if (library, name) in asked]) for library in libraries]
    return {library: found for (library, _), found in job.executor.map(opinions.ask, lifts, questions)}


def _certify(
    issuer: Issuer, lift: Lift, codes: dict[str, CssCode], claims: list[Claim], kernels: Preparation
) -> dict[str, Bounds]:
    """What needs no kernel comes first, so that a first run does it while the kernels compile."""
    job = issuer.job
    answers = _second_opinions(lift, claims, job)
    job.say("checking structure and arithmetic")
    for claim in claims:
        code, library = codes[_about(claim)], opinions.LIBRARIES.get(claim.kind)
        if claim.kind in ("distance", "fer-run"):
            continue
        if claim.kind in STATISTICAL_KINDS:
            data = decoding_evidence(claim.kind, claim.expected, code, job)
        else:
            data = easy_evidence(claim, job.context(code)) | ({"second_opinion": library} if library else {})
        finding = issuer.certify(claim, code, data=data).finding
        if library:
            opinions.require_agreement(claim, finding, answers[library][_about(claim)])
    searches = {prefix: _search(prefix, codes[prefix[:4]], claims, job, kernels) for prefix in _SEARCHES}
    job.say("decoding, and checking the evidence")
    kernels.finish("decoding")
    for claim in claims:
        code = codes[_about(claim)]
        if claim.kind == "distance":
            [bounds] = (bounds for prefix, bounds in searches.items() if claim.id.startswith(prefix))
            issuer.certify(claim, code, data=bounds.evidence(claim))
        elif claim.kind == "fer-run":
            issuer.certify(claim, code, data=decoding_evidence(claim.kind, claim.expected, code, job))
    issuer.certificates.sort(key=lambda certificate: claims.index(certificate.claim))
    return searches


def _pool_witnesses(searches: list[Bounds], certificates: list[Certificate]) -> None:
    """Offer every logical that was shown to every search. One below a lower bound stops the run."""
    proved = [c.claim for c in certificates if c.finding.verdict == "proved"]
    words = [
        (c.expected["side"], c.expected["support"]) for c in proved if c.kind in ("logical", "separated")
    ]
    for bounds in searches:
        words += [(side, found.witness["support"]) for side, found in bounds.sides.items() if found.witness]
    for bounds, (side, word) in itertools.product(searches, words):
        bounds.offer_witness(side, word)


def certify_paper(
    lift: Lift,
    name: str,
    settings: Settings,
    *,
    full: bool = False,
    authors: AuthorCertificate | None = None,
    bundled: bool = False,
) -> Outcome:
    """The pinned digests apply to the bundled lift, whether it is `bundled` or arrives as a file."""
    claims = paper_claims(lift.order, full) + (author_claims(authors) if authors else [])
    code = lift.expand(name)
    with (
        open_issuer(settings, _CHECKPOINTS) as issuer,
        compiling(["patterns", "sat", "decoding"], settings.workers) as kernels,
    ):
        codes = {"base": replace(lift.base, name="base"), "lift": code}
        searches = _certify(issuer, lift, codes, claims, kernels)
        context, certificates = issuer.job.context(code), issuer.certificates
        if dimension(context):
            _pool_witnesses([searches["lift.distance"], searches["lift.sat"]], certificates)
    # A finished run leaves no checkpoints, so that the next one does all of its work again.
    if settings.out is not None:
        shutil.rmtree(settings.out / _CHECKPOINTS, ignore_errors=True)
    outcome = Outcome.of(searches["lift.distance"], certificates)
    if not bundled and code.digests != pinned()["matrix_sha256"]:
        return outcome
    digests = {c.claim.id: c.digest for c in certificates if not c.claim.id.startswith("authors.")}
    return replace(
        outcome, drift=tuple(key for key in digests if pinned()["claims"].get(key) != digests[key])
    )
