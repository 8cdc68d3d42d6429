"""MatrixMarket files, with QDistRnd's extension: a `complex` entry a + bi is the Pauli X^a Z^b."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.codes.stabilizer import PauliCode, StabilizerCode
from verify.errors import InputError
from verify.formats.shared.building import (
    BINARY_ONLY,
    generators,
    ones_at,
    operators,
    require_places,
)
from verify.formats.shared.text import Text, number, shown, whole
from verify.system.limits import require_size

BANNER = re.compile(r'^[ \t"]*%+ ?MatrixMarket\b(.{0,200})', re.MULTILINE | re.IGNORECASE)
_FIELD = re.compile(r'^[ \t"]*%+[ \t]*(?:Field|Ring)[ \t]*:[ \t]*([^\s,;"]+)', re.MULTILINE | re.IGNORECASE)
_BINARY_FIELDS = ("gf(2)", "gf(2^1)", "gf2", "f2", "f_2", "z(2)", "z2", "z_2")
_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class _Header:
    """`count` is the number of entry lines, and `values` the number of values on each."""

    listed: bool
    values: int
    symmetric: bool
    shape: tuple[int, int]
    count: int


def _header(text: Text, banner: re.Match[str], lines: _Lines) -> _Header:
    where = text.at(text.line_of(banner.start()))
    words = re.findall(r"[\w-]+", banner[1].lower())
    if len(words) != 4 or words[0] != "matrix" or words[1] not in ("coordinate", "array"):
        raise InputError(f"{where}: expected a banner like %%MatrixMarket matrix coordinate integer general")
    listed, values = words[1] == "coordinate", _VALUES_PER_ENTRY.get(words[2])
    if values is None or (values == 0 and not listed):
        raise InputError(f"{where}: {words[1]} entries of type {shown(words[2])} are not supported")
    if words[3] not in ("general", "symmetric"):
        raise InputError(f"{where}: expected a general or symmetric matrix, found {shown(words[3])}")
    for field in _FIELD.finditer(text.content):
        if field[1].lower() not in _BINARY_FIELDS:
            where = text.at(text.line_of(field.start()))
            raise InputError(f"{where}: the matrix is over {shown(field[1])}; {BINARY_ONLY}")
    line, content = next(lines, (text.line_of(len(text.content)), ""))
    where, cells, symmetric = text.at(line), text.filled(line, content), words[3] == "symmetric"
    if len(cells) != 2 + listed:
        wanted = "rows columns entries" if listed else "rows columns"
        raise InputError(f"{where}: expected the sizes '{wanted}', found {shown(content)}")
    m, n, *count = (whole(cell, where, "a size") for cell in cells)
    require_size(where, rows=m, columns=n, entries=sum(count))
    if symmetric and m != n:
        raise InputError(f"{where}: a symmetric matrix must be square, found {m} x {n}")
    stored = count[0] if listed else n * (n + 1) // 2 if symmetric else m * n
    if stored > len(text.content):
        raise InputError(f"{where}: the file is too short for the {stored:,} entries that this line declares")
    return _Header(listed, values, symmetric, (m, n), stored)


def _entries(text: Text, header: _Header, lines: _Lines) -> tuple[np.ndarray, str | None]:
    """One row (row, column, line, Pauli) for each entry, and the first value that is not binary.

    The Pauli has bit 0 set for a nonzero real part and bit 1 for a nonzero imaginary part.
    """
    found, fault, seen = array("q"), None, 0
    (m, n), skip = header.shape, 2 * header.listed
    places = ((r, c) for c in range(1, n + 1) for r in range(c if header.symmetric else 1, m + 1))
    for line, content in lines:
        where, cells, seen = text.at(line), text.filled(line, content), seen + 1
        if seen > header.count:
            raise InputError(f"{where}: more than the {header.count:,} entries that the size line declares")
        if len(cells) != skip + header.values:
            raise InputError(f"{where}: expected {skip + header.values} number(s), found {shown(content)}")
        pauli = 0 if header.values else 1
        for bit, cell in enumerate(cells[skip:]):
            if (value := number(cell)) is None:
                raise InputError(f"{where}: expected 0 or 1, found {shown(cell)}")
            # QDistRnd writes -1 in operators that are meant for every prime field.
            if value and value != 1 and (value, header.values) != (-1, 2):
                fault = fault or f"{where}: found the value {cell}; {BINARY_ONLY}"
            pauli |= bool(value) << bit
        if header.listed:
            found.extend((whole(cells[0], where, "row"), whole(cells[1], where, "column"), line, pauli))
        elif (place := next(places)) and pauli:
            found.extend((*place, line, pauli))
            require_size(where, entries=len(found) // 4)
    if seen < header.count:
        raise InputError(f"{text.name}: ends after {seen:,} of the {header.count:,} entries that it declares")
    return np.asarray(found, np.int64).reshape(-1, 4), fault


def parse_market(text: Text, banner: re.Match[str]) -> Matrix | StabilizerCode:
    lines = text.lines(text.line_of(banner.start()))
    header = _header(text, banner, lines)
    entries, fault = _entries(text, header, lines)
    if header.symmetric:
        entries = np.concatenate([entries, entries[entries[:, 0] != entries[:, 1]][:, [1, 0, 2, 3]]])
    row, column, line, pauli = entries.T
    require_places(row, column, header.shape, text.placer(line), origin=1)
    parts = [ones_at(row[has] - 1, column[has] - 1, header.shape) for has in (pauli & 1 > 0, pauli & 2 > 0)]
    if fault:
        raise InputError(fault)
    return operators(parts[0], parts[1], text.name) if header.values == 2 else parts[0]


def _text(matrix: Matrix, kind: str, spellings: dict[int, str]) -> bytes:
    entries = matrix.tocoo()
    triples = zip((entries.row + 1).tolist(), (entries.col + 1).tolist(), entries.data.tolist(), strict=True)
    head = f"%%MatrixMarket matrix coordinate {kind} general\n% Field: GF(2)\n"
    head += f"{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}\n"
    return (head + "".join(f"{row} {column} {spellings[value]}\n" for row, column, value in triples)).encode()


def market_bytes(matrix: Matrix) -> bytes:
    return _text(matrix, "integer", {1: "1"})


def complex_market_bytes(code: CssCode | PauliCode) -> bytes:
    return _text(generators(code), "complex", {1: "1 0", 2: "0 1", 3: "1 1"})
