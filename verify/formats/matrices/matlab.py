"""MATLAB's binary files up to version 7, through SciPy.

SciPy believes the sizes and type codes in a file, and unpacks without a bound. So the elements are walked
here first, and it is handed only plain numeric arrays that are whole.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from scipy import sparse

from verify.codes.css import CssCode
from verify.codes.matrix import Matrix, binary_matrix
from verify.errors import InputError
from verify.formats.shared.matrix_names import chosen
from verify.formats.shared.stated import unchecked
from verify.formats.shared.text import shown
from verify.system.limits import MAX_FILE_BYTES, require_size

MAT_MAGIC = b"MATLAB 5"
_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_SPARSE, _NUMBER_CLASSES = 5, range(5, 16)
_COMPLEX = 0x800
_FAULTS = (ValueError, TypeError, OSError, IndexError, OverflowError, struct.error, zlib.error, Warning)


def _elements(data: bytes, order: str, padded: bool) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        # A small element has its size and its data inside the tag.
        small = kind >> 16
        start, size = (at + 4, small) if small else (at + 8, size)
        if small > 4 or start + size > len(data):
            raise ValueError("an element is cut short")
        yield kind & 0xFFFF, data[start : start + size]
        at += 8 if small else 8 + size + (-size % 8 if padded else 0)


class _Variable(NamedTuple):
    shape: tuple[int, int]
    element: bytes


def _variables(name: str, data: bytes, order: str) -> dict[str, _Variable]:
    """Each real matrix or number, unpacked, by its name."""
    found, room = {}, MAX_FILE_BYTES
    for kind, body in _elements(data[_HEADER:], order, False):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            body = unpacker.decompress(body, room + 1)
            if (room := room - len(body)) < 0:
                raise InputError(f"{name}: unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
            if not unpacker.eof:
                raise ValueError("an element is cut short")
            [(kind, body)] = _elements(body, order, True)
        if kind != _MATRIX:
            raise ValueError("an element is no variable")
        parts = list(_elements(body, order, True))
        flags, _ = struct.unpack(f"{order}II", parts[0][1])
        if flags & 0xFF not in _NUMBER_CLASSES or flags & _COMPLEX or len(parts[1][1]) != 8:
            continue
        if len(parts) != (6 if flags & 0xFF == _SPARSE else 4) or {kind for kind, _ in parts} - _NUMBER_TYPES:
            raise ValueError("an array has unknown parts")
        element = struct.pack(f"{order}II", _MATRIX, len(body)) + body
        found[parts[2][1].decode("latin-1")] = _Variable(struct.unpack(f"{order}ii", parts[1][1]), element)
    return found


def _matrix(header: bytes, key: str, variable: _Variable, where: str) -> Matrix:
    from scipy.io import loadmat

    require_size(where, rows=variable.shape[0], columns=variable.shape[1])
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", DeprecationWarning)
        value = loadmat(io.BytesIO(header + variable.element)).get(key)
    if sparse.issparse(value):
        value.check_format(full_check=True)
        # That check passes any starts of columns if the last is 0.
        if (value.indptr[1:] < value.indptr[:-1]).any():
            raise ValueError("the columns of a sparse matrix overlap")
    return binary_matrix(value, where)


def parse_mat(name: str, data: bytes, remarks: list[str]) -> Matrix | CssCode:
    try:
        if data[124:_HEADER] not in (b"\0\1IM", b"\1\0MI"):
            raise ValueError("the header is not that of version 5 to 7")
        variables = _variables(name, data, "<" if data[126:_HEADER] == b"IM" else ">")
        arrays = [key for key, variable in variables.items() if variable.shape != (1, 1)]
        keys = arrays if len(arrays) == 1 else chosen(arrays, name)
        matrices = [_matrix(data[:_HEADER], key, variables[key], f"{name}: {key[:40]}") for key in keys]
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"{name}: the MATLAB file is damaged: {str(error)[:80]}") from None
    if not matrices:
        found = shown(", ".join(arrays)) if arrays else "none outside structs and cells"
        raise InputError(f"{name}: expected one matrix, or two named Hx and Hz, found {found}")
    remarks += unchecked(name, [key for key in variables if key not in keys])
    return matrices[0] if len(matrices) == 1 else CssCode(matrices[0], matrices[1], name)
