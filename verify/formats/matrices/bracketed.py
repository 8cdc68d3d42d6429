"""A matrix in brackets, as Python, Sage, Magma, GAP, MATLAB, Mathematica, Julia and LaTeX write it.

Nothing is evaluated. Around the brackets stand only a name, and words that leave a matrix as it is.
"""

import re
from collections.abc import Iterator

from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.formats.matrices.dense import bit_matrix
from verify.formats.matrices.number_tables import Lists, matrix_or_lists
from verify.formats.shared.text import Text, number, shown, whole
from verify.formats.shared.wrong_files import require_uncut
from verify.system.limits import MAX_ENTRIES, require_size

# Line breaks survive each rewriting, so that line numbers stay true.
_REWRITINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[#%].*|\(\*.{0,999}?\*\)", ""),
        (r"\b0 ?\* ?Z\(2\)|\\cdot\b|(?<![^\s&\[,])[.⋅·](?![^\s&\],\\])", "0"),
        (r"(?<![*\w])(?<!\* )Z\(2\)(?:\^0)?", "1"),
        (r"\b(?:np|numpy)\.u?(?:int|float)[0-9]+\(([-0-9.]{1,20})\)|\b0x0+([01])\b", r"\1\2"),
        (r"\\(?:begin|end)\{(?:equation|align|displaymath|center)\*?\}|(?<!\\)\\[\[\]]|\$|\\hline", ""),
        (r"\\(?:left|right)[\[\]().]", ""),
        (
            r"\\begin\{(?:array|tabular)\}\{(?:[^{}\n]|\{[^{}\n]*\}){0,9999}\}|\\begin\{[a-zA-Z]{0,9}matrix\}",
            "[[",
        ),
        (r"\\end\{(?:array|tabular|[a-zA-Z]{0,9}matrix)\}", "]]"),
        (r"\\\\(?:\[[0-9.]+[a-z]{2}\])?|\\cr\b", "],["),
        ("&", ","),
        # MATLAB continues a line after three dots.
        (r"(?<=[\[;])[ \t]*+\.\.\.[ \t]*+(?=\n)", ""),
    )
]
_CALL = (
    r"(?:(?:np|numpy|sp|scipy|sparse|galois|sympy|torch)\.)*+"
    r"(?:(?:as)?array|(?:Bit|Immutable)?Matrix|mat|cs[rc]_(?:array|matrix)|GF2?|GF\(2\)|tensor|"
    r"sparse|logical|double|u?int[0-9]*)\s*+\((?!2\))\s*+"
)
_FIELD = r"(?:(?:GF|FiniteField|Integers|Zmod)\(2\)|F_?2?|K|ZZ|2)\s*+,\s*+"
_START = re.compile(
    r"^[ \t]*+(?P<head>(?:(?:const |In\[\d+\]:= |Out\[\d+\][:=] ?)?"
    r"[A-Za-z_\\][\w.{}\\ ]{0,40}(?::=|=|<-|:)\s*+)?"
    rf"(?:Out\[\d+\][:=]\s*+)?(?:(?:{_CALL})++"
    rf"(?:{_FIELD}(?=[\[(]|\d+\s*,\s*\d+\s*,))?"
    r"(?:(?P<height>\d{1,9})\s*+,\s*+(?P<width>\d{1,9})\s*+,\s*+)?)?(?:Bool|U?Int\d*|Float64)?)"
    r"""(?=[\[({][\s\[({"']{0,999}+(?:[-+]?[0-9]|true|false))""",
    re.MULTILINE | re.IGNORECASE,
)
_END = re.compile(
    r"""(?:[\s),;]|dtype ?= ?[\w.'"]+|order ?= ?2\b|sparse ?= ?True|shape ?= ?\(\d+, ?\d+\)|"""
    r"\.astype\([\w.]+\)|\* ?(?:Z\(2\)(?:\^0)?|One\(GF\(2\)\))|// ?MatrixForm|\.(?!\S))*+",
    re.IGNORECASE,
)
_PARAMETERS = re.compile(r"\[\[?\d+, ?\d+, ?[^\]\n]{1,12}\](?:\]?[ \t]*[A-Za-z]|\][ \t]*\n\s*+[^\s);])")
_BRACKET = re.compile(r"[\[\](){}]")
_NEXT_ROW = re.compile(r"[\s,;]*+(?=[\[({])")
_QUOTED = re.compile(r"""["'][^"'\n]*+["']""")
# Quotes around two or more values.
_QUOTED_ROW = re.compile(r"""["'] *+[0-9]++[ ,]++[0-9][0-9 ,]*+["']""")
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
# A row, with the offset at which it starts.
_Row = tuple[int, str]


