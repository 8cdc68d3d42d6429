"""A claim, and the one way to reach a verdict on it. Issuing and replaying both come through here."""

import importlib
from dataclasses import dataclass, field
from typing import Any

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind
from verify.errors import Rejected

# Each kind is the constant of that name in its module, which is imported on use.
_MODULES = {
    "structure.shape": ("shape", "weights", "even-kernels", "matrix-hash"),
    "structure.orthogonality": ("orthogonality", "intersections"),
    "structure.ranks": ("rank", "dimension"),
    "structure.girth": ("girth",),
    "structure.spc3": ("spc3",),
    "structure.circulant": ("congruences", "cyclic"),
    "distance.logical": ("logical", "separated"),
    "distance.patterns.counts": ("pattern-counts",),
    "distance.interval": ("distance",),
}
_UNPUBLISHED = Kind(
    lambda e: f"a logical residual of weight {e.integer('weight')} was seen",
    lambda *_: Finding("undecided", "witness", {}, "the paper does not print the residual"),
)


def _kind(name: str) -> Kind:
    if name == "unpublished-residual":
        return _UNPUBLISHED
    for module, names in _MODULES.items():
        if name in names:
            return getattr(
                importlib.import_module(f"verify.checkers.{module}"), name.upper().replace("-", "_")
            )
    from verify.checkers.statistics.rates import STATISTICAL_KINDS

    if name not in STATISTICAL_KINDS:
        raise Rejected(f"unknown kind of claim {name[:80]!r}; a newer release may know it")
    return STATISTICAL_KINDS[name]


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
