"""From parity equations to the steps of a sweep.

An *equation* is an integer. Bit 0 is the parity that it asks for, and bit c says whether it holds the c-th
column of the order, counted from 1. It is *open* from its first column until its last has been decided.
A *state* has one bit for each open equation: its parity on the columns that were chosen so far.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from verify.codes.gf2 import Span, support_of

# The equation that holds no column, and asks for an odd parity.
IMPOSSIBLE = 1


class Step(NamedTuple):
    """How the states after one column come from those before it.

    Take a state s after the column, which has a bit for each of the `open` equations. Let u be
    `s ^ if_set` if s has the bit `reused`, and `s ^ if_clear` otherwise. Then s comes from u by leaving
    the column out, and from `u ^ column` by taking it. A source with too many bits does not exist.
    """

    open: tuple[int, ...]
    column: int
    reused: int = 0
    if_clear: int = 0
    if_set: int = 0

    @property
    def width(self) -> int:
        return len(self.open)


def first_column(equation: int) -> int:
    columns = equation >> 1
    return (columns & -columns).bit_length()


def last_column(equation: int) -> int:
    return equation.bit_length() - 1


def shortest_form(equations: Iterable[int]) -> list[int] | None:
    """Equations with the same solutions, no two of which start or end together. None if there is no solution.

    This is the minimal span form, which keeps the fewest equations open at every place.
    """
    by_end = Span(equations).basis
    if IMPOSSIBLE in by_end.values():
        return None
    by_start: dict[int, int] = {}
    for _, equation in sorted(by_end.items()):
        # Those before it end earlier, so adding them keeps its end.
        while earlier := by_start.get(first_column(equation)):
            equation ^= earlier
        by_start[first_column(equation)] = equation
    return list(by_start.values())


def steps_of(equations: list[int], n: int) -> Iterable[Step]:
    """A step for each of n columns. The equations must be in shortest form; a step names them by number."""
    starting = {first_column(equation): number for number, equation in enumerate(equations)}
    ending = {last_column(equation): number for number, equation in enumerate(equations)}
    holding, slots = defaultdict[int, set[int]](set), list[int]()
    for place in range(1, n + 1):
        if (number := starting.get(place)) is not None:
            slots.append(number)
            for offset in support_of(equations[number] >> place):
                holding[place + offset].add(number)
        column = sum(1 << slots.index(number) for number in holding.pop(place, ()))
        if (number := ending.get(place)) is None:
            yield Step(tuple(slots), column)
            continue
        # Only states that give the ending equation its parity go on. The top bit moves into its slot.
        slot = slots.index(number)
        reused, top = 1 << slot, 1 << len(slots) - 1
        parity = reused if equations[number] & 1 else 0
        slots[slot] = slots[-1]
        slots.pop()
        yield Step(tuple(slots), column, reused, parity, parity ^ reused ^ top)
