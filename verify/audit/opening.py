"""Open envelopes and manifests. What passes is `attested`: well signed, and not yet checked."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from verify.audit.entry import Entry, Row
from verify.codes.code import Key
from verify.errors import InputError, Rejected
from verify.jobs.timed import TimedWorker
from verify.jobs.worker import WorkerDied
from verify.signing.certificate import SUFFIX, Certificate
from verify.signing.folder import EARLIER, MANIFEST, Folder, holds_result, inner_results

R = TypeVar("R")


class Limit(NamedTuple):
    """Files are read in `worker`, until its clock shows `seconds`."""

    worker: TimedWorker[Any]
    seconds: float


@dataclass(frozen=True)
class Opened:
    """`size` is the number of bytes in the certificate's matrices and proofs."""

    entry: Entry
    size: int = 0


def _refused(path: Path, cause: str, signer: str = "") -> Opened:
    return Opened(Entry(path, "rejected", signer=signer).rejected(cause))


def _read_certificate(_: object, folder: Folder, name: str) -> Opened:
    path = folder.path / name
    signer = ""
    try:
        payload, signer = folder.open(name)
        certificate = Certificate.from_payload(payload)
        if name != certificate.claim.id + SUFFIX:
            raise Rejected(f"the file holds the claim {certificate.claim.id[:80]!r}, which is not its name")
        size = folder.size([*certificate.subject.files, *certificate.side_files])
    except (Rejected, OSError) as fault:
        return _refused(path, str(fault), signer)
    entry = Entry(path, "attested", signer=signer, row=Row.of(certificate))
    return Opened(replace(entry, payload_sha256=hashlib.sha256(payload).hexdigest()), size)


def _read_manifest(_: object, folder: Folder) -> tuple[dict[str, str], list[str]]:
    return folder.manifest()


def _within(limit: Limit, read: Callable[..., R], *arguments: object) -> R:
    """Even parsing can take long, so it runs in the worker."""
    try:
        return limit.worker.call(limit.seconds, read, *arguments)
    except TimeoutError:
        raise Rejected("not read within the time limit") from None
    except (WorkerDied, MemoryError):
        raise Rejected("too large to read") from None


def _open(folder: Folder, name: str, limit: Limit) -> Opened:
    try:
        return _within(limit, _read_certificate, folder, name)
    except Rejected as fault:
        return _refused(folder.path / name, str(fault))


def _open_folder(folder: Folder, limit: Limit) -> Iterator[Opened]:
    """In the order of the manifest."""
    present = dict.fromkeys(folder.names())
    try:
        listed, inner = _within(limit, _read_manifest, folder)
    except (Rejected, OSError) as fault:
        yield from (_open(folder, name, limit) for name in present)
        yield _refused(folder.path / MANIFEST, f"cannot tell whether a certificate is missing: {fault}")
        return
    for name in {**listed, **present}:
        if name not in present:
            yield _refused(folder.path / name.replace("/", "?"), "missing certificate: the manifest lists it")
            continue
        opened = _open(folder, name, limit)
        if opened.entry.row and listed.get(name) != opened.entry.payload_sha256:
            opened = Opened(opened.entry.rejected("the manifest does not list it: it is from another run"))
        yield opened
    # A result that was set aside left its inner results where they were.
    expected = set() if folder.path.parent.name == EARLIER else set(inner)
    for name in sorted(expected - {path.name for path in inner_results(folder.path)}):
        yield _refused(folder.path / name.replace("/", "?"), "missing result folder: the manifest lists it")


def results_in(path: Path) -> list[Path]:
    """The folder, if it holds a result, and each folder directly inside that does."""
    own = [path] if holds_result(path) else []
    return own + inner_results(path)


def open_all(paths: Sequence[Path], keys: Sequence[Ed25519PublicKey], limit: Limit) -> list[Opened]:
    """Folders and single certificates. A certificate that is not read in time is rejected."""
    if not paths:
        raise InputError("expected at least one certificate or folder")
    opened = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_dir():
            opened.append(_open(Folder(path.parent, keys), path.name, limit))
        elif not (folders := results_in(path)):
            raise InputError(f"{path}: holds no certificates (*{SUFFIX})")
        else:
            opened += [item for folder in folders for item in _open_folder(Folder(folder, keys), limit)]
    if not opened:
        raise Rejected("the manifest lists no certificates")
    return opened


def only_about(opened: list[Opened], wanted: dict[Key, Collection[Key]]) -> list[Opened]:
    """Reject what is about another subject.

    `wanted` gives each subject its companions, such as a lift's base. They pass only if it is there too.
    """
    present = {item.entry.row.subject.key for item in opened if item.entry.row}
    allowed = set(wanted).union(*(companions for key, companions in wanted.items() if key in present))
    cause = "it is about another code than the one given: n or a matrix hash differs"
    return [
        Opened(item.entry.rejected(cause))
        if item.entry.row and item.entry.row.subject.key not in allowed
        else item
        for item in opened
    ]
