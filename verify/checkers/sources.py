"""The identity of the checkers that are running, so that their work does not outlive a fix to them."""

import functools
import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_TRUSTED = "checkers", "codes", "kernels"


@functools.cache
def sources_digest() -> str:
    files = sorted(path for folder in _TRUSTED for path in (_PACKAGE / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(hashlib.sha256(path.read_bytes()).digest() for path in files)).hexdigest()
