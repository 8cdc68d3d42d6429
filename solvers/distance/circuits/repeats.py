"""The part of an error model that repeats, with any period. It is found from the matrices alone.

Stim numbers detectors in the order of time. So within a repeat block, each detector has the same faults
around it as the one that comes a period later.
"""

from typing import Any, NamedTuple

import numpy as np

_CANDIDATES = 32


class Repeat(NamedTuple):
    """The detectors from `start` up to `end` repeat after every `period` of them."""

    start: int
    end: int
    period: int

    @property
    def passes(self) -> int:
        return (self.end - self.start) // self.period


def _mixed(values: np.ndarray) -> np.ndarray:
    """Bits that look random, after SplitMix64."""
    values = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0xBF58476D1CE4E5B9)
    return (values ^ values >> np.uint64(29)) * np.uint64(0x94D049BB133111EB)


def _surroundings(detectors: Any, observables: Any) -> np.ndarray:
    """A hash of the faults on each detector, with their detectors numbered from it."""
    columns = detectors.tocsc().sorted_indices()
    fault = np.repeat(np.arange(columns.shape[1]), np.diff(columns.indptr))
    offsets = columns.indices - columns.indices[columns.indptr[fault]]
    shapes = np.zeros(columns.shape[1], np.uint64)
    np.add.at(shapes, fault, _mixed(offsets))
    flips = observables.tocoo()
    np.add.at(shapes, flips.col, _mixed(-2 - flips.row))
    hashes = np.zeros(columns.shape[0], np.uint64)
    np.add.at(hashes, columns.indices, _mixed(shapes[fault] ^ offsets.astype(np.uint64)))
    return hashes


def _longest_run(hashes: np.ndarray, period: int) -> Repeat:
    breaks = np.flatnonzero(np.concatenate([[True], hashes[:-period] != hashes[period:], [True]]))
    longest = np.diff(breaks).argmax()
    return Repeat(int(breaks[longest]), int(breaks[longest + 1]) - 1 + period, period)


def repeating_part(detectors: Any, observables: Any) -> Repeat | None:
    """The one that spares the most detectors if its passes are added up."""
    hashes = _surroundings(detectors, observables)
    order = np.argsort(hashes, kind="stable")
    gaps = np.diff(order)[np.diff(hashes[order]) == 0]
    # A detector with no twin in space has its nearest one a period later.
    periods, counts = np.unique(gaps, return_counts=True)
    likely = periods[np.argsort(-counts * np.sqrt(periods), kind="stable")[:_CANDIDATES]]
    repeats = [_longest_run(hashes, period) for period in sorted(likely.tolist())]
    best = max(repeats, key=lambda repeat: repeat.end - repeat.start - repeat.period, default=None)
    return best if best and best.passes >= 2 else None
