"""Settle what one matrix, or a pair, leaves open: the layout of a table, its first index and its width."""

import itertools
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from verify.codes.css import CssCode
from verify.codes.matrix import Matrix, odd_overlap
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.matrices.alist import Alist, paired_code
from verify.formats.matrices.number_tables import Listed, Lists
from verify.formats.shared.building import ones_at, require_places
from verify.formats.shared.indices import first_index, inferred_width
from verify.system.limits import require_size

Part: TypeAlias = Alist | Matrix | Lists
_WORDS = {"supports": "row supports", "coordinates": "coordinates", "exponents": "circulant exponents"}


def _matrix(listed: Listed, origin: int, n: int, name: str) -> Matrix:
    row = listed.row if listed.layout == "coordinates" else listed.row + origin
    height = int(row.max(initial=origin - 1)) + 1 - origin if listed.height is None else listed.height
    shape = height, n if listed.width is None else listed.width
    require_size(name, rows=shape[0], columns=shape[1])
    require_places(row, listed.column, shape, lambda _: name, origin)
    return ones_at(row - origin, listed.column - origin, shape)


def _built(
    parts: Sequence[Listed | Matrix], name: str, reading: Reading, n: int | None
) -> tuple[list[Matrix], list[str]]:
    """The matrices under one reading of each table, and what was inferred."""
    tables = [part for part in parts if isinstance(part, Listed)]
    remarks = [f"{name}: read as {' and as '.join(dict.fromkeys(map(_described, tables)))}"]
    widths = [part.width if isinstance(part, Listed) else part.shape[1] for part in parts]
    n = next((width for width in (*widths, n) if width is not None), None)
    counted = [table for table in tables if table.layout != "exponents"]
    used = np.concatenate([np.zeros(0, np.int64), *(table.column for table in counted)])
    asked = reading.first_index
    if asked is None and any(table.layout == "coordinates" and 0 in table.row for table in counted):
        asked = 0
    origin = first_index(used, n, asked, name, remarks)
    if n is None:
        n = inferred_width(used, origin, name, remarks)
    return [
        _matrix(part, 0 if part.layout == "exponents" else origin, n, name)
        if isinstance(part, Listed)
        else part
        for part in parts
    ], remarks


def _described(table: Listed) -> str:
    return _WORDS[table.layout] + " under a line of sizes" * table.sized


def _options(choice: Sequence[Listed | Matrix], with_sizes: bool) -> str:
    table = next(part for part in choice if isinstance(part, Listed))
    return f"--layout {table.layout}" + f" --size-line {'yes' if table.sized else 'no'}" * with_sizes


def _commute(matrices: list[Matrix]) -> bool:
    return len(matrices) == 2 and matrices[0].shape[1] == matrices[1].shape[1] and not odd_overlap(*matrices)


def settle(
    parts: Sequence[Lists | Matrix], name: str, reading: Reading, remarks: list[str], n: int | None = None
) -> list[Matrix]:
    """The one reading that fits, or else the only one in which a pair commutes. Two tables are read alike."""
    choices = list(
        itertools.product(*(part.readings if isinstance(part, Lists) else [part] for part in parts))
    )
    kinds = [{(p.layout, p.sized) for p in choice if isinstance(p, Listed)} for choice in choices]
    choices = [choice for choice, kind in zip(choices, kinds, strict=True) if len(kind) == 1] or choices
    built, faults = [], []
    for choice in choices:
        try:
            built.append(_built(choice, name, reading, n))
        except InputError as fault:
            faults.append(fault)
    if not built:
        raise faults[0]
    # A reading that failed may only have lacked --first-index, so its rival still has to commute.
    fitting = built if len(choices) == 1 else [found for found in built if _commute(found[0])]
    if len(fitting) != 1:
        with_sizes = any(sized for kind in kinds for _, sized in kind)
        options = " or ".join(dict.fromkeys(_options(choice, with_sizes) for choice in choices))
        raise InputError(f"{name}: the numbers can be read in more than one way; add {options}")
    matrices, inferred = fitting[0]
    remarks += inferred
    return matrices


def css_pair(
    parts: Sequence[Part], name: str, reading: Reading, remarks: list[str], n: int | None = None
) -> CssCode:
    """The code of H_X and H_Z. `n` is the number of qubits, if the file gives it apart from them."""
    if any(isinstance(part, Lists) for part in parts):
        if any(isinstance(part, Alist) for part in parts):
            raise InputError(
                f"{name}: an alist cannot be paired with a table of indices; give both in one format"
            )
        parts = settle(parts, name, reading, remarks, n)
    if any(isinstance(part, Alist) for part in parts):
        return paired_code(parts, reading.alist, name, remarks)
    return CssCode(parts[0], parts[1], name)
