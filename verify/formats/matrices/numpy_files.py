"""NumPy's npy and npz files, and SciPy's sparse layouts in npz.

`numpy.load` and `scipy.sparse.load_npz` allocate what a header asks for and trust stored indices, so only
NumPy's header parser is used here. Nothing is unpickled.
"""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.formats.shared.building import BINARY_ONLY, first, ones_at, require_places, require_room
from verify.formats.shared.matrix_names import chosen
from verify.formats.shared.stated import unchecked
from verify.formats.shared.text import shown
from verify.system.limits import MAX_ENTRIES, MAX_FILE_BYTES, require_size

NPY_MAGIC, ZIP_MAGIC = b"\x93NUMPY", (b"PK\x03\x04", b"PK\x05\x06")
_CHUNK = 1 << 20
_LONGEST_HEADER = 10_000
_MOST_MEMBERS = 1_000
# What Python's literal parser and NumPy's dtype parser raise on a damaged header.
_HEADER_FAULTS = (
    ValueError,
    TypeError,
    LookupError,
    SyntaxError,
    tokenize.TokenError,
    RecursionError,
    MemoryError,
)
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)


@dataclass(frozen=True)
class _Array:
    """An array whose header has been read, and whose data `stream` is about to give."""

    where: str
    stream: IO[bytes]
    shape: tuple[int, ...]
    fortran: bool
    dtype: np.dtype

    def require(self, kinds: str, dimensions: int, wanted: str) -> None:
        if self.dtype.kind not in kinds or len(self.shape) != dimensions:
            found = f"{len(self.shape)}-D array of {shown(self.dtype)}"
            raise InputError(f"{self.where}: expected {wanted}, found a {found}")

    def chunks(self) -> Iterator[tuple[int, np.ndarray]]:
        size = math.prod(self.shape)
        for start in range(0, size, _CHUNK):
            length = min(_CHUNK, size - start) * self.dtype.itemsize
            if len(data := self.stream.read(length)) < length:
                raise InputError(f"{self.where}: ends before the {size:,} values that its header declares")
            yield start, np.frombuffer(data, self.dtype)
        # Reading to the end also makes the zip reader test the checksum.
        if self.stream.read(1):
            raise InputError(f"{self.where}: more data follows the array; save one matrix in each file")

    def load(self, most: int) -> np.ndarray:
        if math.prod(max(size, 1) for size in self.shape) > max(most, 2):
            raise InputError(
                f"{self.where}: has the shape {self.shape}, but at most {most:,} values can be used"
            )
        flat = np.concatenate([np.zeros(0, self.dtype), *(chunk for _, chunk in self.chunks())])
        return flat.reshape(self.shape, order="F" if self.fortran else "C")


def _open_array(stream: IO[bytes], where: str) -> _Array:
    magic = stream.read(8)
    if magic[:6] != NPY_MAGIC or magic[6:7] not in (b"\1", b"\2", b"\3"):
        raise InputError(f"{where}: not an npy array of version 1, 2 or 3")
    length = stream.read(2 if magic[6] == 1 else 4)
    header = io.BytesIO(length + stream.read(min(int.from_bytes(length, "little"), _LONGEST_HEADER)))
    read = npy.read_array_header_1_0 if magic[6] == 1 else npy.read_array_header_2_0
    try:
        with warnings.catch_warnings(action="ignore"):
            shape, fortran, dtype = read(header)
    except _HEADER_FAULTS:
        raise InputError(f"{where}: the npy header is damaged") from None
    if dtype.hasobject:
        raise InputError(f"{where}: holds pickled objects, which are never loaded; use scipy.sparse.save_npz")
    if not all(type(size) is int and 0 <= size < 1 << 63 for size in shape) or not 0 < dtype.itemsize <= 64:
        raise InputError(f"{where}: the npy header has an impossible shape or type")
    return _Array(where, stream, shape, fortran, dtype)


def _require_ones(where: str, row: np.ndarray, column: np.ndarray, values: np.ndarray) -> None:
    if (at := first(values != 1)) is not None:
        raise InputError(f"{where}: row {row[at]}, column {column[at]} holds {values[at]}; {BINARY_ONLY}")


