"""What every checker takes and returns.

A checker is `check(context, expected, data) -> Finding`. `expected` is the claim and `data` the
evidence; both are untrusted. A false claim is `refuted`. Evidence that does not hold up raises
`Rejected`, because it says nothing about the claim either way.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from verify.checkers.fields import Fields
from verify.codes.css import CssCode
from verify.errors import Rejected

Verdict = Literal["proved", "refuted", "consistent", "undecided"]
Evidence = Literal["recomputed", "witness", "proof", "exhaustive", "sampled"]
T = TypeVar("T")


@dataclass(frozen=True)
class Finding:
    """A checker's decision.

    `result` goes into the claim's digest, so it holds nothing that varies between runs. `detail`
    is for people. `replayed` is false when the verdict rests on work that only the signer saw.
    """

    verdict: Verdict
    evidence: Evidence
    result: dict[str, Any]
    detail: str = ""
    replayed: bool = True


def decide(holds: bool, result: dict[str, Any], detail: str, evidence: Evidence = "recomputed") -> Finding:
    return Finding("proved" if holds else "refuted", evidence, result, detail)


@dataclass(frozen=True)
class LowerBound:
    """No logical of one type has weight `through` or less."""

    through: int
    evidence: Evidence
    replayed: bool


def _no_files(name: str) -> Path:
    raise Rejected(f"side file {name} is missing")


@dataclass(frozen=True, eq=False)
class Context:
    """The code under test and the side files that came with it.

    `side_file(name)` returns the path of `<sha256>.<extension>` after testing its hash.
    """

    code: CssCode
    side_file: Callable[[str], Path] = _no_files
    _memo: dict[Any, Any] = field(default_factory=dict)

    def once(self, key: Any, compute: Callable[[], T]) -> T:
        """Share a result between the claims about this code."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]


@dataclass(frozen=True)
class Kind:
    """A kind of claim. Its sentence is built from the checked values, so the two cannot differ."""

    sentence: Callable[[Fields], str]
    check: Callable[[Context, Fields, Fields], Finding]
