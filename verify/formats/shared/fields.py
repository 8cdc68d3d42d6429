"""Signs that a matrix is over another field than GF(2). Its entries may still all be 0 and 1."""

import re
from collections.abc import Iterator

from verify.errors import InputError
from verify.formats.shared.building import BINARY_ONLY
from verify.formats.shared.json_fields import Node
from verify.formats.shared.text import Text

_ORDER = r"(?P<base>[0-9]{1,9})(?: ?(?:\^|\*\*) ?(?P<power>[0-9]{1,3}))?"
_CONSTRUCTOR = r"(?:GF|FiniteField|GaloisField|Integers|IntegerModRing|Zmod|ZmodnZ)\( ?"
_SYMBOL = rf"(?:{_CONSTRUCTOR}|Z\(|(?:GF|[FZ𝔽ℤ]|\\mathbb\{{[FZ]\}})_?\{{?)"
_FIELD_KEY = re.compile(
    "q|field|(?:field|alphabet)[ _]?(?:order|size)|base[ _]?(?:field|ring)|ring|"
    "(?:local|qudit)[ _]?dim(?:ension)?",
    re.IGNORECASE,
)
_FIELD_VALUE = re.compile(rf"{_SYMBOL}?{_ORDER}[)}}]?", re.IGNORECASE)
# A line that declares the field counts even in a comment.
_DECLARATION = re.compile(
    rf'^[ \t"#%]*+(?:field|ring)[ \t]*+[:=][ \t]*+{_SYMBOL}?{_ORDER}', re.IGNORECASE | re.MULTILINE
)
_MENTIONS = [
    re.compile(pattern, re.MULTILINE)
    for pattern in (
        # galois, Sage, Magma and GAP; the degree may be a second argument.
        rf"\b{_CONSTRUCTOR}{_ORDER}(?:, ?(?P<degree>[0-9]{{1,3}})\))?",
        rf"\],\s{{0,99}}order ?= ?{_ORDER}",
        # GAP writes each entry in terms of a generator Z(q).
        rf"[0\]] ?\* ?Z\({_ORDER}\)",
        rf"\bZ\({_ORDER}\)\^",
        rf"\][\])] ?(?:%|mod|\\pmod\{{) ?{_ORDER}\}}?[ \t]*+$",
        rf"\bover \$?{_SYMBOL}{_ORDER}",
        rf"[0-9]\]\]?_\{{?{_ORDER}",
    )
]
# Whatever names the field stands above the rows or below them.
_MARGIN = 1 << 16


def _field(found: re.Match[str]) -> str | None:
    """The field's name, or None for GF(2)."""
    base, power = int(found["base"]), int(found["power"] or found.groupdict().get("degree") or 1)
    if base < 2 or (base, power) == (2, 1):
        return None
    return f"GF({base})" if power == 1 else f"GF({base}^{power})"


def _refusal(where: str, field: str, advice: str = "") -> InputError:
    return InputError(f"{where}: the matrix is over {field}; {BINARY_ONLY}{advice}")


def _other_fields(pattern: re.Pattern[str], text: Text) -> Iterator[tuple[str, int]]:
    """Each field other than GF(2) that the pattern finds, and its offset."""
    length = len(text.content)
    for start, end in (0, 2 * _MARGIN), (max(2 * _MARGIN, length - _MARGIN), length):
        for found in pattern.finditer(text.content, start, end):
            if field := _field(found):
                yield field, found.start()


def require_binary_text(text: Text, holds_paulis: bool) -> None:
    """A comment may name a field that only went into the construction, so there it gets a warning."""
    for field, offset in _other_fields(_DECLARATION, text):
        raise _refusal(text.at(text.line_of(offset)), field)
    commented: dict[str, int] = {}
    for pattern in _MENTIONS:
        for field, offset in _other_fields(pattern, text):
            before = text.content[max(0, offset - 1000) : offset].rpartition("\n")[2]
            # Pauli operators on qubits are also called vectors over GF(4).
            if field in ("GF(4)", "GF(2^2)") and holds_paulis:
                continue
            if "#" in before or "%" in before:
                commented.setdefault(field, offset)
            else:
                advice = ". If this line is not about the matrix, start it with #" * before.endswith("over ")
                raise _refusal(text.at(text.line_of(offset)), field, advice)
    for field, offset in commented.items():
        where = text.at(text.line_of(offset))
        text.remarks.append(f"{where}: a comment names {field}, but the matrix was read over GF(2)")


def require_binary_keys(root: Node) -> None:
    """For a JSON object or a recipe, with a key such as `q` or `field`."""
    for key, node in root.members().items():
        if _FIELD_KEY.fullmatch(key.strip()) and (found := _FIELD_VALUE.fullmatch(str(node.value).strip())):
            if field := _field(found):
                raise _refusal(node.where, field, ". If this key means something else, rename it")
            node.mark_read()
