"""The logical errors that flip some observables: relaxations from below, the finder from above."""

import contextlib
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from solvers.distance.circuits.sectors import Sector
from solvers.distance.circuits.timelines import timelines
from verify.checkers.distance.cycles import is_graph
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.relaxation.parts import lifts_of, relaxed
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds
from verify.distance.circuits.submodels import Submodel
from verify.distance.methods import cycles
from verify.distance.methods.clusters import Ladder
from verify.errors import Crowded

# Rounds this far apart are added up. First all are. Then few words can wind around the period, and the
# shift by one round is still a symmetry, which spares a tree for each round.
PERIODS = 1, 5
# A period needs this many rounds more, as the first and the last differ from the others.
_END_ROUNDS = 3
# The finder's time on a summed model, as a part of its time on the sector.
_SUMMED_SHARE = 0.1
# A light logical error seldom spans more rounds than this.
_WINDOW_ROUNDS = 3
# The model of a circuit's sector, by the detectors that it adds up and the observables that it keeps.
Part = dict[str, Any]


class _Model(Submodel):
    """One relaxation of the whole model."""

    def __init__(self, whole: Bounds, part: Part) -> None:
        super().__init__(whole, *relaxed(whole.context, Fields(part)))
        self.part = part
        self.is_summed = any(len(detectors) > 1 for detectors in part["sums"])

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(self.bounds, [WHOLE])

    @property
    def is_solved(self) -> bool:
        return self.interval.lower == self.interval.upper


class SectorSearch:
    """No logical error that flips the sector's observables has `through` faults or fewer, by `evidence`."""

    def __init__(self, whole: Bounds, sector: Sector) -> None:
        self._whole, self._sector = whole, sector
        self.through: float = 0
        self.evidence: Part | None = None
        self.is_between_models = False
        self._own = self._hunted = self._model([[detector] for detector in sector.detectors])
        own = self._own.problem
        self._lines = [] if is_graph(own) else timelines(own.checks, own.observables)
        self._rounds = max(map(len, self._lines), default=0)
        self._models = self._coarsest_first()
        self._current: _Model | None = None

    def _model(self, sums: list[list[int]]) -> _Model:
        return _Model(self._whole, {"sums": sums, "observables": self._sector.observables})

    @cached_property
    def _with_all_detectors(self) -> _Model:
        count = self._whole.context.code_as(ErrorModel).detectors.shape[0]
        return self._model([[detector] for detector in range(count)])

    def _coarsest_first(self) -> Iterator[_Model]:
        for period in PERIODS:
            if self._rounds >= period + _END_ROUNDS:
                sums = [
                    line[start::period] for line in self._lines for start in range(min(period, len(line)))
                ]
                yield self._model([[self._sector.detectors[at] for at in summed] for summed in sums])
        yield self._own
        yield self._with_all_detectors

    @cached_property
    def _window(self) -> Submodel | None:
        """The faults of a few rounds in the middle, if that is a small part of them."""
        if self._rounds < 2 * _WINDOW_ROUNDS:
            return None
        own = self._own.bounds.context.code_as(ErrorModel)
        inside = np.zeros(own.detectors.shape[0], bool)
        for line in self._lines:
            inside[line[max(len(line) - _WINDOW_ROUNDS, 0) // 2 :][:_WINDOW_ROUNDS]] = True
        kept = own.detectors[~inside].sum(axis=0) == 0
        if not own.observables[:, kept].nnz:
            return None
        model = ErrorModel(own.detectors[inside][:, kept], own.observables[:, kept])
        places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        return Submodel(self._whole, Context(model), places[self._own.images])

    @property
    def _is_open(self) -> bool:
        return self.through + 1 < self._whole.upper(WHOLE)

    def find(self, seconds: float, deadline: float) -> None:
        """Lower the upper bound. A sector that has a window is searched only once there is time for it."""
        if self._is_open and self._current and self._current.is_summed:
            # Knowing a summed model's distance spares the tree that would find it.
            self._current.finder.run(_SUMMED_SHARE * seconds, deadline)
        if self._is_open and self._window:
            seconds /= 2
            self._window.hunt(seconds, deadline)
            if self._whole.least.upper and seconds < self._hunted.first_seconds:
                return
        if self._is_open and not self._hunted.hunt(seconds, deadline):
            self._hunted = self._with_all_detectors
            self._hunted.hunt(seconds, deadline)

    def seconds(self) -> float:
        """A guess at the time of the next `climb`. It is infinite if there is none."""
        if self.through == math.inf:
            return math.inf
        if self._current is None or is_graph(self._current.problem):
            return 0.0
        ladder = self._current.ladder
        return ladder.next_seconds if self._current.is_solved else ladder.seconds(ladder.weight)

    def climb(self) -> None:
        """Take up the next model, do one level of the current one, or use its lightest logicals."""
        if (model := self._current) is None:
            self._current, self.is_between_models = next(self._models), False
        elif model.is_solved and model.interval.witness:
            self._lift(model, model.interval.witness["support"])
            self._current, self.is_between_models = None, True
        else:
            self._level(model)

    def _level(self, model: _Model) -> None:
        if is_graph(model.problem):
            cycles.settle(model.bounds, WHOLE)
        else:
            model.ladder.climb()
        # A model in which no set of faults is a logical excludes every weight.
        lower = model.interval.lower
        self._record(model, lower - 1 if lower <= model.problem.n else math.inf)

    def _record(self, model: _Model, through: float, **more: Any) -> None:
        if through > self.through:
            self.through, self.evidence = through, {**model.part, "lower": model.interval.proof, **more}

    def _lift(self, model: _Model, word: list[int]) -> None:
        """Make a witness of one of the model's lightest logicals, or else exclude their weight."""
        if not model.is_summed:
            model.offer(word)
            return
        lifts, lifted = lifts_of(self._whole.context, Fields(model.part)), None
        with contextlib.suppress(Crowded):
            lifted = lifts.lift(frozenset(word))
        if lifted is None and len(word) > self.through and not is_graph(model.problem):
            file, lifted = model.ladder.list_logicals(lifts)
            self._record(model, len(word) if file else 0, lifting=file)
        if lifted:
            self._own.offer(lifted)
