"""Narrow the distance from both ends: the finder from above, the best exact method from below."""

import time

from verify.distance import cycles, enumeration, patterns
from verify.distance.bounds import Bounds
from verify.distance.clusters import ClusterSearch, Ladder
from verify.distance.enumeration import Enumerator
from verify.distance.finder import Finder

# A tree this quick finds a logical of its weight sooner than the finder would start.
QUICK_SECONDS = 0.05
# The finder's time before each weight, as a part of that weight's forecast.
FINDER_SHARE = 0.05
# If the trees cannot reach the upper bound in time, only a lighter logical can settle the distance.
FINDER_SHARE_OUT_OF_REACH = 0.25
# On lifts of the paper's base, pattern search takes over from trees that would take longer than this.
TREE_SECONDS = 1.5
# For the finder, if the exact method stops at a weight limit with the interval still open.
LAST_SECONDS = 0.3
# Shorter codes go to trees even if they are graphs: that takes no time, and leaves a proof in a file.
CYCLE_QUBITS = 150


def _enumerates_faster(bounds: Bounds, enumerator: Enumerator, ladder: Ladder) -> bool:
    """Trees grow faster with the weight on dense codes, so once they lose they do not win again."""
    if ladder.forecast <= QUICK_SECONDS or not enumeration.applies(bounds):
        return False
    side = ladder.sides[0]
    return enumerator.may_take_under(side, ladder.weight, ladder.forecast)


def search(bounds: Bounds) -> None:
    """Stop when each side is settled, `bounds.max_weight` is reached or the time is up."""
    if bounds.code.n >= CYCLE_QUBITS:
        cycles.search(bounds)
    clusters, finder = ClusterSearch(bounds), Finder(bounds)
    enumerator = Enumerator(bounds)
    by_patterns = patterns.applies(bounds.code)
    # A larger code needs longer for its first good witness.
    warm_up = least = min(QUICK_SECONDS + bounds.code.n / 8000, 10)
    while ladder := clusters.next_ladder():
        if ladder.forecast > QUICK_SECONDS:
            left = clusters.deadline - time.monotonic()
            share = FINDER_SHARE if ladder.forecast_to_goal < left else FINDER_SHARE_OUT_OF_REACH
            finder.run(max(share * ladder.forecast, least), time.monotonic() + left / 2)
            least = QUICK_SECONDS
        if by_patterns and ladder.forecast > TREE_SECONDS:
            patterns.search(bounds)
            break
        if ladder is clusters.next_ladder() and _enumerates_faster(bounds, enumerator, ladder):
            enumeration.search(bounds, enumerator)
            break
        if ladder is clusters.next_ladder():
            clusters.climb(ladder)
    finder.run(LAST_SECONDS + warm_up, clusters.deadline)