def _dense(array: _Array, remarks: list[str]) -> Matrix:
    if len(array.shape) == 1:
        remarks.append(f"{array.where}: read the vector as a matrix of one row")
        array = replace(array, shape=(1, *array.shape))
    array.require("biuf", 2, "a 2-D array of 0 and 1")
    m, n = array.shape
    require_size(array.where, rows=m, columns=n)
    found, entries = [np.zeros((2, 0), np.int32)], 0
    for start, chunk in array.chunks():
        at = np.flatnonzero(chunk)
        row, column = np.unravel_index(start + at, (m, n), order="F" if array.fortran else "C")
        _require_ones(array.where, row, column, chunk[at])
        require_size(array.where, entries=(entries := entries + len(at)))
        found.append(np.array([row, column], np.int32))
    row, column = np.concatenate(found, axis=1)
    return ones_at(row, column, (m, n))


def parse_npy(name: str, data: bytes, remarks: list[str]) -> Matrix:
    return _dense(_open_array(io.BytesIO(data), name), remarks)


class _Archive:
    def __init__(self, name: str, data: bytes) -> None:
        if data.count(b"PK\1\2") > _MOST_MEMBERS:
            raise InputError(
                f"{name}: a zip file with more than {_MOST_MEMBERS:,} members, not an npz of a code"
            )
        self.name, self.zip = name, zipfile.ZipFile(io.BytesIO(data))
        members = self.zip.infolist()
        self.members = {member.filename.removesuffix(".npy"): member for member in members}
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError(f"{name}: a zip file or spreadsheet, not an npz; unpack it, or save it as CSV")
        if len(self.members) < len(members):
            raise InputError(f"{name}: two arrays have the same name")
        if (size := sum(member.file_size for member in members)) > MAX_FILE_BYTES:
            raise InputError(f"{name}: unpacks to {size:,} bytes, above the limit of {MAX_FILE_BYTES:,}")
        # Python unpacks the other methods without a bound on the output.
        plain = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED
        if any(member.compress_type not in plain or member.flag_bits & 1 for member in members):
            raise InputError(f"{name}: encrypted, or compressed by a method that NumPy does not use")

    def open(self, key: str) -> _Array:
        if key not in self.members:
            raise InputError(f"{self.name}: the sparse matrix lacks its array {key!r}")
        return _open_array(self.zip.open(self.members[key]), f"{self.name}: {key[:40]}")

    def load(self, key: str, kinds: str, dimensions: int, wanted: str, most: int = MAX_ENTRIES) -> np.ndarray:
        array = self.open(key)
        array.require(kinds, dimensions, wanted)
        return array.load(most)

    def indices(self, key: str, most: int, dimensions: int = 1) -> np.ndarray:
        values = self.load(key, "iu", dimensions, f"a {dimensions}-D array of integers", most)
        if values.size and not -(1 << 48) < int(values.min()) <= int(values.max()) < 1 << 48:
            raise InputError(f"{self.name}: {key}: a size or index is far beyond the supported range")
        return values.astype(np.int64)

    def values(self, dimensions: int) -> np.ndarray:
        return self.load("data", "biuf", dimensions, f"a {dimensions}-D array of 0 and 1")

    def require(self, holds: object, fault: str) -> None:
        if not holds:
            raise InputError(f"{self.name}: the sparse matrix is damaged: {fault}")


_Triples = tuple[np.ndarray, np.ndarray, np.ndarray]


def _compressed(archive: _Archive, layout: str, shape: tuple[int, int]) -> _Triples:
    """The entries of a csr, csc or bsr matrix. The first two are the third with blocks of one entry."""
    blocks = archive.values(3) if layout == "bsr" else archive.values(1)[:, None, None]
    starts, minor = archive.indices("indptr", max(shape) + 1), archive.indices("indices", len(blocks))
    count, height, width = blocks.shape
    archive.require(
        height and (len(starts) - 1) * height == shape[layout == "csc"], "indptr has a wrong length"
    )
    archive.require(starts[0] == 0 and (np.diff(starts) >= 0).all(), "indptr does not rise from 0")
    archive.require(starts[-1] == count == len(minor), "indptr, indices and data differ in length")
    archive.require((abs(minor) <= MAX_ENTRIES).all(), "an index is outside the shape")
    at, down, across = np.nonzero(blocks)
    major = np.repeat(np.arange(len(starts) - 1), np.diff(starts))[at] * height + down
    minor = minor[at] * width + across
    row, column = (minor, major) if layout == "csc" else (major, minor)
    return row, column, blocks[at, down, across]


