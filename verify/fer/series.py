"""A series is one endless, numbered stream of frames; a tally counts a prefix of it."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from verify.checkers.fields import Fields
from verify.errors import Rejected
from verify.system.limits import MAX_ENTRIES, MAX_QUBITS

FORMAT = 1
TOOL = "qldpc-verify"
_STRATUM = " (stratum)"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Subject:
    """A code as results describe it. Its name and note are for people and take no part in equality.

    `degrees` are the column and row weight of a regular code.
    """

    n: int
    k: int
    sha256: str
    degrees: tuple[int, ...] | None = field(compare=False)
    name: str = field(compare=False)
    note: str = field(default="", compare=False)


def code_digest(n: int, digests: dict[Any, str]) -> str:
    return digest([n, digests["X"], digests["Z"]])


@dataclass(frozen=True)
class Series:
    """`weights` confines the errors to one stratum, a range of weights with both ends included.

    `revision` is that of the decoder on this code. Counts of different revisions are never added.
    """

    code: Subject
    decoder: str
    p: float
    seed: int
    weights: tuple[int, int] | None = None
    revision: int = 1

    @property
    def key(self) -> int:
        """Seeds the errors. It leaves the decoder out, so all decoders meet the same frames."""
        return int(digest([self.code.n, self.p, self.seed, self.weights])[:16], 16)

    @property
    def strong_id(self) -> str:
        return digest([self.code.sha256, self.decoder, self.p, self.seed, self.weights, self.revision])

    @property
    def label(self) -> str:
        """For the CSV's decoder column: other tools must not take a stratum's rate for the code's."""
        return self.decoder + (_STRATUM if self.weights else "")

    def metadata(self) -> dict[str, Any]:
        run = {"p": self.p, "seed": self.seed, "weights": self.weights, "revision": self.revision}
        return {"tool": TOOL, "format": FORMAT, **asdict(self.code), **run}

    @classmethod
    def parse(cls, label: str, fields: Fields) -> Series:
        if (version := fields.integer("format")) != FORMAT:
            raise Rejected(f"format {version} is not format {FORMAT}; it may need a later release")
        n, p = fields.integer("n", 1, MAX_QUBITS), float(fields.number("p", 0, 1))
        degrees, weights = _pair(fields, "degrees", MAX_ENTRIES), _pair(fields, "weights", n)
        if weights and weights[0] > weights[1]:
            raise Rejected(f"{fields.path}.weights: {list(weights)} is an empty range")
        texts = fields.text("name"), fields.text("note")
        code = Subject(n, fields.integer("k", 0, n), fields.text("sha256"), degrees, *texts)
        seed = fields.integer("seed", 0, 2**63)
        return cls(code, label.removesuffix(_STRATUM), p, seed, weights, fields.integer("revision"))


def _pair(fields: Fields, name: str, most: int) -> tuple[int, int] | None:
    if name not in fields:
        return None
    if len(values := fields.integers(name, most + 1)) != 2:
        raise Rejected(f"{fields.path}.{name}: expected two numbers")
    return values[0], values[1]


@dataclass(frozen=True)
class Tally:
    """`stages` counts the frames whose syndrome each stage met, the logical failures among them.

    `unclassified` counts the failures in stored rows that do not say of which kind they were.
    """

    shots: int = 0
    unconverged: int = 0
    logical: int = 0
    seconds: float = 0.0
    stages: Counter[str] = field(default_factory=Counter)
    unclassified: int = 0

    @property
    def errors(self) -> int:
        return self.unconverged + self.logical + self.unclassified

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.shots + other.shots,
            self.unconverged + other.unconverged,
            self.logical + other.logical,
            self.seconds + other.seconds,
            self.stages + other.stages,
            self.unclassified + other.unclassified,
        )


@dataclass(frozen=True)
class Estimate:
    """A rate found by `--rare`, with its interval. `tally` counts the decoder's calls, no fair sample.

    `doubts` says in words why it has not converged. `unseen` bounds any kind of failure that no call met.
    """

    tally: Tally
    rate: float
    low: float
    high: float
    unseen: float
    doubts: tuple[str, ...] = ()
