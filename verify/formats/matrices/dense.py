"""Dense text: one line of 0 and 1 for each row, with or without separators."""

import itertools
import re
from collections.abc import Iterable

import numpy as np

from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.formats.shared.building import BINARY_ONLY, grid, stack_rows
from verify.formats.shared.text import Text, number, shown, whole
from verify.system.limits import require_size


def _packed(content: str) -> str | None:
    """The digits of a row that has nothing else, or one and the same character between them."""
    if (
        content[1:2] in (" ", "\t", ",", ";")
        and len(content) % 2
        and content[1::2] == content[1] * (len(content) // 2)
    ):
        content = content[::2]
    return content if content and content.count("0") + content.count("1") == len(content) else None


def _digits(cells: list[str], where: str) -> str:
    if len(cells) == 1 and cells[0].isdigit():
        cells = list(cells[0][: 1 << 22])
    spellings = {}
    for cell in dict.fromkeys(cells):
        if (value := number(cell)) is None or value not in (0, 1):
            found = f"{where}: value {cells.index(cell) + 1} is {shown(cell) if cell else 'empty'}"
            raise InputError(f"{found}; {'expected 0 or 1' if value is None else BINARY_ONLY}")
        spellings[cell] = "1" if value else "0"
    return "".join(map(spellings.__getitem__, cells))


class _Rows:
    """Reads the rows of one file, which all have the same margin of empty cells and labels."""

    def __init__(self, text: Text, labelled: bool = False) -> None:
        self.text, self.labelled = text, labelled
        self.margin: int | None = None

    def digits(self, line: int, content: str) -> str:
        if not self.labelled and not self.margin and (packed := _packed(content.strip(" "))):
            self.margin = 0
            return packed
        cells = self.text.cells(line, content)
        if self.margin is None:
            self.margin = sum(1 for _ in itertools.takewhile(lambda cell: not cell, cells))
        if any(cells[: self.margin]):
            raise InputError(f"{self.text.at(line)}: has a value in a column that the first row leaves empty")
        return _digits(cells[self.margin + self.labelled :], self.text.at(line))


def _size_line(text: Text, head: list[tuple[int, str]]) -> tuple[int, int] | None:
    """The `m n` of a first line that cannot be a row of the matrix."""
    line, content = head[0]
    cells = text.filled(line, content)
    if len(cells) != 2:
        return None
    is_bits = all(number(cell) in (0, 1) for cell in cells)
    if is_bits and (len(head) == 1 or len(_Rows(text).digits(*head[1])) != 1):
        return None
    m, n = (whole(cell, text.at(line), "a size") for cell in cells)
    require_size(text.at(line), rows=m, columns=n)
    return m, n


def _numbers_columns(cells: list[str]) -> bool:
    """Whether this is the header that pandas or a person writes: 0, 1, 2, ... or 1, 2, 3, ..."""
    values = [number(cell) for cell in cells if cell]
    return len(values) > 2 and any(values == list(range(low, low + len(values))) for low in (0, 1))


def _may_be_row(title: str, n: int) -> bool:
    """Whether a line of words, such as `Hx = 1 0 1`, holds most of a row, which skipping it would lose."""
    undated = re.sub(r"\b\d{1,4}[-:/]\d[\d:/-]*", "", title)
    bits = sum(len(run[0]) for run in re.finditer(r"(?<![\w.])[01]+(?=\.0|[^\w.]|$)", undated))
    return 2 * bits > max(n, 2)


def _stacked(text: Text, rows: Iterable[tuple[int, str]], declared: int | None = None) -> Matrix:
    """The matrix of these numbered strings of digits."""
    n, origin = declared, "the first row has" if declared is None else "the size line declares"
    supports, entries = list[np.ndarray](), 0
    for line, digits in rows:
        n = len(digits) if n is None else n
        if len(digits) != n:
            raise InputError(f"{text.at(line)}: this row has {len(digits)} values, but {origin} {n}")
        entries += digits.count("1")
        require_size(text.at(line), rows=len(supports) + 1, columns=n, entries=entries)
        supports.append(np.flatnonzero(np.frombuffer(digits.encode(), np.uint8) == ord("1")))
    return stack_rows(supports, n or 0)


def bit_matrix(text: Text, rows: Iterable[tuple[int, list[str]]]) -> Matrix:
    """The matrix of these numbered rows of cells."""
    return _stacked(text, ((line, _digits(cells, text.at(line))) for line, cells in rows))


def parse_dense(text: Text, start: int, titles: list[tuple[int, str]]) -> Matrix:
    """The matrix from line `start` on. `titles` are the lines of words above it."""
    head = list(itertools.islice(text.lines(start), 2))
    header = text.cells(*titles[-1]) if titles else []
    declared = numbered = None
    if len(head) == 2 and _numbers_columns(cells := text.cells(*head[0])):
        text.remarks.append(f"{text.at(start)}: skipped the line of column numbers")
        header, start, head = cells, head[1][0], head[1:]
        numbered = len(list(filter(None, cells)))
    elif declared := _size_line(text, head):
        start, header = start + 1, []
    # A header that leaves exactly one more cell empty than the rows do stands over a column of row labels.
    below = text.cells(*head[0])
    indent = [next((at for at, cell in enumerate(cells) if cell), 0) for cells in (header, below)]
    labelled = len(header) == len(below) and indent[0] == indent[1] + 1
    if labelled:
        text.remarks.append(f"{text.at(start)}: took the first column, which has no heading, for row labels")
    reader = _Rows(text, labelled)
    rows = ((line, reader.digits(line, content)) for line, content in text.lines(start))
    matrix = _stacked(text, rows, declared[1] if declared else None)
    height, width = matrix.shape
    if declared and height != declared[0]:
        raise InputError(f"{text.at(head[0][0])}: declares {declared[0]} rows, but {height} follow")
    if numbered not in (None, width):
        raise InputError(f"{text.at(start)}: this row has {width} values, under {numbered} column numbers")
    for line, title in titles:
        if not declared and _may_be_row(title, width):
            raise InputError(f"{text.at(line)}: a title or a damaged row? If a title, start it with #")
    if width == 1 < height and not declared and text.reading.layout == "auto":
        text.remarks.append(
            f"{text.name}: read the single column as one check on {height} qubits, which is how "
            "numpy.savetxt writes a row; for one qubit, add --layout dense"
        )
        require_size(text.name, columns=height)
        return matrix.T.tocsr()
    return matrix


def dense_bytes(matrix: Matrix, separator: bytes) -> bytes:
    """The size line alone gives the width of a matrix with no rows, and keeps a single column a column."""
    height, width = matrix.shape
    sizes = b"%d%s%d\n" % (height, separator, width) if height == 0 or width == 1 else b""
    return sizes + grid(matrix, b"01", separator)
