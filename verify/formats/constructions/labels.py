"""Label tables: one line `side,base_row,base_col,shift_mod_<P>` for each nonzero entry of a base."""

import csv
import itertools
import os
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from verify.codes.css import SIDES, CssCode, Side
from verify.codes.lift import Lift
from verify.errors import InputError
from verify.formats.shared.building import ones_at, require_places
from verify.formats.shared.text import Text, shown, whole
from verify.system.files import read_bytes
from verify.system.limits import MAX_ENTRIES, MAX_QUBITS, require_size

_COLUMNS = ("side", "baserow", "basecol", "shiftmod")
_HEADER = "side,base_row,base_col,shift_mod_"
_SIDES: dict[str, Side] = {prefix + side: side for side in SIDES for prefix in ("H", "H_", "")}
_SHAPE = re.compile(r'^"?# base shape: HX rows (\w+) HZ rows (\w+) columns (\w+)', re.MULTILINE | re.I)
_HEADER_WITHIN = 50

# The rows of the base H_X, the rows of the base H_Z, and their columns.
_Shape = tuple[int, int, int]


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    width: int
    places: list[int]
    order: int


def _key(name: str) -> str:
    return re.sub(r"[\s_\"'-]", "", name.lower())


def header_line(text: Text) -> tuple[int, str] | None:
    """The line that names the most columns of a label table, if one names at least two."""
    head = itertools.islice(text.lines(), _HEADER_WITHIN)
    scored = [(sum(name in _key(line[:4096]) for name in _COLUMNS), -at, line) for at, line in head]
    score, at, line = max(scored, default=(0, 0, ""))
    return (-at, line) if score >= 2 else None


