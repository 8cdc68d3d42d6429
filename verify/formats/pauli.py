"""Stabilizer generators as Pauli strings, one a line."""

import re

import numpy as np

from verify.codes.css import CssCode
from verify.codes.stabilizer import LETTERS, PauliCode, StabilizerCode
from verify.errors import InputError
from verify.formats.entries import generators, grid, operators, stack_rows
from verify.formats.text import Text, shown
from verify.limits import MAX_QUBITS, require_size

_SEPARATORS = str.maketrans(dict.fromkeys(",;\"'[]⊗", " "))
_FOREIGN = re.compile("[^IXYZ_.]")


def words(content: str) -> list[str]:
    """The words of a line, without its comment and its sign. No parameter of a code depends on signs."""
    bare = content.translate(_SEPARATORS).lstrip()
    bare = bare[:1] + bare[1:].partition("#")[0]
    return (bare[1:] if bare.startswith(("+", "-")) else bare).split(None, MAX_QUBITS)


def _generator(parts: list[str], where: str) -> str:
    written = "".join(parts)
    if re.match("i[IXYZ]", written):
        raise InputError(f"{where}: a stabilizer cannot have the phase i")
    word = written.upper() if written.isascii() else written
    if foreign := _FOREIGN.search(word):
        found = shown(written[foreign.start()])
        raise InputError(f"{where}: expected I, X, Y, Z, _ or . for qubit {foreign.start()}, found {found}")
    if 1 < len(parts) < len(word):
        raise InputError(
            f"{where}: found {len(parts)} strings; write each generator unbroken on its own line"
        )
    return word


def parse_pauli(text: Text, start: int, titles: list[tuple[int, str]]) -> StabilizerCode:
    """The code from line `start` on. `titles` are the lines of words above it."""
    parts: dict[str, list[np.ndarray]] = {"X": [], "Z": []}
    n = entries = 0
    for line, content in text.lines(start):
        if not (word := _generator(words(content), text.at(line))):
            continue
        n = n or len(word)
        if len(word) != n:
            raise InputError(f"{text.at(line)}: this generator has {len(word)} qubits, but the first has {n}")
        entries += word.count("X") + word.count("Z") + 2 * word.count("Y")
        require_size(text.at(line), rows=len(parts["X"]) + 1, columns=n, entries=entries)
        symbols = np.frombuffer(word.encode(), np.uint8)
        for letter, rows in parts.items():
            rows.append(np.flatnonzero((symbols == ord(letter)) | (symbols == ord("Y"))))
    for line, title in titles:
        runs = re.findall("[IXYZ_.]+", "".join(words(title)).upper())
        if any(len(run) >= n and run.strip("I_.") for run in runs):
            raise InputError(f"{text.at(line)}: a title or a damaged generator? If a title, start it with #")
    return operators(stack_rows(parts["X"], n), stack_rows(parts["Z"], n), text.name)


def pauli_bytes(code: CssCode | PauliCode) -> bytes:
    return grid(generators(code), LETTERS.encode()) or b"I" * code.n + b"\n"
