"""Look for a logical error that can occur, where the model's own needs two outcomes of one channel."""

import itertools
import time
from collections.abc import Iterator

import numpy as np

from verify.checkers.circuits.fault_table import FaultTable
from verify.checkers.distance.problem import WHOLE
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of
from verify.distance.bounds import Bounds
from verify.distance.circuits.submodels import Submodel

# Neither search raises the lower bound, so with no witness in sight they get only this long.
MOST_SECONDS = 20.0
_FIRST_SECONDS = 1.0


class _Clusters:
    """Every set of faults that can occur, grown from a fault on an observable through fired detectors.

    A lightest one is met in this way, as a part of it that fired no detector would leave a lighter one.
    """

    def __init__(self, table: FaultTable) -> None:
        self._table, model = table, table.model
        self._faults_of = rows_of(model.detectors)
        self._fired = list(map(frozenset, rows_of(model.detectors.T)))
        self._flipped = list(map(frozenset, rows_of(model.observables.T)))
        self._most_fired = max(map(len, self._fired)) or 1
        self._order = np.argsort(table.columns, kind="stable")
        self._starts = np.searchsorted(table.columns[self._order], np.arange(model.n + 1))
        self._was_cut = False

    def _can_occur(self, faults: list[int]) -> bool:
        outcomes = [self._order[self._starts[fault] : self._starts[fault + 1]] for fault in faults]
        firsts = self._table.channels(np.array([own[0] for own in outcomes]))
        is_plain = len(set(firsts.tolist())) == len(faults)
        return is_plain or self._table.together(faults, np.concatenate(outcomes)) is not None

    def _grown(
        self,
        chosen: list[int],
        fired: frozenset[int],
        flipped: frozenset[int],
        choices: list[int],
        barred: set[int],
        room: int,
    ) -> Iterator[list[int] | None]:
        barred = set(barred)
        for fault in [fault for fault in choices if fault not in barred]:
            yield None
            barred.add(fault)
            faults, now_fired = [*chosen, fault], fired ^ self._fired[fault]
            now_flipped = flipped ^ self._flipped[fault]
            if len(now_fired) > (room - 1) * self._most_fired:
                self._was_cut = self._was_cut or self._can_occur(faults)
            elif now_fired and self._can_occur(faults):
                fewest = min((self._faults_of[detector] for detector in sorted(now_fired)), key=len)
                yield from self._grown(faults, now_fired, now_flipped, fewest, barred, room - 1)
            elif not now_fired and now_flipped and self._can_occur(faults):
                yield faults

    def steps(self, least: int) -> Iterator[list[int] | None]:
        """None after each step, and logical errors, the lightest first. It ends if there are no more."""
        roots = [fault for fault, flipped in enumerate(self._flipped) if flipped]
        for weight in itertools.count(least):
            self._was_cut = False
            yield from self._grown([], frozenset(), frozenset(), roots, set(), weight)
            if not self._was_cut:
                return


def _with_one_outcome_each(bounds: Bounds, table: FaultTable, seed: int) -> Submodel | None:
    """The faults that are left if each channel keeps one outcome, at random. All can occur together."""
    outcomes = np.random.default_rng([bounds.job.seed % 2**64, seed]).permutation(
        np.flatnonzero(table.columns >= 0)
    )
    _, firsts = np.unique(table.channels(outcomes), return_index=True)
    kept = np.unique(table.columns[outcomes[firsts]])
    model = ErrorModel(table.model.detectors[:, kept], table.model.observables[:, kept])
    if not model.observables.nnz:
        return None
    images = np.full(table.model.n, -1)
    images[kept] = np.arange(len(kept))
    return Submodel(bounds, Context(model), images)


def search_possible(bounds: Bounds, table: FaultTable) -> None:
    """An exhaustive search, which ends on small circuits, takes turns with the finder."""
    stop = min(bounds.job.deadline, time.monotonic() + MOST_SECONDS)
    steps = _Clusters(table).steps(bounds.sides[WHOLE].lower)
    for turn in itertools.count():
        pause = min(stop, time.monotonic() + _FIRST_SECONDS / (turn + 1))
        for word in steps:
            if word:
                bounds.offer_witness(WHOLE, word)
                return
            if time.monotonic() >= pause:
                break
        else:
            return
        if part := _with_one_outcome_each(bounds, table, turn):
            part.hunt(0.1, stop)
        if bounds.least.exact or time.monotonic() >= stop:
            return