def _groups(text: Text, start: int) -> tuple[list[_Row], int]:
    """The innermost brackets of the matrix that opens at `start`, and the offset after it."""
    content, rows, stack = text.content, list[_Row](), list[str]()
    last, depths, outermost = start, set[int](), 0
    for bracket in _BRACKET.finditer(content, start):
        between, opening = content[last : bracket.start()], bracket[0] in _CLOSERS
        if not opening and content[last - 1] in _CLOSERS:
            rows.append((last, between))
            depths.add(len(stack))
        elif stray := between.strip(" \t\n,;"):
            raise InputError(f"{text.at(text.line_of(last))}: found {shown(stray)} between the rows")
        if opening:
            outermost += not stack
            stack.append(_CLOSERS[bracket[0]])
        elif bracket[0] != stack.pop():
            raise InputError(f"{text.at(text.line_of(bracket.start()))}: {bracket[0]} closes another bracket")
        last = bracket.end()
        if len(stack) > 2 or len(depths) > 1 or (len(stack) == 2 and outermost > 1):
            raise InputError(
                f"{text.at(text.line_of(last))}: expected one matrix, with brackets two deep at most"
            )
        if len(rows) > MAX_ENTRIES // 4:
            require_size(text.name, rows=len(rows))
        if not stack and not _NEXT_ROW.match(content, last):
            return (list(_flat_rows(text, *rows[0])) if depths == {1} and outermost == 1 else rows), last
    raise InputError(f"{text.at(text.line_of(start))}: the bracket that opens here is never closed")


def _flat_rows(text: Text, start: int, body: str) -> Iterator[_Row]:
    """The rows in one pair of brackets: strings of bits, or as MATLAB and Julia end them."""
    if ";;" in body:
        raise InputError(f"{text.at(text.line_of(start))}: ;; joins columns; write the matrix row by row")
    if re.fullmatch(r"""(?:[\s,]*+(["'])[01 ]{2,}+\1)++[\s,]*""", body):
        yield from ((start + row.start(), " ".join(row[0])) for row in re.finditer("[01][01 ]*", body))
    elif _QUOTED_ROW.search(body) and not _QUOTED.sub("", body).strip(" \t\n,"):
        yield from ((start + row.start(), row[0]) for row in _QUOTED.finditer(body))
    else:
        rows = re.finditer(r"(?:,\s*\n|[^;\n])++", body)
        yield from ((start + row.start(), row[0]) for row in rows if row[0].strip())


def _cells(text: Text, line: int, row: str) -> list[str]:
    if ";" in row:
        raise InputError(f"{text.at(line)}: a semicolon inside a row; write the matrix row by row")
    if sum(bool(_QUOTED_ROW.fullmatch(string)) for string in _QUOTED.findall(row)) > 1:
        raise InputError(
            f"{text.at(line)}: several quoted rows inside one row; drop the brackets around them"
        )
    row = row.replace('"', " ").replace("'", " ").strip().removesuffix(",").rstrip()
    return re.split(r"\s*,\s*|\s+", row, maxsplit=MAX_ENTRIES) if row else []


