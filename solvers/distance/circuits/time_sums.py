"""Sums of detectors over time. They give models whose size does not grow with the rounds."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from solvers.distance.circuits.repeats import repeating_part
from solvers.distance.circuits.timelines import timelines

# Rounds this far apart are added up. First all are. Then few words can wind around the period, and the
# shift by one round is still a symmetry, which spares a tree for each round.
PERIODS = 1, 5
# The same for the passes of a repeating part, whose ends stay apart.
PASSES = 1, 2, 4
# The first and the last rounds differ from the others. So a sum needs this many rounds beyond its period.
_END_ROUNDS = 3
# Timelines are believed if this part of the detectors is in lines of about the same length.
_REGULAR_SHARE = 0.6
# A light logical error seldom spans more rounds than this.
_WINDOW_ROUNDS = 3
_LEAST_WINDOW = 512


def _are_regular(lines: list[list[int]]) -> bool:
    detectors = Counter[int]()
    for line in lines:
        detectors[len(line)] += len(line)
    alike = (
        sum(detectors[length + more] for more in range(3))
        for length in list(detectors)
        if length > _END_ROUNDS
    )
    return max(alike, default=0) >= _REGULAR_SHARE * max(detectors.total(), 1)


class TimeStructure:
    """By timelines if wrong measurements chain each check's rounds, and else by the part that repeats."""

    def __init__(self, detectors: Any, observables: Any) -> None:
        self._count = detectors.shape[0]
        lines = timelines(detectors, observables)
        self._lines = lines if _are_regular(lines) else []
        self._rounds = max(map(len, self._lines), default=0)
        self._repeat = None if self._lines else repeating_part(detectors, observables)

    def sums(self) -> Iterator[list[list[int]]]:
        """Partitions of the detectors, the coarsest first."""
        for period in PERIODS:
            if self._rounds >= period + _END_ROUNDS:
                yield [line[start::period] for line in self._lines for start in range(min(period, len(line)))]
        if self._repeat is None:
            return
        start, end, period = self._repeat
        for gap in (passes * period for passes in PASSES):
            alone = [[detector] for detector in (*range(start), *range(end, self._count))]
            if len(alone) + gap <= self._count // 2:
                yield alone + [list(range(first, end, gap)) for first in range(start, start + gap)]

    def windows(self) -> Iterator[list[int]]:
        """Small sets of detectors that may hold a light logical error, the likeliest first."""
        if self._rounds >= 2 * _WINDOW_ROUNDS:
            middles = (line[max(len(line) - _WINDOW_ROUNDS, 0) // 2 :] for line in self._lines)
            yield sorted(detector for middle in middles for detector in middle[:_WINDOW_ROUNDS])
        # Faults just before the last measurements make a logical error.
        size = max(_LEAST_WINDOW, _WINDOW_ROUNDS * self._repeat.period if self._repeat else 0)
        while size <= self._count // 3:
            yield list(range(self._count - size, self._count))
            size *= 2
