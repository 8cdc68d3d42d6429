"""Generators as products of numbered Paulis, such as `X0*X3` or `X_1 X_4`."""

import re
from collections.abc import Iterator

import numpy as np

from verify.codes.stabilizer import StabilizerCode
from verify.errors import InputError
from verify.formats.paulis.separators import BREAK
from verify.formats.shared.building import ones_at, operators, require_places
from verify.formats.shared.indices import first_index, inferred_width
from verify.formats.shared.text import Text, shown
from verify.system.limits import require_size

_TERM = re.compile(r"([IXYZ])_?(?:\{([0-9]{1,9})\}|([0-9]{1,9}+))", re.IGNORECASE | re.ASCII)
_BETWEEN = BREAK + " \t*·⊗,;\"'+-"
_RUN_TOGETHER = re.compile(r"[0-9}][IXYZ]", re.IGNORECASE)
_SPACED = re.compile(r"(?<=[0-9}])\s+(?=[IXYZ])", re.IGNORECASE)


def _stray(body: str) -> str:
    return _TERM.sub("", body).strip(_BETWEEN)


def is_sparse(body: str) -> bool:
    return bool(_TERM.search(body)) and not _stray(body)


def _between_brackets(body: str) -> list[str]:
    """A star binds its factors across spaces and brackets."""
    starred = "*".join(factor.strip() for factor in re.split("[*·⊗]", body))
    return [part for part in starred.split(BREAK) if _TERM.search(part)]


def _products(part: str, commas_part: bool) -> Iterator[str]:
    """Where stars join the factors, spaces part the generators."""
    for product in re.split(r"[,;\"'+-]" if commas_part or "*" in part else "[+-]", part):
        yield from product.split() if "*" in product else [product]


def _is_run_together(product: str) -> bool:
    """Whether some factors have spaces between them, and others have none."""
    return bool(_RUN_TOGETHER.search(product) and _SPACED.search(product))


def _spaces_part(text: Text, products: list[tuple[int, str]]) -> bool:
    """Whether `X0X1 Z2Z3` is two generators. Unless the user says, it is if nothing else parts any."""
    if text.reading.spaces != "auto":
        return text.reading.spaces == "split"
    part = len(products) == 1
    if any(_is_run_together(product) for _, product in products):
        taken, other = ("separate generators", "join") if part else ("the pieces of one generator", "split")
        text.remarks.append(
            f"{text.name}: took products with spaces between them for {taken}; if not, add --spaces {other}"
        )
    return part


def _generators(text: Text, lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The text of each generator, with its line."""
    parts = [(line, part) for line, body in lines for part in _between_brackets(body)]
    # In a spreadsheet, and in a list of lists, each factor has a cell of its own.
    cells = (cell for _, part in parts for cell in re.split("[,;\"']", part))
    commas_part = len(parts) == 1 or any(len(_TERM.findall(cell)) > 1 for cell in cells)
    products = [
        (line, product)
        for line, part in parts
        for product in _products(part, commas_part)
        if _TERM.search(product)
    ]
    spaces_part = _spaces_part(text, products)
    for line, product in products:
        for piece in product.split() if spaces_part and _is_run_together(product) else [product]:
            yield line, piece


def parse_terms(text: Text, lines: list[tuple[int, str]], n: int | None) -> StabilizerCode:
    """`n` is the number of qubits, if the file gives it."""
    for line, body in lines:
        if not is_sparse(body) or re.search(r"[\d}][ \t]+[+-][ \t]", body):
            found = shown(" ".join(body.split()))
            raise InputError(f"{text.at(line)}: expected a product such as X0*Z3, found {found}")
    entries, count = list[tuple[int, int, int, int]](), 0
    for line, generator in _generators(text, lines):
        terms = _TERM.findall(generator)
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
