"""What a report says, whatever its format. Every verdict in it comes from a fresh replay."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from verify.audit.replay import Audit, Entry, audit, interval, results_in
from verify.codes.css import SIDES, CssCode, Side
from verify.distance.outcome import Distance
from verify.errors import InputError
from verify.fer.points import Point, read_points
from verify.limits import MAX_FILE_BYTES
from verify.paper.pinned import provenance
from verify.signing.certificate import Certificate
from verify.signing.folder import Folder

FER_FILE = "fer.csv"


@dataclass(frozen=True)
class Section:
    """One code, and the accepted certificates about it."""

    code: CssCode
    note: str
    distance: dict[Side, Distance]
    claims: list[tuple[Certificate, Entry]]

    @property
    def parameters(self) -> str:
        """[[n,k,d]], as far as the certificates establish it."""
        results = [c.finding.result for c, _ in self.claims if c.claim.kind == "dimension"]
        k = next((result["k"] for result in results if result["k"] is not None), None)
        if not k:
            return f"n = {self.code.n}" if k is None else f"[[{self.code.n},0]]"
        d = Distance.smallest(self.distance.values())
        text = f"[[{self.code.n},{k},{d.upper}]]" if d.lower == d.upper else f"[[{self.code.n},{k},d]], d {d}"
        replayed = [entry for _, entry in self.claims if entry.status != "attested"]
        certain = min(interval(replayed, self.claims[0][0].subject, side)[0] for side in SIDES)
        return text + " (lower bound attested)" * (certain != d.lower)


@dataclass(frozen=True)
class Content:
    audit: Audit
    sections: list[Section]
    points: list[Point]

    @property
    def rejected(self) -> list[Entry]:
        return [entry for entry in self.audit.entries if entry.certificate is None]

    @property
    def signer_line(self) -> str:
        standing = "Trusted signer" if self.audit.trusted else "Unknown signer (no trusted key was given)"
        return f"{standing}: {', '.join(self.audit.signers)}" if self.audit.signers else ""


def _sections(entries: list[Entry]) -> list[Section]:
    sections: dict[tuple[int, str, str], Section] = {}
    for entry in entries:
        if entry.certificate and entry.code:
            subject = entry.certificate.subject
            if subject.key not in sections:
                distance = {side: Distance(*interval(entries, subject, side), None) for side in SIDES}
                sections[subject.key] = Section(
                    entry.code, provenance(subject.matrix_sha256, subject.note), distance, []
                )
            sections[subject.key].claims.append((entry.certificate, entry))
    return sorted(sections.values(), key=lambda section: -section.code.n)


def gather(folder: Path, trust: Sequence[Path]) -> Content:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    measured = (folder / FER_FILE).exists()
    points = read_points(Folder(folder).inside(FER_FILE, MAX_FILE_BYTES)) if measured else []
    found = Audit([], bool(trust)) if points and not results_in(folder) else audit([folder], trust)
    return Content(found, _sections(found.entries), points)