def _records(text: Text, first: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The CSV records from line `first` on, each with the line on which it ends."""
    last = first

    def feed() -> Iterator[str]:
        nonlocal last
        for at, line in text.lines(first):
            last = at
            if len(line) > MAX_QUBITS:
                raise InputError(f"{text.at(at)}: the line is too long for a label table")
            yield (" ".join(line.split()) if delimiter == " " else line.rstrip(" ")) + "\n"

    try:
        for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True):
            yield last, cells
    except csv.Error as error:
        raise InputError(f"{text.at(last)}: invalid CSV: {error}") from None


def _header(text: Text) -> _Header:
    if (found := header_line(text)) is None:
        raise InputError(f"{text.name}: not a label table: no line has the header {_HEADER}<P>")
    line, content = found
    where = text.at(line)
    for at, above in itertools.takewhile(lambda item: item[0] <= line, text.lines()):
        if re.search(r"H[XZ]\W+\d+\W+\d+\W+\d", above[:4096], re.I):
            raise InputError(f"{text.at(at)}: a label must come below the header on line {line}")
    delimiter = max(",;\t|", key=content.count) if re.search("[,;\t|]", content) else " "
    names = [_key(cell) for cell in next(_records(text, line, delimiter))[1]]
    kinds = ["shiftmod" if name.startswith("shiftmod") else name for name in names]
    for kind, spelling in zip(_COLUMNS, f"{_HEADER}<P>".split(","), strict=True):
        if kinds.count(kind) != 1:
            raise InputError(f"{where}: the header needs one column {spelling}, found {kinds.count(kind)}")
    places = [kinds.index(kind) for kind in _COLUMNS]
    order = whole(names[places[3]].removeprefix("shiftmod"), where, "the P of shift_mod_<P>")
    if not 1 <= order <= MAX_QUBITS:
        raise InputError(f"{where}: P = {order} is outside the supported 1..{MAX_QUBITS:,}")
    return _Header(line, delimiter, len(names), places, order)


def _entries(text: Text, header: _Header) -> dict[Side, np.ndarray]:
    """One row (base row, base column, shift, line) for each label."""
    found = {side: array("q") for side in SIDES}
    needed = max(header.places) + 1
    for line, cells in itertools.islice(_records(text, header.line, header.delimiter), 1, None):
        where = text.at(line)
        if not any(map(str.strip, cells)):
            continue
        if len(cells) < needed or any(map(str.strip, cells[header.width :])):
            raise InputError(f"{where}: expected {header.width} values as in the header, found {len(cells)}")
        name, row, column, label = [cells[place].strip() for place in header.places]
        if (side := _SIDES.get(name.upper())) is None:
            raise InputError(f"{where}: side must be HX or HZ, found {shown(name)}")
        shift = whole(label, where, "shift")
        if not 0 <= shift < header.order:
            raise InputError(f"{where}: shift {shift} is outside 0..{header.order - 1}")
        r, v = whole(row, where, "base_row"), whole(column, where, "base_col")
        if min(r, v) < 0:
            raise InputError(f"{where}: {'base_row' if r < 0 else 'base_col'} {min(r, v)} is negative")
        found[side].extend((r, v, shift, line))
        if (lifted := len(found[side]) // 4 * header.order) > MAX_ENTRIES:
            require_size(where, entries=lifted)
    return {side: np.asarray(found[side], np.int64).reshape(-1, 4) for side in SIDES}


def _evident_shape(entries: dict[Side, np.ndarray]) -> _Shape | str:
    """The shape of the base as the labels alone show it, or why they do not."""
    for side in SIDES:
        if not len(entries[side]):
            return f"the table has no H{side} line"
    both = np.concatenate([entries["X"], entries["Z"]])
    if both[:, 1].min() > 0:
        return "no line has base_col 0, but rows and columns count from 0"
    return int(entries["X"][:, 0].max()) + 1, int(entries["Z"][:, 0].max()) + 1, int(both[:, 1].max()) + 1


def _shape(text: Text, entries: dict[Side, np.ndarray], order: int) -> _Shape:
    if stated := _SHAPE.search(text.content):
        where = text.at(text.line_of(stated.start()))
        x_rows, z_rows, n = (whole(size, where, "a size") for size in stated.groups())
        require_size(where, rows=max(x_rows, z_rows) * order, columns=n * order)
        return x_rows, z_rows, n
    for table in filter(len, entries.values()):
        for row, column, _, line in table[table[:, :2].argmax(axis=0)].tolist():
            require_size(f"{text.at(line)}: lifted", rows=(row + 1) * order, columns=(column + 1) * order)
    if isinstance(shape := _evident_shape(entries), str):
        raise InputError(f"{text.name}: {shape}")
    return shape


def parse_labels(text: Text) -> Lift:
    header = _header(text)
    entries = _entries(text, header)
    *heights, n = _shape(text, entries, header.order)
    matrices, shifts = [], {}
    for side, height in zip(SIDES, heights, strict=True):
        row, column, shift, line = entries[side].T
        require_places(row, column, (height, n), text.placer(line))
        matrices.append(ones_at(row, column, (height, n)))
        shifts[side] = shift[np.lexsort((column, row))]
    if n == 0:
        raise InputError(f"{text.name}: the base has no columns")
    return Lift(CssCode(matrices[0], matrices[1], "base"), header.order, shifts)


def read_labels(path: str | os.PathLike[str]) -> Lift:
    """The lift in a label table. Whether its checks commute is left to the checkers."""
    return parse_labels(Text.decode(os.fspath(path), read_bytes(Path(path))))


def labels_text(lift: Lift) -> str:
    """The authors' layout. A comment gives the shape of the base only where the labels do not show it."""
    entries = {side: lift.entries(side) for side in SIDES}
    shape = lift.base.hx.shape[0], lift.base.hz.shape[0], lift.base.n
    lines = [f"{_HEADER}{lift.order}"]
    if _evident_shape(entries) != shape:
        lines.insert(0, "# base shape: HX rows {} HZ rows {} columns {}".format(*shape))
    lines += [f"H{side},{r},{v},{shift}" for side in SIDES for r, v, shift in entries[side].tolist()]
    return "\n".join(lines) + "\n"
