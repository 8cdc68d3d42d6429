"""Name the cause when a user's own `solvers.py` hides our package of that name."""

import contextlib
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

from verify.errors import VerifyError


class Shadowed(VerifyError, ImportError):
    """Python finds another module called `solvers` before ours."""


def _intruder() -> Path | None:
    if "solvers" in sys.modules:
        origin = getattr(sys.modules["solvers"], "__file__", None)
    else:
        spec = importlib.util.find_spec("solvers")
        origin = spec.origin if spec else None
    if origin is None or (Path(origin).parent / "distance" / "automorphisms.py").exists():
        return None
    return Path(origin).parent if Path(origin).name == "__init__.py" else Path(origin)


def require_own_solvers() -> None:
    """Call this before importing from `solvers`, so that the user's file is not run."""
    if path := _intruder():
        raise Shadowed(f"{path} hides the package `solvers`, which qldpc-verify needs; give it another name")


@contextlib.contextmanager
def shadow_named() -> Iterator[None]:
    """For work that may or may not need a solver."""
    try:
        yield
    except ImportError:
        require_own_solvers()
        raise
