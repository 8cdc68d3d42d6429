"""Replay certificates. Nothing in them is believed until a checker has found the same."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from verify.checkers.distance.interval import side_bounds
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding
from verify.checkers.structure.ranks import dimension
from verify.codes.css import CssCode, Side
from verify.errors import Disagreement, InputError, MissingFile, Rejected
from verify.jobs.job import Job
from verify.paper.pinned import provenance
from verify.signing.certificate import SUFFIX, Certificate, Subject
from verify.signing.folder import MANIFEST, Folder
from verify.signing.keys import read_public

Status = Literal["replayed", "rerun", "attested", "rejected"]
# For each side, the lower and the upper bound on its distance that one certificate establishes.
Shown = dict[Side, tuple[int, int | None]]


@dataclass(frozen=True)
class Entry:
    """One file's fate. `attested` means that only the signature vouches for part of the evidence."""

    path: Path
    status: Status
    cause: str = ""
    signer: str = ""
    certificate: Certificate | None = field(default=None, repr=False)
    code: CssCode | None = field(default=None, repr=False)
    shown: Shown = field(default_factory=dict, repr=False)

    def rejected(self, cause: str) -> "Entry":
        return Entry(self.path, "rejected", cause, self.signer)

    def to_json(self) -> dict[str, Any]:
        fate = {"path": str(self.path), "status": self.status, "cause": self.cause, "signer": self.signer}
        return {**(self.certificate.summary() if self.certificate else {}), **fate}


@dataclass(frozen=True)
class Audit:
    """`trusted` says whether the signers were tested against keys that the user gave."""

    entries: list[Entry]
    trusted: bool

    @property
    def accepted(self) -> bool:
        """Whether every certificate holds up. One that rightly says `refuted` holds up too."""
        return all(entry.status != "rejected" for entry in self.entries)

    @property
    def certificates(self) -> list[Certificate]:
        return [entry.certificate for entry in self.entries if entry.certificate]

    @property
    def notes(self) -> list[str]:
        notes = (provenance(c.subject.matrix_sha256, c.subject.note) for c in self.certificates)
        return list(dict.fromkeys(filter(None, notes)))

    @property
    def signers(self) -> list[str]:
        return sorted({entry.signer for entry in self.entries if entry.signer})

    @property
    def exit_status(self) -> int:
        return int(not self.accepted or any(c.finding.verdict == "refuted" for c in self.certificates))

    def to_json(self) -> dict[str, Any]:
        summary = {
            "accepted": self.accepted,
            "trusted": self.trusted,
            "signers": self.signers,
            "notes": self.notes,
        }
        return {**summary, "certificates": [entry.to_json() for entry in self.entries]}


def _require_same(stated: Finding, found: Finding) -> None:
    if (stated.verdict, stated.result) != (found.verdict, found.result):
        said = stated.verdict if stated.verdict != found.verdict else stated.result
        raise Rejected(f"false claim: it says {said}, but the checker finds {found.verdict} ({found.detail})")


