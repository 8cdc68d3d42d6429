"""Cut the top of a search tree into steps.

Steps are the units of parallel work and of checkpoints, and each one's result may be used, with all
its symmetric images, by the steps after it. Any plan gives a sound proof; a good one gives a short one.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

# A step of this many nodes takes some hundredths of a second, and fills most of its batches.
STEP_NODES = 1 << 17
MOST_STEPS = 1 << 13
DEEPEST = 24
_CHECKS_COMPARED = 32
# Pairs get images only under a group with orbits this long on average, and this few.
_LEAST_ORBIT = 8
_MOST_ORBITS = 128
# Triples get them only with this few orbits. Each size needs so many nodes for each orbit.
_MOST_ORBITS_FOR_TRIPLES = 4
_PAIR_NODES, _TRIPLE_NODES = 4000, 50_000
Step = tuple[list[int], list[int]]


def mapped_size(qubits: int, orbits: int, expected: float) -> int:
    """The largest lemmas whose images repay their bookkeeping in a tree of `expected` nodes."""
    if orbits > min(qubits // _LEAST_ORBIT, _MOST_ORBITS) or expected < _PAIR_NODES * orbits:
        return 1
    return 3 if orbits <= _MOST_ORBITS_FOR_TRIPLES and expected > _TRIPLE_NODES * orbits else 2


@dataclass
class Planner:
    """`rows` lists the qubits of each check and `columns` the checks of each qubit.

    `learn(step, prefix, lasts)` hears of each step and returns the images of its lemmas, sorted.
    """

    rows: Sequence[Sequence[int]]
    columns: Sequence[Sequence[int]]
    learn: Callable[[int, list[int], list[int]], list[tuple[int, ...]]]
    mapped: int
    weight: int
    expected: float
    _steps: list[Step] = field(default_factory=list)
    _finished: set[int] = field(default_factory=set)
    _orbits: dict[int, list[int]] = field(default_factory=dict)
    _images: set[tuple[int, ...]] = field(default_factory=set)
    # The lasts that are done, by their prefix.
    _extensions: dict[tuple[int, ...], set[int]] = field(default_factory=lambda: defaultdict(set))

    def steps(self, orbits: list[list[int]], is_symmetric: bool) -> list[Step]:
        """Pairs (prefix, lasts) that end by ruling out one root of each orbit, in this order."""
        self._orbits = {orbit[0]: orbit for orbit in orbits}
        roots = list(self._orbits)
        # Orbits drop out only between steps, so with symmetry a step takes few roots.
        self._cover([], roots, self.expected, len(roots) // (32 if is_symmetric else 1))
        return self._steps

    def _cover(self, prefix: list[int], lasts: list[int], size: float, most: int) -> None:
        each, target = size / len(lasts), max(STEP_NODES, self.expected / MOST_STEPS)
        depth = len(prefix) + 1
        split = (each > target or depth < self.mapped) and depth < min(self.weight, DEEPEST)
        together = 1 if split or 1 < depth <= self.mapped else max(1, min(most, int(target / each)))
        for at in range(0, len(lasts), together):
            if batch := self._free(prefix, lasts[at : at + together]):
                if split and (children := self._children(prefix + batch)):
                    self._cover(prefix + batch, children, each, len(children))
                self._emit(prefix, batch)

    def _emit(self, prefix: list[int], lasts: list[int]) -> None:
        self._images.update(self.learn(len(self._steps), prefix, lasts))
        if prefix:
            self._extensions[tuple(prefix)].update(lasts)
        else:
            self._finished.update(*(self._orbits[root] for root in lasts))
        self._steps.append((prefix, lasts))

    def _free(self, support: list[int], qubits: Sequence[int]) -> list[int]:
        """Those of the qubits that complete no lemma."""
        starts = (tuple(support[: at + 1]) for at in range(len(support)))
        barred = set(support).union(*(self._extensions.get(start, ()) for start in starts))
        parts = [part for size in range(1, self.mapped) for part in itertools.combinations(support, size)]
        return [
            qubit
            for qubit in qubits
            if qubit not in barred
            and qubit not in self._finished
            and self._images.isdisjoint(tuple(sorted((*part, qubit))) for part in parts)
        ]

    def _children(self, support: list[int]) -> list[int]:
        """The free qubits of the odd check that has the fewest."""
        odd: set[int] = set()
        for qubit in support:
            odd ^= set(self.columns[qubit])
        light = sorted(odd, key=lambda check: (len(self.rows[check]), check))[:_CHECKS_COMPARED]
        return min((self._free(support, self.rows[check]) for check in light), key=len, default=[])
