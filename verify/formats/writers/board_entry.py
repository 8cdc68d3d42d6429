"""A full entry for unitaryfoundation/qldpc-challenge, and its record of an exact distance."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from verify import __version__
from verify.codes.code import Code
from verify.codes.css import SIDES, CssCode
from verify.codes.distance import Distance
from verify.codes.matrix import rows_of
from verify.errors import InputError

SOLVER = "qldpc-verify"


def require_eligible(code: Code) -> CssCode:
    """Refuse what the board's verifier would."""
    if not isinstance(code, CssCode):
        raise InputError(f"{code.name}: a {code.kind} code, but the board takes only CSS codes")
    weights = [np.diff(matrix.indptr) for matrix in code.matrices.values()]
    for found, least, most, noun in (
        (code.n, 1, 700, "qubits"),
        (max(side.max(initial=0) for side in weights), 1, 32, "qubits in a check"),
        (max(map(np.count_nonzero, weights)), 1, 10_000, "checks of one side"),
        (sum(side.sum() for side in weights), 1, 200_000, "entries"),
    ):
        if not least <= found <= most:
            raise InputError(
                f"{code.name}: the board takes {least} to {most:,} {noun}, found {found:,}; "
                "--format json writes the same layout without its limits"
            )
    return code


def _text(document: Mapping[str, Any]) -> str:
    members = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def entry_text(code: CssCode, k: int, sides: Mapping[str, Distance], about: Mapping[str, Any]) -> str:
    """Both `sides` have a witness. `about` has the name, the provenance and any other optional keys."""
    distance = {
        side: {
            "value": found.upper,
            "confidence": "exact" if found.exact else "upper_bound",
            "witness": found.witness,
        }
        for side, found in sides.items()
    }
    return _text(
        {
            "schema_version": "0.1",
            **about,
            "code_type": "CSS",
            "n": code.n,
            "k": k,
            "checks": {side: list(filter(None, rows_of(code.matrix(side)))) for side in SIDES},
            "distance": {"d": Distance.smallest(sides.values()).upper, **distance},
        }
    )


def record_text(name: str, sides: Mapping[str, Distance]) -> str | None:
    """What the board keeps in `certs/`, or None unless d is proved. The heavier side may stay open."""
    if (d := Distance.smallest(sides.values()).exact) is None:
        return None
    records = {
        side: {"value": found.upper, "exact": bool(found.exact), "note": f"no logical < {found.lower} exists"}
        for side, found in sides.items()
    }
    return _text(
        {"name": name, "d": d, "solver": f"{SOLVER} {__version__}", "sides": records, "d_exact": True}
    )
