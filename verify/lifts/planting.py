"""Lifts with a logical planted on a chosen pattern, for testing that a search cannot miss one."""

import numpy as np

from solvers.lifts.congruences import Solutions
from verify.checkers.distance.logical import side_problem
from verify.checkers.distance.patterns.moves import faces_of
from verify.codes.base import affine_base
from verify.codes.css import SIDES, Side
from verify.codes.lift import Lift
from verify.distance.witnesses.separation import is_logical
from verify.lifts.sampling import lift_from_vector
from verify.lifts.search import position_grids, search_space

_ATTEMPTS = 200


def _points(mate: np.ndarray, random: np.random.Generator) -> np.ndarray | None:
    """A random grid point for each vertex, such that each edge moves along its own axis."""
    face = faces_of(mate)
    opposite = np.take_along_axis(face, mate, axis=1)
    value = np.full(face.max() + 1, -1)
    for chosen in range(len(value)):
        if not (free := sorted(set(range(8)) - set(value[opposite[face == chosen]].tolist()))):
            return None
        value[chosen] = random.choice(free)
    return np.array([1, 8, 64]) @ value[face]


def plant(
    order: int, side: Side, mate: np.ndarray, random: np.random.Generator
) -> tuple[Lift, list[int]] | None:
    """A lift and a logical in it of the pattern's weight that obeys the half rule. None if none turns up."""
    space, weight = search_space(order), mate.shape[1]
    places = space.places[SIDES.index(side)]
    for _ in range(_ATTEMPTS):
        if (point := _points(mate, random)) is None:
            continue
        # Each sheet, and each gap that a cycle must close, is a linear form in the generators.
        sheet, gaps, todo = {0: np.zeros_like(space.generators[0])}, [], [0]
        for v in todo:
            for colour, w in enumerate(mate[:, v].tolist()):
                here, there = space.generators[places[colour, point[[v, w]]]]
                todo += [w] * (w not in sheet)
                gaps.append(sheet.setdefault(w, sheet[v] - here + there) - (sheet[v] - here + there))
        choice = Solutions(np.array(gaps), order).sample(int(random.integers(2**62)))
        lift = lift_from_vector(affine_base(), order, space.generators @ choice % order)
        columns = position_grids()[side].columns[point]
        word = sorted({int(columns[v] * order + sheet[v] @ choice % order) for v in range(weight)})
        code = lift.expand()
        if (
            len(word) == weight
            and code.matrix(side)[:, word].sum(axis=1).max() <= 4
            and is_logical(side_problem(code, side), word)
        ):
            return lift, word
    return None
