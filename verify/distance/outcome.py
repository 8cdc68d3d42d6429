"""What `verify all`, `verify code` and `verify circuit` found."""

from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Self

from verify.checkers.circuits.claims import counts_of
from verify.checkers.circuits.culprit import Culprit
from verify.checkers.circuits.faults import Fault
from verify.checkers.distance.gauge import centre
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.spelling import spelled
from verify.checkers.finding import Context
from verify.checkers.structure.girth import cycle_of
from verify.checkers.structure.ranks import dimension, gauge_qubits, rank_of
from verify.codes.code import CodeKind
from verify.codes.css import SIDES, CssCode
from verify.codes.distance import Distance
from verify.codes.error_model import ErrorModel
from verify.codes.provenance import provenance
from verify.codes.stabilizer import SubsystemCode, pauli_strings
from verify.distance.bounds import Bounds
from verify.distance.counts import Count, Listed
from verify.signing.certificate import Certificate

# Marks a field that the JSON has only if it is not None.
_ON_REQUEST = {"on request": True}


def _plain(value: Any) -> Any:
    """A list or dictionary, with its records as dictionaries."""
    if isinstance(value, dict):
        return {key: vars(item) if is_dataclass(item) else item for key, item in value.items()}
    if isinstance(value, list):
        return [vars(item) if is_dataclass(item) else item for item in value]
    return value


def _distance(bounds: Bounds, side: str) -> Distance:
    found, problem = bounds.sides[side], bounds.problems.get(side)
    if problem is None:
        return Distance(None, None)
    return Distance(
        found.lower, found.upper, spelled(problem, found.witness["support"]) if found.witness else None
    )


@dataclass(frozen=True)
class Outcome:
    """`k` is None if the checks do not commute. `drift` lists the claims whose pinned digest changed.

    `distance` has the keys X and Z for a CSS code, and the one key `all` for any other. `stabilizers` and
    `gauge_qubits` are given for a subsystem code. `hints` suggest other readings of a refuted CSS pair,
    or say why a circuit's interval stays open.

    `count`, `listed` and `logicals` are None unless they were asked for. A side whose count did not finish
    has None in `count`, and what was found of it in `count_at_least`.
    """

    name: str
    note: str
    n: int
    k: int | None
    rank: dict[str, int] = field(default_factory=dict)
    girth: dict[str, int | None] = field(default_factory=dict)
    matrix_sha256: dict[str, str] = field(default_factory=dict)
    distance: dict[str, Distance] = field(default_factory=dict)
    certificates: list[Certificate] = field(default_factory=list, repr=False)
    interrupted: bool = False
    drift: tuple[str, ...] = ()
    kind: CodeKind = "css"
    stabilizers: list[str] | None = None
    gauge_qubits: int | None = None
    hints: tuple[str, ...] = ()
    count: dict[str, Count | None] | None = field(default=None, metadata=_ON_REQUEST)
    count_at_least: dict[str, Count] | None = field(default=None, metadata=_ON_REQUEST)
    listed: dict[str, Listed] | None = field(default=None, metadata=_ON_REQUEST)
    logicals: dict[str, list[list[int] | str]] | None = field(default=None, repr=False, metadata=_ON_REQUEST)

    @classmethod
    def of(cls, bounds: Bounds, certificates: list[Certificate], note: str = "") -> Self:
        """For bounds whose evidence the checkers have accepted."""
        code = bounds.code
        sides = {side: _distance(bounds, side) for side in bounds.sides}
        return cls(
            name=code.name,
            note=provenance(code.key, note),
            n=code.n,
            kind=code.kind,
            matrix_sha256=code.digests,
            distance=sides if isinstance(code, CssCode) else {WHOLE: Distance.smallest(sides.values())},
            certificates=certificates,
            **cls._structure(bounds.context),
        )

    @staticmethod
    def _structure(context: Context) -> dict[str, Any]:
        code = context.code
        figures: dict[str, Any] = {
            "k": dimension(context),
            "rank": {name: rank_of(context, name) for name in code.matrices},
        }
        if isinstance(code, CssCode):
            figures["girth"] = {side: len(cycle_of(context, side)) or None for side in SIDES}
        if isinstance(code, SubsystemCode):
            figures["stabilizers"] = pauli_strings(centre(code.generators, code.exchanged))
            figures["gauge_qubits"] = gauge_qubits(context)
        return figures

    @property
    def interval(self) -> Distance:
        """The bounds on d. For a CSS code, that is the smaller of d_X and d_Z."""
        return Distance.smallest(self.distance.values())

    @property
    def d(self) -> int | None:
        """The exact distance, if the bounds meet."""
        return self.interval.exact

    @property
    def verdicts(self) -> dict[str, str]:
        return {certificate.claim.id: certificate.finding.verdict for certificate in self.certificates}

    @property
    def exit_status(self) -> int:
        if self.interrupted:
            return 130
        if self.drift or "refuted" in self.verdicts.values():
            return 1
        return 3 if self.verdicts.get("expect.distance") == "undecided" else 0

    def to_json(self) -> dict[str, Any]:
        figures = {key: value for key, value in vars(self).items() if key != "certificates"}
        for name in (own.name for own in fields(self) if own.metadata == _ON_REQUEST):
            if (value := figures.pop(name)) is not None:
                figures[name] = _plain(value)
        return {
            **figures,
            "d": {"lower": self.interval.lower, "upper": self.interval.upper},
            "distance": {side: vars(found) for side, found in self.distance.items()},
            "claims": [certificate.summary() for certificate in self.certificates],
        }


@dataclass(frozen=True)
class CircuitOutcome(Outcome):
    """`n` counts the faults, and `k` the observables. `witness` is the lightest logical error found.

    If `observable` lists some, every distance and count is only of the errors that flip one of those.
    With a count come its `sector_counts`, a `ranking` of instructions and a `probability_estimate`.
    """

    faults: int = 0
    detectors: int = 0
    observables: int = 0
    witness: list[Fault] = field(default_factory=list)
    observable: list[int] | None = field(default=None, metadata=_ON_REQUEST)
    sector_counts: list[int] | None = field(default=None, metadata=_ON_REQUEST)
    ranking: list[Culprit] | None = field(default=None, repr=False, metadata=_ON_REQUEST)
    probability_estimate: float | None = field(default=None, metadata=_ON_REQUEST)

    @staticmethod
    def _structure(context: Context) -> dict[str, Any]:
        counts = counts_of(context.code_as(ErrorModel))
        return {"k": counts["observables"], **counts}

    def to_json(self) -> dict[str, Any]:
        return {**super().to_json(), "witness": [vars(fault) for fault in self.witness]}
