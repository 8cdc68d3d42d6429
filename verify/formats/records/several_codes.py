"""Files that hold many codes."""

import itertools
import json
import re

from verify.errors import InputError
from verify.formats.paulis.symplectic import table_heading
from verify.formats.shared.compression import unpacked
from verify.formats.shared.json_fields import parse_document
from verify.formats.shared.text import Text


def _is_object(line: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', line)) and line.count("{") == line.count("}")


def _json_lines(text: Text) -> list[str]:
    """A damaged line stays one record, so that it is reported and the others are read."""
    lines = [content for _, content in text.lines()]
    records = list(itertools.dropwhile(lambda line: "{" not in line, lines))
    whole = sum(map(_is_object, records))
    return (
        records
        if 2 * whole >= len(records) and all(line.lstrip().startswith("{") for line in records[:2])
        else []
    )


def _json_list(text: Text) -> list[str]:
    if not re.match(r"\s*+\[\s*+\{", text.content):
        return []
    return list(map(json.dumps, parse_document(text).value))


def _tables(text: Text) -> list[str]:
    """Blocks that each start with a line `n,k,d`, which a row of 2n bits follows."""
    lines = [content for _, content in text.lines()]
    starts = [
        at
        for at, (line, below) in enumerate(itertools.pairwise(lines))
        if (stated := table_heading(line))
        and (stated.n or 0) > 1
        and not below.strip("01 \t,;|[]")
        and below.count("0") + below.count("1") == 2 * (stated.n or 0)
    ]
    return ["\n".join(lines[start:end]) for start, end in itertools.pairwise([*starts, len(lines)])]


def _several(records: list[str]) -> list[str]:
    return records if len(records) > 1 else []


def split_codes(name: str, data: bytes) -> list[bytes]:
    """The text of each code in JSON Lines, a JSON list or a table of codes. Empty for any other file."""
    try:
        text = Text.decode(name, unpacked(name, data))
        found = _json_list(text) or _several(_json_lines(text)) or _several(_tables(text))
    except InputError:
        return []
    return [record.encode(errors="replace") for record in found]
