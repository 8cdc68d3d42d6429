"""Pauli operators as binary rows: the text of codetables.de, and any one matrix in either column order."""

import itertools
import re

import numpy as np

from verify.codes.classical import ClassicalCode
from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.codes.stabilizer import PauliCode, StabilizerCode, generators_of
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.matrices.alist import Alist, single_matrix
from verify.formats.matrices.ambiguity import Part, settle
from verify.formats.matrices.dense import parse_dense
from verify.formats.matrices.number_tables import Lists
from verify.formats.shared.building import grid, operators, stack_rows
from verify.formats.shared.json_fields import MANY_CODES
from verify.formats.shared.stated import PARAMETERS, Stated, StatedCode, unchecked
from verify.formats.shared.text import Text, shown
from verify.system.limits import require_size

# A line that has bits on both sides of a bar, and no other bar.
BARRED = re.compile(r"^[^|\n#%a-zA-Z]*[01][ \t,;]*\|[ \t,;]*[01][^|\n]*$", re.MULTILINE)
_HEADING = re.compile(r"[\s\"\[]*(\d{1,7})[,;\s]+(\d{1,7})[,;\s]+(\d{1,7})[\s\"\],;]*")
_PUNCTUATION = str.maketrans("", "", ' \t,;"[]()')
_ALONE = (
    "holds one matrix. For a CSS code give two files, HX then HZ, and for a classical one add --classical"
)
_ORDERS = {"blocks": "[X|Z]", "pairs": "x1 z1 x2 z2 ..."}


def table_heading(content: str) -> Stated | None:
    """The line `n,k,d` that heads a code in the tables. Their d is that of the listed code."""
    found = _HEADING.fullmatch(content)
    return Stated(int(found[1]), int(found[2]), int(found[3]), exact=True) if found else None


def _with_statement(code: StabilizerCode, stated: Stated | None) -> StabilizerCode | StatedCode:
    return StatedCode(code, stated) if stated else code


def parse_barred(text: Text) -> StabilizerCode | StatedCode:
    """Rows such as `[1 0 0|0 1 1]`. Lines of words may stand above and below them."""
    rows, n, entries = list[np.ndarray](), 0, 0
    stated, after = None, 0
    in_words: dict[str, None] = {}
    for line, content in text.lines():
        bits = content.partition("#")[0].translate(_PUNCTUATION)
        halves = bits.split("|")
        if len(halves) == 1 and (heading := table_heading(content)) and bits.strip("01") and not rows:
            stated = heading
        elif len(halves) == 1 and heading and bits.strip("01"):
            raise InputError(f"{text.at(line)}: a second code starts here; {MANY_CODES}")
        elif len(halves) == 1 and (not bits or re.search("[a-zA-Z]{2}", bits) or not bits.strip("-=")):
            after = after or (line if rows and re.search("[a-zA-Z]", bits) else 0)
            in_words |= dict.fromkeys(found[0].replace(" ", "") for found in PARAMETERS.finditer(content))
        elif after:
            raise InputError(
                f"{text.at(after)}: words between the rows; if it holds several codes, {MANY_CODES}"
            )
        else:
            n = n or len(halves[0])
            if len(halves) != 2 or bits.replace("|", "").strip("01") or {*map(len, halves)} != {n}:
                raise InputError(
                    f"{text.at(line)}: expected {n} bits, a bar and {n} bits, found {shown(content)}"
                )
            entries += bits.count("1")
            require_size(text.at(line), rows=len(rows) + 1, columns=2 * n, entries=entries)
            rows.append(np.flatnonzero(np.frombuffer("".join(halves).encode(), np.uint8) == ord("1")))
    text.remarks += unchecked(text.name, list(in_words))
    return _with_statement(StabilizerCode(stack_rows(rows, 2 * n), text.name), stated)


def parse_tabled(text: Text, start: int) -> StatedCode | None:
    """A line `n,k,d` over rows of 2n bits, if that is what starts at this line."""
    head = list(itertools.islice(text.lines(start), 2))
    stated = table_heading(head[0][1])
    # With n below 2, the line could be a row of a matrix.
    n = stated.n or 0 if stated else 0
    if stated is None or n < 2 or len(head) < 2 or len(head[1][1].translate(_PUNCTUATION)) != 2 * n:
        return None
    if others := [line for line, content in text.lines(head[1][0]) if table_heading(content)]:
        raise InputError(f"{text.at(others[0])}: the file holds {len(others) + 1} codes; {MANY_CODES}")
    return StatedCode(StabilizerCode(parse_dense(text, head[1][0], []), text.name), stated)


def matrix_operators(
    matrix: Matrix, name: str, reading: Reading, usual: bool, remarks: list[str]
) -> StabilizerCode:
    """The operators in one matrix. If `usual`, its format is one in which people write [X|Z]."""
    if matrix.shape[1] % 2:
        raise InputError(f"{name}: {_ALONE}. Pauli operators need an even number of columns")
    codes = {
        "blocks": StabilizerCode(matrix, name),
        "pairs": operators(matrix[:, ::2], matrix[:, 1::2], name),
    }
    if reading.columns != "auto":
        return codes[reading.columns]
    fitting = [order for order, code in codes.items() if reading.gauge or not code.anticommuting()]
    options = "--columns blocks for [X|Z], or --columns pairs for x1 z1 x2 z2 ..."
    if not fitting:
        raise InputError(
            f"{name}: {_ALONE}. As Pauli operators its rows do not commute; to see which, add {options}"
        )
    if len(fitting) == 2 and not usual and codes["blocks"].digests != codes["pairs"].digests:
        raise InputError(f"{name}: the order of the columns is ambiguous; add {options}")
    other = "; for x1 z1 x2 z2 ..., add --columns pairs" * (len(fitting) == 2)
    remarks.append(
        f"{name}: read the one matrix as Pauli operators, with the columns {_ORDERS[fitting[0]]}{other}"
    )
    return codes[fitting[0]]


def one_matrix(
    part: Part, name: str, reading: Reading, remarks: list[str], usual: bool = True, n: int | None = None
) -> ClassicalCode | StabilizerCode:
    """The code of a matrix that is given alone. `n` is its length, if the file gives that apart from it."""
    if isinstance(part, Alist):
        part = single_matrix(part, reading.alist, remarks)
    elif isinstance(part, Lists):
        # The largest index cannot tell where the Z half starts.
        if not reading.classical and all(listed.width is None for listed in part.readings):
            raise InputError(f"{name}: {_ALONE}. As Pauli operators, its indices need a line of sizes `m 2n`")
        [part] = settle([part], name, reading, remarks, n if reading.classical else None)
    return (
        ClassicalCode(part, name)
        if reading.classical
        else matrix_operators(part, name, reading, usual, remarks)
    )


def symplectic_bytes(code: CssCode | PauliCode) -> bytes:
    lines = grid(generators_of(code), b"01").splitlines() or [b"00" * code.n]
    return b"".join(b"%b|%b\n" % (line[: code.n], line[code.n :]) for line in lines)