class _Replayer:
    def __init__(self, folder: Folder, rerun: Job | None) -> None:
        self.folder, self.rerun = folder, rerun
        self.contexts: dict[tuple[int, str, str], Context] = {}
        self.hashes: dict[str, str] = {}

    def entry(self, name: str) -> Entry:
        signer = ""
        try:
            payload, signer = self.folder.open(name)
            self.hashes[name] = hashlib.sha256(payload).hexdigest()
            certificate = Certificate.from_payload(payload)
            if name != certificate.claim.id + SUFFIX:
                raise Rejected(
                    f"the file holds the claim {certificate.claim.id[:80]!r}, which is not its name"
                )
            key = certificate.subject.key
            if key not in self.contexts:
                self.contexts[key] = Context(self.folder.code(certificate.subject), self.folder.side_file)
            status, found, shown = self._decide(certificate, self.contexts[key])
        except (Rejected, Disagreement, InputError, OSError) as fault:
            return Entry(self.folder.path / name, "rejected", str(fault), signer)
        return Entry(
            self.folder.path / name,
            status,
            "",
            signer,
            replace(certificate, finding=found),
            self.contexts[key].code,
            shown,
        )

    def _decide(self, certificate: Certificate, context: Context) -> tuple[Status, Finding, Shown]:
        stated = certificate.finding
        try:
            found = certificate.claim.check(context, certificate.data)
        except MissingFile:
            if self.rerun is None:
                raise
        else:
            _require_same(stated, found)
            if found.evidence != stated.evidence:
                raise Rejected(
                    f"false claim: it calls its evidence {stated.evidence}, but it is {found.evidence}"
                )
            if found.replayed or self.rerun is None:
                return (
                    "replayed" if found.replayed else "attested",
                    found,
                    _shown(certificate, context, certificate.data),
                )
        from verify.distance.redo import fresh_evidence

        data = fresh_evidence(certificate, context.code, self.rerun)
        context = self.rerun.context(context.code)
        found = certificate.claim.check(context, data)
        _require_same(stated, found)
        return "rerun", found, _shown(certificate, context, data)

    def whole_folder(self) -> list[Entry]:
        entries = {name: self.entry(name) for name in self.folder.names()}
        try:
            listed = self.folder.manifest()
        except (Rejected, OSError) as fault:
            cause = f"cannot tell whether a certificate is missing: {fault}"
            return [*entries.values(), Entry(self.folder.path / MANIFEST, "rejected", cause)]
        for name, entry in entries.items():
            if entry.status != "rejected" and listed.get(name) != self.hashes[name]:
                entries[name] = entry.rejected("the manifest does not list it: it is from another run")
        cause = "missing certificate: the manifest lists it"
        missing = [
            Entry(self.folder.path / name, "rejected", cause) for name in listed if name not in entries
        ]
        order = {name: at for at, name in enumerate(listed)}
        return sorted(entries.values(), key=lambda entry: order.get(entry.path.name, len(order))) + missing


def _shown(certificate: Certificate, context: Context, data: dict[str, Any]) -> Shown:
    claim, finding = certificate.claim, certificate.finding
    if claim.kind in ("logical", "separated") and finding.verdict == "proved":
        return {claim.expected["side"]: (1, finding.result["weight"])}
    if claim.kind == "distance" and dimension(context):
        found = side_bounds(context, Fields(claim.expected), Fields(data))
        return {side: (lower.through + 1, upper) for side, (lower, upper) in found.items()}
    return {}


def interval(entries: Sequence[Entry], subject: Subject, side: Side) -> tuple[int, int | None]:
    """The best bounds on one side's distance that the accepted certificates give together."""
    shown = [
        e.shown[side]
        for e in entries
        if e.certificate and e.certificate.subject.key == subject.key and side in e.shown
    ]
    return max((lower for lower, _ in shown), default=1), min(
        (upper for _, upper in shown if upper), default=None
    )


def _uncontradicted(entry: Entry, entries: Sequence[Entry]) -> Entry:
    """A logical that was checked outweighs a lower bound that was only attested."""
    for side, (lower, _) in entry.shown.items():
        upper = entry.certificate and interval(entries, entry.certificate.subject, side)[1]
        if upper and upper < lower:
            return entry.rejected(f"false claim: another certificate shows a weight-{upper} {side} logical")
    return entry


def results_in(path: Path) -> list[Path]:
    """The folder, if it holds a result, and each folder directly inside that does."""
    inner = [child for child in sorted(path.iterdir()) if not child.is_symlink() and child.name[0] != "."]
    return [f for f in (path, *inner) if f.is_dir() and (os.path.lexists(f / MANIFEST) or Folder(f).names())]


def audit(paths: Sequence[Path], trust: Sequence[Path] = (), rerun: Job | None = None) -> Audit:
    """Check folders and single certificates. With `rerun`, evidence that is not in them is made again."""
    keys, entries = [read_public(path) for path in trust], []
    if not paths:
        raise InputError("expected at least one certificate or folder")
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_dir():
            entries.append(_Replayer(Folder(path.parent, keys), rerun).entry(path.name))
        elif not (folders := results_in(path)):
            raise InputError(f"{path}: holds no certificates (*{SUFFIX})")
        else:
            entries += [entry for f in folders for entry in _Replayer(Folder(f, keys), rerun).whole_folder()]
    if not entries:
        raise Rejected("the manifest lists no certificates")
    return Audit([_uncontradicted(entry, entries) for entry in entries], bool(keys))
