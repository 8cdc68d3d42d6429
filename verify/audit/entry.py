"""What became of one certificate. It holds no evidence, so that an audit of many stays small."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from verify.audit.confirmed import Confirmed
from verify.audit.quoting import shortened
from verify.checkers.finding import Bound, Finding
from verify.codes.kinds import AnySubject
from verify.signing.certificate import Certificate, Subject
from verify.signing.folder import Folder

Status = Literal["replayed", "rerun", "attested", "rejected"]
# What people read in place of a verdict that only the signer vouches for.
_ATTESTED = {"proved": "attested", "refuted": "attested false"}
_LONGEST_DETAIL = 10_000


@dataclass(frozen=True)
class Row:
    """What is shown of a certificate. `id`, `place` and the subject's name and note are the signer's words.

    `finding` is the checker's. If the checker has not run, it is the signer's, with no result or detail.
    """

    id: str
    place: str
    kind: str
    statement: str
    digest: str
    subject: Subject
    finding: Finding

    @classmethod
    def of(cls, certificate: Certificate) -> Row:
        claim, subject = certificate.claim, certificate.subject
        short = replace(subject, name=shortened(subject.name), note=shortened(subject.note))
        return cls(
            id=shortened(claim.id),
            place=shortened(claim.place),
            kind=claim.kind,
            statement=shortened(claim.statement),
            digest=certificate.digest,
            subject=short,
            finding=replace(certificate.finding, result={}),
        )

    def found(self, finding: Finding) -> Row:
        return replace(self, finding=replace(finding, detail=shortened(finding.detail, _LONGEST_DETAIL)))


@dataclass(frozen=True)
class Entry:
    """`status` is that of the verdict: `attested` means that it rests on the signer's word.

    Each bound has a status of its own. `remark` says why something was left attested, and `rerun_seconds`
    guesses how long that would take. `redone` names the sides whose lower bound was made again.

    `confirmed` is None unless the formal checker ran. The entry `is_formal` if that has confirmed all its
    bounds, or its verdict on commuting checks, a rank or k.
    """

    path: Path
    status: Status
    cause: str = ""
    signer: str = ""
    row: Row | None = field(default=None, repr=False)
    remark: str = ""
    rerun_seconds: float | None = None
    redone: frozenset[str] = frozenset()
    payload_sha256: str = field(default="", repr=False)
    confirmed: Confirmed | None = field(default=None, repr=False, compare=False)
    is_formal: bool = False

    def rejected(self, cause: str) -> Entry:
        return Entry(self.path, "rejected", shortened(cause, 600), self.signer)

    @property
    def certificate(self) -> Certificate | None:
        """Read again from its file, with the checker's finding."""
        if self.row is None:
            return None
        stated = Folder(self.path.parent).reopen(self.path.name, self.payload_sha256)
        return replace(stated, finding=replace(self.row.finding, result=stated.finding.result))

    @property
    def code(self) -> AnySubject | None:
        """Read again from its files."""
        return Folder(self.path.parent).code(self.row.subject) if self.row else None

    @property
    def bounds(self) -> list[tuple[Bound, Status]]:
        return [(bound, self._status_of(bound)) for bound in (self.row.finding.bounds if self.row else ())]

    def _status_of(self, bound: Bound) -> Status:
        if not bound.replayed:
            return "attested"
        return "rerun" if bound.end == "lower" and bound.side in self.redone else "replayed"

    @property
    def shown_status(self) -> str:
        return f"{self.status}, formal" if self.is_formal else self.status

    @property
    def unconfirmed(self) -> list[Bound]:
        """The bounds that the formal checker was asked for, and left open."""
        confirmed = self.confirmed
        return [bound for bound, _ in self.bounds if confirmed and not confirmed.covers(bound)]

    @property
    def is_left_open_formally(self) -> bool:
        """A distance that was not even replayed has no bounds to show, and none of them is confirmed."""
        if self.confirmed is None or self.row is None:
            return False
        is_unread = self.row.kind == "distance" and self.status == "attested" and not self.bounds
        return is_unread or bool(self.unconfirmed)

    def _formal_key(self, is_formal: bool) -> dict[str, bool]:
        return {"formal": is_formal} if self.confirmed else {}

    @property
    def standing(self) -> str:
        """The verdict for people. One that was not checked here never reads `proved` or `refuted`."""
        if self.row is None:
            return "rejected"
        verdict = self.row.finding.verdict
        return _ATTESTED.get(verdict, verdict) if self.status == "attested" else verdict

    @property
    def caveat(self) -> str:
        """The end of a sentence about what was left attested, and why."""
        what = "is attested" if self.status == "attested" else "carries an attested bound"
        return f"{what}: {self.remark}" if self.remark else ""

    def to_json(self) -> dict[str, Any]:
        fate = {"path": str(self.path), "status": self.status, "cause": self.cause, "signer": self.signer}
        if (row := self.row) is None:
            return fate
        return {
            "id": row.id,
            "verdict": row.finding.verdict,
            "evidence": row.finding.evidence,
            "digest": row.digest,
            "statement": row.statement,
            "place": row.place,
            "detail": row.finding.detail,
            "code": row.subject.name,
            **fate,
            "subject": {
                "kind": row.subject.kind,
                "n": row.subject.n,
                "matrix_sha256": row.subject.matrix_sha256,
            },
            "bounds": [
                {"side": bound.side, "end": bound.end, "value": bound.value, "status": status}
                | self._formal_key(bound not in self.unconfirmed)
                for bound, status in self.bounds
            ],
            "remark": self.remark,
            "rerun_seconds": self.rerun_seconds,
            **self._formal_key(self.is_formal),
        }
