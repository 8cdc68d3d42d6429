"""The claims about a code: its structure, its distance, and what its file states."""

from dataclasses import replace

from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import dimension, gauge_qubits, rank_of, stabilizer_count
from verify.codes.css import SIDES, CssCode
from verify.codes.stabilizer import StabilizerCode, SubsystemCode
from verify.distance.bounds import Bounds
from verify.distance.claims.easy_evidence import easy_evidence
from verify.distance.claims.other_readings import other_readings
from verify.distance.claims.stated import expectation_claims, require_natural, stated_claims
from verify.distance.outcome import Outcome
from verify.distance.subject import Backed, Subject, least_distance_claim
from verify.formats.sources import Source
from verify.signing.certificate import Certificate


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
    return [least_distance_claim(bounds)]


def _backed(claims: list[Claim], bounds: Bounds) -> list[Backed]:
    return [
        (claim, bounds.evidence(claim) if claim.kind == "distance" else easy_evidence(claim, bounds.context))
        for claim in claims
    ]


class CodeSubject(Subject):
    expectations = staticmethod(expectation_claims)

    def __init__(self, source: Source) -> None:
        self._stated, self.note = source.stated, source.note
        if source.stated:
            require_natural(source.stated, source.code.name)

    def set_up(self, bounds: Bounds) -> list[Backed]:
        claims = _backed(_structure_claims(bounds.context), bounds)
        for side, given in self._stated.sides.items() if self._stated and bounds.problems else ():
            if given.witness and all(0 <= qubit < bounds.code.n for qubit in given.witness):
                bounds.offer_witness(side, given.witness)
        return claims

    def distance_claims(self, bounds: Bounds, asked: list[Claim]) -> list[Backed]:
        k = dimension(bounds.context)
        found = _distance_claims(bounds) if k else []
        stated = stated_claims(self._stated, bounds.code.n, k) if self._stated else []
        return _backed([*found, *stated, *asked], bounds)

    def outcome(self, bounds: Bounds, certificates: list[Certificate]) -> Outcome:
        outcome = Outcome.of(bounds, certificates, self.note)
        if outcome.k is None and isinstance(bounds.code, CssCode):
            return replace(outcome, hints=other_readings(bounds.code, bounds.job))
        return outcome
