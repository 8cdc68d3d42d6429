"""A full entry for unitaryfoundation/qldpc-challenge, and its record of a lower bound.

The layouts are those of the board's schema/code.schema.json, version 0.7, and schema/cert.schema.json.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from verify import __version__
from verify.codes.code import Code
from verify.codes.css import SIDES, CssCode
from verify.codes.distance import Distance
from verify.codes.matrix import rows_of
from verify.codes.stabilizer import StabilizerCode
from verify.errors import InputError

SOLVER = "qldpc-verify"
BoardCode = CssCode | StabilizerCode
# The board takes any code of up to the first size, and one of up to the second if its checks and d are small.
_ANY_QUBITS, _MOST_QUBITS = 700, 1000
_LIGHT_CHECK, _SMALL_DISTANCE = 8, 40
# The first version of the schema that has stabilizer codes.
_STABILIZER_VERSION = "0.4"


def _check_weights(code: BoardCode) -> list[np.ndarray]:
    matrices = code.matrices.values() if isinstance(code, CssCode) else [code.paulis]
    return [np.diff(matrix.indptr) for matrix in matrices]


def _require_within(code: Code, found: int, most: int, noun: str) -> None:
    if not 1 <= found <= most:
        advice = "; --format json writes the same layout without its limits" if code.kind == "css" else ""
        raise InputError(f"{code.name}: the board takes 1 to {most:,} {noun}, found {found:,}{advice}")


def require_eligible(code: Code) -> BoardCode:
    """Refuse what the board's verifier would, as far as that shows without the distance."""
    if not isinstance(code, BoardCode):
        raise InputError(
            f"{code.name}: a {code.kind} code, but the board takes only CSS and stabilizer codes"
        )
    weights = _check_weights(code)
    heaviest = max(side.max(initial=0) for side in weights)
    _require_within(code, code.n, _MOST_QUBITS, "qubits")
    _require_within(code, heaviest, 32, "qubits in a check")
    _require_within(code, int(max(map(np.count_nonzero, weights))), 10_000, "checks of one side")
    _require_within(code, sum(side.sum() for side in weights), 200_000, "entries")
    if heaviest > _LIGHT_CHECK:
        _require_within(code, code.n, _ANY_QUBITS, f"qubits if a check weighs more than {_LIGHT_CHECK}")
    return code


def require_small_distance(code: BoardCode, d: int) -> None:
    if d > _SMALL_DISTANCE:
        _require_within(code, code.n, _ANY_QUBITS, f"qubits if d may be more than {_SMALL_DISTANCE}")


def _text(document: Mapping[str, Any]) -> str:
    members = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def _checks(code: BoardCode) -> dict[str, list[Any]]:
    """The board takes no empty check."""
    if isinstance(code, CssCode):
        return {side: list(filter(None, rows_of(code.matrix(side)))) for side in SIDES}
    parts = zip(*map(rows_of, code.halves), strict=True)
    return {"S": [{"X": x_part, "Z": z_part} for x_part, z_part in parts if x_part or z_part]}


def _checks_sha256(code: BoardCode) -> str:
    """The hash by which the board ties a record to an entry. The order of the checks does not count."""
    checks = _checks(code)
    if "S" in checks:
        checks["S"] = [[generator["X"], generator["Z"]] for generator in checks["S"]]
    ordered = {side: sorted(rows) for side, rows in checks.items()}
    return hashlib.sha256(json.dumps(ordered, separators=(",", ":")).encode()).hexdigest()


def _board_sides(sides: Mapping[str, Distance]) -> Mapping[str, Distance]:
    """The board calls the one side of a stabilizer code P."""
    return sides if set(sides) == set(SIDES) else {"P": Distance.smallest(sides.values())}


def _side(found: Distance, earlier: Any) -> dict[str, Any]:
    """The credit for a witness stays for as long as the witness does."""
    witness: Any = found.witness
    if isinstance(witness, str):
        witness = {part: [at for at, letter in enumerate(witness) if letter in (part, "Y")] for part in "XZ"}
    side = {"value": found.upper, "confidence": "exact" if found.exact else "upper_bound", "witness": witness}
    if isinstance(earlier, dict) and earlier.get("witness") == witness and "witness_provenance" in earlier:
        side["witness_provenance"] = earlier["witness_provenance"]
    return side


def entry_text(code: BoardCode, k: int, sides: Mapping[str, Distance], about: Mapping[str, Any]) -> str:
    """Each of the `sides` has a witness. `about` has the name, the provenance and any other blocks."""
    is_css = isinstance(code, CssCode)
    earlier = about["distance"] if isinstance(about.get("distance"), dict) else {}
    distance = {name: _side(found, earlier.get(name)) for name, found in _board_sides(sides).items()}
    return _text(
        {
            "schema_version": "0.1" if is_css else _STABILIZER_VERSION,
            **{key: block for key, block in about.items() if key != "distance"},
            "code_type": "CSS" if is_css else "stabilizer",
            "n": code.n,
            "k": k,
            "checks": _checks(code),
            "distance": {"d": Distance.smallest(sides.values()).upper, **distance},
        }
    )


def record_text(
    name: str, code: BoardCode, sides: Mapping[str, Distance], formal: Mapping[str, Any] | None = None
) -> str | None:
    """What the board keeps in `certs/`: an exact distance or an interval. None if no lower bound is proved.

    `formal` has the `checker` and the `replay`, if the formal checker has confirmed these `sides`.
    """
    least = Distance.smallest(sides.values())
    if least.upper is None or (not least.exact and least.lower == 1):
        return None
    records = {
        side: {
            "value": found.upper,
            # In a record of an interval, the board takes a side to be exact only at d itself.
            "exact": bool(found.exact) if least.exact else found.exact == least.upper,
            "proved_min": min(found.lower or 1, least.upper),
            "note": f"no logical < {found.lower} exists",
        }
        for side, found in _board_sides(sides).items()
    }
    level = {"level": "formal", **formal} if formal else {"level": "solver"}
    return _text(
        {
            "name": name,
            "d": least.upper,
            "solver": f"{SOLVER} {__version__}",
            "sides": records,
            "d_exact": bool(least.exact),
            "d_lower": least.lower,
            "verification": {**level, "checks_sha256": _checks_sha256(code)},
        }
    )
