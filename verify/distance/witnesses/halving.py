"""A lightest solution of a trellis's equations, in the memory of three tables.

A sweep from each end meets the other at a cut. The best state there splits the equations into two smaller
systems, which are solved in the same way.
"""

import numpy as np

from verify.checkers.distance.trellis.steps import Step, shortest_form, steps_of
from verify.checkers.distance.trellis.tables import FULL, Watcher, last_table
from verify.errors import Disagreement

# The two tables are compared in blocks of this many bits of the state.
_BLOCK_BITS = 18
# A step costs as much as this many states more.
STEP_STATES = 60_000


def _mirrored(equation: int, n: int) -> int:
    return int(f"{equation >> 1:0{n}b}"[::-1], 2) << 1 | equation & 1


def _sums(bits: list[int]) -> np.ndarray:
    """Entry s is the sum of the values that the bits of s select."""
    table = np.zeros(1, np.int64)
    for bit in bits:
        table = np.concatenate([table, table ^ bit])
    return table


def _best_state(before: np.ndarray, after: np.ndarray, bits: list[int], parities: int) -> int:
    """Bit i of a state of `before` is `bits[i]` in `after`, and the two must add up to `parities`."""
    low, best = _sums(bits[:_BLOCK_BITS]), (0, 0)
    for block, high in enumerate(_sums(bits[_BLOCK_BITS:]).tolist()):
        own = before[block * len(low) :][: len(low)]
        total = own.astype(np.int16) + after[low ^ (high ^ parities)]
        best = max(best, (int(total.max()), block * len(low) + int(total.argmax())))
    if best[0] <= FULL:
        raise Disagreement("the two sweeps of a trellis do not meet")
    return best[1]


def _middle(steps: list[Step]) -> int:
    """The number of steps that make up about half of the work."""
    work = np.cumsum([STEP_STATES + 2.0**step.width for step in steps])
    return int(np.clip(np.searchsorted(work, work[-1] / 2) + 1, 1, len(steps) - 1))


def lightest_solution(equations: list[int], n: int, threads: int, watcher: Watcher) -> list[int]:
    """Its places in the order, from 0. The equations must have a solution that weighs less than `FULL`."""
    if not any(equation & 1 for equation in equations):
        return []
    if n == 1:
        return [0]
    equations = shortest_form(equations) or []
    forward = list(steps_of(equations, n))
    cut = _middle(forward)
    backward = list(steps_of([_mirrored(equation, n) for equation in equations], n))[: n - cut]
    bit_after = {number: 1 << slot for slot, number in enumerate(backward[-1].open)}
    state = _best_state(
        last_table(forward[:cut], threads, watcher),
        last_table(backward, threads, watcher),
        [bit_after[number] for number in forward[cut - 1].open],
        sum(bit for number, bit in bit_after.items() if equations[number] & 1),
    )
    parity_before = {number: state >> slot & 1 for slot, number in enumerate(forward[cut - 1].open)}
    left, right = [], []
    for number, equation in enumerate(equations):
        early, late = equation & (2 << cut) - 2, equation >> cut + 1 << 1
        parity = parity_before.get(number, equation & 1 if early else 0)
        left.append(early | parity)
        right.append(late | parity ^ equation & 1)
    places = lightest_solution(list(filter(None, left)), cut, threads, watcher)
    later = lightest_solution(list(filter(None, right)), n - cut, threads, watcher)
    return places + [cut + place for place in later]
