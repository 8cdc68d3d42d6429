"""Typed access to untrusted JSON. Every failure names the path of the field."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any, cast

from verify.codes.css import SIDES, Side
from verify.errors import Rejected

_LARGEST = 2**62


class Fields:
    """A JSON object from a certificate."""

    def __init__(self, raw: Any, path: str = "evidence") -> None:
        if not isinstance(raw, dict):
            raise Rejected(f"{path}: expected an object")
        self.raw: dict[str, Any] = raw
        self.path = path

    def __contains__(self, name: str) -> bool:
        return self.raw.get(name) is not None

    def _get(self, name: str, *kinds: type) -> Any:
        if type(self.raw.get(name)) not in kinds:
            found = type(self.raw[name]).__name__ if name in self else "nothing"
            raise Rejected(f"{self.path}.{name}: expected {kinds[0].__name__}, found {found}")
        return self.raw[name]

    def integer(self, name: str, low: int = 0, high: int = _LARGEST) -> int:
        value = self._get(name, int)
        if not low <= value <= high:
            raise Rejected(f"{self.path}.{name}: {value} is outside {low}..{high}")
        return value

    def number(self, name: str, low: float, high: float) -> float:
        value = self._get(name, float, int)
        if not low <= value <= high:
            raise Rejected(f"{self.path}.{name}: {value} is outside {low}..{high}")
        return value

    def text(self, name: str, choices: Collection[str] | None = None) -> str:
        value = self._get(name, str)
        if choices is not None and value not in choices:
            raise Rejected(f"{self.path}.{name}: {value[:80]!r} is not one of {', '.join(choices)}")
        return value

    def texts(self, name: str) -> list[str]:
        if not all(type(item) is str for item in self._get(name, list)):
            raise Rejected(f"{self.path}.{name}: expected a list of strings")
        return self.raw[name]

    def matching(self, name: str, pattern: str, what: str) -> str:
        if not re.fullmatch(pattern, value := self.text(name)):
            raise Rejected(f"{self.path}.{name}: expected {what}")
        return value

    def sha256(self, name: str) -> str:
        return self.matching(name, "[0-9a-f]{64}", "a SHA-256 hash")

    def side(self, name: str = "side") -> Side:
        return cast(Side, self.text(name, SIDES))

    def integers(self, name: str, below: int = _LARGEST) -> list[int]:
        """A list of integers in 0..below-1."""
        return self._indices(self._get(name, list), name, below)

    def integer_lists(self, name: str, below: int = _LARGEST) -> list[list[int]]:
        return [self._indices(item, name, below) for item in self._get(name, list)]

    def support(self, name: str, n: int) -> list[int]:
        """A list of distinct qubits."""
        qubits = self.integers(name, n)
        if len(set(qubits)) != len(qubits):
            raise Rejected(f"{self.path}.{name}: a qubit is repeated")
        return qubits

    def child(self, name: str) -> Fields:
        return Fields(self._get(name, dict), f"{self.path}.{name}")

    def children(self, name: str) -> list[Fields]:
        return [Fields(item, f"{self.path}.{name}[{at}]") for at, item in enumerate(self._get(name, list))]

    def _indices(self, values: Any, name: str, below: int) -> list[int]:
        if type(values) is not list or not all(type(v) is int and 0 <= v < below for v in values):
            raise Rejected(f"{self.path}.{name}: expected a list of integers in 0..{below - 1}")
        return values
