"""The one place that turns bytes into lines, cells and numbers."""

import codecs
import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from verify.errors import InputError
from verify.formats import Reading
from verify.system.limits import MAX_CHECKS

LARGEST = 10**18
TITLE_LINES = 20

# The UTF-32 marks come first because one of them starts with a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 20
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_LOOK_ALIKES = _FULL_WIDTH | str.maketrans("\xa0\u202f\u3000\u2212“”‘’", "   -\"\"''", "\ufeff\u200b")
_WRAPPING = re.compile(r"^[ \t]*(?:```\w*[ \t]*$|//.*)", re.MULTILINE)
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,40}(?:[.,][0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# A spreadsheet's error value is damaged data, though it starts like a comment.
_FAILED_CELL = re.compile(r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_DATA = re.compile(
    r"^[\s\d,;\[\](){}]+$|(?<![\w.:-])[01](?:[ \t,;]*[01]){2}(?![\w.:-])|"
    r"(?:[\[({]|\w\s[-*@+\\])[ \t]*$"
)


def shown(value: object) -> str:
    """A short quotation for an error message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


@lru_cache(maxsize=1024)
def number(cell: str) -> Decimal | None:
    """The exact value of a cell such as `1`, `1.000e+00`, `1,0` or `TRUE`, if it has one."""
    if _NUMBER.fullmatch(cell):
        return Decimal(cell.replace(",", "."))
    return {"true": Decimal(1), "false": Decimal(0)}.get(cell.lower())


def whole(cell: str, where: str, what: str) -> int:
    """An index, size or shift. Nothing is rounded."""
    if len(cell) <= 18 and cell.isascii() and cell.isdigit():
        return int(cell)
    value = number(cell)
    if _GROUPED.fullmatch(cell):
        raise InputError(f"{where}: {what} {shown(cell)} is ambiguous; write it with digits only")
    if cell.lstrip("+-").isdigit() if value is None else abs(value) >= LARGEST:
        raise InputError(f"{where}: {what} {shown(cell)} is out of range")
    if value is None or cell.isalpha() or value != int(value):
        raise InputError(f"{where}: {what} must be a whole number, found {shown(cell)}")
    return int(value)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Every format is ASCII at heart, so UTF-16 with no mark has a zero in every other byte.
    even, odd = data[:256:2].count(0), data[1:256:2].count(0)
    if max(even, odd) > min(len(data), 256) // 4 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _from_code_page(data: bytes) -> str:
    """Only titles, names and comments go beyond ASCII, but Shift-JIS hides backslashes in its characters."""
    with contextlib.suppress(UnicodeDecodeError):
        content = data.decode("cp932")
        if re.search("[\u3000-\u9fff\uff01-\uff5e]{2}", content) or content.count("\\") < data.count(b"\\"):
            return content
    return data.decode("cp1252", "replace")


@dataclass
class Text:
    """A decoded file. Readers add to `remarks` whatever they skipped or inferred."""

    name: str
    content: str
    remarks: list[str] = field(default_factory=list)
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def decode(cls, name: str, data: bytes) -> "Text":
        encoding = _encoding(data)
        try:
            content = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding != "utf-8":
                raise InputError(f"{name}: byte {error.start} is not valid {encoding.upper()}") from None
            content = _from_code_page(data.removeprefix(codecs.BOM_UTF8))
        if "\0" in content:
            raise InputError(f"{name}: a binary file, but not npy, npz or MATLAB 5 to 7")
        content = content.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
        if not content.isascii():
            content = content.translate(_LOOK_ALIKES)
        # Code fences and // comments become blank lines, so that line numbers stay true.
        return cls(name, _WRAPPING.sub("", content) if "```" in content or "//" in content else content)

    def with_content(self, content: str) -> "Text":
        """The same file, rewritten. The two share their remarks."""
        return replace(self, content=content)

    def skip_titles(self, end: int) -> list[str]:
        """The lines before the offset `end`, each noted as skipped. None may look like data."""
        titles: list[str] = []
        for line, title in self.with_content(self.content[:end]).lines():
            if len(titles) == TITLE_LINES or _DATA.search(title):
                raise InputError(f"{self.at(line)}: a title or damaged data? If a title, start it with #")
            self.remarks.append(f"{self.at(line)}: skipped the heading {shown(title.strip())}")
            titles.append(title)
        return titles

    def below_titles(self, start: int) -> "Text":
        """This text from the offset `start` on, with its lines numbered as before."""
        self.skip_titles(start)
        return self.with_content("\n" * (self.line_of(start) - 1) + self.content[start:])

    def at(self, line: int) -> str:
        return f"{self.name}:{line}"

    def placer(self, lines: Any) -> Callable[[int], str]:
        """Names the place of item i of an array, given the line of each item."""
        return lambda at: self.at(lines[at])

    def line_of(self, offset: int) -> int:
        return self.content.count("\n", 0, offset) + 1

    def lines(self, first: int = 1) -> Iterator[tuple[int, str]]:
        """The numbered lines from `first` on, without blank rows and `#` or `%` comments."""
        start = count = 0
        while start < len(self.content):
            end = self.content.find("\n", start + _BLOCK)
            end = len(self.content) if end < 0 else end
            for line in self.content[start:end].split("\n"):
                count += 1
                bare = line.lstrip(' \t\f,;"')
                if bare and count >= first and (bare[0] not in "#%" or _FAILED_CELL.match(bare)):
                    yield count, line
            start = end + 1

    def cells(self, line: int, content: str) -> list[str]:
        """One line of numbers, cut at semicolons, commas, tabs or spaces. Empty cells at its end go."""
        if "#" in content and not _FAILED_CELL.search(content):
            content = content.partition("#")[0]
        content = content.rstrip(" \t,;")
        separator = ";" if ";" in content else "," if "," in content else None
        if "\t" in content and separator != ";" and " " not in content and ",\t" not in content:
            separator = "\t"
        cells = content.split(separator, MAX_CHECKS)
        if len(cells) > MAX_CHECKS:
            raise InputError(f"{self.at(line)}: more than the supported {MAX_CHECKS:,} values on one line")
        if separator or '"' in content:
            cells = [cell.strip().strip('"').strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
        return cells

    def filled(self, line: int, content: str) -> list[str]:
        """The cells that are not empty, for formats that state how many there must be."""
        if len(content) < MAX_CHECKS and content.replace(" ", "").isdigit():
            return content.split()
        return list(filter(None, self.cells(line, content)))
