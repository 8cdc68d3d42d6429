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
from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.errors import Rejected
from verify.system.limits import cores

Verdict = Literal["proved", "refuted", "consistent", "undecided"]
# Nothing issues `exhaustive`, a search that no checker followed, but stored certificates have it.
Evidence = Literal["recomputed", "witness", "proof", "exhaustive", "sampled"]
T = TypeVar("T")
C = TypeVar("C", bound=Code)


@dataclass(frozen=True)
class Bound:
    """One end of the distance of the problem `side`. Only a lower end can fail to be `replayed`."""

    side: str
    end: Literal["lower", "upper"]
    value: int
    replayed: bool = True


@dataclass(frozen=True)
class Finding:
    """A checker's decision.

    `result` goes into the claim's digest, so it holds nothing that varies between runs. `detail`
    is for people. `replayed` is false when the verdict rests on work that only the signer saw.
    `bounds` are all that the evidence holds, whether or not the verdict needs them.
    For reports, `faults` has the `Fault` records of a circuit's witness, and `ranking` the `Culprit`
    records of a count of its lightest errors.
    """

    verdict: Verdict
    evidence: Evidence
    result: dict[str, Any]
    detail: str = ""
    replayed: bool = True
    bounds: tuple[Bound, ...] = ()
    faults: tuple[Any, ...] = ()
    ranking: tuple[Any, ...] = ()


def decide(holds: bool, result: dict[str, Any], detail: str, evidence: Evidence = "recomputed") -> Finding:
    return Finding("proved" if holds else "refuted", evidence, result, detail)


@dataclass(frozen=True)
class LowerBound:
    """No logical of one problem has weight `through` or less."""

    through: int
    evidence: Evidence
    replayed: bool


def _no_files(name: str) -> Path:
    raise Rejected(f"side file {name} is missing")


def always_possible(support: list[int]) -> None:
    """Any columns of a code, or of a bare error model, can occur together."""


@dataclass(frozen=True, eq=False)
class Context:
    """The code under test, and what came with it.

    `side_file(name)` returns the path of `<sha256>.<extension>` after testing its hash. `receipts` stand for
    evidence that is not kept: a checker gives one for each piece that it accepts, in whichever worker, and
    later asks for every piece that a bound needs. They never come from a certificate. If `hurried`, costly
    tests of evidence that is only attested are left for later; they could only reject it.
    `require_possible(support)` rejects a witness that cannot occur in the circuit behind an error model.
    """

    code: Code
    side_file: Callable[[str], Path] = _no_files
    receipts: set[str] = field(default_factory=set)
    threads: int = field(default_factory=cores)
    hurried: bool = False
    require_possible: Callable[[list[int]], None] = always_possible
    _memo: dict[Any, Any] = field(default_factory=dict)

    def code_as(self, kind: type[C]) -> C:
        """The code, for a claim that makes sense only for this kind."""
        if not isinstance(self.code, kind):
            raise Rejected(f"this kind of claim does not apply to a {self.code.kind} code")
        return self.code

    @property
    def css(self) -> CssCode:
        return self.code_as(CssCode)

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
