"""Check every claim of the paper on one lift."""

import shutil
from dataclasses import replace
from typing import Any

import numpy as np

from verify.checkers.claims import Claim
from verify.checkers.ranks import dimension
from verify.checkers.statistics import STATISTICAL_KINDS
from verify.codes.css import SIDES, CssCode
from verify.codes.formats.authors import AuthorCertificate
from verify.codes.lift import Lift
from verify.paper.claims import author_claims, paper_claims
from verify.paper.pinned import pinned, provenance
from verify.runs import opinions, patterns, sat
from verify.runs.bounds import Bounds
from verify.runs.fer.claims import decoding_evidence
from verify.runs.job import Job
from verify.runs.outcome import Outcome
from verify.runs.session import Settings, open_session

_CHECKPOINTS = "checkpoints/all"


def _bounds(code: CssCode, job: Job, method: Any, claims: list[Claim]) -> Bounds:
    """Search as far as these distance claims need, if the code is one that the methods serve."""
    weight = max(claim.expected.get("at_most", claim.expected["at_least"] - 2) for claim in claims)
    bounds = Bounds(code, job, weight, announce=False)
    if dimension(job.context(code)) and patterns.applies(code):
        method.search(bounds)
    return bounds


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
    base, code = replace(lift.base, name="base"), lift.expand(name)
    lifts = {"base": Lift(base, 1, {side: np.zeros_like(lift.shifts[side]) for side in SIDES}), "lift": lift}

    def about(claim: Claim) -> str:
        return "base" if claim.id.startswith("base.") else "lift"

    with open_session(settings, _CHECKPOINTS) as session:
        job = session.job
        job.say("asking networkx, galois and sympy for second opinions")
        questions = {(about(c), opinions.LIBRARIES[c.kind]) for c in claims if c.kind in opinions.LIBRARIES}
        answers = dict(job.executor.map(opinions.ask, lifts, sorted(questions, reverse=True)))

        searched: dict[str, Bounds] = {}
        for prefix, subject, method, label in (
            ("base.distance", base, sat, "SAT on the base"),
            ("lift.distance", code, patterns, "pattern search on the lift"),
            ("lift.sat", code, sat, "SAT on the lift"),
        ):
            job.say(label)
            served = [claim for claim in claims if claim.id.startswith(prefix)]
            searched |= dict.fromkeys((claim.id for claim in served), _bounds(subject, job, method, served))

        job.say("checking the evidence")
        for claim in claims:
            subject, library, data = (
                base if about(claim) == "base" else code,
                opinions.LIBRARIES.get(claim.kind),
                {},
            )
            if claim.id in searched:
                data = searched[claim.id].evidence(claim)
            elif claim.kind in STATISTICAL_KINDS:
                data = decoding_evidence(claim.kind, claim.expected, subject, job)
            elif library:
                data = {"second_opinion": library}
            finding = session.certify(claim, subject, data=data).finding
            if library:
                opinions.require_agreement(claim, finding, answers[about(claim), library])

        # Every logical that was shown meets every lower bound here, so a contradiction stops the run.
        best, by_sat = searched["lift.distance.X"], searched["lift.sat16.X"]
        words = [
            (c.claim.expected["side"], c.claim.expected["support"])
            for c in session.certificates
            if c.claim.kind in ("logical", "separated") and c.finding.verdict == "proved"
        ]
        words += [
            (side, found.witness["support"])
            for b in (best, by_sat)
            for side, found in b.sides.items()
            if found.witness
        ]
        for side, word in words if dimension(job.context(code)) else ():
            for bounds in (best, by_sat):
                bounds.offer_witness(side, word)
    if settings.out is not None:
        shutil.rmtree(settings.out / _CHECKPOINTS, ignore_errors=True)

    outcome = Outcome.of(job.context(code), best.sides, session.certificates, provenance(code.digests, ""))
    if not bundled and code.digests != pinned()["matrix_sha256"]:
        return outcome
    ours = [c for c in session.certificates if not c.claim.id.startswith("authors.")]
    return replace(
        outcome, drift=tuple(c.claim.id for c in ours if pinned()["claims"].get(c.claim.id) != c.digest)
    )
