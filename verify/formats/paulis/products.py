"""Generators as products of numbered Paulis, such as `X0*X3` or `X_1 X_4`."""

import re

import numpy as np

from verify.codes.stabilizer import StabilizerCode
from verify.errors import InputError
from verify.formats.shared.building import ones_at, operators, require_places
from verify.formats.shared.indices import first_index, inferred_width
from verify.formats.shared.text import Text, shown
from verify.system.limits import require_size

_TERM = re.compile(r"([IXYZ])_?(?:\{([0-9]{1,9})\}|([0-9]{1,9}+))", re.IGNORECASE | re.ASCII)
_BETWEEN = " \t*·,;\"'+-"


def _stray(body: str) -> str:
    return _TERM.sub("", body).strip(_BETWEEN)


def is_sparse(body: str) -> bool:
    return bool(_TERM.search(body)) and not _stray(body)


def _products(body: str, commas_part: bool) -> list[str]:
    """Where stars join the factors, spaces part the generators."""
    if "*" in body:
        return re.split(r"[\s,;\"']+", re.sub(r"\s*\*\s*", "*", body))
    return re.split(r"[,;\"'+-]" if commas_part else "[+-]", body)


def parse_terms(text: Text, lines: list[tuple[int, str]], n: int | None) -> StabilizerCode:
    """`n` is the number of qubits, if the file gives it."""
    # In a spreadsheet each factor has a cell of its own.
    cells = (cell for _, body in lines for cell in re.split("[,;]", body))
    commas_part = len(lines) == 1 or any(len(_TERM.findall(cell)) > 1 for cell in cells)
    entries, count = list[tuple[int, int, int, int]](), 0
    for line, body in lines:
        if not is_sparse(body) or re.search(r"[\d}]\s+[+-]\s", body):
            raise InputError(
                f"{text.at(line)}: expected a product such as X0*Z3, found {shown(body.strip())}"
            )
        for terms in filter(None, map(_TERM.findall, _products(body, commas_part))):
            entries += [(count, int(a or b), "IXZY".index(letter.upper()), line) for letter, a, b in terms]
            count += 1
        require_size(text.at(line), rows=count, entries=len(entries))
    row, qubit, pauli, places = np.array(entries, np.int64).T
    origin = first_index(qubit, n, text.reading.first_index, text.name, text.remarks)
    if n is None:
        n = inferred_width(qubit, origin, text.name, text.remarks)
    require_size(text.name, columns=n)
    require_places(row + origin, qubit, (count, n), text.placer(places), origin)
    x_part, z_part = (
        ones_at(row[has], qubit[has] - origin, (count, n)) for has in (pauli & 1 > 0, pauli & 2 > 0)
    )
    return operators(x_part, z_part, text.name)
