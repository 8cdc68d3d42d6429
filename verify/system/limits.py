"""Limits of size and of the machine. Every reader tests a declared size here before it allocates."""

import os

from verify.errors import InputError

MAX_QUBITS = 1 << 20
MAX_FAULTS = 1 << 22
MAX_UNROLLED_TARGETS = 1 << 26
MAX_NESTING = 64
MAX_CHECKS = 1 << 21
MAX_ENTRIES = 1 << 25
MAX_FILE_BYTES = 1 << 29
MAX_CERTIFICATE_BYTES = 1 << 26
MAX_PROOF_BYTES = 1 << 36
MAX_ELIMINATION_BITS = 1 << 35
MAX_VARIABLES = 1 << 22
MAX_LIFT = MAX_QUBITS // 512
# The time limit of a command that is given none.
DEFAULT_SECONDS = 60.0


def require_size(
    where: str, *, rows: int = 0, columns: int = 0, entries: int = 0, most_columns: int = 0
) -> None:
    """Refuse a matrix that is past the limits. `where` names the file and line that declared it.

    The columns are qubits, unless `most_columns` gives another limit.
    """
    for found, limit, noun in (
        (rows, MAX_CHECKS, "rows"),
        (columns, most_columns or MAX_QUBITS, "columns"),
        (entries, MAX_ENTRIES, "nonzero entries"),
    ):
        if not 0 <= found <= limit:
            raise InputError(f"{where}: {found:,} {noun} is outside the supported 0..{limit:,}")


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
