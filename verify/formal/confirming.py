"""`verify check --formal`: put the certificates to the formal checker, and mark what it confirms."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from verify.audit.confirmed import Confirmed
from verify.audit.entry import Entry
from verify.audit.result import Audit
from verify.audit.section import Section
from verify.checkers.distance.spelling import spelled
from verify.checkers.distance.subjects import problems_of
from verify.checkers.finding import Context
from verify.checkers.structure.orthogonality import odd_pair
from verify.errors import Rejected
from verify.formal.claims import is_in_reach
from verify.formal.hints.subjects import Witness
from verify.formal.program import Program
from verify.formal.session import OUT_OF_TIME, Session
from verify.signing.certificate import Certificate

_COMMUTING_KINDS = "orthogonality", "commuting"
_ALGEBRA_KINDS = *_COMMUTING_KINDS, "rank", "dimension"
# A subject may take the time that is left, divided by the subjects that wait, but by no more than this.
_MOST_SHARES = 3
_INTERRUPTED = "it was interrupted"


def _witness(certificate: Certificate, side: str, context: Context) -> Witness:
    """From the fields that the fast checker has read. Any other field may hold anything."""
    claim, data = certificate.claim, certificate.data
    if claim.kind == "logical":
        return Witness(claim.expected["support"], data["separating_support"])
    given = data[side]["witness"] if claim.kind == "distance" else claim.expected
    if context.code.kind == "stabilizer":
        return Witness.of(spelled(problems_of(context)[side], given["support"]))
    return Witness(given["support"], [] if context.code.kind == "circuit" else given["separating_support"])


def _witnesses(section: Section, context: Context) -> Iterator[tuple[str, int, Witness]]:
    """Each different one, with its side and weight."""
    seen = set()
    for row, entry in section.claims:
        uppers = [bound for bound in row.finding.bounds if bound.end == "upper"]
        if uppers and (certificate := entry.certificate):
            for bound in uppers:
                witness = _witness(certificate, bound.side, context)
                if (key := (bound.side, *sorted(witness.support))) not in seen:
                    seen.add(key)
                    yield bound.side, bound.value, witness


def _confirm(section: Section, program: Program, seconds: float, quiet: bool) -> Confirmed:
    """The quick claims come first."""
    has_algebra = any(row.kind in _ALGEBRA_KINDS for row, _ in section.claims)
    if not has_algebra and not section.bounds:
        return Confirmed()
    if seconds <= 0:
        return Confirmed(shortfall=OUT_OF_TIME)
    code = section.claims[0][1].code
    if code is None or not is_in_reach(code):
        return Confirmed(shortfall="this kind of subject is beyond the formal checker")
    lowers = defaultdict(set)
    for bound in section.bounds:
        if bound.end == "lower":
            lowers[bound.side].add(bound.value)
    context = Context(code)
    session = Session(code, program, seconds, quiet)
    try:
        with session:
            for side, weight, witness in _witnesses(section, context):
                session.upper(side, weight, witness)
            if has_algebra and code.kind != "circuit" and not odd_pair(context):
                session.dimension()
            session.lower(lowers)
    except KeyboardInterrupt:
        session.confirmed.shortfall = _INTERRUPTED
    return session.confirmed


def _algebra_holds(entry: Entry, confirmed: Confirmed) -> bool | None:
    """Whether a claim on commuting checks, a rank or k is true, if the formal checker has settled that."""
    if confirmed.k is None or entry.row is None or entry.row.kind not in _ALGEBRA_KINDS:
        return None
    if entry.row.kind in _COMMUTING_KINDS:
        return True
    expected = certificate.claim.expected if (certificate := entry.certificate) else {}
    if entry.row.kind == "rank":
        return bool(confirmed.ranks.get(expected.get("side", "")) == expected.get("rank"))
    return (entry.row.subject.n, confirmed.k) == (expected.get("n"), expected.get("k"))


def _marked(entry: Entry, confirmed: Confirmed) -> Entry:
    """The entry with its marks, or rejected if the formal checker contradicts it."""
    if entry.row is None:
        return entry
    if confirmed.disagreement:
        return entry.rejected(f"the two checkers disagree: {confirmed.disagreement}")
    for bound, status in entry.bounds:
        if (weight := confirmed.logical_below(bound)) is not None:
            fault = "false claim" if status == "attested" else "the two checkers disagree"
            return entry.rejected(f"{fault}: the formal checker finds a logical of weight {weight}")
    holds, verdict = _algebra_holds(entry, confirmed), entry.row.finding.verdict
    if holds is not None and verdict != ("proved" if holds else "refuted"):
        fault = "false claim" if entry.status == "attested" else "the two checkers disagree"
        return entry.rejected(f"{fault}: the formal checker finds it {'true' if holds else 'false'}")
    bounds = entry.row.finding.bounds
    is_formal = holds is not None or (bool(bounds) and all(map(confirmed.covers, bounds)))
    return replace(entry, confirmed=confirmed, is_formal=is_formal)


def confirm_formally(audit: Audit, program: Program, seconds: float, quiet: bool = True) -> Audit:
    """Short subjects come first. After Ctrl-C, what was not reached is left unconfirmed."""
    deadline = time.monotonic() + seconds
    interrupted = audit.interrupted
    found = {}
    for done, section in enumerate(reversed(audit.sections)):
        share = (deadline - time.monotonic()) / min(len(audit.sections) - done, _MOST_SHARES)
        try:
            confirmed = (
                Confirmed(shortfall=_INTERRUPTED) if interrupted else _confirm(section, program, share, quiet)
            )
        except Rejected as fault:
            confirmed = Confirmed(shortfall=f"its files cannot be read: {fault}")
        found[section.subject.key] = confirmed
        interrupted |= confirmed.shortfall == _INTERRUPTED
    entries = [
        _marked(entry, found[entry.row.subject.key]) if entry.row else entry for entry in audit.entries
    ]
    return replace(audit, entries=entries, interrupted=interrupted)
