"""MacKay's alist files.

A file has two sizes, the two largest weights, the weights of both kinds of list, and then the lists.
Nothing in it says whether rows or columns come first, so parsing and orienting are separate steps.
"""

import itertools
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from verify.codes.css import CssCode
from verify.codes.matrix import Matrix, odd_overlap
from verify.codes.stabilizer import PauliCode, StabilizerCode
from verify.errors import InputError
from verify.formats import AlistOrder
from verify.formats.shared.building import (
    first,
    first_repeat,
    generators,
    ones_at,
    operators,
    require_room,
)
from verify.formats.shared.text import Text, whole
from verify.system.limits import require_size


@dataclass(frozen=True)
class Alist:
    """The lists that come first, as the rows of `pattern`.

    A GF(4) file adds 1 for X, 2 for Z or 3 for Y to each entry. `paulis` holds these, in the order of
    the entries of `pattern`, for each way of reading the two blocks of values that makes them agree.
    """

    name: str
    pattern: Matrix
    paulis: tuple[np.ndarray, ...] = ()


def _numbers(text: Text, start: int) -> tuple[np.ndarray, np.ndarray]:
    """Every number but the padding, and the line of each. Zeros are padding once the weights are past."""
    values, lines, head = array("q"), array("i"), None
    for line, content in text.lines(start):
        where = text.at(line)
        found = [whole(cell, where, "each entry of an alist") for cell in text.filled(line, content)]
        if head is None:
            if len(found) != 2:
                raise InputError(f"{where}: an alist with a field size in its header is not binary")
            require_size(where, rows=max(found), columns=min(found))
            head = 4 + sum(found)
        kept = max(0, head - len(values))
        found[kept:] = filter(None, found[kept:])
        values.extend(found)
        lines.extend([line] * len(found))
        if len(values) > head:
            require_size(where, entries=(len(values) - head) // 4)
    if len(values) < (head or 4):
        raise InputError(f"{text.name}: ends before the weights that its alist header declares")
    return np.asarray(values, np.int64), np.asarray(lines, np.int32)


def _weights(text: Text, values: np.ndarray, lines: np.ndarray) -> list[np.ndarray]:
    sizes, weights, start = values[:2].tolist(), [], 4
    for size, most in zip(sizes, reversed(sizes), strict=True):
        weights.append(values[start : start + size])
        if (at := first((weights[-1] < 0) | (weights[-1] > most))) is not None:
            raise InputError(f"{text.at(lines[start + at])}: weight {weights[-1][at]} is outside 0..{most}")
        start += size
    totals = [int(part.sum()) for part in weights]
    if totals[0] != totals[1]:
        raise InputError(f"{text.at(lines[start - 1])}: the two lines of weights add up to {totals}")
    require_size(text.at(lines[start - 1]), entries=totals[0])
    return weights


def parse_alist(text: Text, start: int) -> Alist:
    values, lines = _numbers(text, start)
    weights = _weights(text, values, lines)
    shape, count = (len(weights[0]), len(weights[1])), int(weights[0].sum())
    values, lines = values[4 + sum(shape) :], lines[4 + sum(shape) :]
    if len(values) not in (2 * count, 4 * count):
        raise InputError(
            f"{text.name}: the weights call for {2 * count:,} indices, counted from 1, "
            f"but {len(values):,} nonzero numbers follow them"
        )
    owners = [np.repeat(np.arange(len(part)), part) for part in weights]
    members = [values[:count] - 1, values[count : 2 * count] - 1]
    for half, size in enumerate(reversed(shape)):
        at = first((members[half] < 0) | (members[half] >= size))
        fault = "is listed twice" if at is None else f"is outside 1..{size}"
        if at is not None or (at := first_repeat(owners[half], members[half])) is not None:
            raise InputError(f"{text.at(lines[half * count + at])}: index {members[half][at] + 1} {fault}")
    # Each half lists every entry once; its key is its place in the row-major order of the pattern.
    keys = owners[0] * shape[1] + members[0], members[1] * shape[1] + owners[1]
    orders = [np.argsort(half) for half in keys]
    if not np.array_equal(keys[0][orders[0]], keys[1][orders[1]]):
        at = first(~np.isin(keys[0], keys[1])) or 0
        entry = f"index {members[0][at] + 1} of list {owners[0][at] + 1}"
        raise InputError(f"{text.at(lines[at])}: {entry} is missing from the second half of the file")
    pattern = ones_at(owners[0], members[0], shape)
    if len(values) == 2 * count:
        return Alist(text.name, pattern)
    return Alist(text.name, pattern, _paulis(text, values[2 * count :], lines[2 * count :], orders))


def _paulis(
    text: Text, values: np.ndarray, lines: np.ndarray, orders: list[np.ndarray]
) -> tuple[np.ndarray, ...]:
    if (at := first((values < 1) | (values > 3))) is not None:
        raise InputError(f"{text.at(lines[at])}: expected a GF(4) value 1, 2 or 3, found {values[at]}")
    blocks = itertools.permutations(values.reshape(2, -1))
    paulis = tuple(a[orders[0]] for a, b in blocks if np.array_equal(a[orders[0]], b[orders[1]]))
    if not paulis:
        raise InputError(f"{text.at(lines[0])}: the two blocks of GF(4) values disagree")
    return paulis


def _oriented(matrix: Matrix, order: str) -> Matrix:
    return matrix if order == "rows" else matrix.T.tocsr()


def generator_code(alist: Alist, order: AlistOrder, remarks: list[str]) -> StabilizerCode:
    """The code of a GF(4) file. These are only known in MacKay's order, so "auto" means columns first."""
    # Where both readings of the value blocks agree with the lists, the block of the rows is the first.
    paulis, entries = alist.paulis[0 if order == "rows" else -1], alist.pattern.tocoo()
    x_part, z_part = (
        _oriented(ones_at(entries.row[has], entries.col[has], entries.shape), order)
        for has in (paulis & 1 > 0, paulis & 2 > 0)
    )
    code = operators(x_part, z_part, alist.name)
    if order == "auto":
        # Read the wrong way round, a code has mixed generators that are too many or do not commute.
        if code.is_mixed and (x_part.shape[0] > code.n or code.anticommuting()):
            raise InputError(
                f"{alist.name}: read columns first, the generators outnumber the qubits or do not commute; "
                "if that is meant, add --alist columns, and if the file lists rows first, add --alist rows"
            )
        remarks.append(f"{alist.name}: read as GF(4), columns first, with 1 for X, 2 for Z and 3 for Y")
    return code


def single_matrix(alist: Alist, order: AlistOrder, remarks: list[str]) -> Matrix:
    """The matrix of a file that is given alone. It is taken to have more columns than rows."""
    height, width = alist.pattern.shape
    if order == "auto":
        if height == width and (alist.pattern != alist.pattern.T).nnz:
            raise InputError(f"{alist.name}: the matrix is square; say --alist rows or --alist columns")
        order = "rows" if height < width else "columns"
        remarks.append(
            f"{alist.name}: read the alist {order} first, which gives {max(height, width)} columns"
        )
    return _oriented(alist.pattern, order)


def _settle(codes: dict[str, CssCode], name: str) -> str:
    """The order that the matrices show, among those that give both sides the same width."""
    if len(codes) == 1:
        ((order, code),) = codes.items()
        # Two matrices of unequal width and equal height would fit if transposed. They are then tall.
        if min(code.hx.shape[0], code.hz.shape[0]) <= code.n:
            return order
        raise InputError(
            f"{name}: only {order} first gives both sides as many qubits, but then the checks outnumber "
            f"the qubits; if that is meant, add --alist {order}"
        )
    if codes["rows"].n == codes["columns"].n and codes["rows"].digests == codes["columns"].digests:
        return "columns"
    commuting = [order for order, code in codes.items() if odd_overlap(code.hx, code.hz) is None]
    # A faulty code may have a transpose that commutes, so commuting does not excuse having fewer qubits.
    if len(commuting) == 1 and codes[commuting[0]].n == max(code.n for code in codes.values()):
        return commuting[0]
    sizes = " and ".join(f"{order} first gives {code.n} qubits" for order, code in codes.items())
    outcome = ("neither way", f"only {''.join(commuting)} first", "either way")[len(commuting)]
    raise InputError(
        f"{name}: the alist order is ambiguous: {sizes}, and the checks commute {outcome}; "
        "say which with --alist rows or --alist columns"
    )


def paired_code(parts: Sequence[Alist | Matrix], order: AlistOrder, name: str, remarks: list[str]) -> CssCode:
    """The code of H_X and H_Z, of which at least one is an alist. Two alists run the same way."""

    def build(order: str) -> CssCode:
        hx, hz = (_oriented(part.pattern, order) if isinstance(part, Alist) else part for part in parts)
        return CssCode(hx, hz, name)

    if order != "auto":
        return build(order)
    codes, faults = {}, []
    for candidate in ("columns", "rows"):
        try:
            codes[candidate] = build(candidate)
        except InputError as fault:
            faults.append(f"Read {candidate} first, {str(fault).removeprefix(f'{name}: ')}")
    if not codes:
        raise InputError(f"{name}: neither alist order fits. {'. '.join(faults)}")
    chosen = _settle(codes, name)
    remarks.append(f"{name}: read the alist {chosen} first, which gives {codes[chosen].n} qubits")
    return codes[chosen]


def _block(matrix: Matrix, values: np.ndarray, padded: bool) -> list[str]:
    """One line for each row of `matrix`. An empty list is a single 0, so that no line is blank."""
    width = int(np.diff(matrix.indptr).max(initial=1)) if padded else 1
    require_room(2 * width * matrix.shape[0])
    words = list(map(str, values.tolist()))
    spans = itertools.pairwise(matrix.indptr.tolist())
    return [" ".join(words[start:end] + ["0"] * (width - (end - start))) for start, end in spans]


def alist_bytes(matrix: Matrix, *, rows_first: bool = False, valued: bool = False) -> bytes:
    """MacKay's layout, columns first and padded, or that of `ldpc`, rows first and unpadded."""
    rows, columns = matrix.sorted_indices(), sparse.csr_array(matrix.T).sorted_indices()
    halves = (rows, columns) if rows_first else (columns, rows)
    weights = [np.diff(half.indptr).tolist() for half in halves]
    head = [[len(part) for part in weights], [max(part, default=0) for part in weights], *weights]
    lines = [" ".join(map(str, numbers)) for numbers in head]
    for half in halves:
        lines += _block(half, half.indices + 1, not rows_first)
    for half in (rows, columns) if valued else ():
        lines += _block(half, half.data, not rows_first)
    return ("\n".join(lines) + "\n").encode()


def gf4_alist_bytes(code: CssCode | PauliCode) -> bytes:
    return alist_bytes(generators(code), valued=True)
