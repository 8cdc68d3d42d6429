"""Certify the parameters of any CSS code."""

import importlib
import re
from dataclasses import replace
from typing import Any, Literal, get_args

from verify.checkers.claims import Claim
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import dimension, rank_of
from verify.codes.css import SIDES
from verify.distance.bounds import Bounds
from verify.distance.issuer import Settings, open_issuer
from verify.distance.outcome import Outcome
from verify.errors import InputError
from verify.formats.sources import Source, Stated
from verify.paper.pinned import provenance

Method = Literal["auto", "sat", "patterns", "clusters"]
DEFAULT_SECONDS = 60.0
_EXPECTATION = re.compile(r"\[*(\d{1,9}),(\d{1,9})(?:,(?:(\d{1,9})<=?d<=?|d?(<=|>=|=)?)(\d{1,9}))?\]*")


def expectation_claims(text: str) -> list[Claim]:
    """The claims in `[[n,k,d]]`. The d may be left out, or be `>=18`, `<=32` or `18<=d<=32`."""
    plain = "".join(text.split()).replace("≤", "<=").replace("≥", ">=").replace("⟦", "[").replace("⟧", "]")
    if not (found := _EXPECTATION.fullmatch(plain)) or "<d" in plain or re.search("d<[^=]", plain):
        raise InputError(f"--expect: found {text!r}, expected [[n,k,d]] such as [[72,12,6]] or [[72,12,>=6]]")
    n, k, low, relation, d = found.groups()
    claims = [Claim("expect.dimension", "--expect", "dimension", {"n": int(n), "k": int(k)})]
    if d is not None:
        ends = {
            "at_least": None if relation == "<=" else low or d,
            "at_most": None if relation == ">=" else d,
        }
        expected = {end: int(value) for end, value in ends.items() if value is not None}
        claims.append(Claim("expect.distance", "--expect", "distance", expected))
    return claims


def _stated_claims(stated: Stated, n: int, k: int | None) -> list[Claim]:
    """A file's own statements. A distance that it does not call exact is an upper bound."""

    def distance(name: str, value: int | None, exact: bool, **side: str) -> list[Claim]:
        expected = {**side, "at_most": value, **({"at_least": value} if exact else {})}
        return [] if value is None else [Claim(name, "the file", "distance", expected)]

    claims = distance("stated.distance", stated.d, stated.exact)
    if stated.k is not None or stated.n not in (None, n):
        expected = {"n": n if stated.n is None else stated.n, "k": k or 0 if stated.k is None else stated.k}
        claims.insert(0, Claim("stated.dimension", "the file", "dimension", expected))
    for side, given in stated.sides.items():
        claims += distance(f"stated.distance.{side}", given.value, given.exact, side=side)
        if given.witness is not None:
            weight = len(given.witness) if given.value is None else given.value
            word = {"side": side, "support": sorted(given.witness), "weight": weight}
            claims.append(Claim(f"stated.witness.{side}", "the file", "logical", word))
    return claims


def search(bounds: Bounds, method: Method, **options: Any) -> None:
    importlib.import_module(f"verify.distance.{method}").search(bounds, **options)


def certify_code(
    source: Source,
    settings: Settings,
    *,
    expect: str | None = None,
    method: Method = "auto",
    max_weight: int | None = None,
    encoding: str = "auto",
) -> Outcome:
    """Ctrl-C ends the search early; the weights that finished are still certified."""
    if method not in get_args(Method):
        raise InputError(f"method must be one of {', '.join(get_args(Method))}, found {method!r}")
    code, asked, interrupted = source.code, [] if expect is None else expectation_claims(expect), False
    if stated := source.stated:
        values = [stated.n, stated.k, stated.d, *(side.value for side in stated.sides.values())]
        for value in (value for value in values if value is not None and value < 0):
            raise InputError(f"{code.name}: it states a parameter of {value}, and none can be negative")
    with open_issuer(settings) as issuer:
        context, bounds = issuer.job.context(code), Bounds(code, issuer.job, max_weight)
        k = dimension(context)
        claims = [Claim("orthogonality", "", "orthogonality")]
        for side in SIDES:
            girth = len(cycle_of(context, side)) or None
            claims.append(Claim(f"rank.{side}", "", "rank", {"side": side, "rank": rank_of(context, side)}))
            claims.append(Claim(f"girth.{side}", "", "girth", {"side": side, "girth": girth}))
        claims.sort(key=lambda claim: claim.kind == "girth")
        if k is not None:
            claims.append(Claim("dimension", "", "dimension", {"n": code.n, "k": k}))
        if k:
            for side, given in source.stated.sides.items() if source.stated else ():
                if given.witness and all(0 <= qubit < code.n for qubit in given.witness):
                    bounds.offer_witness(side, given.witness)
            try:
                search(bounds, method, **({"encoding": encoding} if method == "sat" else {}))
            except KeyboardInterrupt:
                interrupted = True
                issuer.job.say("interrupted: certifying the weights that finished")
            for side, found in bounds.sides.items():
                expected = {"side": side, "at_least": found.lower, "at_most": found.upper}
                claims.append(Claim(f"distance.{side}", "", "distance", expected))
        claims += _stated_claims(source.stated, code.n, k) if source.stated else []
        for claim in claims + asked:
            issuer.certify(
                claim, code, source.note, bounds.evidence(claim) if claim.kind == "distance" else None
            )
    outcome = Outcome.of(context, bounds.sides, issuer.certificates, provenance(code.digests, source.note))
    return replace(outcome, interrupted=interrupted)
