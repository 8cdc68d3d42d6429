"""JSON files that people hand in. Every failure names the file and the path of the field."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from verify.errors import InputError
from verify.formats.shared.text import LARGEST, Text, shown, whole
from verify.system.limits import MAX_CHECKS, MAX_ENTRIES

MANY_CODES = "give one in a file, or use `verify batch`"
_KINDS = {dict: "an object", list: "a list", type(None): "nothing"}


@dataclass(frozen=True)
class Node:
    """A value and its place. A missing key and `null` both give a node that is false.

    `keys` lead from the top level to the value. All nodes of a document share `read`, which has the keys
    of each value that a reader took.
    """

    value: Any
    file: str
    path: str = ""
    keys: tuple[str, ...] = ()
    read: set[tuple[str, ...]] = field(default_factory=set)

    def __bool__(self) -> bool:
        return self.value is not None

    @property
    def where(self) -> str:
        return f"{self.file}: {self.path or 'top level'}"

    def unexpected(self, wanted: str) -> InputError:
        found = _KINDS.get(type(self.value)) or shown(self.value)
        return InputError(f"{self.where}: expected {wanted}, found {found}")

    def get(self, key: str) -> Node:
        """The member `key`, in any letter case."""
        if self and not isinstance(self.value, dict):
            raise self.unexpected("an object")
        found = [name for name in self.value or () if name.strip().lower() == key.lower()]
        if len(found) > 1:
            raise InputError(f"{self.where}: has both {shown(found[0])} and {shown(found[1])}")
        return self._member(found[0] if found else key, key)

    def _member(self, key: str, name: str) -> Node:
        path = f"{self.path}.{name[:40]}".lstrip(".")
        return Node((self.value or {}).get(key), self.file, path, (*self.keys, key), self.read)

    def members(self) -> dict[str, Node]:
        return {key: self._member(key, key) for key in self.value}

    def mark_read(self) -> None:
        self.read.add(self.keys)

    def unread_members(self) -> dict[str, Node]:
        return {key: node for key, node in self.members().items() if node and node.keys not in self.read}

    def unread(self) -> Iterator[str]:
        """The path of each value that no reader took. An inner object that none entered is one value."""
        for node in self.unread_members().values():
            depth = len(node.keys)
            if isinstance(node.value, dict) and (
                depth == 1 or any(keys[:depth] == node.keys for keys in self.read)
            ):
                yield from node.unread()
            else:
                yield node.path

    def restricted(self, keys: Iterable[str]) -> Node:
        """This object with only these members."""
        return replace(self, value={key: self.value[key] for key in keys})

    def bits(self) -> list[int]:
        """The values of a list that has only 0 and 1, however they are spelled, and else none."""
        if type(self.value) is list and all(item in (0, 1, "0.0", "1.0") for item in self.value):
            return [int(item in (1, "1.0")) for item in self.value]
        return []

    def items(self) -> list[Node]:
        if not isinstance(self.value, list):
            raise self.unexpected("a list")
        self.mark_read()
        return [
            Node(item, self.file, f"{self.path}[{at}]", self.keys, self.read)
            for at, item in enumerate(self.value)
        ]

    def word(self) -> str:
        if not isinstance(self.value, str):
            raise self.unexpected("a string")
        self.mark_read()
        return self.value.strip().lower()

    def integer(self) -> int:
        if type(self.value) not in (int, float, str):
            raise self.unexpected("a whole number")
        self.mark_read()
        return whole(str(self.value).strip(), self.where, "the value")

    def integers(self) -> list[int]:
        if type(self.value) is list and all(type(item) is int and abs(item) < LARGEST for item in self.value):
            self.mark_read()
            return self.value
        return [item.integer() for item in self.items()]


def parse_document(text: Text) -> Node:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{text.name}: the key {shown(key)} appears twice in one object")
        return found

    # Parsed JSON takes many times the room of its text, so count before parsing.
    count = text.content.count
    if count("[") + count("{") + count('"') > 3 * MAX_CHECKS or count(",") > 2 * MAX_ENTRIES:
        raise InputError(f"{text.name}: more JSON values than the largest supported code needs")
    try:
        # Fractions stay text, so that none is rounded to a whole number.
        return Node(json.loads(text.content, object_pairs_hook=members, parse_float=str), text.name)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text.content.startswith("{", error.pos):
            raise InputError(f"{text.at(error.lineno)}: a second code starts here; {MANY_CODES}") from None
        raise InputError(
            f"{text.at(error.lineno)}: invalid JSON at column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{text.name}: the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{text.name}: the JSON holds an integer with thousands of digits") from None
