"""Cut the top of a search tree into steps.

Steps are the units of parallel work and of checkpoints, and each one's result may be used, with all
its symmetric images, by the steps after it. Any plan gives a sound proof; a good one gives a short one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

STEP_BRANCHINGS = 1 << 15
MOST_STEPS = 1 << 12
DEEPEST = 24


class Knowledge(Protocol):
    """The sets of qubits that the steps so far rule out."""

    def add(self, step: int, prefix: list[int], lasts: list[int]) -> None: ...

    def forbids(self, support: list[int], qubit: int) -> bool: ...


def mapped_size(qubits: int, orbits: int, expected: float) -> int:
    """The largest lemmas whose images repay their bookkeeping in a tree of `expected` branchings."""
    if orbits == qubits or orbits > 128 or expected < 1000 * orbits:
        return 1
    return 3 if orbits <= 4 and expected > 20000 * orbits else 2


@dataclass
class Planner:
    """`rows` lists the qubits of each check and `columns` the checks of each qubit."""

    rows: Sequence[Sequence[int]]
    columns: Sequence[Sequence[int]]
    known: Knowledge
    mapped: int
    weight: int
    expected: float
    _steps: list[tuple[list[int], list[int]]] = field(default_factory=list)

    def steps(self, orbits: list[list[int]]) -> list[tuple[list[int], list[int]]]:
        """Pairs (prefix, lasts) that end by ruling out one root of each orbit."""
        # Heavy columns first: their own trees are small, and the other trees shrink most without them.
        roots = sorted((orbit[0] for orbit in orbits), key=lambda root: -len(self.columns[root]))
        # Orbits drop out only between steps, so with symmetry a step takes few roots.
        self._cover(
            [], roots, self.expected, len(roots) if len(roots) == len(self.columns) else len(roots) // 32
        )
        return self._steps

    def _cover(self, prefix: list[int], lasts: list[int], size: float, most: int) -> None:
        each, target = size / len(lasts), max(STEP_BRANCHINGS, self.expected / MOST_STEPS)
        depth = len(prefix) + 1
        split = (each > target or depth < self.mapped) and depth < min(self.weight, DEEPEST)
        together = 1 if split or 1 < depth <= self.mapped else max(1, min(most, int(target / each)))
        for at in range(0, len(lasts), together):
            batch = [last for last in lasts[at : at + together] if not self.known.forbids(prefix, last)]
            if batch and split and (children := self._children(prefix + batch)):
                self._cover(prefix + batch, children, each, len(children))
            if batch:
                self.known.add(len(self._steps), prefix, batch)
                self._steps.append((prefix, batch))

    def _children(self, support: list[int]) -> list[int]:
        """The free qubits of the odd check that has the fewest."""
        odd: set[int] = set()
        for qubit in support:
            odd ^= set(self.columns[qubit])
        free = (
            [
                qubit
                for qubit in self.rows[check]
                if qubit not in support and not self.known.forbids(support, qubit)
            ]
            for check in sorted(odd, key=lambda check: (len(self.rows[check]), check))[:16]
        )
        return min(free, key=len, default=[])
