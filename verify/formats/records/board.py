"""The JSON of the qLDPC challenge board (unitaryfoundation/qldpc-challenge)."""

import json
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from verify.codes.css import SIDES, CssCode, Side
from verify.codes.kinds import AnyCode
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.errors import InputError
from verify.formats.shared.indices import first_index, inferred_width
from verify.formats.shared.json_fields import Node
from verify.formats.shared.text import Text, number, shown
from verify.system.limits import require_size


@dataclass(frozen=True)
class StatedSide:
    """A stated d_X or d_Z, which is an upper bound unless `exact`. The witness is as the file lists it."""

    value: int | None = None
    exact: bool = False
    witness: list[int] | None = None


@dataclass(frozen=True)
class Stated:
    """What a file claims, unchecked. `d` is an upper bound unless `exact`. `sides` has both keys.

    `about` has the keys of a board entry that describe the code and claim nothing about its distance.
    """

    n: int | None = None
    k: int | None = None
    d: int | None = None
    exact: bool = False
    sides: dict[Side, StatedSide] = field(default_factory=lambda: dict.fromkeys(SIDES, StatedSide()))
    about: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Board:
    """A code, with what its file states of it, and the name that a recipe gives it."""

    code: AnyCode
    stated: Stated | None
    name: str = ""


def _optional(node: Node) -> int | None:
    return node.integer() if node else None


def _is_exact(confidence: Node) -> bool:
    word = re.sub("[ -]", "_", confidence.word()) if confidence else "upper_bound"
    if word not in ("exact", "upper_bound"):
        raise confidence.unexpected("'exact' or 'upper_bound'")
    return word == "exact"


def _stated_side(node: Node, origin: int) -> StatedSide:
    witness = [qubit - origin for qubit in node.get("witness").integers()] if node.get("witness") else None
    return StatedSide(_optional(node.get("value")), _is_exact(node.get("confidence")), witness)


def _stated(root: Node, origin: int) -> Stated:
    distance = root.get("distance")
    sides = {side: _stated_side(distance.get(side), origin) for side in SIDES}
    # d is the smaller of the two sides, so one exact side does not make it exact.
    exact = _is_exact(distance.get("confidence")) or all(side.exact for side in sides.values())
    d = _optional(distance.get("d") or root.get("d"))
    return Stated(_optional(root.get("n")), _optional(root.get("k")), d, exact, sides)


def stated_parameters(root: Node) -> Stated | None:
    """The keys n, k and d of a file that is not the board's. d is exact unless `status` says otherwise."""
    if isinstance(root.get("distance").value, dict):
        return _stated(root, 0)
    n, k, d = map(_optional, (root.get("n"), root.get("k"), root.get("d") or root.get("distance")))
    exact = not root.get("status") or root.get("status").word() == "exact"
    return None if n is k is d is None else Stated(n, k, d, exact)


def _with_fractions(value: Any, depth: int = 0) -> Any:
    """The document keeps fractions as text."""
    if isinstance(value, list) and depth < 2:
        return [_with_fractions(item, depth + 1) for item in value]
    return float(value) if isinstance(value, str) and number(value) is not None else value


def _about(root: Node) -> dict[str, Any]:
    """The name is left out, since it usually gives a distance."""
    kinds = {"schema_version": str, "family": str, "provenance": dict, "locality": dict}
    about = {key: root.value[key] for key, kind in kinds.items() if isinstance(root.value.get(key), kind)}
    if "locality" in about:
        about["locality"] = {key: _with_fractions(value) for key, value in about["locality"].items()}
    return about


def board_code(root: Node, text: Text) -> Board:
    if (kind := root.get("code_type")) and kind.word() != "css":
        raise InputError(f"{kind.where} is {shown(kind.value)}; this layout holds only CSS codes")
    checks = {side: root.get("checks").get(side) for side in SIDES}
    rows = {side: [row.integers() for row in node.items()] for side, node in checks.items()}
    used = np.array([qubit for side in SIDES for row in rows[side] for qubit in row], np.int64)
    n, asked = _optional(root.get("n")), text.reading.first_index
    # The board counts from 0, so a file that fits its own n that way is believed.
    if asked is None and n is not None and used.max(initial=0) != n:
        asked = 0
    origin = first_index(used, n, asked, text.name, text.remarks)
    if n is None:
        n = inferred_width(used, origin, text.name, text.remarks)
    require_size(root.get("n").where, columns=n)
    hx, hz = (
        matrix_from_rows([[qubit - origin for qubit in row] for row in rows[side]], n, checks[side].where)
        for side in SIDES
    )
    return Board(CssCode(hx, hz, text.name), replace(_stated(root, origin), about=_about(root)))


def board_text(code: CssCode, k: int | None) -> str:
    """The checks, n, and k where the code has one. No distance is stated."""
    head = {"schema_version": "0.1", "name": code.name, "code_type": "CSS", "n": code.n, "k": k}
    checks = {side: rows_of(code.matrix(side)) for side in SIDES}
    return (
        json.dumps({key: value for key, value in head.items() if value is not None} | {"checks": checks})
        + "\n"
    )