def _may_be_several(row: str) -> bool:
    """After a comma, a line break ends a row in MATLAB, and means nothing in Python."""
    counts = [line.strip().removesuffix(",").count(",") for line in row.strip().split("\n")]
    return len(counts) > 1 and len({*counts}) == 1 and counts[0] > 0


def _rows(text: Text, start: re.Match[str]) -> list[tuple[int, list[str]]]:
    groups, end = _groups(text, start.end())
    rest = text.content[end:]
    known = _END.match(rest)
    if known and known.end() < len(rest):
        raise InputError(
            f"{text.at(text.line_of(end + known.end()))}: found {shown(rest[known.end() :].strip())} "
            "after the matrix; nothing is evaluated, so give the finished matrix alone"
        )
    around = start["head"] + rest
    if any(around.count(opener) != around.count(closer) for opener, closer in ("()", "[]")):
        raise InputError(f"{text.at(text.line_of(end))}: the brackets around the matrix do not match")
    rows, line, last = [], 1, 0
    for offset, row in groups:
        offset += len(row) - len(row.lstrip())
        line += text.content.count("\n", last, offset)
        last = offset
        rows.append((line, _cells(text, line, row)))
    if start["height"]:
        return _reshaped(text, rows, int(start["height"]), int(start["width"]))
    if len(groups) == 1 and _may_be_several(groups[0][1]):
        raise InputError(
            f"{text.at(line)}: one row, or one on each line? Put each row in brackets of its own"
        )
    return [(line, cells) for line, cells in rows if cells]


def _reshaped(
    text: Text, rows: list[tuple[int, list[str]]], height: int, width: int
) -> list[tuple[int, list[str]]]:
    """Sage and Magma take the sizes, and then the entries row by row."""
    flat, line = [cell for _, cells in rows for cell in cells], rows[0][0]
    if not 0 < len(flat) == height * width or any(len(cells) % width for _, cells in rows):
        raise InputError(f"{text.at(line)}: the {len(flat):,} values do not make {height} rows of {width}")
    return [(line, flat[at : at + width]) for at in range(0, len(flat), width)]


def _integers(text: Text, rows: list[tuple[int, list[str]]]) -> list[list[int]] | None:
    values: dict[str, int] = {}
    for line, cells in rows:
        for cell in {*cells} - values.keys():
            if (value := number(cell)) is None or value != int(value) or re.match("0[0-9]", cell):
                return None
            values[cell] = int(value) if value in (0, 1) else whole(cell, text.at(line), "an index")
    return [[values[cell] for cell in cells] for _, cells in rows]


def parse_printed(given: Text) -> Matrix | Lists | None:
    """The matrix in brackets, or None if the text has none."""
    content = given.content
    if not _BRACKET.search(content):
        return None
    for pattern, replacement in _REWRITINGS:
        content = pattern.sub(replacement, content)
    # A title may have brackets too, but then a plain table follows it.
    last_line = content.rstrip().rpartition("\n")[2]
    if not re.search(r"[\])}]", last_line) and content.count("[") <= content.count("]"):
        return None
    start = next((s for s in _START.finditer(content) if not _PARAMETERS.match(content, s.end())), None)
    if start is None or re.search(r"^[ \t]*[01][01 \t,;]*$", content[: start.start()], re.MULTILINE):
        return None
    body = content[start.end() :]
    # Only where semicolons end the rows can three dots after a number continue one.
    if ";" in body.rstrip("; \t\n"):
        body = re.sub(r"(?<=[0-9]),?[ \t]*+\.\.\.[ \t]*+\n", ",\n", body)
    text = given.with_content(content[: start.end()] + body)
    require_uncut(text, text.line_of(start.start()))
    titles = text.skip_titles(start.start())
    rows = _rows(text, start)
    if all(len(cells) == 1 and re.fullmatch("[01]{2,}", cells[0]) for _, cells in rows):
        return bit_matrix(text, rows)
    values = _integers(text, rows)
    found = None if values is None else matrix_or_lists(values, text.name, text.reading, titles)
    return bit_matrix(text, rows) if found is None else found