def _coordinates(archive: _Archive) -> _Triples:
    values = archive.values(1)
    places = (
        list(archive.indices("coords", 2 * len(values), 2)[:3])
        if "coords" in archive.members
        else [archive.indices("row", len(values)), archive.indices("col", len(values))]
    )
    archive.require([len(part) for part in places] == [len(values)] * 2, "row, col and data differ in length")
    return places[0][values != 0], places[1][values != 0], values[values != 0]


def _diagonals(archive: _Archive, shape: tuple[int, int]) -> _Triples:
    values = archive.values(2)
    offsets = archive.indices("offsets", len(values))
    archive.require(len(values) == len(offsets), "offsets and data differ in length")
    diagonal, column = np.nonzero(values)
    row = column - offsets[diagonal]
    # The layout pads each diagonal with values that lie outside the matrix.
    inside = (row >= 0) & (row < shape[0]) & (column < shape[1])
    return row[inside], column[inside], values[diagonal, column][inside]


def _sparse(archive: _Archive) -> Matrix:
    layout = (
        archive.load("format", "SU", 0, "the name of a layout")
        .tobytes()
        .replace(b"\0", b"")
        .decode("latin-1")
    )
    sizes = archive.indices("shape", 64)
    archive.require(len(sizes) == 2, "it does not have two dimensions")
    shape = int(sizes[0]), int(sizes[1])
    require_size(archive.name, rows=shape[0], columns=shape[1])
    if layout in ("csr", "csc", "bsr"):
        row, column, values = _compressed(archive, layout, shape)
    else:
        archive.require(layout in ("coo", "dia"), f"unknown layout {shown(layout)}")
        row, column, values = _coordinates(archive) if layout == "coo" else _diagonals(archive, shape)
    require_places(row, column, shape, lambda _: archive.name)
    _require_ones(archive.name, row, column, values)
    return ones_at(row, column, shape)


def _contents(archive: _Archive, remarks: list[str]) -> Matrix | CssCode:
    keys = list(archive.members)
    if "format" in keys:
        return _sparse(archive)
    if sorted(keys) == ["arr_0", "arr_1"]:
        remarks.append(f"{archive.name}: the arrays have no names; took arr_0 as H_X and arr_1 as H_Z")
        wanted = sorted(keys)
    else:
        wanted = keys if len(keys) == 1 else chosen(keys, archive.name)
    if not wanted:
        found = shown(", ".join(keys[:20]))
        raise InputError(
            f"{archive.name}: expected one matrix, or two named hx and hz, found the arrays {found}"
        )
    matrices = [_dense(archive.open(key), remarks) for key in wanted]
    remarks += unchecked(archive.name, [key for key in keys if key not in wanted])
    return matrices[0] if len(matrices) == 1 else CssCode(matrices[0], matrices[1], archive.name)


def parse_npz(name: str, data: bytes, remarks: list[str]) -> Matrix | CssCode:
    try:
        return _contents(_Archive(name, data), remarks)
    except InputError:
        raise
    except _ZIP_FAULTS as error:
        raise InputError(
            f"{name}: the zip archive is damaged: {str(error)[:80] or 'it ends early'}"
        ) from None


def npy_bytes(matrix: Matrix) -> bytes:
    require_room(math.prod(matrix.shape))
    np.save(file := io.BytesIO(), matrix.astype(np.uint8).toarray(), allow_pickle=False)
    return file.getvalue()


def npz_bytes(matrix: Matrix) -> bytes:
    sparse.save_npz(file := io.BytesIO(), matrix.astype(np.uint8))
    return file.getvalue()
