"""The JSON of the qLDPC challenge board (unitaryfoundation/qldpc-challenge)."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from verify.codes.css import SIDES, CssCode, Side
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.errors import InputError
from verify.formats.shared.building import operators
from verify.formats.shared.indices import first_index, inferred_width
from verify.formats.shared.json_fields import Node
from verify.formats.shared.stated import StatedCode, board_claims, optional_integer
from verify.formats.shared.text import Text, shown
from verify.system.limits import require_size

# An export writes these afresh. The name is among them, since it usually gives a distance.
_OWN_KEYS = ("name", "code_type", "n", "k", "d", "checks")


def _about(text: Text) -> dict[str, Any]:
    """The text is parsed again, since a `Node` keeps fractions as strings."""
    return {
        key: block for key, block in json.loads(text.content).items() if key.strip().lower() not in _OWN_KEYS
    }


def _supports(root: Node) -> tuple[bool, dict[Side, list[list[int]]]]:
    """Whether the entry is of a stabilizer code, and the rows of H_X and H_Z or of the two halves."""
    kind, checks = root.get("code_type"), root.get("checks")
    if kind and kind.word() not in ("css", "stabilizer"):
        raise InputError(f"{kind.where} is {shown(kind.value)}; this layout holds CSS and stabilizer codes")
    if not (kind.word() == "stabilizer" if kind else checks.get("S")):
        return False, {side: [row.integers() for row in checks.get(side).items()] for side in SIDES}
    generators = checks.get("S").items()
    for generator in generators:
        if not isinstance(generator.value, dict) or {*map(str.upper, generator.value)} - {*SIDES}:
            raise generator.unexpected("only the lists X and Z, with a qubit in both for Y")
    halves = {side: [generator.get(side) for generator in generators] for side in SIDES}
    return True, {side: [part.integers() if part else [] for part in halves[side]] for side in SIDES}


def board_code(root: Node, text: Text) -> StatedCode:
    are_halves, rows = _supports(root)
    used = np.array([qubit for side in SIDES for row in rows[side] for qubit in row], np.int64)
    n, asked = optional_integer(root.get("n")), text.reading.first_index
    # The board counts from 0, so a file that fits its own n that way is believed.
    if asked is None and n is not None and used.max(initial=0) != n:
        asked = 0
    origin = first_index(used, n, asked, text.name, text.remarks)
    if n is None:
        n = inferred_width(used, origin, text.name, text.remarks)
    require_size(root.get("n").where, columns=n)
    x_part, z_part = (
        matrix_from_rows(
            [[qubit - origin for qubit in row] for row in rows[side]],
            n,
            root.get("checks").get("S" if are_halves else side).where,
        )
        for side in SIDES
    )
    code = operators(x_part, z_part, text.name) if are_halves else CssCode(x_part, z_part, text.name)
    return StatedCode(code, replace(board_claims(root, origin), about=_about(text)))


def board_text(code: CssCode, k: int | None) -> str:
    """The checks, n, and k where the code has one. No distance is stated."""
    head = {"schema_version": "0.1", "name": code.name, "code_type": "CSS", "n": code.n, "k": k}
    checks = {side: rows_of(code.matrix(side)) for side in SIDES}
    return (
        json.dumps({key: value for key, value in head.items() if value is not None} | {"checks": checks})
        + "\n"
    )
