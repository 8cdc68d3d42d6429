"""Write a code in any format. What is written has first been read back and compared."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from verify.checkers.finding import Context
from verify.checkers.structure.orthogonality import odd_pair
from verify.codes.css import SIDES, CssCode, Matrix
from verify.codes.gf2 import rank
from verify.codes.lift import Lift
from verify.errors import InputError
from verify.files import atomic_writer
from verify.formats import CODE_FORMATS, MATRIX_FORMATS, AlistOrder
from verify.formats.alist import alist_bytes, gf4_alist_bytes
from verify.formats.arrays import npy_bytes, npz_bytes
from verify.formats.board import board_text
from verify.formats.dense import dense_bytes
from verify.formats.detect import code_of, parse_files
from verify.formats.entries import require_room, without_empty_rows
from verify.formats.labels import labels_text
from verify.formats.market import complex_market_bytes, market_bytes
from verify.formats.pauli import pauli_bytes


@dataclass(frozen=True)
class Exported:
    """The files written, the code that they hold, and a sentence for each thing that they cannot keep."""

    paths: list[Path]
    code: CssCode
    losses: list[str]


def _json_bytes(code: CssCode) -> bytes:
    k = None if odd_pair(Context(code)) else code.n - rank(code.hx) - rank(code.hz)
    return board_text(code, k).encode()


_MATRIX_WRITERS: dict[str, Callable[[Matrix], bytes]] = {
    "mtx": market_bytes,
    "alist": alist_bytes,
    "alist-rows": partial(alist_bytes, rows_first=True),
    "npy": npy_bytes,
    "npz": npz_bytes,
    "dense": partial(dense_bytes, separator=b" "),
    "csv": partial(dense_bytes, separator=b","),
}
_CODE_WRITERS: dict[str, Callable[[CssCode], bytes]] = {
    "json": _json_bytes,
    "pauli": pauli_bytes,
    "mtx-complex": complex_market_bytes,
    "alist-gf4": gf4_alist_bytes,
}


def encode(code: CssCode, format: str, lift: Lift | None = None) -> list[bytes]:
    """The content of the one file, or of the files for H_X and H_Z. `lift`, if given, expands to `code`."""
    if format in _MATRIX_WRITERS:
        return [_MATRIX_WRITERS[format](code.matrix(side)) for side in SIDES]
    if format == "labels":
        return [labels_text(lift or Lift.detect(code)).encode()]
    if format not in _CODE_WRITERS:
        raise InputError(
            f"format must be one of {', '.join([*MATRIX_FORMATS, *CODE_FORMATS])}, found {format!r}"
        )
    return [_CODE_WRITERS[format](code)]


def output_paths(format: str, path: Path) -> list[Path]:
    """`path` itself, or for a pair `NAME_hx.EXT` and `NAME_hz.EXT`, where `path` is `NAME` or `NAME.EXT`."""
    if path.name in ("", "..") or (format not in MATRIX_FORMATS and os.path.isdir(path)):
        raise InputError(f"{path}: a folder; give a file name, such as {path / 'code'}")
    if format not in MATRIX_FORMATS:
        return [path]
    stem, suffix = (
        (path.stem, path.suffix) if path.suffix[1:].isalpha() else (path.name, MATRIX_FORMATS[format])
    )
    return [path.with_name(f"{stem}_h{side.lower()}{suffix}") for side in SIDES]


def _read_back(files: list[tuple[str, bytes]], order: AlistOrder) -> CssCode | None:
    try:
        return code_of(parse_files(files, order, []))
    except InputError:
        return None


def _same(code: CssCode, found: CssCode | None) -> bool:
    return found is not None and (found.n, found.digests) == (code.n, code.digests)


def _inspect(code: CssCode, format: str, paths: list[Path], contents: list[bytes]) -> Exported:
    """Read `contents` back, and refuse unless they hold `code`, give or take empty checks."""
    files = list(zip(map(str, paths), contents, strict=True))
    order: AlistOrder = "rows" if format == "alist-rows" else "columns"
    found, losses = _read_back(files, order), []
    hx, hz = without_empty_rows(code.hx), without_empty_rows(code.hz)
    if found is None or not (_same(code, found) or _same(CssCode(hx, hz), found)):
        raise InputError(f"{code.name}: the format {format} cannot hold this code; choose mtx or json")
    if not _same(code, found):
        losses.append(f"{format} cannot keep empty checks: the code is the same, but its digests differ")
    if format.startswith("alist") and not _same(found, _read_back(files, "auto")):
        losses.append(f"these matrices do not show which way the alist runs: read it with --alist {order}")
    return Exported(paths, found, losses)


def export(code: CssCode, format: str, path: Path, lift: Lift | None = None) -> Exported:
    """Write `code` to `output_paths(format, path)`, replacing what is there."""
    contents, paths = encode(code, format, lift), output_paths(format, path)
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
