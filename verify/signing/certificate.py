"""The content of one certificate."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass
from typing import Any, cast, get_args

from verify import __version__
from verify.checkers.claims import Claim
from verify.checkers.fields import Fields
from verify.checkers.finding import Evidence, Finding, Verdict
from verify.codes.code import CodeKind, Key, subject_key
from verify.codes.kinds import CODE_TYPES
from verify.errors import Rejected
from verify.signing import envelope

SUFFIX = ".dsse.json"
# The name of a matrix or proof file: the SHA-256 of its bytes, and an ending such as .json or .lrat.gz.
SIDE_FILE = re.compile(r"[0-9a-f]{64}(\.[a-z0-9]{1,8}){1,2}")


def side_files_in(evidence: dict[str, Any]) -> set[str]:
    return {found.group() for found in SIDE_FILE.finditer(envelope.canonical(evidence).decode())}


@dataclass(frozen=True)
class Subject:
    """The code that a claim is about. `name` and `note` are the signer's words."""

    name: str
    n: int
    matrix_sha256: dict[str, str]
    note: str = ""
    kind: CodeKind = "css"

    @property
    def key(self) -> Key:
        return subject_key(self.kind, self.n, self.matrix_sha256)

    @property
    def files(self) -> list[str]:
        return [f"{digest}.json" for digest in self.matrix_sha256.values()]

    @property
    def titled(self) -> dict[str, str]:
        """The digests by the matrices' names in a certificate, which also tell the kind."""
        return {title: self.matrix_sha256[name] for name, title in CODE_TYPES[self.kind].titles.items()}


def _subject(hashes: dict[str, str], code: Fields) -> Subject:
    """The names of the hashed matrices tell the kind of code."""
    for kind, code_type in CODE_TYPES.items():
        if set(hashes) == set(code_type.titles.values()):
            digests = {
                name: Fields(hashes, "subject").sha256(title) for name, title in code_type.titles.items()
            }
            n = code.integer("n", 1, code_type.most_columns)
            return Subject(code.text("name"), n, digests, code.text("note"), kind)
    raise Rejected("the subjects must be H_X and H_Z, detectors and observables, or one of S, G and H")


@dataclass(frozen=True)
class Certificate:
    claim: Claim
    subject: Subject
    finding: Finding
    data: dict[str, Any]

    @property
    def digest(self) -> str:
        """Covers the claim, the matrices and the result, and nothing that varies between runs."""
        covered = {
            "claim": {"id": self.claim.id, "kind": self.claim.kind, "expected": self.claim.expected},
            "n": self.subject.n,
            "matrix_sha256": self.subject.matrix_sha256,
            "verdict": self.finding.verdict,
            "result": self.finding.result,
        }
        return hashlib.sha256(envelope.canonical(covered)).hexdigest()

    @property
    def side_files(self) -> set[str]:
        """The proof files that the evidence names."""
        return side_files_in(self.data)

    def summary(self) -> dict[str, Any]:
        return {
            "id": self.claim.id,
            "verdict": self.finding.verdict,
            "evidence": self.finding.evidence,
            "digest": self.digest,
            "statement": self.claim.statement,
            "place": self.claim.place,
            "detail": self.finding.detail,
            "code": self.subject.name,
        }

    def payload(self) -> bytes:
        claim, subject, finding = self.claim, self.subject, self.finding
        predicate = {
            "claim": {**vars(claim), "statement": claim.statement},
            "code": {"name": subject.name, "n": subject.n, "note": subject.note},
            "verdict": finding.verdict,
            "evidence": finding.evidence,
            "result": finding.result,
            "data": self.data,
            "digest": self.digest,
            "tool": f"qldpc-verify {__version__}",
        }
        return envelope.statement("claim", subject.titled, predicate)

    @classmethod
    def from_payload(cls, payload: bytes) -> Certificate:
        """What a certificate says. Nothing in it has been checked against the matrices yet."""
        subjects, fields = envelope.read_statement("claim", payload)
        subject = _subject(subjects, fields.child("code"))
        stated = fields.child("claim")
        claim = Claim(
            stated.text("id"), stated.text("place"), stated.text("kind"), stated.child("expected").raw
        )
        verdict = cast(Verdict, fields.text("verdict", get_args(Verdict)))
        evidence = cast(Evidence, fields.text("evidence", get_args(Evidence)))
        finding = Finding(verdict, evidence, fields.child("result").raw, replayed=False)
        certificate = cls(claim, subject, finding, fields.child("data").raw)
        if stated.text("statement") != claim.statement:
            raise Rejected(f"false claim: its words differ from its values, which say {claim.statement!r}")
        if fields.text("digest") != certificate.digest:
            raise Rejected("the digest does not cover this claim and result")
        return certificate
