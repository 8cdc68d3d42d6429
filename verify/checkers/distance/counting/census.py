"""All the lightest logicals of a subject, in families that share none."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from verify.checkers.distance.counting.diagram import Diagram
from verify.checkers.distance.counting.fibres import well_ordered
from verify.checkers.distance.counting.listing import by_enumeration, by_patterns, by_tree
from verify.checkers.distance.counting.means import Family, Means, lighter
from verify.checkers.distance.counting.orbits import Orbits
from verify.checkers.distance.counting.parts import Part, parts_of
from verify.checkers.distance.counting.paths import by_cycles, by_trellis
from verify.checkers.distance.problem import Problem
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.errors import Crowded

# The edges and entries that the families may hold in all. They take up to 400 MB.
MAX_SIZE = 1 << 25
# Each gives all logicals of the weight, or raises if there is a lighter one.
COUNTERS: dict[str, Callable[[Context, Problem, int, Fields, Means], Iterator[Family]]] = {
    "tree": by_tree,
    "pattern-walk": by_patterns,
    "enumeration": by_enumeration,
    "cycles": by_cycles,
    "trellis": by_trellis,
}


@dataclass
class Census:
    """`unlifted` has, for each part, the number of words that its last stage lifted: those of a sector."""

    families: list[Family] = field(default_factory=list)
    unlifted: list[int] = field(default_factory=list)

    @property
    def number(self) -> int:
        return sum(family.number for family in self.families)

    def diagrams(self) -> list[Diagram]:
        return [diagram for family in self.families for diagram in family.diagrams()]


def _lifted(part: Part, family: Family, stage: int, census: Census, means: Means) -> Iterator[Family]:
    if stage == len(part.stages):
        yield family
        return
    if stage == len(part.stages) - 1:
        census.unlifted[-1] += family.number
    if isinstance(family, Orbits):
        family = well_ordered(family, part.problem.checks)
    for diagram in family.diagrams():
        for finer in part.stages[stage].lifted(diagram, means.tick):
            yield from _lifted(part, finer, stage + 1, census, means)


def _take(parts: list[Part], weight: int, means: Means) -> Census:
    census, size = Census(), 0
    for part in parts:
        census.unlifted.append(0)
        counter = COUNTERS[part.evidence.text("method", COUNTERS)]
        # A part with fewer columns than the weight must have no logical at all.
        searched = min(weight, part.problem.n)
        for found in counter(part.context, part.problem, searched, part.evidence, means):
            if searched < weight:
                raise lighter(searched)
            for family in _lifted(part, found, 0, census, means):
                census.families.append(family)
                means.found(family)
                if (size := size + family.size) > MAX_SIZE:
                    raise Crowded(f"the logicals take more than {MAX_SIZE:,} numbers to describe")
    return census


def census_of(context: Context, problems: list[Problem], weight: int, data: Fields, means: Means) -> Census:
    """The logicals of this weight, by the evidence `data.parts`. It is rejected if one is lighter."""
    given = data.children("parts")
    digest = hashlib.sha256(json.dumps(data.raw["parts"], sort_keys=True).encode()).digest()
    key = "census", problems[0].name, weight, digest
    return context.once(key, lambda: _take(parts_of(context, problems, given), weight, means))
