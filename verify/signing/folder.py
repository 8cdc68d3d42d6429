"""A self-contained folder of certificates: how it is written, and how a stranger's is read.

<claim id>.dsse.json   one certificate
manifest.json          a signed list of the certificates and inner results, so that a missing one is noticed
signer.pub             the key that signed them
files/<sha256>.<ext>   matrices and proofs
earlier/<id>/          each earlier result in this folder, whole
"""

import contextlib
import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from verify.codes.code import Code
from verify.codes.kinds import CODE_TYPES, AnySubject
from verify.codes.matrix import Matrix, matrix_from_rows, matrix_json
from verify.errors import InputError, MissingFile, Rejected
from verify.signing import envelope, keys
from verify.signing.certificate import SIDE_FILE, SUFFIX, Certificate, Subject
from verify.system.files import file_sha256, link_or_copy, locked, read_bytes, write_atomic
from verify.system.limits import MAX_CERTIFICATE_BYTES, MAX_CHECKS, MAX_ENTRIES, MAX_PROOF_BYTES

MANIFEST = "manifest.json"
SIGNER = "signer.pub"
EARLIER = "earlier"


def holds_result(folder: Path) -> bool:
    """Whether a result is there, or what is left of one."""
    if not folder.is_dir():
        return False
    names = os.listdir(folder)
    return (
        MANIFEST in names or {SIGNER, "files"} <= set(names) or any(name.endswith(SUFFIX) for name in names)
    )


def inner_results(folder: Path) -> list[Path]:
    """The folders directly inside that hold a result."""
    inner = (child for child in sorted(folder.iterdir()) if not child.is_symlink() and child.name[0] != ".")
    return [child for child in inner if os.access(child, os.R_OK) and holds_result(child)]


def _members(folder: Path) -> list[Path]:
    """The files of the result in `folder`, relative to it, the manifest last."""
    side_files = [path for path in folder.glob("files/*") if SIDE_FILE.fullmatch(path.name)]
    found = [*sorted(side_files), folder / SIGNER, *sorted(folder.glob(f"*{SUFFIX}")), folder / MANIFEST]
    return [path.relative_to(folder) for path in found if path.is_file()]


def _identity(folder: Path) -> str:
    """A name for a result. Side files are named by content, so their names stand for them."""
    digest = hashlib.sha256()
    for member in _members(folder):
        digest.update(bytes(member))
        if member.parent.name != "files":
            digest.update(read_bytes(folder / member))
    return digest.hexdigest()[:16]


def _stage(
    stage: Path,
    certificates: Sequence[Certificate],
    codes: Iterable[Code],
    proofs: Path,
    key: Ed25519PrivateKey,
) -> None:
    for code in codes:
        for name, matrix in code.matrices.items():
            write_atomic(stage / "files" / f"{code.digests[name]}.json", matrix_json(matrix))
    for name in {name for certificate in certificates for name in certificate.side_files}:
        link_or_copy(proofs / name, stage / "files" / name)
    listed = {}
    for certificate in certificates:
        name, payload = certificate.claim.id + SUFFIX, certificate.payload()
        write_atomic(stage / name, envelope.seal(payload, key))
        listed[name] = hashlib.sha256(payload).hexdigest()
    write_atomic(stage / SIGNER, keys.public_text(key.public_key()))
    inner = [folder.name for folder in inner_results(stage.parent)]
    manifest = envelope.statement("manifest", listed, {"folders": inner} if inner else {})
    write_atomic(stage / MANIFEST, envelope.seal(manifest, key))


def _set_aside(folder: Path, stage: Path) -> Path:
    """Copy the result under `earlier/`. One rename puts it there, so it is whole or absent."""
    kept = folder / EARLIER / _identity(folder)
    if not kept.exists():
        for member in _members(folder):
            link_or_copy(folder / member, stage / EARLIER / member)
        kept.parent.mkdir(exist_ok=True)
        os.rename(stage / EARLIER, kept)
    return kept


def publish(
    folder: Path,
    certificates: Sequence[Certificate],
    codes: Iterable[Code],
    proofs: Path,
    key: Ed25519PrivateKey,
) -> Path | None:
    """Make this the result in `folder`. Returns where the earlier result went, if there was another.

    All that needs disk space happens before the first file is replaced, and the earlier result is whole
    under `earlier/` by then. A kill during the last renames leaves a mixture that its manifest rejects.
    """
    stage = folder / ".staging"
    with locked(folder / ".lock"):
        try:
            shutil.rmtree(stage, ignore_errors=True)
            _stage(stage, certificates, codes, proofs, key)
            old, new = _members(folder), _members(stage)
            differs = old and _identity(folder) != _identity(stage)
            kept = _set_aside(folder, stage) if differs else None
            (folder / "files").mkdir(exist_ok=True)
            for member in new:
                os.replace(stage / member, folder / member)
            for member in set(old) - set(new):
                (folder / member).unlink()
        except OSError as error:
            raise InputError(f"{folder}: cannot write: {error.strerror}") from None
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    return kept


