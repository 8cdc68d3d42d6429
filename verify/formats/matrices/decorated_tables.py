"""Displays that are plain tables but for their dress. Each rewriting keeps the numbers of the lines."""

import re

from verify.errors import InputError
from verify.formats.shared.text import Text

_MARKDOWN_RULE = re.compile(r"^[ \t]*+\|?(?:[ \t]*+:?-++:?[ \t]*+\|)++[ \t:-]*$", re.MULTILINE)
_MARKDOWN_ROW = re.compile(r"^[ \t]*\|.*\|[ \t]*$", re.MULTILINE)
_DOT = re.compile(r"(?<![^\s,;])[.⋅·](?![^\s,;])")
_DOTTED_ROW = re.compile(r"^[01.⋅·…⋮⋱ \t,;]++$", re.MULTILINE)
_COORDINATE = re.compile(r"^[ \t]*\((\d+), ?(\d+)\)[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_COLUMNS = re.compile(r"[ \t]*Columns? (\d{1,9})(?: (?:through|and|to) \d+)?:?[ \t]*", re.IGNORECASE)
_JULIA_SHAPE = re.compile(r"^[ \t]*(\d{1,9})×(\d{1,9}) [A-Z]\w*(?:Matrix|Array)?.*:[ \t]*$", re.MULTILINE)


def _markdown(content: str) -> str:
    if "|" not in content or not (_MARKDOWN_RULE.search(content) or _MARKDOWN_ROW.search(content)):
        return content
    lines = _MARKDOWN_RULE.sub("", content).split("\n")
    return "\n".join(
        line.strip().removeprefix("|").removesuffix("|").replace("|", ",") if "|" in line else line
        for line in lines
    )


def _dots(content: str) -> str:
    """GAP and Julia show a zero as a dot."""
    if not _DOT.search(content) or not any("1" in row[0] for row in _DOTTED_ROW.finditer(content)):
        return content
    return _DOTTED_ROW.sub(lambda row: _DOT.sub("0", row[0]), content)


def _coordinates(content: str) -> str:
    """SciPy and MATLAB show a sparse matrix as lines `(row, column) value`."""
    return _COORDINATE.sub(
        lambda entry: f"{entry[1]} {entry[2]} {1 if entry[3].lower() == 'true' else entry[3]}", content
    )


def _side_by_side(text: Text) -> str:
    """MATLAB shows a wide matrix in blocks of columns, one under another."""
    if not re.search("(?i)columns 1 (?:through|and|to) ", text.content[:4096]):
        return text.content
    lines, blocks = text.content.split("\n"), list[tuple[int, int, list[int]]]()
    for at, line in enumerate(lines):
        if heading := _COLUMNS.fullmatch(line):
            blocks.append((at, int(heading[1]), []))
            lines[at] = ""
        elif blocks and line.strip() and not line.lstrip().startswith(("#", "%")):
            blocks[-1][2].append(at)
    for at, column, rows in blocks[1:]:
        first = blocks[0][2]
        if not rows or len(rows) != len(first) or len(lines[first[0]].split()) != column - 1:
            raise InputError(f"{text.at(at + 1)}: this block of columns does not continue those before it")
        for target, source in zip(first, rows, strict=True):
            lines[target] += " " + lines[source]
            lines[source] = ""
    return "\n".join(lines)


def undressed(text: Text) -> Text:
    return text.with_content(_coordinates(_dots(_markdown(_side_by_side(text)))))


def shown_shape(text: Text) -> tuple[int, int] | None:
    """The shape that Julia or SciPy prints above a matrix."""
    head = text.content[:4096]
    found = _JULIA_SHAPE.search(head) or re.search(
        r"stored elements and shape \((\d{1,9}), (\d{1,9})\)", head
    )
    return (int(found[1]), int(found[2])) if found else None
