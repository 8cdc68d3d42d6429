"""Generators as Pauli strings: named or bare, dense or sparse, one or several to a line."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from verify.codes.css import CssCode
from verify.codes.stabilizer import LETTERS, PauliCode, StabilizerCode
from verify.errors import InputError
from verify.formats.paulis.products import is_sparse, parse_terms
from verify.formats.paulis.separators import BREAK, groups_of
from verify.formats.shared.building import generators, grid, operators, stack_rows
from verify.formats.shared.matrix_names import is_logical
from verify.formats.shared.text import Text, shown
from verify.system.limits import require_size

_NAME = re.compile(
    r"""[\s"'$]*+(?!(?:[IXYZ_.] *+){3,}+[:=])"""
    r"""(?:(?P<given>[^\W\d][\w{}\\^' \u0304\u0305-]{0,40}+|\\[\w{}\\]{1,40}+)["$]?\s*+&?(?::=|=|:)|"""
    r"(?P<bare>(?![IXYZixyz_]+[\d{])[A-Za-z]{1,12}_?\{?\d{1,7}\}?|\(?\d{1,7}[.:)]?)"
    r"[\s,;&]++(?=\S))"
)
_DRESS = re.compile(r"\\(?:begin|end)\{\w+\*?\}(?:\{[lcr|]+\})?|[$&]")
_BRACKET = re.compile(r"(?:stim\.)?Pauli(?:String|List)?\(|\\\\|\\[lr]angle|[\[\]()<>⟨⟩]")
_BETWEEN_ROWS = re.compile(r"\][\s,]*+\[")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_CELLS = re.compile(r"([,;]*+)(?:[IXYZ_.][,;]++)++[IXYZ_.]?")
_FOREIGN = re.compile("[^IXYZ_.]")
# A line, with what it has besides its name.
_Line = tuple[int, str]


def _parts(content: str) -> tuple[str, str]:
    """The name that a line starts with, if any, and the rest without its comment and its brackets."""
    bare = content.lstrip()
    bare = (bare[:1] + bare[1:].partition("#")[0]).translate(_SUBSCRIPTS)
    named = _NAME.match(bare)
    name = (named["given"] or named["bare"]).strip() if named else ""
    body = _BRACKET.sub(BREAK, _DRESS.sub(" ", bare[named.end() if named else 0 :]))
    # A tensor sign binds its factors across spaces and brackets.
    factors = body.replace("\\otimes", "⊗").split("⊗")
    return name, "⊗".join(map(str.strip, factors)) if len(factors) > 1 else body


def _letters(body: str) -> str:
    return re.sub(r"""[\s,;"'*⊗{}]|(?<![\w.])[+-](?=\s*[\w.])""", "", body).upper()


def _is_mostly_paulis(body: str) -> bool:
    word = _letters(body)
    return 2 * sum(map(word.count, "IXYZ_.")) > len(word)


def starts_paulis(content: str, below: str) -> bool:
    """Whether generators start on this line. A lone name above bare generators is more likely a title."""
    name, body = _parts(content)
    if name and below and not _parts(below)[0] and not re.search(r"[\[(]", content):
        return not is_sparse(body) and _is_mostly_paulis(content)
    return is_sparse(body) or _is_mostly_paulis(body)


def _unwrapped(text: Text, start: int) -> Iterator[_Line]:
    """In a list of lists, an inner list that runs over several lines counts as one line."""
    if not _BETWEEN_ROWS.search(text.content):
        yield from text.lines(start)
        return
    depth, open_list = 0, list[_Line]()
    for line, content in text.lines():
        bare = content.partition("#")[0]
        depth += bare.count("[") - bare.count("]")
        if line >= start:
            open_list.append((line, bare if open_list or depth > 1 else content))
        if open_list and depth < 2:
            yield open_list[0][0], " ".join(part.strip() for _, part in open_list)
            open_list = []
    if open_list:
        raise InputError(f"{text.at(open_list[0][0])}: the bracket that opens here is never closed")


def _lines(text: Text, start: int) -> list[_Line]:
    lines, names = [], dict[str, int]()
    for line, content in _unwrapped(text, start):
        name, body = _parts(content)
        if name:
            names.setdefault(name, line)
        if body.strip(BREAK + " \t,;\"'{}"):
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


def _require_same_margin(text: Text, lines: list[_Line]) -> None:
    """In a table of letters, a row that starts later than the first has left out an identity."""
    rows = [(line, row[1]) for line, body in lines if (row := _CELLS.fullmatch(body))]
    for line, margin in rows:
        if margin != rows[0][1]:
            raise InputError(
                f"{text.at(line)}: starts in another column than the first row; write I for the identity"
            )


def _dense(text: Text, lines: list[_Line], n: int | None) -> StabilizerCode:
    """Spaces may part the generators on a line, or the blocks of one generator."""
    _require_same_margin(text, lines)
    split, joined, enclosed = list[_Line](), list[_Line](), True
    for line, body in lines:
        for group in groups_of(body, text.at(line)):
            words = [_word(piece, text.at(line)) for piece in group.pieces]
            split += [(line, word) for word in words if word]
            joined += [(line, "".join(words))] if any(words) else []
            enclosed &= group.enclosed or len(words) == 1
    readings = {"split": split, "join": joined}
    if split == joined or text.reading.spaces != "auto":
        return _stacked(text, readings.get(text.reading.spaces, split))
    lengths = {way: {len(word) for _, word in words} for way, words in readings.items()}
    fitting = [way for way in readings if len(lengths[way]) == 1] or ["split"]
    if len(fitting) == 2 and (stated := [way for way in fitting if lengths[way] == {n}]):
        fitting = stated
    elif len(fitting) == 2 and len(joined) == 1:
        fitting = ["split"]
    elif len(fitting) == 2 and (enclosed or not all(word.strip("I_.") for _, word in split)):
        # Quotes or commas mark off each generator, or a piece is the identity, which nobody lists.
        fitting = ["join"]
    if len(fitting) == 2:
        raise InputError(
            f"{text.at(split[0][0])}: the strings on a line may be several generators or the pieces of one; "
            "add --spaces split or --spaces join"
        )
    code = _stacked(text, readings[fitting[0]])
    taken = "separate generators" if fitting == ["split"] else "the pieces of one generator"
    text.remarks.append(
        f"{text.name}: took strings with spaces between them for {taken}, which gives {code.n} qubits"
    )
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
