"""Confirm a lower bound within a time limit, or else as much of it as is quick."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from verify.formal.program import Answer

# A walk that has not shown by then that it will end in time is stopped, and lower weights are timed instead.
_TRIAL_SECONDS = 4.0
# Each of those may take this part of the time that is left.
_RUNG_SHARE = 0.05
# A walk that is quicker than this, beyond reading its hints, is too quick to forecast from.
_NOISE_SECONDS = 0.1
# Forecasts err on the long side, as trees grow less at each step. One of up to this many limits is tried.
_OPTIMISM = 3
# Where every logical has an even weight, only every second weight costs more.
_STEP = 2

GoOn = Callable[[float, float], bool]


@dataclass
class Ladder:
    """`walk(bound, go_on)` puts one bound to the checker, and `left()` gives the seconds that remain.

    `times` has the seconds of each bound that was confirmed.
    """

    walk: Callable[[int, GoOn], Answer]
    left: Callable[[], float]
    times: dict[int, float] = field(default_factory=dict)

    @property
    def reached(self) -> int:
        return max(self.times, default=0)

    def _attempt(self, bound: int, go_on: GoOn = lambda elapsed, share: True) -> Answer:
        answer = self.walk(bound, go_on)
        if answer.verdict == "confirmed":
            self.times[bound] = answer.seconds
        return answer

    def _forecast(self, bound: int) -> float | None:
        """By the growth between the two highest bounds so far."""
        if len(self.times) < 3:
            return None
        overhead = min(self.times.values())
        (low, before), (high, after) = sorted(self.times.items())[-2:]
        if before - overhead < _NOISE_SECONDS:
            return None
        growth = max((after - overhead) / (before - overhead), 1.0)
        exponent = min(math.log(growth) * (bound - high) / (high - low), 100.0)
        return after * math.exp(exponent)

    def _is_on_course(self, elapsed: float, share: float) -> bool:
        left = self.left()
        return left == math.inf or elapsed < _TRIAL_SECONDS or elapsed * (1 - share) < left * share

    def climb(self, bound: int) -> Answer:
        """The answer about `bound`, or about a lower one that was refused."""
        if self._forecast(bound) is None:
            answer = self._attempt(bound, self._is_on_course)
            if answer.verdict != "stopped":
                return answer
        rungs = reversed(range(bound - _STEP, max(self.reached, 1), -_STEP))
        for rung in rungs:
            whole, next_rung = self._forecast(bound), self._forecast(rung)
            if whole is not None and whole < self.left():
                break
            if next_rung is not None and next_rung > _RUNG_SHARE * self.left():
                break
            answer = self._attempt(rung)
            if answer.verdict != "confirmed":
                return answer
        if (self._forecast(bound) or 0) > _OPTIMISM * self.left():
            return Answer("stopped", 0.0)
        return self._attempt(bound)
