"""Tables of whole numbers that stand for a matrix: row supports, coordinates or circulant exponents.

A table seldom says which it is. Parsing keeps every reading that fits, and `ambiguity.py` settles among them.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from verify.codes.blocks import polynomial_matrix
from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.shared.building import first_repeat, ones_at
from verify.formats.shared.text import Text, whole
from verify.system.limits import require_size

Rows = Sequence[Sequence[int]]
_ROW_WORD = re.compile(r"rows?|checks?|stabili[sz]ers?|[ir]")
_COLUMN_WORD = re.compile(r"col(?:umn)?s?|qubits?|bits?|var(?:iable)?s?|[jc]")
_ORDER = re.compile(r"\b(?:[PZ]|lift(?:ing)?|circulant)(?: size)? *[=:] *([0-9]{1,9})\b", re.IGNORECASE)


@dataclass(frozen=True)
class Listed:
    """One reading of a table: the places of the ones as it counts them, and the sizes that it gives.

    `sized` says whether the first line was taken for sizes. Only coordinates number their rows.
    """

    layout: str
    sized: bool
    row: np.ndarray
    column: np.ndarray
    height: int | None
    width: int | None


@dataclass(frozen=True)
class Lists:
    name: str
    readings: list[Listed]


def _supports(rows: Rows, sizes: Sequence[int]) -> Iterator[Listed]:
    if sizes and (len(sizes) != 2 or len(rows) not in sizes):
        return
    width = sum(sizes) - len(rows) if sizes else None
    row = np.repeat(np.arange(len(rows)), [len(support) for support in rows])
    column = np.fromiter(itertools.chain.from_iterable(rows), np.int64)
    inside = column.min(initial=0) >= 0 and (width is None or column.max(initial=0) <= width)
    if inside and first_repeat(row, column) is None:
        yield Listed("supports", bool(sizes), row, column, len(rows), width)


def _coordinates(rows: Rows, sizes: Sequence[int], sure: bool) -> Iterator[Listed]:
    """Unless `sure`, some row must have two entries, as in any matrix of checks."""
    if {*map(len, rows)} not in ({2}, {3}) or len(sizes) == 1 or list(sizes[2:]) not in ([], [len(rows)]):
        return
    table = np.array(rows, np.int64)
    if table.min() < 0 or table[:, 2:].max(initial=0) > 1 or first_repeat(*table.T[:2]) is not None:
        return
    row, column = table[table[:, 2:].all(axis=1), :2].T
    if sizes and (row.max(initial=0) > sizes[0] or column.max(initial=0) > sizes[1]):
        return
    if sure or len(np.unique(row)) < len(row):
        height, width = sizes[:2] if sizes else (None, None)
        yield Listed("coordinates", bool(sizes), row, column, height, width)


def _exponents(rows: Rows, order: int, sized: bool, name: str) -> Iterator[Listed]:
    """An entry e is the circulant whose row i has its one in column i + e, and -1 is a block of zeros."""
    if len({*map(len, rows)}) != 1 or order < 1 or not all(-1 <= e < order for row in rows for e in row):
        return
    count = sum(e >= 0 for row in rows for e in row)
    require_size(name, rows=len(rows) * order, columns=len(rows[0]) * order, entries=count * order)
    matrix = polynomial_matrix([[[(e,)] * (e >= 0) for e in row] for row in rows], [order]).tocoo()
    yield Listed("exponents", sized, matrix.row, matrix.col, *matrix.shape)


def _headed(rows: Rows, heading: str) -> Rows | None:
    """The rows as (row, column, ...), if the heading names these two."""
    words = re.findall("[a-z]+", re.sub("(?i)_?(?:index|idx|ind|id)", "", heading[:200]).lower())
    for step in 1, -1:
        if 2 <= len(words) <= 3 and all(map(re.fullmatch, (_ROW_WORD, _COLUMN_WORD), words[:2][::step])):
            return [[*row[:2][::step], *row[2:]] for row in rows]
    return None


def _sized_readings(rows: Rows, name: str, sure: bool) -> Iterator[Listed]:
    sizes, body = rows[0], rows[1:]
    yield from _supports(body, sizes)
    yield from _coordinates(body, sizes, sure)
    if len(sizes) == 3 and sorted(sizes[:2]) == sorted([len(body), len(body[0])]):
        yield from _exponents(body, sizes[2], True, name)


def readings_of(
    rows: Rows, name: str, reading: Reading, titles: Sequence[str] = (), lines: bool = False
) -> Lists:
    """Only a table in plain `lines` can start with a line of sizes."""
    require_size(name, entries=sum(map(len, rows)))
    layout, found = reading.layout, list[Listed]()
    if titles and layout in ("auto", "coordinates") and (headed := _headed(rows, titles[-1])):
        return Lists(name, list(_coordinates(headed, (), True)))
    if order := _ORDER.search("\n".join(title[:200] for title in titles)):
        found += _exponents(rows, int(order[1]), False, name)
    if not found or layout not in ("auto", "exponents"):
        found += [*_supports(rows, ()), *_coordinates(rows, (), layout == "coordinates")]
    if lines and len(rows) > 1 and 2 <= len(rows[0]) <= 3:
        found += _sized_readings(rows, name, layout == "coordinates")
    wanted = [listed for listed in found if not lines or reading.size_line in (None, listed.sized)]
    return Lists(name, [listed for listed in wanted if layout in ("auto", listed.layout)])


def no_reading(name: str, layout: str) -> InputError:
    needs = {
        "supports": "a row of distinct indices for each check, within the sizes `m n` if these lead",
        "coordinates": "a row `row column` or `row column 1` for each entry, and no entry twice",
        "exponents": "a line `columns rows P`, and under it that many exponents from -1 to P - 1",
    }
    return InputError(f"{name}: as {layout}, expected {needs[layout]}")


def _is_sorted(listed: Listed) -> bool:
    return any((np.diff(indices) >= 0).all() for indices in (listed.row, listed.column))


def _may_be_row(title: str) -> bool:
    """Whether a line of words is like `Hx: 0 3 6` or `NaN,3`, or has numbers and no word."""
    if re.search(r"(?<![\w:.-])\d+[\s,;]+\d+[\s,;]*$", title):
        return True
    if re.fullmatch(r"(?i)\W*(?:[^,;\t]*[,;\t]|nan |inf |null )[\s\"]*\d+[\s\",;]*", title):
        return True
    return bool(re.search(r"\b\d", title)) and not re.search(r"[A-Za-z]{3}|[=\[]|\d[-/:]\d", title)


def parse_lists(text: Text, start: int, titles: list[tuple[int, str]], refusal: InputError | None) -> Lists:
    """The table from line `start` on. If it is none, `refusal` says why it is no other matrix either."""
    rows, count, only_bits = list[list[int]](), 0, True
    for line, content in text.lines(start):
        cells = ["-1" if cell == "-" else cell for cell in text.filled(line, content)]
        only_bits &= not rows or not "".join(cells).strip("01")
        count += len(cells)
        try:
            require_size(text.at(line), entries=count // 3, rows=len(rows) // 16)
            rows.append([whole(cell, text.at(line), "an index") for cell in cells])
        except InputError as fault:
            raise refusal or fault from None
    lists = readings_of(rows, text.name, text.reading, [title for _, title in titles], lines=True)
    for line, title in titles if lists.readings else ():
        if _may_be_row(title[:4096]):
            raise InputError(f"{text.at(line)}: a title or a damaged row? If a title, start it with #")
    if refusal is None:
        if not lists.readings:
            raise no_reading(text.name, text.reading.layout)
        return lists
    # Damaged rows of bits, and damaged alists, must not pass for lists.
    if not lists.readings:
        raise refusal
    bit_like = only_bits and len(rows) > 1 and lists.readings[-1].layout != "exponents"
    alist_like = [len(row) for row in rows[:4]] == [2, 2, *rows[0]]
    unsorted = not titles and all(r.layout == "coordinates" and not _is_sorted(r) for r in lists.readings)
    too_thin = max(map(len, rows)) <= (2 if len(rows) == 1 else 1)
    if bit_like or too_thin or alist_like or unsorted:
        layout = lists.readings[0].layout
        raise InputError(f"{refusal}. If the file lists {layout}, add --layout {layout}")
    return lists


def matrix_or_lists(
    rows: Rows, name: str, reading: Reading, titles: Sequence[str] = ()
) -> Matrix | Lists | None:
    """A list of lists, as bits or as indices. None if it is neither."""
    lengths = {*map(len, rows)}
    if reading.layout in ("auto", "dense") and len(lengths) == 1 and all({*row} <= {0, 1} for row in rows):
        if reading.layout == "auto" and all(len({*row}) == len(row) for row in rows):
            raise InputError(
                f"{name}: these lists may hold rows or supports; add --layout dense or --layout supports"
            )
        require_size(name, rows=len(rows), columns=len(rows[0]))
        row, column = np.nonzero(np.array(rows, np.uint8))
        require_size(name, entries=len(row))
        return ones_at(row, column, (len(rows), len(rows[0])))
    lists = readings_of(rows, name, reading, titles)
    if not lists.readings and reading.layout not in ("auto", "dense"):
        raise no_reading(name, reading.layout)
    return lists if lists.readings else None
