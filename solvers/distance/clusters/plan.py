"""Cut the top of a search tree into steps.

Steps are the units of parallel work and of checkpoints, and each one's result may be used, with all
its symmetric images, by the steps after it. Any plan gives a sound proof; a good one gives a short one.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

STEP_BRANCHINGS = 1 << 15
MOST_STEPS = 1 << 13
DEEPEST = 24
Step = tuple[list[int], list[int]]


def mapped_size(qubits: int, orbits: int, expected: float) -> int:
    """The largest lemmas whose images repay their bookkeeping in a tree of `expected` branchings."""
    if orbits == qubits or orbits > 128 or expected < 1000 * orbits:
        return 1
    return 3 if orbits <= 4 and expected > 20000 * orbits else 2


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
    # The qubits that complete a lemma, by the lemma's other qubits.
    _completions: dict[tuple[int, ...], list[int]] = field(default_factory=lambda: defaultdict(list))

    def steps(self, orbits: list[list[int]]) -> list[Step]:
        """Pairs (prefix, lasts) that end by ruling out one root of each orbit."""
        self._orbits = {orbit[0]: orbit for orbit in orbits}
        # Heavy columns first: their own trees are small, and the other trees shrink most without them.
        roots = sorted(self._orbits, key=lambda root: -len(self.columns[root]))
        # Orbits drop out only between steps, so with symmetry a step takes few roots.
        self._cover([], roots, self.expected, len(roots) // (1 if len(roots) == len(self.columns) else 32))
        return self._steps

    def _cover(self, prefix: list[int], lasts: list[int], size: float, most: int) -> None:
        each, target = size / len(lasts), max(STEP_BRANCHINGS, self.expected / MOST_STEPS)
        depth = len(prefix) + 1
        split = (each > target or depth < self.mapped) and depth < min(self.weight, DEEPEST)
        together = 1 if split or 1 < depth <= self.mapped else max(1, min(most, int(target / each)))
        for at in range(0, len(lasts), together):
            barred = self._barred(prefix)
            if batch := [last for last in lasts[at : at + together] if last not in barred]:
                if split and (children := self._children(prefix + batch)):
                    self._cover(prefix + batch, children, each, len(children))
                self._emit(prefix, batch)

    def _emit(self, prefix: list[int], lasts: list[int]) -> None:
        for image in self.learn(len(self._steps), prefix, lasts):
            for at, qubit in enumerate(image):
                self._completions[image[:at] + image[at + 1 :]].append(qubit)
        if prefix:
            self._completions[tuple(prefix)] += lasts
        else:
            self._finished.update(*(self._orbits[root] for root in lasts))
        self._steps.append((prefix, lasts))

    def _barred(self, support: list[int]) -> set[int]:
        starts = (tuple(support[: at + 1]) for at in range(len(support)))
        subsets = (itertools.combinations(sorted(support), size) for size in range(1, self.mapped))
        return set(support).union(
            *(self._completions.get(key, ()) for key in itertools.chain(starts, *subsets))
        )

    def _children(self, support: list[int]) -> list[int]:
        """The free qubits of the odd check that has the fewest."""
        odd: set[int] = set()
        for qubit in support:
            odd ^= set(self.columns[qubit])
        barred, light = self._barred(support), sorted(odd, key=lambda check: (len(self.rows[check]), check))
        free = (
            [q for q in self.rows[check] if q not in barred and q not in self._finished]
            for check in light[:32]
        )
        return min(free, key=len, default=[])
