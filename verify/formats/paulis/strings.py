"""Generators as Pauli strings: named or bare, dense or sparse, one or several to a line."""

import re
from collections.abc import Iterable

import numpy as np

from verify.codes.css import CssCode
from verify.codes.stabilizer import LETTERS, PauliCode, StabilizerCode
from verify.errors import InputError
from verify.formats.paulis.products import is_sparse, parse_terms
from verify.formats.shared.building import generators, grid, operators, stack_rows
from verify.formats.shared.matrix_names import is_logical
from verify.formats.shared.text import Text, shown
from verify.system.limits import MAX_QUBITS, require_size

_NAME = re.compile(
    r"""[\s"'$]*+(?!(?:[IXYZ_.] *+){3,}+[:=])"""
    r"""(?:(?P<given>[^\W\d][\w{}\\^' \u0304\u0305-]{0,40}+|\\[\w{}\\]{1,40}+)["$]?\s*+&?(?::=|=|:)|"""
    r"(?P<bare>(?![IXYZixyz_]+[\d{])[A-Za-z]{1,12}_?\{?\d{1,7}\}?|\(?\d{1,7}[.:)]?)"
    r"[\s,;&]++(?=\S))"
)
_DRESS = re.compile(
    r"(?:stim\.)?Pauli(?:String|List)?\(|"
    r"""\\otimes|\\\\|\\(?:begin|end)\{\w+\*?\}(?:\{[lcr|]+\})?|[$&⊗]"""
)
_BRACKETS = str.maketrans("[]()<>⟨⟩", " " * 8)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_FOREIGN = re.compile("[^IXYZ_.]")
# A line, with what it has besides its name.
_Line = tuple[int, str]


def _parts(content: str) -> tuple[str, str]:
    """The name that a line starts with, if any, and the rest without its comment and its brackets."""
    bare = content.lstrip()
    bare = (bare[:1] + bare[1:].partition("#")[0]).translate(_SUBSCRIPTS)
    named = _NAME.match(bare)
    name = (named["given"] or named["bare"]).strip() if named else ""
    return name, _DRESS.sub(" ", bare[named.end() if named else 0 :]).translate(_BRACKETS)


def _letters(body: str) -> str:
    return re.sub(r"""[\s,;"'*]|(?<![\w.])[+-](?=\s*[\w.])""", "", body).upper()


def _is_mostly_paulis(body: str) -> bool:
    word = _letters(body)
    return 2 * sum(map(word.count, "IXYZ_.")) > len(word)


def starts_paulis(content: str, below: str) -> bool:
    """Whether generators start on this line. A lone name above bare generators is more likely a title."""
    name, body = _parts(content)
    if name and below and not _parts(below)[0] and not re.search(r"[\[(]", content):
        return not is_sparse(body) and _is_mostly_paulis(content)
    return is_sparse(body) or _is_mostly_paulis(body)


def _lines(text: Text, start: int) -> list[_Line]:
    lines, names = [], dict[str, int]()
    for line, content in text.lines(start):
        name, body = _parts(content)
        if name:
            names.setdefault(name, line)
        if body.strip(" \t,;\"'"):
            lines.append((line, body))
            require_size(text.at(line), rows=len(lines))
        elif name and "[" not in content:
            text.remarks.append(f"{text.at(line)}: skipped the heading {shown(name)}")
    # Beside generators called g1, g2, ..., the names X1 and Z1 are those of logicals.
    lettered = [name for name in names if re.fullmatch(r"[XZ]_?\{?\d*\}?", name)]
    for name, line in names.items():
        if is_logical(name) or (name in lettered[:1] and len(lettered) < len(names)):
            raise InputError(
                f"{text.at(line)}: {shown(name)} looks like the name of a logical operator; "
                "give only the generators, or rename it"
            )
    return lines


def _word(written: str, where: str) -> str:
    """No parameter of a code depends on signs."""
    written = written[1:] if written.startswith(("+", "-")) else written
    if re.match("i[IXYZ]", written):
        raise InputError(f"{where}: a stabilizer cannot have the phase i")
    word = written.upper() if written.isascii() else written
    if foreign := _FOREIGN.search(word):
        found = shown(written[foreign.start()])
        raise InputError(f"{where}: expected I, X, Y, Z, _ or . for qubit {foreign.start()}, found {found}")
    return word


