"""What a report says, whatever its format. Every verdict in it comes from a fresh check."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from verify.audit.opening import results_in
from verify.audit.quoting import path_label, quoted
from verify.audit.result import Audit
from verify.codes.provenance import RECONSTRUCTION, RECONSTRUCTION_QUBITS, RECONSTRUCTION_SHA256
from verify.errors import InputError
from verify.fer.points import Point, read_points
from verify.fer.series import code_digest
from verify.signing.folder import Folder
from verify.system.limits import MAX_FILE_BYTES

FER_FILE = "fer.csv"


@dataclass(frozen=True)
class Content:
    audit: Audit
    points: list[Point]

    @property
    def signer_line(self) -> str:
        standing = "Trusted signer" if self.audit.trusted else "Unknown signer (no trusted key was given)"
        return f"{standing}: {', '.join(self.audit.signers)}" if self.audit.signers else ""

    @property
    def alarms(self) -> list[tuple[str, str]]:
        """Pairs of a word to stress and the rest of its line."""
        rejected = [("Rejected", f"{path_label(Path(e.path.name))}: {e.cause}") for e in self.audit.rejected]
        return rejected + [("Warning", warning) for warning in self.audit.warnings]

    @property
    def rate_notes(self) -> list[str]:
        """Ours goes by the code's hash alone. The file's are quoted."""
        ours = code_digest(RECONSTRUCTION_QUBITS, RECONSTRUCTION_SHA256)
        notes = [RECONSTRUCTION] * any(point.code.sha256 == ours for point in self.points)
        theirs = dict.fromkeys(point.code.note for point in self.points)
        return notes + [
            f"The file's note: {quoted(note)}" for note in theirs if note and RECONSTRUCTION not in note
        ]


def gather(folder: Path, check: Callable[[], Audit]) -> Content:
    """`check` audits the folder. It is not called if there are only error rates."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    measured = (folder / FER_FILE).exists()
    points = read_points(Folder(folder).inside(FER_FILE, MAX_FILE_BYTES)) if measured else []
    return Content(Audit([], False) if points and not results_in(folder) else check(), points)
