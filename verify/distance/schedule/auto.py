"""Narrow the distance from both ends: the finder from above, the best exact method from below."""

import math
import time

from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds
from verify.distance.circuits import reductions
from verify.distance.methods import cycles, patterns, trellis
from verify.distance.methods.clusters import Ladder
from verify.distance.methods.enumeration import Enumerator
from verify.distance.methods.meeting import Matcher
from verify.distance.schedule.cheapest_method import Climb
from verify.distance.witnesses.finder import Finder

# A level this quick finds a logical of its weight sooner than the finder, or another method, would start.
QUICK_SECONDS = 0.05
# The finder's time before each level, as a part of that level's forecast.
FINDER_SHARE = 0.05
# If the last level would take this many times as long as is left, only a lighter logical can settle the
# distance. The margin is wide, as forecasts over many weights are rough.
OUT_OF_REACH = 30
FINDER_SHARE_OUT_OF_REACH = 1.0
# On lifts of the paper's base, pattern search takes over from levels that would take longer than this.
TREE_SECONDS = 0.5
# For the finder, if the exact method stops at a weight limit with the interval still open.
LAST_SECONDS = 0.3
# Shorter codes go to trees even if they are graphs or narrow, as that takes no time.
SHORT_QUBITS = 150


def search(bounds: Bounds) -> None:
    """Stop when each side is settled, `bounds.max_weight` is reached or the time is up."""
    if isinstance(bounds.code, ErrorModel):
        reductions.search(bounds)
        return
    if bounds.code.n >= SHORT_QUBITS:
        cycles.search(bounds)
        trellis.search_plainly_narrow(bounds)
    climb, finder = Climb(bounds, Ladder, Enumerator, Matcher, trellis.Sweeper), Finder(bounds)
    by_patterns = patterns.applies(bounds.code)
    # A larger code needs longer for its first good witness.
    warm_up = least = min(QUICK_SECONDS + bounds.code.n / 8000, 10)
    while choice := climb.next(QUICK_SECONDS):
        if choice.seconds > QUICK_SECONDS:
            left = bounds.job.deadline - time.monotonic()
            # With no time limit every weight is within reach, and no plan is needed to tell.
            limit = OUT_OF_REACH * left
            in_reach = limit == math.inf or climb.seconds_to_goal(choice.climber, limit) < limit
            share = FINDER_SHARE if in_reach else FINDER_SHARE_OUT_OF_REACH
            finder.run(max(share * choice.seconds, least), time.monotonic() + left / 2)
            least = QUICK_SECONDS
        if by_patterns and choice.seconds > TREE_SECONDS:
            patterns.search(bounds)
            break
        # A lighter logical may have settled that side.
        if choice != climb.next(QUICK_SECONDS):
            continue
        if isinstance(choice.climber, Ladder):
            choice.climber.leap()
        else:
            choice.climber.climb()
    finder.run(LAST_SECONDS + warm_up)
