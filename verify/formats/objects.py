"""From what a program hands in to a code."""

import os
import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from verify.codes.kinds import AnyCode
from verify.codes.matrix import binary_matrix
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.assemble import assemble, code_of
from verify.formats.detect import Content
from verify.formats.pauli import parse_pauli
from verify.formats.sources import Source, load_source
from verify.formats.text import Text

_EXPECTED = "expected a code, a built-in name, one or two files, Pauli strings, or one or two matrices"
_PAULI = re.compile(r"[+-]?[IXYZ_]+")


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_matrix(value: Any) -> bool:
    try:
        return sparse.issparse(value) or np.ndim(value) == 2
    except ValueError:
        # Rows of unequal lengths, which are refused as such.
        return True


def _are_paulis(given: Any) -> bool:
    """A pair of names in a tuple is H_X and H_Z, whatever the names are."""
    if not isinstance(given, list | tuple) or (isinstance(given, tuple) and len(given) == 2):
        return False
    return all(
        isinstance(item, str) and _PAULI.fullmatch(item) and not os.path.exists(item) for item in given
    )


def _parts(given: Any) -> list[tuple[str, Content]]:
    listed = isinstance(given, list | tuple)
    if isinstance(given, AnyCode):
        return [(given.name, given)]
    if listed and given and all(isinstance(item, str) for item in given):
        return [("code", parse_pauli(Text("code", "\n".join(given)), 1, []))]
    if listed and len(given) == 2 and any(map(_is_matrix, given)):
        return [
            (name, binary_matrix(part, f"code: {name}"))
            for name, part in zip(("H_X", "H_Z"), given, strict=True)
        ]
    if not _is_matrix(given):
        raise InputError(_EXPECTED)
    return [("code", binary_matrix(given, "code"))]


def source_of(given: Any, reading: Reading) -> Source:
    """A code, a name, a file or a matrix; a pair of files or matrices; or Pauli strings."""
    items = given if isinstance(given, list | tuple) else [given]
    if len(items) <= 2 and all(map(_is_file, items)) and not _are_paulis(given):
        return load_source(items, reading)
    remarks: list[str] = []
    code = code_of(assemble(_parts(given), reading, remarks))
    return Source(code if isinstance(given, AnyCode) else replace(code, name="code"), remarks=tuple(remarks))
