"""What `--against` asks besides the right matrices: a certificate, and that the file's own claims hold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from verify.audit.quoting import quoted
from verify.audit.section import Section
from verify.checkers.claims import Claim
from verify.checkers.finding import Finding, Verdict
from verify.codes.code import Code
from verify.codes.distance import Distance


@dataclass(frozen=True)
class Objection:
    """A failure is a claim that is false, or a source with no certificate. Anything else is left open."""

    sentence: str
    is_failure: bool


def _distance_verdict(claim: Claim, known: Distance) -> Verdict:
    at_least = claim.expected.get("at_least") or 1
    at_most = claim.expected.get("at_most")
    at_most = math.inf if at_most is None else at_most
    lower, upper = known.lower or 1, known.upper or math.inf
    if upper < at_least or lower > at_most:
        return "refuted"
    return "proved" if at_least <= lower and upper <= at_most else "undecided"


def _known(claim: Claim, section: Section, findings: Sequence[Finding]) -> Distance:
    """The distance that the claim is about, by the certificates and by the file's own witnesses."""
    side = claim.expected.get("side")
    checked = section.checked.get(f"d_{side}" if side else "d", Distance(1, None))
    witnessed = [bound.value for found in findings for bound in found.bounds if side in (None, bound.side)]
    return Distance(checked.lower, min(filter(None, [checked.upper, *witnessed]), default=None))


def objections_to(
    code: Code, stated: Sequence[Claim], sections: Sequence[Section], check: Callable[[Claim], Finding]
) -> list[Objection]:
    """A stated distance is compared with the bounds that were checked here. `check` decides the rest."""
    name = quoted(code.name)
    section = next((section for section in sections if section.subject.key == code.key), None)
    if section is None:
        return [Objection(f"no certificate is about {name}", is_failure=True)]
    findings = {claim.id: check(claim) for claim in stated if claim.kind != "distance"}
    objections = []
    for claim in stated:
        if claim.kind == "distance":
            known = _known(claim, section, list(findings.values()))
            verdict, detail = _distance_verdict(claim, known), f"what was checked gives a distance {known}"
        else:
            verdict, detail = findings[claim.id].verdict, findings[claim.id].detail
        if verdict != "proved":
            standing = "is false" if verdict == "refuted" else "was not shown"
            sentence = f"{name} states that {claim.statement}, which {standing}: {detail}"
            objections.append(Objection(sentence, is_failure=verdict == "refuted"))
    return objections
