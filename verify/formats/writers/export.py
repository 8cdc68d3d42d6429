"""Write a code in any format. What is written has first been read back and compared."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from verify.codes.classical import ClassicalCode
from verify.codes.css import SIDES, CssCode
from verify.codes.gf2 import rank
from verify.codes.kinds import AnyCode
from verify.codes.lift import Lift
from verify.codes.matrix import Matrix, odd_overlap, without_empty_rows
from verify.codes.stabilizer import PauliCode, SubsystemCode
from verify.errors import InputError
from verify.formats import CODE_FORMATS, MATRIX_FORMATS, AlistOrder, Reading
from verify.formats.assemble import code_of, parse_files
from verify.formats.constructions.labels import labels_text
from verify.formats.matrices.alist import alist_bytes, gf4_alist_bytes
from verify.formats.matrices.dense import dense_bytes
from verify.formats.matrices.matrix_market import complex_market_bytes, market_bytes
from verify.formats.matrices.numpy_files import npy_bytes, npz_bytes
from verify.formats.paulis.strings import pauli_bytes
from verify.formats.paulis.symplectic import symplectic_bytes
from verify.formats.records.board import board_text
from verify.formats.shared.building import require_room
from verify.system.files import atomic_writer


@dataclass(frozen=True)
class Exported:
    """The files written, the code that they hold, and a sentence for each thing that they cannot keep."""

    paths: list[Path]
    code: AnyCode
    losses: list[str]


_MATRIX_WRITERS: dict[str, Callable[[Matrix], bytes]] = {
    "mtx": market_bytes,
    "alist": alist_bytes,
    "alist-rows": partial(alist_bytes, rows_first=True),
    "npy": npy_bytes,
    "npz": npz_bytes,
    "dense": partial(dense_bytes, separator=b" "),
    "csv": partial(dense_bytes, separator=b","),
}
_OPERATOR_WRITERS: dict[str, Callable[[CssCode | PauliCode], bytes]] = {
    "pauli": pauli_bytes,
    "symplectic": symplectic_bytes,
    "mtx-complex": complex_market_bytes,
    "alist-gf4": gf4_alist_bytes,
}


def _json_bytes(code: CssCode) -> bytes:
    k = None if odd_overlap(code.hx, code.hz) else code.n - rank(code.hx) - rank(code.hz)
    return board_text(code, k).encode()


def encode(code: AnyCode, format: str, lift: Lift | None = None) -> list[bytes]:
    """The content of the one file, or of a file for each matrix. `lift`, if given, expands to `code`."""
    if format in _MATRIX_WRITERS:
        return [_MATRIX_WRITERS[format](matrix) for matrix in code.matrices.values()]
    if format not in CODE_FORMATS:
        raise InputError(
            f"format must be one of {', '.join([*MATRIX_FORMATS, *CODE_FORMATS])}, found {format!r}"
        )
    if isinstance(code, ClassicalCode):
        raise InputError(
            f"{code.name}: {format} cannot hold a classical code; choose {', '.join(MATRIX_FORMATS)}"
        )
    if format in _OPERATOR_WRITERS:
        return [_OPERATOR_WRITERS[format](code)]
    if not isinstance(code, CssCode):
        raise InputError(f"{code.name}: {format} holds only CSS codes; choose {', '.join(_OPERATOR_WRITERS)}")
    return [labels_text(lift or Lift.detect(code)).encode() if format == "labels" else _json_bytes(code)]


def output_paths(code: AnyCode, format: str, path: Path) -> list[Path]:
    """`path` itself, or for a pair `NAME_hx.EXT` and `NAME_hz.EXT`, where `path` is `NAME` or `NAME.EXT`."""
    pair = format in MATRIX_FORMATS and isinstance(code, CssCode)
    if path.name in ("", "..") or (not pair and os.path.isdir(path)):
        raise InputError(f"{path}: a folder; give a file name, such as {path / 'code'}")
    if not pair:
        return [path]
    stem, suffix = (
        (path.stem, path.suffix) if path.suffix[1:].isalpha() else (path.name, MATRIX_FORMATS[format])
    )
    return [path.with_name(f"{stem}_h{side.lower()}{suffix}") for side in SIDES]


def _read_back(files: list[tuple[str, bytes]], reading: Reading) -> AnyCode | None:
    try:
        return code_of(parse_files(files, reading, []))
    except InputError:
        return None


def _same(code: AnyCode, found: AnyCode | None) -> bool:
    return found is not None and found.key == code.key


def _without_empty_checks(code: AnyCode) -> AnyCode:
    return type(code)(*map(without_empty_rows, code.matrices.values()))


def _inspect(code: AnyCode, format: str, paths: list[Path], contents: list[bytes]) -> Exported:
    """Read `contents` back, and refuse unless they hold `code`, give or take empty checks."""
    files = list(zip(map(str, paths), contents, strict=True))
    plain = Reading(gauge=isinstance(code, SubsystemCode), classical=isinstance(code, ClassicalCode))
    order: AlistOrder = "rows" if format == "alist-rows" else "columns"
    exact = replace(plain, alist=order, columns="blocks" if isinstance(code, PauliCode) else "auto")
    found, losses = _read_back(files, exact), []
    if found is None or not _same(_without_empty_checks(code), _without_empty_checks(found)):
        raise InputError(f"{code.name}: the format {format} cannot hold this code; choose mtx or json")
    if not _same(code, found):
        losses.append(f"{format} cannot keep empty checks: the code is the same, but its digests differ")
    if format.startswith("alist") and not _same(found, _read_back(files, replace(exact, alist="auto"))):
        losses.append(f"these matrices do not show which way the alist runs: read it with --alist {order}")
    if exact.columns != "auto" and not _same(found, _read_back(files, replace(exact, columns="auto"))):
        losses.append("this matrix does not show the order of its columns: read it with --columns blocks")
    if plain.gauge or plain.classical:
        option = "--gauge" if plain.gauge else "--classical"
        losses.append(f"the file does not say what kind of code it holds: read it with {option}")
    return Exported(paths, found, losses)


def export(code: AnyCode, format: str, path: Path, lift: Lift | None = None) -> Exported:
    """Write `code` to `output_paths(code, format, path)`, replacing what is there."""
    contents, paths = encode(code, format, lift), output_paths(code, format, path)
    require_room(max(map(len, contents)))
    exported = _inspect(code, format, paths, contents)
    for target in paths:
        if os.path.lexists(target) and not os.path.isfile(target):
            raise InputError(f"{target}: exists and is not a regular file")
    # Both files are written out before either takes its name, so a full disk cannot leave a mixed pair.
    with contextlib.ExitStack() as stack:
        for target, content in zip(paths, contents, strict=True):
            file = stack.enter_context(atomic_writer(target))
            file.write(content)
            file.flush()
    return exported
