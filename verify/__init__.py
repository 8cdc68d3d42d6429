"""Check claims about CSS codes and issue signed certificates. See docs/api.md."""

import importlib
from typing import TYPE_CHECKING, Any

from verify.errors import Disagreement, InputError, Rejected, VerifyError

if TYPE_CHECKING:
    from verify.api import Audit, CssCode, Outcome, certify, check, load

__version__ = "0.1.0"
__all__ = [
    "Audit",
    "CssCode",
    "Disagreement",
    "InputError",
    "Outcome",
    "Rejected",
    "VerifyError",
    "certify",
    "check",
    "load",
]


def __getattr__(name: str) -> Any:
    """NumPy and SciPy load on first use, so that `verify --help` stays quick."""
    if name in __all__:
        return getattr(importlib.import_module("verify.api"), name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")
