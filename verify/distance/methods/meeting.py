"""Distance by meeting in the middle, for dense codes of high rate. This picks the number of buckets."""

import math

from verify.checkers.distance.meeting.halves import MAX_BITS, MAX_COLUMNS, MAX_WEIGHT, Counts, Meeting
from verify.checkers.distance.proofs import MEETING
from verify.distance.bounds import Bounds
from verify.distance.methods.exhaustive import HOPELESS, Plan, Sweep
from verify.distance.schedule.cheapest_method import climb_all

# Measured CPU seconds: for listing a set, for a head in one bucket, and for clearing a row of the table.
_QUARTER_SECONDS = 3e-7
_HEAD_SECONDS = 8e-9
_SLOT_SECONDS = 1e-9
# A half-word costs more once the table has more rows than fit into a core's second cache.
_HALF_SECONDS = 1e-8
_CACHED_SLOTS = 1 << 15
_MISS_SECONDS = 2e-8


def applies(bounds: Bounds) -> bool:
    return all(problem.n <= MAX_COLUMNS for problem in bounds.problems.values())


def search(bounds: Bounds) -> None:
    climb_all(bounds, Matcher)


def _cpu_seconds(counts: Counts, bits: int) -> float:
    if not counts.fit(bits):
        return math.inf
    slots = counts.slots(bits)
    bucket = _HEAD_SECONDS * counts.heads + _SLOT_SECONDS * slots
    half = _HALF_SECONDS + _MISS_SECONDS * max(0.0, 1 - _CACHED_SLOTS / slots)
    return _QUARTER_SECONDS * counts.quarters + bucket * 2**bits + half * min(counts.halves, HOPELESS)


class Matcher(Sweep):
    proof, work = MEETING, Meeting

    def least_cpu_seconds(self, weight: int) -> float:
        return self.plan(weight).cpu_seconds

    def plan(self, weight: int) -> Plan:
        if self.problem.n > MAX_COLUMNS or weight > MAX_WEIGHT:
            return Plan({}, math.inf)
        counts = Counts.of(self.problem, weight)
        seconds, bits = min((_cpu_seconds(counts, bits), bits) for bits in range(MAX_BITS + 1))
        return Plan({"bits": bits}, seconds)
