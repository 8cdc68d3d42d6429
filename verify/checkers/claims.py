"""A claim, and the one way to reach a verdict on it. Issuing and replaying both come through here."""

from dataclasses import dataclass, field
from typing import Any

from verify.checkers.circuits import claims as circuits
from verify.checkers.circuits import lightest
from verify.checkers.distance import interval, logical, observables
from verify.checkers.distance.patterns import counts
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind
from verify.checkers.statistics.rates import STATISTICAL_KINDS
from verify.checkers.structure import basis, circulant, girth, orthogonality, ranks, shape, spc3
from verify.errors import Rejected

_UNPUBLISHED = Kind(
    lambda expected: f"a logical residual of weight {expected.integer('weight')} was seen",
    lambda *_: Finding("undecided", "witness", {}, "the paper does not print the residual"),
)
KINDS: dict[str, Kind] = {
    "shape": shape.SHAPE,
    "weights": shape.WEIGHTS,
    "even-kernels": shape.EVEN_KERNELS,
    "matrix-hash": shape.MATRIX_HASH,
    "orthogonality": orthogonality.ORTHOGONALITY,
    "intersections": orthogonality.INTERSECTIONS,
    "commuting": orthogonality.COMMUTING,
    "rank": ranks.RANK,
    "dimension": ranks.DIMENSION,
    "gauge": ranks.GAUGE,
    "girth": girth.GIRTH,
    "spc3": spc3.SPC3,
    "congruences": circulant.CONGRUENCES,
    "cyclic": circulant.CYCLIC,
    "logical": logical.LOGICAL,
    "separated": logical.SEPARATED,
    "pattern-counts": counts.PATTERN_COUNTS,
    "distance": interval.DISTANCE,
    "observable-distance": observables.OBSERVABLE_DISTANCE,
    "lightest": lightest.LIGHTEST,
    "logical-basis": basis.LOGICAL_BASIS,
    "counts": circuits.COUNTS,
    "error-model": circuits.MODEL,
    "faults": circuits.FAULTS,
    "unpublished-residual": _UNPUBLISHED,
    **STATISTICAL_KINDS,
}


def _kind(name: str) -> Kind:
    if name not in KINDS:
        raise Rejected(f"unknown kind of claim {name[:80]!r}; a newer release may know it")
    return KINDS[name]


@dataclass(frozen=True)
class Claim:
    """`kind` names the checker and `expected` holds its values. `place` says where the claim was made."""

    id: str
    place: str
    kind: str
    expected: dict[str, Any] = field(default_factory=dict)

    @property
    def statement(self) -> str:
        return _kind(self.kind).sentence(Fields(self.expected, "expected"))

    def check(self, context: Context, data: dict[str, Any]) -> Finding:
        return _kind(self.kind).check(context, Fields(self.expected, "expected"), Fields(data, "data"))
