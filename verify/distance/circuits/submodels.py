"""The finder on parts of an error model. A witness is made of real faults, whatever model it is found in."""

from functools import cached_property

import numpy as np

from verify.checkers.distance.problem import WHOLE
from verify.checkers.finding import Context
from verify.distance.bounds import Bounds
from verify.distance.witnesses.finder import Finder
from verify.distance.witnesses.stored import offer_stored_logicals

# A larger model needs longer for its first good witness.
_FAULT_SECONDS = 1.5e-4
_MOST_FIRST_SECONDS = 10.0


class Submodel:
    """A smaller model with bounds of its own. Fault f of the whole becomes `images[f]`, or -1."""

    def __init__(self, whole: Bounds, context: Context, images: np.ndarray) -> None:
        self._whole, self.images = whole, images
        self.bounds = Bounds(context.code, whole.job, announce=False, own_context=context)
        self.interval, self.problem = self.bounds.sides[WHOLE], self.bounds.problems[WHOLE]
        offer_stored_logicals(self.bounds)
        self.first_seconds = min(_FAULT_SECONDS * self.problem.n, _MOST_FIRST_SECONDS)

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.bounds)

    def offer(self, word: list[int]) -> bool:
        """Whether the lightest faults over this word make a logical error as light as any that is known."""
        faults = np.flatnonzero(np.isin(self.images, word))
        _, firsts = np.unique(self.images[faults], return_index=True)
        self._whole.offer_witness(WHOLE, faults[firsts])
        return self._whole.upper(WHOLE) <= len(word)

    def hunt(self, seconds: float, deadline: float) -> bool:
        """Lower the whole model's upper bound. False if the best word fires detectors that are left out."""
        self.finder.run(max(seconds, self.first_seconds), deadline, enough=self._whole.sides[WHOLE].lower)
        self.first_seconds = 0.0
        return self.interval.witness is None or self.offer(self.interval.witness["support"])
