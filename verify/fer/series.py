"""A series is one endless, numbered stream of frames; a tally counts a prefix of it."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from typing import Any, cast, get_args

from verify.checkers.fields import Fields
from verify.codes.code import CodeKind
from verify.errors import Rejected
from verify.formats.circuits.choices import NoiseName
from verify.system.limits import MAX_CHECKS, MAX_ENTRIES, MAX_FAULTS, MAX_QUBITS

FORMAT = 1
TOOL = "qldpc-verify"
# Ends the name of a decoder that is given every detector of a circuit.
ALL_DETECTORS = "-all"
# Other names of decoders. Counts that were stored under one keep it, as their `strong_id` covers it.
_ALIASES = {"paper": "extended"}
_STRATUM = " (stratum)"
_NOT_CSS = "kind", "noise"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Subject:
    """A code or circuit as results describe it. Its name and note are for people, and not compared.

    `degrees` are the column and row weight of a regular CSS code. A circuit has `n` faults and `k`
    observables, and `noise` names the model that was added to it, if any.
    """

    n: int
    k: int
    sha256: str
    degrees: tuple[int, ...] | None = field(compare=False)
    name: str = field(compare=False)
    note: str = field(default="", compare=False)
    kind: CodeKind = field(default="css", compare=False)
    noise: str = field(default="", compare=False)

    @property
    def parameters(self) -> str:
        if self.kind == "circuit":
            return f"[{self.n} faults, {self.k} observables]"
        return f"[{self.n},{self.k}]" if self.kind == "classical" else f"[[{self.n},{self.k}]]"

    def as_json(self) -> dict[str, Any]:
        """sinter wants one metadata for each `strong_id`, so that of a CSS code gains no keys."""
        return {
            key: value for key, value in asdict(self).items() if self.kind != "css" or key not in _NOT_CSS
        }

    @classmethod
    def parse(cls, fields: Fields) -> Subject:
        kind = cast(CodeKind, fields.text("kind", get_args(CodeKind)) if "kind" in fields else "css")
        n = fields.integer("n", 1, MAX_FAULTS if kind == "circuit" else MAX_QUBITS)
        return cls(
            n=n,
            k=fields.integer("k", 0, MAX_CHECKS if kind == "circuit" else n),
            sha256=fields.text("sha256"),
            degrees=_pair(fields, "degrees", MAX_ENTRIES),
            name=fields.text("name"),
            note=fields.text("note"),
            kind=kind,
            noise=fields.text("noise", ["", *get_args(NoiseName)]) if "noise" in fields else "",
        )


def code_digest(n: int, digests: dict[Any, str]) -> str:
    return digest([n, digests["X"], digests["Z"]])


@dataclass(frozen=True)
class Series:
    """`weights` confines the errors to one stratum, a range of weights with both ends included.

    `stored_as` is the decoder's name in files, and `decoder` its name today. `revision` is that of the
    decoder on this code. Counts of different revisions are never added. `p` is None for a circuit or model
    under its own noise.
    """

    code: Subject
    stored_as: str = field(compare=False)
    p: float | None
    seed: int
    weights: tuple[int, int] | None = None
    revision: int = 1
    decoder: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "decoder", _ALIASES.get(self.stored_as, self.stored_as))

    @property
    def spellings(self) -> list[Series]:
        """This series under each name of its decoder, its own first."""
        aliases = [alias for alias, name in _ALIASES.items() if name == self.decoder]
        return [
            replace(self, stored_as=name) for name in dict.fromkeys([self.stored_as, self.decoder, *aliases])
        ]

    @property
    def key(self) -> int:
        """Seeds the errors. It leaves the decoder out, so all decoders meet the same frames.

        A circuit meets the same frames whether its noise was added or was in the file.
        """
        p = None if self.code.kind == "circuit" else self.p
        return int(digest([self.code.n, p, self.seed, self.weights])[:16], 16)

    @property
    def strong_id(self) -> str:
        return digest([self.code.sha256, self.stored_as, self.p, self.seed, self.weights, self.revision])

    @property
    def label(self) -> str:
        """For the CSV's decoder column: other tools must not take a stratum's rate for the code's."""
        return self.stored_as + (_STRATUM if self.weights else "")

    @property
    def stem(self) -> str:
        """How the names of its files start."""
        return self.stored_as if self.p is None else f"{self.stored_as}-p{self.p}"

    def metadata(self) -> dict[str, Any]:
        run = {"p": self.p, "seed": self.seed, "weights": self.weights, "revision": self.revision}
        return {"tool": TOOL, "format": FORMAT, **self.code.as_json(), **run}

    @classmethod
    def parse(cls, label: str, fields: Fields) -> Series:
        if (version := fields.integer("format")) != FORMAT:
            raise Rejected(f"format {version} is not format {FORMAT}; it may need a later release")
        code = Subject.parse(fields)
        weights = _pair(fields, "weights", code.n)
        if weights and (weights[0] > weights[1] or code.kind != "css"):
            raise Rejected(f"{fields.path}.weights: {list(weights)} is an empty range, or not of a CSS code")
        p, seed = strength_in(fields, code), fields.integer("seed", 0, 2**63)
        return cls(code, label.removesuffix(_STRATUM), p, seed, weights, fields.integer("revision"))


def strength_in(fields: Fields, code: Subject) -> float | None:
    return None if code.kind == "circuit" and not code.noise else float(fields.number("p", 0, 1))


def _pair(fields: Fields, name: str, most: int) -> tuple[int, int] | None:
    if name not in fields:
        return None
    if len(values := fields.integers(name, most + 1)) != 2:
        raise Rejected(f"{fields.path}.{name}: expected two numbers")
    return values[0], values[1]


@dataclass(frozen=True)
class Tally:
    """`stages` counts the frames whose syndrome each stage met, the logical failures among them.

    Under "unmet" it counts a circuit's shots whose observables were right although the syndrome was not met.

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
