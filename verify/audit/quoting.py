"""A stranger's text, shown so that it cannot pass for ours."""

import re
import unicodedata
from pathlib import Path

_PLAIN = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.+-]{0,79}")
_OUR_WORDS = re.compile("proved|refuted|replayed|rerun|trusted", re.IGNORECASE)
_LIKE_A_QUOTE = re.compile("QUOTATION|PRIME|APOSTROPHE|DITTO|GERSHAYIM|DOUBLE ACUTE")
# The space, and characters that count as printable but show as one.
_BLANKS = re.compile(r"[ \u115f\u1160\u2800\u3164\uffa0]+")
LONGEST = 300


def shortened(text: str, most: int = LONGEST) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def _escaped(char: str) -> str:
    if char in '"\\':
        return "\\" + char
    harmless = char.isascii() or not _LIKE_A_QUOTE.search(unicodedata.name(char, ""))
    return char if char.isprintable() and harmless else ascii(char)[1:-1]


def quoted(text: str) -> str:
    """On one line, with no padding to wrap on, and with nothing in it that seems to close the quotation."""
    escaped = "".join(map(_escaped, _BLANKS.sub(" ", shortened(text))))
    # Two single quotes in a row would look like a double one.
    escaped = re.sub("(?<=['`])['`]", r"\\\g<0>", escaped)
    return f'"{escaped}"'


def label(text: str) -> str:
    """An identifier as it is, if it can be taken for nothing else. Otherwise quoted."""
    return text if _PLAIN.fullmatch(text) and not _OUR_WORDS.search(text) else quoted(text)


def path_label(path: Path) -> str:
    """The signer named the file, and perhaps the folder that holds it."""
    plain = all(label(part) == part for part in (path.name, path.parent.name) if part)
    return str(path) if plain else quoted(str(path)[-LONGEST:])
