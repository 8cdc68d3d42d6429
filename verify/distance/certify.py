"""Certify the parameters of any code."""

from dataclasses import replace
from typing import get_args

from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import dimension, gauge_qubits, rank_of, stabilizer_count
from verify.codes.css import SIDES, CssCode
from verify.codes.kinds import parameters
from verify.codes.stabilizer import StabilizerCode, SubsystemCode
from verify.distance.bounds import Bounds
from verify.distance.choices import Encoding, MethodName
from verify.distance.claims.easy_evidence import easy_evidence
from verify.distance.claims.other_readings import as_halves, gauge_hint
from verify.distance.claims.stated import expectation_claims, require_natural, stated_claims
from verify.distance.outcome import Outcome
from verify.errors import InputError
from verify.formats.sources import Source
from verify.jobs.issuer import Settings, open_issuer

# A hint gives the distance only of a code this short, and only up to this weight.
_HINT_QUBITS = 32
_HINT_WEIGHT = 4


def _structure_claims(context: Context) -> list[Claim]:
    code, claims = context.code, []
    if isinstance(code, CssCode):
        claims.append(Claim("orthogonality", "", "orthogonality"))
        for side in SIDES:
            claims.append(Claim(f"rank.{side}", "", "rank", {"side": side, "rank": rank_of(context, side)}))
        for side in SIDES:
            girth = len(cycle_of(context, side)) or None
            claims.append(Claim(f"girth.{side}", "", "girth", {"side": side, "girth": girth}))
    if isinstance(code, StabilizerCode):
        claims.append(Claim("commuting", "", "commuting"))
    if isinstance(code, SubsystemCode):
        counts = {"stabilizers": stabilizer_count(context), "gauge_qubits": gauge_qubits(context)}
        claims.append(Claim("gauge", "", "gauge", counts))
    if (k := dimension(context)) is not None:
        claims.append(Claim("dimension", "", "dimension", {"n": code.n, "k": k}))
    return claims


def _distance_claims(bounds: Bounds) -> list[Claim]:
    if isinstance(bounds.code, CssCode):
        return [
            Claim(
                f"distance.{side}",
                "",
                "distance",
                {"side": side, "at_least": found.lower, "at_most": found.upper},
            )
            for side, found in bounds.sides.items()
        ]
    least = bounds.least
    return [Claim("distance", "", "distance", {"at_least": least.lower, "at_most": least.upper})]


def _offer_stated(bounds: Bounds, source: Source) -> None:
    for side, given in source.stated.sides.items() if source.stated else ():
        if given.witness and all(0 <= qubit < bounds.code.n for qubit in given.witness):
            bounds.offer_witness(side, given.witness)


def narrow(bounds: Bounds, method: MethodName, encoding: Encoding = "auto") -> bool:
    """Returns whether Ctrl-C ended the search."""
    # Imported here, since the methods load Numba.
    from verify.distance.methods.table import search

    try:
        search(bounds, method, encoding)
    except KeyboardInterrupt:
        bounds.job.say("interrupted: certifying the weights that finished")
        return True
    return False


def _hints(code: CssCode) -> tuple[str, ...]:
    hints = [gauge_hint(code)]
    if halves := as_halves(code):
        weight = _HINT_WEIGHT if code.n <= _HINT_QUBITS else 0
        found = certify_code(Source(halves), Settings(workers=1), method="clusters", max_weight=weight)
        named = parameters(found.kind, found.n, found.k or 0, *filter(None, [found.d]))
        hints.insert(
            0,
            f"the matrices read well as the halves [X|Z] of the stabilizer code {named}; if so, add --halves",
        )
    return tuple(filter(None, hints))


def certify_code(
    source: Source,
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
    code, interrupted = source.code, False
    asked = [] if expect is None else expectation_claims(expect)
    if source.stated:
        require_natural(source.stated, code.name)
    with open_issuer(settings) as issuer:
        bounds = Bounds(code, issuer.job, max_weight)
        claims, k = _structure_claims(bounds.context), dimension(bounds.context)
        if k:
            _offer_stated(bounds, source)
            interrupted = narrow(bounds, method, encoding)
            claims += _distance_claims(bounds)
        claims += stated_claims(source.stated, code.n, k) if source.stated else []
        for claim in claims + asked:
            data = (
                bounds.evidence(claim) if claim.kind == "distance" else easy_evidence(claim, bounds.context)
            )
            issuer.certify(claim, code, source.note, data)
    hints = _hints(code) if k is None and isinstance(code, CssCode) else ()
    return replace(Outcome.of(bounds, issuer.certificates, source.note), interrupted=interrupted, hints=hints)
