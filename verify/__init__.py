"""Check claims about quantum and classical codes and issue signed certificates. See docs/api.md."""

from typing import TYPE_CHECKING, Any

from verify.errors import Disagreement, InputError, OutOfTime, Rejected, VerifyError

if TYPE_CHECKING:
    from verify.api import (
        Audit,
        ClassicalCode,
        CssCode,
        Outcome,
        StabilizerCode,
        SubsystemCode,
        certify,
        check,
        load,
    )

__version__ = "0.3.0"
__all__ = [
    "Audit",
    "ClassicalCode",
    "CssCode",
    "Disagreement",
    "InputError",
    "OutOfTime",
    "Outcome",
    "Rejected",
    "StabilizerCode",
    "SubsystemCode",
    "VerifyError",
    "certify",
    "check",
    "load",
]


def __getattr__(name: str) -> Any:
    """NumPy and SciPy load on first use, so that `verify --help` stays quick."""
    if name in __all__:
        from verify import api

        return getattr(api, name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")
