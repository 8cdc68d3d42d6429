"""Where on a line one dense Pauli string ends and the next begins.

Brackets, quotes, commas and signs part generators, except for the one gap that stands between the letters
of `X,Z,Z` or `X Z Z`. Spaces between longer pieces may do either, and are left for the caller to settle.
"""

import re
from collections import Counter
from typing import NamedTuple

from verify.errors import InputError
from verify.system.limits import MAX_QUBITS

# Stands for a bracket, or for the end of a row in LaTeX. No line has one of its own.
BREAK = "\n"
_BRACES = str.maketrans("{}", 2 * BREAK)
_QUOTE = re.compile("[\"']")
_GAP = re.compile(r"([\s,;*]+)")
_BEFORE_SIGN = re.compile(r"(?<=[\s,;])(?=[+-])")
_EMPTY_CELL = re.compile(r"([,;]) *+\1")
_LETTER = r"[^\s,;*+-]"
_ADJACENT_LETTERS = re.compile(_LETTER * 2)
_SEVERAL_LETTERS = re.compile(rf"{_LETTER}[\s,;*+-]*+{_LETTER}")


class Group(NamedTuple):
    """Pieces with only spaces between them. If `enclosed`, the marks around them suggest one generator."""

    pieces: list[str]
    enclosed: bool


def _between_quotes(segment: str) -> list[str]:
    """Quotes that each hold a single letter are those of a table's cells, and part nothing."""
    parts = _QUOTE.split(segment, 2 * MAX_QUBITS + 2)
    if any(map(_SEVERAL_LETTERS.search, parts)):
        return parts
    return ["".join(parts)]


def _letter_by_letter(part: str, where: str) -> list[list[str]]:
    """The groups of a text in single letters. Its commonest gap is the one inside a string."""
    tokens = _GAP.split(part, MAX_QUBITS)
    letters, gaps = tokens[::2], tokens[1::2]
    inner = Counter(gaps).most_common(1)[0][0] if gaps else ""
    if _EMPTY_CELL.search(part) or (inner == "\t" and "\t\t" in part):
        raise InputError(f"{where}: an empty cell between two letters; write I for the identity")
    groups = [[[letters[0]]]]
    for gap, letter in zip(gaps, letters[1:], strict=True):
        if gap != inner:
            if any(mark in gap and mark not in inner for mark in ",;"):
                groups.append([])
            groups[-1].append([])
        groups[-1][-1].append(letter)
    return [["".join(piece) for piece in group] for group in groups]


def _groups(part: str, where: str) -> list[list[str]]:
    if not (part := part.strip().strip(" \t,;*")):
        return []
    if not _ADJACENT_LETTERS.search(part):
        return _letter_by_letter(part, where)
    cells = (cell.replace("*", " ").split(None, MAX_QUBITS) for cell in re.split("[,;]", part))
    return list(filter(None, cells))


def groups_of(body: str, where: str) -> list[Group]:
    """`body` is a line without its name, and with `BREAK` for each bracket."""
    # A sign moves up to the string that it belongs to, whatever marks stand between them.
    body = re.sub(r"([+-])([\s\"',;]+)", r"\2\1", body.translate(_BRACES).replace("⊗", ""))
    found = [
        pieces
        for segment in body.split(BREAK)
        for part in _between_quotes(segment)
        for signed in _BEFORE_SIGN.split(part)
        for pieces in _groups(signed, where)
    ]
    enclosed = len(found) > 1 or bool(_QUOTE.search(body))
    return [Group(pieces, enclosed) for pieces in found]
