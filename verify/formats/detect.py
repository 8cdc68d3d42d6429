"""Tell a file's format from its content."""

import itertools
import re
from typing import TypeAlias

from verify.codes.kinds import AnyCode
from verify.codes.lift import Lift
from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.formats.alist import Alist, parse_alist
from verify.formats.arrays import NPY_MAGIC, ZIP_MAGIC, parse_npy, parse_npz
from verify.formats.board import Board, parse_board
from verify.formats.dense import parse_dense
from verify.formats.labels import header_line, parse_labels
from verify.formats.market import BANNER, parse_market
from verify.formats.pauli import parse_pauli, words
from verify.formats.symplectic import BARRED, parse_barred, parse_tabled
from verify.formats.text import Text, number, shown

WholeCode: TypeAlias = AnyCode | Lift | Board
Content: TypeAlias = WholeCode | Alist | Matrix

_TITLE_LINES = 20
_SAMPLE = 4096
_UNREAD = (
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "a compressed file; unpack it first"),
    (rb"\x80[\x02-\x05]", "a pickle, which is never loaded; save the matrix as npy or npz"),
    (rb"MATLAB \d|\x89HDF", "a MATLAB or HDF5 file; save the matrix as MatrixMarket, npy or CSV"),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"),
    (rb"version https://git-lfs", "a Git LFS pointer; run `git lfs pull` to get the file"),
    (rb"\s{0,99}<(?i:!doctype|html)", "a web page; download the raw file"),
)


def _is_numbers(text: Text, line: int, content: str) -> bool:
    cells = text.filled(line, content[:_SAMPLE])
    if len(cells) == 1 and 2 * (cells[0].count("0") + cells[0].count("1")) > len(cells[0]):
        return True
    return 2 * sum(number(cell) is not None for cell in cells) > len(cells)


def _is_paulis(content: str) -> bool:
    word = "".join(words(content[:_SAMPLE])).upper()
    return 2 * sum(map(word.count, "IXYZ_.")) > len(word)


def _is_alist(text: Text, start: int) -> bool:
    """Both an alist and a dense matrix of two columns start with two pairs, but the latter has only bits."""
    rows = (text.filled(line, content[:_SAMPLE]) for line, content in text.lines(start))
    sizes, weights = next(rows), next(rows, [])
    if len(weights) != 2 or len(sizes) not in (2, 3):
        return False
    if len(sizes) == 3:
        return (number(sizes[2]) or 0) > 1  # MacKay's header over GF(q), which gets its own refusal
    pairs = itertools.chain([weights], rows)
    return not all(len(row) == 2 and all(number(cell) in (0, 1) for cell in row) for row in pairs)


def _parse_table(text: Text) -> Content:
    """The formats with no mark of their own. Lines of words may stand above the data."""
    titles: list[tuple[int, str]] = []
    head = list(itertools.islice(text.lines(), _TITLE_LINES))
    for at, (line, content) in enumerate(head):
        if _is_numbers(text, line, content):
            if tabled := parse_tabled(text, line):
                return tabled
            return parse_alist(text, line) if _is_alist(text, line) else parse_dense(text, line, titles)
        # A heading such as H_X looks like a Pauli string, but numbers follow it.
        if _is_paulis(content) and not any(_is_numbers(text, *below) for below in head[at + 1 : at + 2]):
            return parse_pauli(text, line, titles)
        titles.append((line, content))
        text.remarks.append(f"{text.at(line)}: skipped the heading {shown(content[:_SAMPLE].strip())}")
    if not titles:
        raise InputError(f"{text.name}: the file holds no data")
    raise InputError(
        f"{text.at(titles[0][0])}: expected MatrixMarket, alist, rows of 0 and 1, Pauli strings, rows [X|Z], "
        f"board JSON or a label table, found {shown(titles[0][1])}"
    )


def _parse_text(text: Text) -> Content:
    if re.match(r"\s*\{", text.content):
        return parse_board(text)
    if banner := BANNER.search(text.content):
        return parse_market(text, banner)
    if header_line(text):
        return parse_labels(text)
    if "|" in text.content and BARRED.search(text.content):
        return parse_barred(text)
    if re.match(r"\s*\[[\s\[]*[\d\]]", text.content) and text.content[-_SAMPLE:].rstrip().endswith("]"):
        raise InputError(
            f"{text.name}: a bare list of lists may hold rows or supports; write the rows without brackets, "
            'or the supports as {"n": N, "checks": {"X": [...], "Z": [...]}}'
        )
    return _parse_table(text)


def parse_file(name: str, data: bytes, remarks: list[str]) -> Content:
    if data.startswith(NPY_MAGIC):
        return parse_npy(name, data)
    if data.startswith(ZIP_MAGIC):
        return parse_npz(name, data)
    for magic, kind in _UNREAD:
        if re.match(magic, data):
            raise InputError(f"{name}: {kind}")
    text = Text.decode(name, data)
    content = _parse_text(text)
    remarks += text.remarks
    return content
