"""The memory that a decoder may take. Together these keep a worker under 1 GB."""

from solvers.decoding.faults.propagation import working_bytes
from verify.errors import InputError

_LARGEST_OSD_TABLE = 1 << 28
_LARGEST_BP_MEMORY = 1 << 28


def require_room_for_osd(name: str, needed: int, size: str, others: str) -> None:
    if needed > _LARGEST_OSD_TABLE:
        raise InputError(
            f"{name}: bposd needs {needed >> 20:,} MB to eliminate on {size}, above the "
            f"limit of {_LARGEST_OSD_TABLE >> 20} MB; use the decoder {others}"
        )


def require_room_for_bp(name: str, columns: int, entries: int) -> None:
    if (needed := working_bytes(columns, entries)) > _LARGEST_BP_MEMORY:
        raise InputError(
            f"{name}: BP needs {needed >> 20:,} MB for {columns:,} faults with {entries:,} symptoms, above "
            f"the limit of {_LARGEST_BP_MEMORY >> 20} MB"
        )
