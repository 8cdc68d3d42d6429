"""The claims about a code: its structure, its distance, and what its file states."""

from dataclasses import replace

from verify.checkers.claims import Claim
from verify.checkers.finding import Context
from verify.checkers.structure.basis import MAX_CELLS
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import dimension, gauge_qubits, rank_of, stabilizer_count
from verify.codes.classical import ClassicalCode
from verify.codes.css import SIDES, CssCode
from verify.codes.stabilizer import StabilizerCode, SubsystemCode
from verify.distance.bounds import Bounds
from verify.distance.claims.easy_evidence import easy_evidence
from verify.distance.claims.other_readings import other_readings
from verify.distance.claims.stated import expectation_claims, require_natural, stated_claims
from verify.distance.counts import Extras
from verify.distance.outcome import Outcome
from verify.distance.subject import Backed, Subject, least_distance_claim
from verify.errors import InputError
from verify.formats.sources import Source
from verify.jobs.job import Job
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
    def __init__(self, source: Source, extras: Extras) -> None:
        self._code, self._stated, self.note = source.code, source.stated, source.note
        self._wants_basis = extras.logicals
        if source.stated:
            require_natural(source.stated, source.code.name)
        if extras.observables:
            raise InputError(f"{self._code.name}: this is a code, and --observable needs a circuit")
        if extras.logicals and isinstance(self._code, ClassicalCode):
            raise InputError(
                f"{self._code.name}: this is a classical code, and --logicals needs a quantum one"
            )

    def expectations(self, text: str) -> list[Claim]:
        return expectation_claims(text)

    def bounds(self, job: Job, max_weight: int | None) -> Bounds:
        return Bounds(self._code, job, max_weight)

    def set_up(self, bounds: Bounds) -> list[Backed]:
        claims = _backed(_structure_claims(bounds.context), bounds)
        if self._wants_basis and (cells := self._code.n * (dimension(bounds.context) or 0)) > MAX_CELLS:
            raise InputError(
                f"{self._code.name}: --logicals is limited to n k <= {MAX_CELLS:,}, found {cells:,}"
            )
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