def _pieces(body: str, where: str) -> tuple[list[str], bool]:
    """The strings of a line, and whether only spaces part them. Single letters make one string."""
    body = re.sub(r"([+-])[\s\"',;]+", r"\1", body)
    pieces = re.sub("[,;\"'*]", " ", body).split(None, MAX_QUBITS)
    if all(len(piece) == 1 for piece in pieces[1:]) and len(pieces[:1] and pieces[0].lstrip("+-")) <= 1:
        pieces = ["".join(pieces)]
    elif len(marked := [part for part in re.split("[,;\"']", body) if part.strip()]) > 1:
        return [_word("".join(part.split()), where) for part in marked], False
    return [_word(piece, where) for piece in pieces], not any(piece[0] in "+-" for piece in pieces[1:])


def _stacked(text: Text, words: Iterable[_Line]) -> StabilizerCode:
    parts: dict[str, list[np.ndarray]] = {"X": [], "Z": []}
    n = entries = 0
    for line, word in words:
        n = n or len(word)
        if len(word) != n:
            raise InputError(f"{text.at(line)}: this generator has {len(word)} qubits, but the first has {n}")
        entries += word.count("X") + word.count("Z") + 2 * word.count("Y")
        require_size(text.at(line), rows=len(parts["X"]) + 1, columns=n, entries=entries)
        symbols = np.frombuffer(word.encode(), np.uint8)
        for letter, rows in parts.items():
            rows.append(np.flatnonzero((symbols == ord(letter)) | (symbols == ord("Y"))))
    return operators(stack_rows(parts["X"], n), stack_rows(parts["Z"], n), text.name)


def _dense(text: Text, lines: list[_Line], n: int | None) -> StabilizerCode:
    """Spaces may part the generators on a line, or the blocks of one generator."""
    split, joined = list[_Line](), list[_Line]()
    for line, body in lines:
        words, spaced = _pieces(body, text.at(line))
        split += [(line, word) for word in words if word]
        joined += [(line, word) for word in (["".join(words)] if spaced else words) if word]
    readings = {"split": split, "join": joined}
    if split == joined or text.reading.spaces != "auto":
        return _stacked(text, readings.get(text.reading.spaces, split))
    lengths = {way: {len(word) for _, word in words} for way, words in readings.items()}
    fitting = [way for way in readings if len(lengths[way]) == 1] or ["split"]
    if len(fitting) == 2 and (stated := [way for way in fitting if lengths[way] == {n}]):
        fitting = stated
    elif len(fitting) == 2 and len(joined) == 1:
        fitting = ["split"]
    elif len(fitting) == 2 and not all(word.strip("I_.") for _, word in split):
        # Nobody lists the identity as a generator.
        fitting = ["join"]
    if len(fitting) == 2:
        raise InputError(
            f"{text.at(split[0][0])}: the strings on a line may be several generators or the pieces of one; "
            "add --spaces split or --spaces join"
        )
    code = _stacked(text, readings[fitting[0]])
    taken = "separate generators" if fitting == ["split"] else "the pieces of one generator"
    text.remarks.append(f"{text.name}: took the strings on a line for {taken}, which gives {code.n} qubits")
    return code


def parse_pauli(text: Text, start: int, titles: list[_Line], n: int | None = None) -> StabilizerCode:
    """The code from line `start` on. `titles` are the lines of words above it, and `n` a stated length."""
    lines = _lines(text, start)
    sparse = bool(lines) and is_sparse(lines[0][1])
    code = parse_terms(text, lines, n) if sparse else _dense(text, lines, n)
    for line, title in titles:
        if sparse:
            damaged = len(re.findall(r"[XYZ]_?\{?\d", title)) > (0 if _parts(title)[0] else 1)
        else:
            runs = re.findall("[IXYZ_.]+", _letters(title.partition("#")[0]))
            damaged = any(len(run) >= code.n and run.strip("I_.") for run in runs)
        if damaged or (title.rstrip().endswith(":") and is_logical(title)):
            raise InputError(f"{text.at(line)}: a title or a damaged generator? If a title, start it with #")
    return code


def pauli_bytes(code: CssCode | PauliCode) -> bytes:
    return grid(generators(code), LETTERS.encode()) or b"I" * code.n + b"\n"
