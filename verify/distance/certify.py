"""Certify any subject: a code, a circuit or a detector error model."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from verify.distance.bounds import Bounds
from verify.distance.choices import Encoding, MethodName
from verify.distance.circuits.subject import CircuitSubject
from verify.distance.code_subject import CodeSubject
from verify.distance.counts import Extras
from verify.distance.outcome import Outcome
from verify.distance.subject import Backed, Subject
from verify.errors import Disagreement, InputError
from verify.formats.circuits.sources import CircuitSource
from verify.formats.sources import Source
from verify.jobs import time_limit
from verify.jobs.issuer import Settings, open_issuer
from verify.jobs.job import Job

_NO_EXTRAS = Extras()


def _until_stopped(job: Job, work: Callable[[], None]) -> bool:
    """Returns whether Ctrl-C ended the work."""
    try:
        with time_limit.searching(job.deadline - time.monotonic()):
            work()
    except KeyboardInterrupt:
        job.say("interrupted: certifying the weights that finished")
        return True
    return False


def _narrow(subject: Subject, bounds: Bounds, method: MethodName, encoding: Encoding, counts: bool) -> None:
    if bounds.problems and not bounds.job.expired:
        # Imported here, since the methods load Numba.
        from verify.distance.methods.table import search

        if counts:
            from verify.distance.counting import small_sectors

            small_sectors.search(bounds)
        if not counts or bounds.open_sides() or bounds.least.upper is None:
            search(bounds, method, encoding)
        subject.after_search(bounds)


def certify_source(
    source: Source | CircuitSource,
    settings: Settings,
    *,
    expect: str | None = None,
    method: MethodName = "auto",
    max_weight: int | None = None,
    encoding: Encoding = "auto",
    extras: Extras = _NO_EXTRAS,
) -> Outcome:
    """Ctrl-C ends the search early; the weights that finished are still certified."""
    if method not in get_args(MethodName):
        raise InputError(f"method must be one of {', '.join(get_args(MethodName))}, found {method!r}")
    subject = (
        CircuitSubject(source, extras) if isinstance(source, CircuitSource) else CodeSubject(source, extras)
    )
    asked = [] if expect is None else subject.expectations(expect)
    with open_issuer(settings) as issuer:

        def certify(claims: list[Backed]) -> None:
            for claim, evidence in claims:
                if not issuer.certify(claim, source.code, subject.note, evidence).finding.replayed:
                    raise Disagreement(f"{claim.id}: the search reports a result that no checker followed")

        bounds, more = subject.bounds(issuer.job, max_weight), dict[str, Any]()
        certify(subject.set_up(bounds))
        start = time.monotonic()
        interrupted = _until_stopped(
            issuer.job, partial(_narrow, subject, bounds, method, encoding, extras.counts)
        )
        searched_seconds = time.monotonic() - start
        certify(subject.distance_claims(bounds, asked))
        if extras.counts:
            from verify.distance.counting.answers import count_claims, count_fields
            from verify.distance.counting.counter import count_all, empty_tallies

            tallies = empty_tallies(bounds)
            interrupted = interrupted or _until_stopped(
                issuer.job, partial(count_all, bounds, tallies, searched_seconds)
            )
            certify(count_claims(subject, tallies))
            more |= count_fields(subject, bounds, tallies, extras)
        if extras.logicals and bounds.problems and not interrupted:
            from verify.distance.basis import find_basis

            basis, more["logicals"] = find_basis(bounds)
            certify([basis])
        return replace(subject.outcome(bounds, issuer.certificates), interrupted=interrupted, **more)
