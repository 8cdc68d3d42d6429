"""The level `formal` of unitaryfoundation/qldpc-challenge: when it is earned, and its recipe."""

import contextlib
import json
import subprocess
from collections.abc import Mapping
from dataclasses import replace
from importlib import metadata
from typing import Any

from verify import __version__
from verify.codes.code import Code
from verify.codes.distance import Distance
from verify.errors import Disagreement
from verify.formal.build import SOURCES, sources_sha256
from verify.formal.hints.subjects import Witness
from verify.formal.program import Program
from verify.formal.session import Session

_PROJECT = "qldpc-verify"


def confirmed_sides(
    code: Code, sides: Mapping[str, Distance], program: Program, seconds: float
) -> dict[str, Distance] | None:
    """The `sides`, each with the lower bound that was confirmed. None unless both ends of d were."""
    with Session(code, program, seconds, quiet=False) as session:
        for side, found in sides.items():
            session.upper(side, found.upper or 0, Witness.of(found.witness or []))
        session.lower({side: [found.lower or 1] for side, found in sides.items()})
    confirmed = session.confirmed
    if confirmed.disagreement or confirmed.lighter:
        cause = confirmed.disagreement or "the formal checker finds a lighter logical"
        raise Disagreement(f"{code.name}: the two checkers disagree: {cause}")
    found_sides = {side: replace(found, lower=confirmed.lower_on(side)) for side, found in sides.items()}
    reaches_d = Distance.smallest(found_sides.values()).lower == Distance.smallest(sides.values()).lower
    return found_sides if reaches_d and len(confirmed.witnessed) == len(sides) else None


def _git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=SOURCES, capture_output=True, text=True, check=True).stdout


def _commit() -> str:
    """That of a checkout with unchanged Coq sources, or of an install from git. Else the release."""
    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        if _git("ls-files", ".") and not _git("status", "--porcelain", "."):
            return _git("rev-parse", "HEAD").strip()
    with contextlib.suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(metadata.distribution(_PROJECT).read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return f"release {__version__}"


def recipe(code: Code, slug: str) -> dict[str, Any]:
    """The keys of `verification` that this level needs, besides the hash of the checks."""
    return {
        "checker": f"the formal checker of {_PROJECT} {__version__}, proved in Coq and extracted to OCaml",
        "replay": {
            "repo": _PROJECT,
            "commit": _commit(),
            "theorem": f"{code.kind}_distance in verify/formal/coq/Theorems.v",
            "build": f"verify export codes/{slug} --format board --formal",
        },
        "note": "The theorem says that whatever the checker accepts is true, and the extracted checker "
        f"accepted these checks. SHA-256 of its sources: {sources_sha256()}",
    }
