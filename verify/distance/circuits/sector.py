"""The logical errors that flip some observables: relaxations from below, the finder from above."""

import contextlib
import math
import time
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from solvers.distance.circuits.sectors import Sector
from solvers.distance.circuits.time_sums import TimeStructure
from verify.checkers.distance.cycles import is_graph
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.relaxation.parts import lifts_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds
from verify.distance.circuits.relaxed_model import Part, RelaxedModel
from verify.distance.circuits.submodels import Submodel
from verify.distance.methods.clusters import Listing
from verify.errors import Crowded

# The finder's time on a summed model, as a part of its time on the sector.
_SUMMED_SHARE = 0.1
# A summed model is worth a search of its own only if it has at most this part of the sector's faults.
_MOST_SUMMED_SIZE = 0.8
# With a fault to spare, each lightest logical brings about a hundred more to lift. They take as long as this
# many nodes, and are tried only if their tree has more.
SPARE_NODES = 1 << 19


class SectorSearch:
    """No logical error that flips the sector's observables has `through` faults or fewer, by `evidence`."""

    def __init__(self, whole: Bounds, sector: Sector) -> None:
        self._whole, self._sector = whole, sector
        self.through: float = 0
        self.evidence: Part | None = None
        self.is_between_models = False
        self._own = self._hunted = self._model([[detector] for detector in sector.detectors])
        own = self._own.problem
        self._time = None if is_graph(own) else TimeStructure(own.checks, own.observables)
        self._windows = self._submodels_in_windows()
        self._models = self._coarsest_first()
        self._current: RelaxedModel | None = None

    def _model(self, sums: list[list[int]]) -> RelaxedModel:
        return RelaxedModel(self._whole, {"sums": sums, "observables": self._sector.observables})

    @cached_property
    def _with_all_detectors(self) -> RelaxedModel:
        count = self._whole.context.code_as(ErrorModel).detectors.shape[0]
        return self._model([[detector] for detector in range(count)])

    def _coarsest_first(self) -> Iterator[RelaxedModel]:
        for sums in self._time.sums() if self._time else ():
            model = self._model([[self._sector.detectors[at] for at in summed] for summed in sums])
            if model.problem.n <= _MOST_SUMMED_SIZE * self._own.problem.n:
                yield model
        yield self._own
        yield self._with_all_detectors

    def _submodels_in_windows(self) -> Iterator[Submodel]:
        """The faults that fire only detectors of a few rounds."""
        own = self._own.bounds.context.code_as(ErrorModel)
        for window in self._time.windows() if self._time else ():
            inside = own.detectors[window]
            kept = inside.sum(axis=0) == own.detectors.sum(axis=0)
            if own.observables[:, kept].nnz:
                model = ErrorModel(inside[:, kept], own.observables[:, kept])
                places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
                yield Submodel(self._whole, Context(model), places[self._own.images])

    @cached_property
    def _window(self) -> Submodel | None:
        return next(self._windows, None)

    def _hunt_in_window(self, seconds: float, deadline: float) -> None:
        """A window that holds no logical error gives way to the next."""
        while self._window and time.monotonic() < deadline:
            self._window.hunt(seconds, deadline)
            if self._window.interval.witness:
                return
            self._window = next(self._windows, None)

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
            self._hunt_in_window(seconds, deadline)
            if self._whole.least.upper and seconds < self._hunted.first_seconds:
                return
        if self._is_open and not self._hunted.hunt(seconds, deadline):
            self._hunted = self._with_all_detectors
            self._hunted.hunt(seconds, deadline)

    def seconds(self) -> float:
        """A guess at the time of the next `climb`. It is infinite if there is none."""
        if self.through == math.inf:
            return math.inf
        return self._current.seconds() if self._current else 0.0

    def climb(self) -> None:
        """Take up the next model, do one level of the current one, or use its lightest logicals."""
        if (model := self._current) is None:
            self._current = next(self._models)
            self.is_between_models = False
        elif model.is_solved and model.interval.witness:
            if self._lift(model, model.interval.witness["support"]):
                model.spare = 1
            else:
                self._current = None
            self.is_between_models = True
        else:
            self._level(model)

    def _level(self, model: RelaxedModel) -> None:
        model.climb()
        # A model in which no set of faults is a logical excludes every weight.
        lower = model.interval.lower
        self._record(model, lower - 1 if lower <= model.problem.n else math.inf)

    def _record(self, model: RelaxedModel, through: float, **more: Any) -> None:
        if through > self.through:
            self.through, self.evidence = through, {**model.part, "lower": model.interval.proof, **more}

    def _lift(self, model: RelaxedModel, word: list[int]) -> bool:
        """Make a witness of one of the model's lightest logicals, or else exclude the weight of their lifts.

        Returns whether it pays to do that again, with a fault to spare.
        """
        if not model.is_summed:
            model.offer(word)
            return False
        weight, listing = len(word) + model.spare, Listing()
        lifts = lifts_of(self._whole.context, Fields(model.part), weight)
        with contextlib.suppress(Crowded):
            listing = Listing(lift=lifts.lift(frozenset(word)))
        if listing.lift is None and weight > self.through and model.can_list():
            listing = model.ladder.list_logicals(lifts)
        if listing.lift:
            self._own.offer(listing.lift)
        if listing.file is None:
            return False
        self._record(model, weight, lifting=listing.file, **({"spare": model.spare} if model.spare else {}))
        if model.spare or not 1 < weight < model.problem.n:
            return False
        return listing.words * SPARE_NODES <= model.ladder.nodes_at(weight + 1)