class Folder:
    """Reads only regular files inside `path`, each within a size limit. Every fault is `Rejected`."""

    def __init__(self, path: Path, trusted: Sequence[Ed25519PublicKey] = ()) -> None:
        self.path = path
        # As bytes, so that a folder can be sent to a worker.
        self._trusted = [key.public_bytes_raw() for key in trusted]
        self._hashed: set[str] = set()

    def names(self) -> list[str]:
        return sorted(name for name in os.listdir(self.path) if name.endswith(SUFFIX))

    def inside(self, name: str, limit: int) -> Path:
        """The real path of a regular file in the folder, of at most `limit` bytes."""
        path = self.path / name
        if not os.path.lexists(path):
            raise MissingFile(f"{name} is missing")
        real = Path(os.path.realpath(path))
        if not real.is_relative_to(os.path.realpath(self.path)):
            raise Rejected(f"{name} is a link that leads out of the folder")
        if not os.path.isfile(real) or real.stat().st_size > limit:
            raise Rejected(f"{name} is not a regular file of at most {limit:,} bytes")
        return real

    def open(self, name: str) -> tuple[bytes, str]:
        """The signed payload of an envelope, and its signer's fingerprint."""
        content = self.inside(name, MAX_CERTIFICATE_BYTES).read_bytes()
        # The folder's own key is tried too, to tell an untrusted signer from a bad signature.
        candidates = list(map(Ed25519PublicKey.from_public_bytes, self._trusted))
        try:
            candidates += keys.read_public(self.inside(SIGNER, MAX_CERTIFICATE_BYTES))[:1]
        except (InputError, Rejected) as fault:
            if not candidates:
                raise Rejected(f"no key to check the signature with: {fault}") from None
        payload, key = envelope.unseal(content, candidates)
        if self._trusted and key.public_bytes_raw() not in self._trusted:
            raise Rejected(f"untrusted signer {keys.fingerprint(key)}")
        return payload, keys.fingerprint(key)

    def reopen(self, name: str, sha256: str) -> Certificate:
        """A certificate that `open` accepted before, when its payload had this hash."""
        payload = envelope.payload_of(self.inside(name, MAX_CERTIFICATE_BYTES).read_bytes())
        if hashlib.sha256(payload).hexdigest() != sha256:
            raise Rejected("the certificate changed while it was being checked")
        return Certificate.from_payload(payload)

    def size(self, names: Iterable[str]) -> int:
        """The bytes in those of these side files that exist."""
        paths = (self.path / "files" / name for name in names)
        return sum(path.stat().st_size for path in paths if os.path.isfile(path))

    def manifest(self) -> tuple[dict[str, str], list[str]]:
        """The SHA-256 of each certificate's payload by its name, and the names of the inner results."""
        listed, fields = envelope.read_statement("manifest", self.open(MANIFEST)[0])
        return listed, fields.texts("folders") if "folders" in fields else []

    def side_file(self, name: str) -> Path:
        if not SIDE_FILE.fullmatch(name):
            raise Rejected(f"{name[:80]!r} is not the name of a side file")
        path = self.inside(f"files/{name}", MAX_PROOF_BYTES)
        if name not in self._hashed:
            if file_sha256(path) != name[:64]:
                raise Rejected(f"files/{name} does not have the hash that was signed: changed or swapped")
            self._hashed.add(name)
        return path

    def _matrix(self, digest: str, columns: int, most_columns: int) -> Matrix:
        content = read_bytes(self.side_file(f"{digest}.json"))
        # Counting brackets and commas bounds the parser's memory before it starts.
        is_small = content.count(b"[") <= MAX_CHECKS + 1 and content.count(b",") <= MAX_ENTRIES + MAX_CHECKS
        has_other_characters = content.translate(None, b"[],0123456789")
        rows = None
        if is_small and not has_other_characters:
            with contextlib.suppress(ValueError, RecursionError):
                rows = json.loads(content)
        if type(rows) is not list or not all(
            type(row) is list and all(type(column) is int for column in row) for row in rows
        ):
            raise Rejected("not a list of rows within the size limits")
        return matrix_from_rows(rows, columns, "its file", most_columns)

    def code(self, subject: Subject) -> AnySubject:
        code_type = CODE_TYPES[subject.kind]
        matrices = []
        for title, digest in subject.titled.items():
            try:
                matrices.append(self._matrix(digest, subject.n * code_type.width, code_type.most_columns))
            except (InputError, Rejected) as fault:
                raise Rejected(f"matrix {title}: {fault}") from None
        code = code_type(*matrices)
        if code.digests != subject.matrix_sha256:
            raise Rejected("a matrix file is not in the canonical form that its digest requires")
        return replace(code, name=subject.name)
