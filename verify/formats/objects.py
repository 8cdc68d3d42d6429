"""From what a program hands in to a code."""

import os
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from verify.codes.classical import ClassicalCode
from verify.codes.css import CssCode
from verify.codes.kinds import AnyCode
from verify.codes.matrix import binary_matrix
from verify.codes.stabilizer import StabilizerCode, SubsystemCode, generators_of
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.assemble import assemble, code_of
from verify.formats.detect import Content
from verify.formats.paulis.strings import parse_pauli
from verify.formats.shared.text import Text
from verify.formats.sources import Source, load_source, oddities

_EXPECTED = (
    "expected a code, a built-in name, one or two files, Pauli strings, one or two matrices, "
    "or an object with the matrices hx and hz, matrix_x and matrix_z, or matrix"
)
_PAULI = re.compile(r"[+-]?[IXYZ_][IXYZ_ ]*|[+-]?(?:[XYZ]_?\d+[ *]*)+")
_PAIRS = ("matrix_x", "matrix_z"), ("hx", "hz"), ("Hx", "Hz")


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_matrix(value: Any) -> bool:
    try:
        return sparse.issparse(value) or np.ndim(value) == 2
    except ValueError:
        # Rows of unequal lengths, which are refused as such.
        return True


def _are_paulis(given: Any) -> bool:
    """Strings that spell Pauli operators, and are the names of no files."""
    if not isinstance(given, list | tuple) or not given:
        return False
    return all(
        isinstance(item, str) and _PAULI.fullmatch(item) and not os.path.exists(item) for item in given
    )


def _own(given: Any) -> AnyCode | None:
    """The code of another library, such as `qldpc`, told by its attributes."""
    pair = next((names for names in _PAIRS if all(hasattr(given, name) for name in names)), ())
    if not pair and not (hasattr(given, "matrix") and hasattr(given, "field")):
        return None
    name = str(getattr(given, "name", "") or type(given).__name__)
    if (order := getattr(getattr(given, "field", None), "order", 2)) != 2:
        raise InputError(f"{name}: a code over GF({order}); only binary codes are supported")
    code: CssCode | StabilizerCode
    if pair:
        code = CssCode(getattr(given, pair[0]), getattr(given, pair[1]), name)
    elif hasattr(given, "num_qudits"):
        code = StabilizerCode(given.matrix, name)
    else:
        return ClassicalCode(given.matrix, name)
    return SubsystemCode(generators_of(code), name) if getattr(given, "is_subsystem_code", False) else code


def _parts(given: Any, reading: Reading, remarks: list[str]) -> list[tuple[str, Content]]:
    listed = isinstance(given, list | tuple)
    if isinstance(given, AnyCode):
        return [(given.name, given)]
    if listed and given and all(isinstance(item, str) for item in given):
        return [("code", parse_pauli(Text("code", "\n".join(given), remarks, reading), 1, []))]
    if listed and len(given) == 2 and any(map(_is_matrix, given)):
        return [
            (name, binary_matrix(part, f"code: {name}"))
            for name, part in zip(("H_X", "H_Z"), given, strict=True)
        ]
    if not _is_matrix(given):
        raise InputError(f"code: {_EXPECTED}; found {type(given).__name__}")
    return [("code", binary_matrix(given, "code"))]


def source_of(given: Any, reading: Reading) -> Source:
    """A code, ours or another library's; a name; one or two files or matrices; or Pauli strings."""
    items = given if isinstance(given, list | tuple) else [given]
    if len(items) <= 2 and all(map(_is_file, items)) and not _are_paulis(given):
        return load_source(items, reading)
    if all(type(item).__name__ == "PauliString" for item in items):
        given = list(map(str, items))
    elif not isinstance(given, AnyCode):
        given = _own(given) or given
    remarks: list[str] = []
    code = code_of(assemble(_parts(given, reading, remarks), reading, remarks))
    if not isinstance(given, AnyCode):
        code = replace(code, name="code")
        remarks += oddities(code)
    return Source(code, remarks=tuple(remarks))


def warned(source: Source) -> Source:
    """Give the remarks to the caller of the function that calls this."""
    for remark in source.remarks:
        warnings.warn(remark, stacklevel=3)
    return source
