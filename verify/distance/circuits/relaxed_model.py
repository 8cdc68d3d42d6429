"""One relaxation of an error model, and the choice of a method for each of its weights."""

from functools import cached_property
from typing import Any

from verify.checkers.distance.cycles import is_graph
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.relaxation.parts import relaxed
from verify.checkers.fields import Fields
from verify.distance.bounds import Bounds
from verify.distance.circuits.light_errors import LightErrors
from verify.distance.circuits.submodels import Submodel
from verify.distance.methods import cycles
from verify.distance.methods.clusters import Ladder
from verify.distance.methods.meeting import Matcher
from verify.distance.methods.trellis import Sweeper
from verify.distance.schedule.cheapest_method import Choice, Climber

# The detectors that a relaxation adds up, and the observables that it keeps.
Part = dict[str, Any]
# A tree this quick needs no rival.
_QUICK_SECONDS = 0.5


class RelaxedModel(Submodel):
    def __init__(self, whole: Bounds, part: Part) -> None:
        super().__init__(whole, *relaxed(whole.context, Fields(part)))
        self.part = part
        self.is_summed = any(len(detectors) > 1 for detectors in part["sums"])
        # A lift of one of its lightest logicals may take this many more faults.
        self.spare = 0
        self._is_graph = is_graph(self.problem)
        self._light_errors = LightErrors(self.bounds)

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(self.bounds, [WHOLE])

    @cached_property
    def _rivals(self) -> list[Climber]:
        return [Matcher(self.bounds, [WHOLE]), Sweeper(self.bounds, [WHOLE])]

    @property
    def is_solved(self) -> bool:
        return self.interval.lower == self.interval.upper

    def can_list(self) -> bool:
        """Whether the trees have come as far as the lightest logicals."""
        return "ladder" in vars(self) and self.ladder.weight == self.interval.upper

    def _listing_seconds(self) -> float:
        ladder = self.ladder
        return ladder.next_seconds * ladder.nodes_at(ladder.weight + self.spare) / ladder.expected

    def _cheapest(self) -> Choice:
        weight = self.interval.lower
        best = Choice(self.ladder, self.ladder.seconds(weight))
        for rival in self._rivals if best.seconds > _QUICK_SECONDS else ():
            if (seconds := rival.seconds(weight, best.seconds)) < best.seconds:
                best = Choice(rival, seconds)
        return best

    def seconds(self) -> float:
        """A guess at the time of the next weight, or of listing the lightest logicals once it is solved."""
        if self.is_solved:
            return self._listing_seconds() if self.can_list() else 0.0
        if self._is_graph or self._light_errors.applies():
            return 0.0
        climber, seconds = self._cheapest()
        # Cuts may give the distance outright, and the finder then stops as soon as it gets there.
        is_hopeful = climber is self.ladder and self.ladder.tries_cuts and seconds < self.first_seconds
        return 0.0 if is_hopeful else seconds

    def climb(self) -> None:
        if self._is_graph:
            cycles.settle(self.bounds, WHOLE)
        elif self._light_errors.applies():
            self._light_errors.climb()
        else:
            self._cheapest().climber.climb()
