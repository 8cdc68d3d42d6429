"""Certify any subject: a code, a circuit or a detector error model."""

import time
from dataclasses import replace
from typing import get_args

from verify.distance.bounds import Bounds
from verify.distance.choices import Encoding, MethodName
from verify.distance.circuits.subject import CircuitSubject
from verify.distance.code_subject import CodeSubject
from verify.distance.outcome import Outcome
from verify.distance.subject import Subject
from verify.errors import InputError
from verify.formats.circuits.sources import CircuitSource
from verify.formats.sources import Source
from verify.jobs import time_limit
from verify.jobs.issuer import Settings, open_issuer


def _narrow(subject: Subject, bounds: Bounds, method: MethodName, encoding: Encoding) -> bool:
    """Returns whether Ctrl-C ended the search."""
    try:
        with time_limit.searching(bounds.job.deadline - time.monotonic()):
            if bounds.problems:
                # Imported here, since the methods load Numba.
                from verify.distance.methods.table import search

                search(bounds, method, encoding)
                subject.after_search(bounds)
    except KeyboardInterrupt:
        bounds.job.say("interrupted: certifying the weights that finished")
        return True
    return False


def certify_source(
    source: Source | CircuitSource,
    settings: Settings,
    *,
    expect: str | None = None,
    method: MethodName = "auto",
    max_weight: int | None = None,
    encoding: Encoding = "auto",
) -> Outcome:
    """Ctrl-C ends the search early; the weights that finished are still certified."""
    if method not in get_args(MethodName):
        raise InputError(f"method must be one of {', '.join(get_args(MethodName))}, found {method!r}")
    subject = CircuitSubject(source) if isinstance(source, CircuitSource) else CodeSubject(source)
    asked = [] if expect is None else subject.expectations(expect)
    with open_issuer(settings) as issuer:
        bounds = Bounds(source.code, issuer.job, max_weight)
        for claim, evidence in subject.set_up(bounds):
            issuer.certify(claim, source.code, subject.note, evidence)
        interrupted = _narrow(subject, bounds, method, encoding)
        for claim, evidence in subject.distance_claims(bounds, asked):
            issuer.certify(claim, source.code, subject.note, evidence)
        return replace(subject.outcome(bounds, issuer.certificates), interrupted=interrupted)
